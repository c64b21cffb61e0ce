"""Columns of the type that a file declares. Each function takes Arrow text, with null for a missing cell."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.columns import times
from ldabcd.data.reading.grid import Cells, Texts, blanked

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?", re.ASCII)
# Beyond this, a float cannot hold every whole number.
EXACT_WHOLE = 2**53


def undeclared(texts: Texts) -> Cells:
    """The cells, for the reader to recognise."""
    texts = pc.utf8_trim_whitespace(pc.fill_null(texts.cast(pa.string()), ""))
    return Cells(blanked(texts, np.zeros(len(texts), bool)))


def nominal(texts: Texts, levels: Sequence[str] = ()) -> pd.Series:
    """Categories in the declared order, then any others. Levels that are all plain numbers stay numbers."""
    levels = list(dict.fromkeys([*levels, *sorted(pc.unique(texts).drop_null().to_pylist())]))
    codes = np.asarray(pc.fill_null(pc.index_in(texts, pa.array(levels, pa.string())), -1))
    categories = pd.Index(levels)
    if all(map(_PLAIN_NUMBER.fullmatch, levels)) and (numbers := pd.to_numeric(categories)).is_unique:
        categories = numbers
    return pd.Series(pd.Categorical.from_codes(codes, categories))


def numeric(texts: Texts) -> pd.Series | Cells:
    """Numbers with a decimal point. A column that breaks its declaration is left for the reader to report."""
    try:
        values = np.array(texts.cast(pa.float64()))
    except pa.ArrowInvalid:
        return undeclared(texts)
    if np.fmax.reduce(np.abs(values), initial=0) >= EXACT_WHOLE:
        try:
            return whole_numbers(texts.cast(pa.int64()))
        except pa.ArrowInvalid:
            pass
    return pd.Series(narrowed(values))


def narrowed(values: np.ndarray) -> np.ndarray:
    """Floats as integers, if all are whole and none is missing."""
    whole = all(np.array_equal(some, np.floor(some)) for some in (values[:100], values))
    return values.astype(np.int64) if whole and np.abs(values).max(initial=0) < EXACT_WHOLE else values


def whole_numbers(column: Texts) -> pd.Series:
    """With blanks they become floats, as in a text file, unless that would change one of them."""
    if column.null_count and any(abs(end or 0) >= EXACT_WHOLE for end in pc.min_max(column).as_py().values()):
        dtype = pd.UInt64Dtype() if pa.types.is_unsigned_integer(column.type) else pd.Int64Dtype()
        return column.to_pandas(types_mapper=lambda _: dtype)
    return column.to_pandas()


def dates(texts: Texts, pattern: str = "ISO8601") -> pd.Series:
    """Dates written in a pattern of `strptime`. If one does not fit, the column stays text."""
    column = texts.to_pandas()
    zoned = pc.any(pc.match_substring_regex(texts, r"\d:\d\d[:.\d]* ?(Z|[-+]\d\d:?\d\d)$")).as_py()
    try:
        moments = pd.to_datetime(column, format=pattern, utc=bool(zoned))
    except (ValueError, re.error):
        return column
    if "%y" in pattern:  # strptime has a rule of its own for the century
        return moments.mask(moments.dt.year > times.LAST_SHORT_YEAR, moments - pd.DateOffset(years=100))
    return moments


def durations(texts: Texts) -> pd.Series:
    """If one is no duration, the column stays text."""
    codes, words = pd.factorize((column := texts.to_pandas()).mask(column == "NaT"))
    seconds = times.duration_seconds(words.tolist())
    if not (np.abs(seconds) < EXACT_WHOLE / 1e6).all():
        return column
    return pd.Series(np.round(np.append(seconds, np.nan) * 1e6).astype("timedelta64[us]")[codes])
