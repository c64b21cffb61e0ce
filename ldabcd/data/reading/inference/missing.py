"""The ways people write "no value"."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.reading.grid import flags
from ldabcd.data.reading.inference import numbers

SPREADSHEET_ERRORS = ("#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
# Among words, "None", "-" and "Na" may well be answers. Among numbers they cannot be.
_WORDS = ("?", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "<NA>", "\\N")
AMONG_WORDS = (*_WORDS, *SPREADSHEET_ERRORS)
_BY_NUMBERS = ("none", "nil", "missing", "n.a.", "n.a", "n.d.", "n/d", "nd", "k.a.", "#na", "#nv", "-nan")
_SIGNS = (*"-–—.…:*", "--", "---", "..", "...", "**", "***", "****", "*****", "??")
AMONG_NUMBERS = frozenset(
    spelling
    for word in (*AMONG_WORDS, *_BY_NUMBERS, *_SIGNS)
    for spelling in (word, word.lower(), word.upper(), word.title())
)
# A column of nothing but these is empty, while one of nothing but "None" is text.
AS_BLANK = (*AMONG_WORDS, *_SIGNS)
SENTINELS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)


def find(text: pa.ChunkedArray, markers: frozenset[str] | tuple[str, ...]) -> np.ndarray:
    """Which cells are blank or one of the markers."""
    return flags(pc.is_in(text, pa.array(["", *markers], pa.string())))


def as_numbers(markers: Sequence[str]) -> np.ndarray:
    """The numbers among the user's markers. "$ -" names the cells that are written so, not every zero."""
    written = [marker for marker in markers if any(map(str.isdigit, marker))]
    values = numbers.parse(pa.array(written, pa.string()), ".", "")
    return values[~np.isnan(values)]


def among_stored(column: pd.Series, markers: Sequence[str]) -> np.ndarray:
    """Which values of a column with a declared type the user's markers name, as words, numbers or dates."""
    if column.dtype.kind == "M":
        return (
            column.astype(str)
            .str.replace(r" 00:00:00[.0]*(\+00:00)?$", "", regex=True)
            .isin(markers)
            .to_numpy(bool)
        )
    values = as_numbers(markers).astype(np.float32 if column.dtype == np.float32 else float)
    return column.isin(values if column.dtype.kind in "iuf" else [*markers, *values]).to_numpy(bool)


def markers_as_values(text: pa.ChunkedArray) -> tuple[str, ...]:
    """The usual markers that are values here: NA among two-letter codes is Namibia or North America."""
    if not pc.any(pc.equal(text, "NA")).as_py():
        return ()
    others = pc.unique(text.filter(~find(text, AMONG_WORDS)))
    are_codes = len(others) >= 2 and flags(pc.match_substring_regex(others, "^[A-Z]{2}$")).mean() >= 0.8
    return ("NA",) if are_codes else ()
