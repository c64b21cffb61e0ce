"""Taking a table out of text that comes a block at a time: the first rows say what the columns are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading import formulas
from ldabcd.data.reading.account import Account
from ldabcd.data.reading.grid import Grid, RawTable, text_cells
from ldabcd.data.reading.inference import layout as stages
from ldabcd.data.reading.inference.header import Head, Top


@dataclass(frozen=True)
class Layout:
    """The columns' names and their ``positions`` in a line; the row of names as written, if there is one."""

    names: list[str]
    positions: list[int]
    first_line: int
    header: list[str] | None


def find_layout(grid: Grid, options: ReadOptions, account: Account) -> Layout:
    grid, head, top, names = stages.find_head(grid, options, account)
    rows, first_look = grid.keep(np.arange(top.data, len(grid))), Account()
    used = stages.used_columns(rows)
    if names is None:
        names = [f"column {number}" for number in range(1, head.width + 1)]
    elif len(rows):
        names = stages.fit_names(names, rows, head, used, first_look)
    account.decisions += first_look.decisions
    account.warnings += [text for text in first_look.warnings if not text.startswith("Line ")]
    # A column that has no name is kept if most rows have it, and not for one row that is too long.
    positions = [p for p, name in enumerate(names) if name or (p < head.width and used[p])]
    names = formulas.restore_names([names[position] for position in positions])
    first_line = int(rows.lines[0]) if len(rows) else int(grid.lines[-1]) + 1
    return Layout(names, positions, first_line, None if top.header is None else head.rows[top.header])


def rows_below(grid: Grid, layout: Layout, is_last: bool, options: ReadOptions, account: Account) -> RawTable:
    """The table's rows among these lines. If they are the file's last, notes and totals are left out."""
    if is_last and len(grid):
        footer = stages.footer_rows(grid, Head(grid), Top(None, 0), options, account)
        grid = grid.keep(np.arange(max(0, len(grid) - footer)))
    if not len(grid):
        return RawTable(layout.names, [], grid.lines)
    width = layout.positions[-1] + 1
    grid.columns.extend(text_cells([""] * len(grid)) for _ in range(width - len(grid.columns)))
    if layout.header is not None:
        header = (layout.header + [""] * len(grid.columns))[: len(grid.columns)]
        grid = grid.keep(stages.without_repeats(grid, np.arange(len(grid)), header, account))
    if len(grid):
        grid = stages.without_subtotals(grid, Head(grid), options, account, is_later_part=True)
    stages.check_widths(grid, width, stages.used_columns(grid), account, "The extra cells were left out.")
    for position in sorted(set(range(width)) - set(layout.positions)):
        if filled := pc.sum(pc.not_equal(grid.columns[position].text, "")).as_py():
            account.warn(
                f"Column {position + 1} has no name and is blank in the first rows, so it was left out. Its "
                f"cells here that are not blank: {filled:,}. Give it a name to keep it."
            )
    return RawTable(layout.names, [grid.columns[position] for position in layout.positions], grid.lines)
