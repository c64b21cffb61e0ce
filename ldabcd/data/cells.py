"""A column's cells as numbers or as category words, whatever their dtype."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from pandas.api import types

from ldabcd.data.columns import times
from ldabcd.errors import InputError

Kind = Literal["number", "category", "date", "text", "empty"]
# How text becomes a number. "date" leaves the order of day and month to each table's own cells;
# "cell-by-cell" leaves it to each cell, as the runs that were saved without a notation did.
Notation = Literal["number", "duration", "clock", "date", "cell-by-cell"] | times.DateOrder

MAX_LEVELS = 30
YES, NO = {"yes", "y", "true", "t"}, {"no", "n", "false", "f"}
_SAMPLE_SIZE = 2000
_LONG_CODE = re.compile(r"0\d+|\d{16,}")
WITH_UNIT = re.compile(r"[-+]?[\d.,]*\d( [^\W\d_][^\s\d]{0,11}| ?(?:[kmµ]?g|[kcm]m|ml|lbs?|m²|°[CF]?))")
_MEASURE = re.compile(r"[kmµ]?g|[kcm]?m|[mc]?l|lbs?|oz|t|ft|in|mi|[kmgt]b|k?wh?|°[cf]", re.IGNORECASE)
_EXPECTED = {"number": "numbers", "cell-by-cell": "numbers", "duration": "durations", "clock": "times"}


def columns_of(table: pd.DataFrame) -> list[pd.Series]:
    # pandas copies the attrs into every column taken, which is slow on a wide table.
    table = table.copy(deep=False)
    table.attrs = {}
    return [column for _, column in table.items()]


def has_number_dtype(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def column_kind(column: pd.Series) -> Kind:
    """What a column holds, whatever its dtype says: text that is all numbers is a number column."""
    if not column.count():
        return "empty"
    return kind_by_dtype(column) or kind_by_words(column, *as_codes(column))


def kind_by_dtype(column: pd.Series) -> Kind | None:
    if column.dtype.kind in "iufm":
        return "number"
    return "date" if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype) else None


def kind_by_words(column: pd.Series, codes: np.ndarray, words: list[str]) -> Kind:
    if not words:
        return "empty"
    declared = isinstance(column.dtype, pd.CategoricalDtype)
    if declared and column.dtype.ordered:
        return "category"
    if mostly(times.DATE, words) or mostly(times.CLOCK, words):
        return "date"
    if not declared and (_are_numbers(words) or mostly(times.DURATION, words)):
        return "number"
    mostly_distinct = len(words) > max(2, 0.8 * np.count_nonzero(codes >= 0))
    return "text" if len(words) > MAX_LEVELS or mostly_distinct else "category"


def mostly(pattern: re.Pattern[str], words: Sequence[str]) -> bool:
    some = words[:: max(1, len(words) // _SAMPLE_SIZE)]
    if not any(map(pattern.fullmatch, some[:: max(1, len(some) // 20)])):
        return False
    return sum(pattern.fullmatch(word) is not None for word in some) >= 0.9 * len(some)


def mixed_units(words: Sequence[str]) -> str:
    """The cause and its remedy, if most of these are amounts, in two or more known units; else empty."""
    found = [match for word in words[:_SAMPLE_SIZE] if (match := WITH_UNIT.fullmatch(word))]
    found = [match for match in found if _MEASURE.fullmatch(match[1].strip())]
    examples = list({match[1].strip(): match[0] for match in reversed(found)}.values())
    if len(examples) < 2 or 2 * len(found) <= len(words[:_SAMPLE_SIZE]):
        return ""
    return f"mixes units, as in {examples[0]!r} and {examples[1]!r}. Convert its cells to one unit."


def _are_numbers(words: list[str]) -> bool:
    try:
        float(words[0])
    except ValueError:
        return False
    # Leading zeros, or more digits than a float holds, mark codes.
    return not np.isnan(_parsed(words, "number")).any() and not any(map(_LONG_CODE.fullmatch, words))


def cell_as_text(cell: object) -> str:
    """Half of a surrogate pair is spelled out, since pandas' text columns cannot hold one."""
    return str(cell).encode(errors="backslashreplace").decode()


def cell_as_word(cell: object) -> str:
    """So that 1, 1.0 and " 1" are one category."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else cell_as_text(cell).strip()


def as_codes(column: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Each cell's position among the column's distinct words, or -1 if it is blank; and those words."""
    try:
        codes, distinct = column.array.factorize()
    except (TypeError, NotImplementedError, UnicodeError):  # lists, dicts, raw bytes or broken text
        codes, distinct = column.map(cell_as_text, na_action="ignore").array.factorize()
    seen = {"": -1}
    merged = [seen.setdefault(cell_as_word(cell), len(seen) - 1) for cell in distinct.tolist()]
    return np.array([*merged, -1], np.int32)[codes], list(seen)[1:]


