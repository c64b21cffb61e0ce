"""Take the table out of a grid, leaving titles, units, notes and totals behind."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
import pyarrow.compute as pc

from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Account
from ldabcd.data.reading.grid import Cells, Grid, RawTable, flags, text_cells
from ldabcd.data.reading.inference.header import Head, Top, filled, is_word
from ldabcd.data.reading.inference.subtotals import SUMS, find_subtotals
from ldabcd.data.wording import counted
from ldabcd.errors import InputError

_TOTAL = re.compile(rf"(?i)((grand|overall) )?({SUMS}|average|mean)( general| général| \(.*\))? ?:?")
_NOTE = re.compile(r"(sources?|notes?|quelle|fuente|fonte)\b|[*†©(\[]|.*:( |$)|(\S+ ){5}", re.IGNORECASE)
_TAIL_ROWS = 100
_UNNAMED = "The extra cells are in unnamed columns at the end."
_KEEP_FOOTER = "If it is data, set the footer rows to skip to 0."
_LEFT_OUT = (
    "Subtotals, which would count their rows twice, were left out {}. "
    "If they are data, set the footer rows to skip to 0."
)
_KEPT = "Rows that may be subtotals were kept {}. If they are not data, delete them from the file."


def find_table(grid: Grid, options: ReadOptions, account: Account) -> RawTable:
    """The named columns of the table that a grid holds."""
    grid, head, top, names = find_head(grid, options, account)
    stop = len(grid) - footer_rows(grid, head, top, options, account)
    if stop <= top.data:
        raise InputError(
            "The file has column names but no rows of data. Check that it was saved in full; "
            "if its one row is data, set header to false."
        )
    rows = np.arange(top.data, stop)
    if top.header is not None:
        rows = without_repeats(grid, rows, head.rows[top.header], account)
    grid = without_subtotals(_with_merges_filled(grid.keep(rows)), head, options, account)
    used = used_columns(grid)
    if names is None:
        check_widths(grid, head.width, used, account)
        columns = [c for c, has in zip(grid.columns, used, strict=True) if has]
        return RawTable([f"column {n}" for n in range(1, len(columns) + 1)], list(columns), grid.lines)
    names = fit_names(names, grid, head, used, account)
    kept = [position for position, name in enumerate(names) if name or used[position]]
    return RawTable([names[i] for i in kept], [grid.columns[i] for i in kept], grid.lines)


def find_head(grid: Grid, options: ReadOptions, account: Account) -> tuple[Grid, Head, Top, list[str] | None]:
    """The grid from its first line that counts, its first rows, where its data starts, and any names."""
    if not len(grid):
        raise InputError("The file is empty, or has nothing but comments and skipped lines. Choose another.")
    if options.skip_rows is None and _starts_with_its_size(grid):
        account.decide(
            "skip_rows", int(grid.lines[0]), "Skipped the first line, which gives the table's size."
        )
        grid = grid.keep(np.arange(1, len(grid)))
    head = Head(grid)
    top = head.find_top(options.header, may_skip=options.skip_rows is None)
    names = _names(grid, head, top, options, account)
    return grid, head, top, names


def used_columns(grid: Grid) -> list[bool]:
    return [
        any(pc.max(pc.binary_length(chunk)).as_py() for chunk in column.text.chunks)
        for column in grid.columns
    ]


def _with_merges_filled(grid: Grid) -> Grid:
    """A cell merged downwards gives its value to every row that it spans. Merged names are not rows."""
    sources: dict[int, np.ndarray] = {}
    for column, first_line, last_line in grid.merges:
        top, stop = np.searchsorted(grid.lines, [first_line, last_line + 1])
        if stop - top > 1 and grid.lines[top] == first_line and 0 <= column < len(grid.columns):
            if column not in sources:
                sources[column] = np.arange(len(grid))
            sources[column][top:stop] = top
    for column, rows in sources.items():
        grid.columns[column] = grid.columns[column].take(rows)
    return grid


def _starts_with_its_size(grid: Grid) -> bool:
    """Benchmark files often start with a short line that counts their rows."""
    if len(grid) < 3 or grid.widths[0] >= grid.widths[1:].min():
        return False
    return str(len(grid) - 1) in grid.rows(0, 1)[0][:2]


def _names(grid: Grid, head: Head, top: Top, options: ReadOptions, account: Account) -> list[str] | None:
    start = top.data if top.header is None else top.header
    if start:
        skipped = head.lines[start] - 1
        text = f"Skipped {counted(skipped, 'line')} above the table, starting {_quote(head.rows[0])}."
        account.decide("skip_rows", skipped, text)
        if any(head.counts(row)[0] > max(1, filled(row) / 2) for row in head.rows[:start]):
            account.warn(f"{text} They hold numbers: if they are data, set the rows to skip to 0.")
    if top.header is None:
        comment = list(grid.comment)
        if options.header is None and len(comment) == head.width and all(map(_is_name, comment)):
            account.decide("header", None, "The comment above the table holds the column names.")
            return comment
        account.decide("header", False, "There are no column names, so the columns are numbered.")
        return None
    line = head.lines[top.header]
    if grid.spaced and not head.width - 1 <= head.widths[top.header] <= max(
        head.widths[top.data :], default=head.width
    ):
        account.decide("header", None, "No line names each column once, so the columns are numbered.")
        account.warn(
            f"Line {line:,} has {counted(head.widths[top.header], 'word')} for {head.width:,} columns, so it "
            f"was left out: {_quote(head.rows[top.header])}. Put quotes around names that hold spaces."
        )
        return None
    account.decide("header", True, f"Line {line:,} holds the column names.")
    if top.doubt:
        account.warn(
            f"Line {line:,} holds {top.doubt} and was read as column names. "
            "If it is data, set header to false."
        )
    names = head.rows[top.header][: head.widths[top.header]]
    for index in range(top.header + 1, top.data):
        row = head.rows[index]
        if not any(map(str.isalnum, "".join(row))) and "%" not in row:
            account.decide(
                "skip_rows", None, f"Line {head.lines[index]:,} has only dashes, and was left out."
            )
        else:
            account.warn(f"Line {head.lines[index]:,} was left out as units or descriptions: {_quote(row)}.")
            names = _with_subnames(names, row)
    if top.header and head.lines[top.header - 1] == line - 1 and filled(head.rows[top.header - 1]) > 1:
        names = _with_groups(names, head.rows[top.header - 1])
    return names


def _is_name(cell: str) -> bool:
    return is_word(cell) and not cell.endswith((":", "."))


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """Complete blank and repeated names from the merged cells above them."""
    counts, group, completed = Counter(names), "", []
    for name, over in zip(names, above, strict=False):
        group = over or group
        completed.append(over if not name else f"{group} {name}".strip() if counts[name] > 1 else name)
    return completed


def _with_subnames(names: list[str], below: list[str]) -> list[str]:
    """Where merged cells left blank names, the row below tells their columns apart."""
    if not any(under and not name for name, under in zip(names, below, strict=False)):
        return names
    group, completed = "", []
    for name, under in zip(names, below, strict=False):
        group = name or group
        completed.append(f"{group} {under}".strip() if under else name)
    return completed


def footer_rows(grid: Grid, head: Head, top: Top, options: ReadOptions, account: Account) -> int:
    if options.skip_footer is not None:
        account.decide(
            "skip_footer", options.skip_footer, f"Skipped the last {counted(options.skip_footer, 'row')}."
        )
        return options.skip_footer
    start = max(top.data + 1, len(grid) - _TAIL_ROWS)
    tail = grid.rows(start, len(grid))
    stop = len(grid)
    for index in range(len(grid) - 1, start - 1, -1):
        row = tail[index - start]
        label = next(cell for cell in row if cell)
        if (
            _TOTAL.fullmatch(label)
            and pc.sum(pc.equal(grid.columns[row.index(label)].text, label)).as_py() == 1
        ):
            account.warn(
                f"Line {grid.lines[index]:,} was left out as a summary row: {_quote(row)}. {_KEEP_FOOTER}"
            )
            stop = index
            continue
        numbers = head.counts(row)[0]
        if filled(row) >= head.fill or filled(row) > max(2, head.fill / 3) or numbers > 1:
            break
        set_apart = grid.lines[index] - grid.lines[index - 1] > 1
        unlike_data = (
            grid.widths[index] < head.width or row.index(label) in head.numeric or _NOTE.match(label)
        )
        # A short last line with a number in it is a row that was cut off, not a note.
        if is_word(label) and (set_apart or (unlike_data and not numbers)):
            stop = index
            if numbers:
                account.warn(
                    f"Line {grid.lines[index]:,} was left out as a note: {_quote(row)}. {_KEEP_FOOTER}"
                )
    if count := len(grid) - stop:
        text = f"Skipped {counted(count, 'row')} below the table, starting {_quote(tail[stop - start])}."
        account.decide("skip_footer", count, text)
    return count


def without_subtotals(
    grid: Grid, head: Head, options: ReadOptions, account: Account, is_later_part: bool = False
) -> Grid:
    if options.skip_footer == 0:
        return grid
    sure, likely = find_subtotals(grid, head.numeric, is_later_part)
    for found, text in ((sure, _LEFT_OUT), (likely, _KEPT)):
        if len(found):
            first = f"line {grid.lines[found[0]]:,}: {_quote(grid.rows(found[0], found[0] + 1)[0])}"
            account.warn(text.format(f"({counted(len(found), 'such row')}), starting with {first}"))
    return grid.keep(np.delete(np.arange(len(grid)), sure)) if len(sure) else grid


def without_repeats(grid: Grid, rows: np.ndarray, names: list[str], account: Account) -> np.ndarray:
    """Files that were joined end to end repeat their column names."""
    repeats = np.full(len(grid), filled(names) > 1)
    for column, name in zip(grid.columns, names, strict=True):
        repeats &= flags(pc.equal(column.text, name))
        if not repeats[rows].any():
            return rows
    if repeats[rows].all() or not any(map(is_word, names)):
        return rows
    account.decide(
        "header", True, f"Skipped {counted(int(repeats[rows].sum()), 'repeat')} of the column names."
    )
    return rows[~repeats[rows]]


def fit_names(names: list[str], grid: Grid, head: Head, used: list[bool], account: Account) -> list[str]:
    """One name, perhaps blank, for each column of the grid."""
    if head.width == len(names) + 1 and used[len(names)] and (grid.widths == head.width).mean() > 0.9:
        if head.numeric == list(range(1, head.width)) or _are_row_names(grid.columns[0]):
            account.decide("header", True, "There is one name too few, so the first column holds row names.")
            names = ["", *names]
        else:
            account.warn(
                "There is one column name too few. The last column was left unnamed: check the names."
            )
            names = [*names, ""]
    check_widths(grid, len(names), used, account)
    grid.columns.extend(text_cells([""] * len(grid)) for _ in range(len(names) - len(grid.columns)))
    return names + [""] * (len(grid.columns) - len(names))


def _are_row_names(column: Cells) -> bool:
    fractions = pc.any(pc.match_substring_regex(column.text, r"^-?\d*[.,]\d+$")).as_py()
    return not fractions and pc.count_distinct(column.text).as_py() == len(column.text)


def check_widths(grid: Grid, width: int, used: list[bool], account: Account, fate: str = _UNNAMED) -> None:
    """Rows of the wrong length may have their cells in the wrong columns, so they never pass in silence."""
    long = np.zeros(len(grid), dtype=bool)
    for column in grid.columns[width:]:
        long |= flags(pc.not_equal(column.text, ""))
    if long.any():
        first = long.argmax()
        found = f"Line {grid.lines[first]:,} has {grid.widths[first]:,} cells where the table has {width:,}"
        if long.sum() > 1 and long.mean() > 0.2 and len(set(grid.widths.tolist())) > 1:
            raise InputError(
                f"{found}, and {counted(int(long.sum()), 'row')} in all are too long. Cells that hold the "
                "separator, such as decimal commas, need quotes. Mend the file, or set the separator."
            )
        account.warn(
            f"{found} ({counted(int(long.sum()), 'such row')}). {fate} Check for a separator inside a "
            "cell, which shifts the cells after it."
        )
    needed = max((position + 1 for position in range(min(width, len(used))) if used[position]), default=0)
    if (short := grid.widths < needed).any():
        first = short.argmax()
        shifted = " A blank between spaces shifts the cells after it: write NA there." if grid.spaced else ""
        account.warn(
            f"Line {grid.lines[first]:,} has {counted(int(grid.widths[first]), 'cell')} where the table has "
            f"{needed:,} ({counted(int(short.sum()), 'such row')}). "
            f"The last cells were read as missing.{shifted}"
        )


def _quote(row: list[str]) -> str:
    text = ", ".join(cell for cell in row if cell)
    return repr(text if len(text) <= 50 else f"{text[:50]}…")
