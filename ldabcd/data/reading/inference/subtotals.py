"""Find subtotals among the rows. A label is no evidence, since "Total Energies" is a customer."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ldabcd.data.reading.grid import Cells, Grid, flags, may_hold_letters
from ldabcd.data.reading.inference.numbers import parse, parse_plain, weigh_marks

SUMS = (
    r"totals?|totale|totaal|sum|summe|suma|somme|gesamt|insgesamt|gesamtergebnis|итого|всего"
    r"|合计|总计|合計|합계"
)
_WORD = rf"(?i)(^|[ *(-])(sub|zwischen)?({SUMS}|ergebnis|итог|小计|小計|汇总|集計|소계)"
# The most columns that are searched for a subtotal's label or figures, and the most subtotals within one.
_SEARCHED, _NESTED = 10, 1000
# So many digits of the sums must match, and one more for each like row that does not add up.
_PROOF = 4


def find_subtotals(grid: Grid, numeric: list[int], is_later_part: bool) -> tuple[np.ndarray, np.ndarray]:
    """The rows that are surely subtotals, and those that add up but may be data, as `Sex = Total` is."""
    label = _labels(grid, numeric)
    rows = label.index.to_numpy(int)
    if len(rows) in (0, len(grid)):
        return rows[:0], rows[:0]
    others = np.delete(np.arange(len(grid)), rows)
    filled = _filled(grid, rows)
    has_gap = (~filled & (_filled(grid, others[:200]).mean(axis=0) > 0.5)).any(axis=1)
    is_sparse = pd.Series(has_gap, rows).groupby(label).transform("all").to_numpy()
    ends_so = label.str.count(_WORD + "[ :*)]*$").to_numpy() > 0
    is_named = ends_so & ~label.duplicated(keep=False).to_numpy()
    columns = [_numbers(grid.columns[p]) for p in [p for p in numeric if filled[:, p].any()][:_SEARCHED]]
    if not columns:
        return rows[:0], rows[:0]
    adds_up, digits = _check_sums(
        np.column_stack(columns), rows, may_be_cut=is_sparse & ends_so & is_later_part
    )
    kinds = [is_sparse, np.where(is_sparse, ends_so, is_named)]  # like rows are judged together
    is_proved = pd.Series(np.where(adds_up, digits, -1)).groupby(kinds).transform("sum").to_numpy() >= _PROOF
    is_sure = adds_up & is_proved & (is_sparse | is_named)
    is_likely = adds_up & (is_proved | (is_sparse & is_named))
    return rows[is_sure], rows[is_likely & ~is_sure]


def _labels(grid: Grid, numeric: list[int]) -> pd.Series:
    """The cells that have a word for a sum, by row."""
    labels: dict[int, str] = {}
    for position, column in enumerate(grid.columns[:_SEARCHED]):
        if (position == 0 or position not in numeric) and may_hold_letters(column.text):
            distinct = pc.unique(column.text)
            named = distinct.filter(pc.match_substring_regex(distinct, _WORD + "([ :*)]|$)"))
            has = flags(pc.is_in(column.text, named))
            labels |= zip(np.flatnonzero(has).tolist(), column.text.filter(has).to_pylist(), strict=True)
    return pd.Series(labels, dtype=object).sort_index()


def _filled(grid: Grid, rows: np.ndarray) -> np.ndarray:
    return np.column_stack([flags(pc.not_equal(column.text.take(rows), "")) for column in grid.columns])


def _numbers(column: Cells) -> np.ndarray:
    """With 0 for a cell that is no number, or too large to be an amount."""
    marks = weigh_marks(column.text)
    decimal = marks.decimal or ("," if marks.among_hundreds and "." in str(marks.doubtful) else ".")
    values = parse_plain(column.text, decimal)
    values = parse(column.text, decimal, None) if values is None else values
    return np.where(np.abs(values) < 1e16, values, 0)


def _check_sums(values: np.ndarray, rows: np.ndarray, may_be_cut: np.ndarray) -> tuple[np.ndarray, ...]:
    """Whether each of these rows sums a block back to an earlier one or the top, and by how many digits.

    One that ``may_be_cut`` also passes if it exceeds all above it: a file read in parts cuts blocks.
    """
    worth, totals = _digits(values, rows), values.cumsum(axis=0)
    adds_up, digits = np.zeros(len(rows), bool), np.zeros(len(rows))
    starts, subtotals = np.zeros((len(rows) + 1, values.shape[1])), np.zeros(values.shape[1])
    for index, row in enumerate(rows):
        if index == _NESTED and np.mean(digits[:index] > 0) < 0.1:
            break  # the word is a common one in this table
        figures = values[row]
        above = totals[row] - figures - subtotals
        blocks = above - starts[max(0, index - _NESTED) : index + 1][::-1]  # the shortest first
        agree = np.abs(blocks - figures) < np.abs(figures) / 1000
        back = agree.sum(axis=1).argmax()
        needed = max(1, np.count_nonzero(figures) / 3)  # the others may be rates or means
        if agree[back].sum() >= needed:
            first = rows[index - back - 1] + 1 if back < index else 0
            adds_up[index] = True
            if row - first - adds_up[index - back : index].sum() > 1:  # one row is no sum
                # The more blocks were tried, the less a match says.
                digits[index] = worth[index] @ agree[back] - np.log10(back + 1)
        elif may_be_cut[index]:
            adds_up[index] = np.sum(np.abs(figures) > np.abs(above)) >= needed
        subtotals += figures * adds_up[index]
        starts[index + 1] = totals[row] - subtotals
    return adds_up, digits


def _digits(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The digits of these rows' figures, in their column's steps, up to 3; none if other rows have it too."""
    cents = np.abs(100 * values).round().astype(np.int64)
    steps = cents[rows] / np.maximum(1, np.gcd.reduce(cents))
    is_new = [~np.isin(column[rows], np.delete(column, rows)) for column in values.T]
    return np.log10(steps.clip(1, 1000)) * np.column_stack(is_new)