def as_words(column: pd.Series) -> pd.Series:
    """Cells as category words, with None for blanks."""
    codes, words = as_codes(column)
    return pd.Series(np.array([*words, None], object)[codes], column.index, object)


def as_numbers(column: pd.Series, name: str, notation: Notation = "number") -> np.ndarray:
    """Floats, with NaN for blank and infinite cells; dates and durations in seconds. Do not write to them."""
    if not _suits(column, notation) and column.count():
        raise _misfit(column, name, notation, column.notna().to_numpy())
    if isinstance(dtype := column.dtype, np.dtype) and dtype.kind in "iufb":
        values = column.values.astype(float, copy=False)
        if dtype.kind != "f":
            return values
    elif column.dtype.kind in "iufb":
        values = column.to_numpy(float, na_value=np.nan)
    elif column.dtype.kind == "m":
        values = _without_arrow(column).dt.total_seconds().to_numpy(float, na_value=np.nan)
    elif kind_by_dtype(column) == "date":
        values = times.moment_seconds(
            _without_arrow(column) if column.dtype.kind == "M" else column.dt.to_timestamp()
        )
    else:
        values = _from_text(column, name, notation)
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else values


def _suits(column: pd.Series, notation: Notation) -> bool:
    """Whether the dtype can hold what is expected. Dates, durations and numbers would all pass as seconds."""
    kind = kind_by_dtype(column)
    if kind is None or notation == "cell-by-cell":
        return True
    if kind == "date":
        return notation not in ("number", "duration", "clock")
    return notation in (("duration", "clock") if column.dtype.kind == "m" else ("number",))


def _misfit(column: pd.Series, name: str, notation: Notation, wrong: np.ndarray) -> InputError:
    row, more = int(wrong.argmax()), np.count_nonzero(wrong) - 1
    if (
        notation == "number"
        and 2 * more > column.count()
        and (cause := mixed_units(as_codes(column[wrong])[1]))
    ):
        return InputError(f"Column {name!r} {cause}")
    cells = f"that cell and the {more:,} more like it" if more else "that cell"
    expected = _EXPECTED.get(notation, "dates" if notation == "date" else f"{notation} dates")
    return InputError(
        f"Column {name!r} should hold {expected}, but row {row + 1} has {cell_as_text(column.iloc[row])!r}. "
        f"Correct or empty {cells}."
    )


def _without_arrow(column: pd.Series) -> pd.Series:
    """Arrow refuses to turn nanoseconds into floats."""
    return column.array.__arrow_array__().to_pandas() if isinstance(column.dtype, pd.ArrowDtype) else column


def as_flags(column: pd.Series, name: str, cut: float) -> np.ndarray:
    """1 for yes or a number above ``cut``, 0 for no or another number, NaN for blanks."""
    if column.dtype.kind not in "iufb":
        codes, words = as_codes(column)
        flags = [1.0 if word.lower() in YES else 0.0 if word.lower() in NO else None for word in words]
        if None not in flags:
            return np.array([*flags, np.nan], float)[codes]
    numbers = as_numbers(column, name)
    return np.where(np.isnan(numbers), np.nan, numbers > cut)


def _from_text(column: pd.Series, name: str, notation: Notation) -> np.ndarray:
    codes, words = as_codes(column)
    if notation == "cell-by-cell" and column_kind(column) == "date":
        cells = pd.Series(words, dtype=object)
        numbers = times.moment_seconds(pd.to_datetime(cells, errors="coerce", utc=True, format="mixed"))
    elif notation in ("number", "cell-by-cell") and types.is_object_dtype(column):
        # Through words, numbers that are not text would lose their last digit.
        numbers = np.full(len(words), np.nan)
        known = codes >= 0
        numbers[codes[known]] = pd.to_numeric(column[known], errors="coerce").to_numpy(float, na_value=np.nan)
    else:
        numbers = _parsed(words, notation)
    if len(failed := np.flatnonzero(np.isnan(numbers))):
        raise _misfit(column, name, notation, np.isin(codes, failed))
    return np.append(numbers, np.nan)[codes]


def _parsed(words: list[str], notation: Notation) -> np.ndarray:
    if notation == "number" or notation == "cell-by-cell":
        return np.asarray(pd.to_numeric(np.array(words, object), errors="coerce"), float)
    if notation == "duration":
        return times.duration_seconds(words)
    if notation == "clock":
        return times.clock_seconds(words)
    return times.date_seconds(words, times.date_order(words)[0] if notation == "date" else notation)
