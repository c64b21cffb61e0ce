"""The ways people write "no value"."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.reading.grid import flags

SPREADSHEET_ERRORS = ("#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
# Among words, "None", "-" and "Na" may well be answers. Among numbers they cannot be.
AMONG_WORDS = (
    "?",
    "NA",
    "N/A",
    "n/a",
    "NaN",
    "nan",
    "NULL",
    "null",
    "#N/A",
    "<NA>",
    "\\N",
    *SPREADSHEET_ERRORS,
)
_ONLY_AMONG_NUMBERS = (
    "none",
    "nil",
    "missing",
    "n.a.",
    "n.a",
    "n.d.",
    "n/d",
    "nd",
    "k.a.",
    "#na",
    "#nv",
    "-nan",
)
_SIGNS = (
    "-",
    "--",
    "---",
    "–",
    "—",
    ".",
    "..",
    "...",
    "…",
    ":",
    "*",
    "**",
    "***",
    "****",
    "*****",
    "??",
    "$-",
    "$ -",
)
AMONG_NUMBERS = frozenset(
    spelling
    for word in (*AMONG_WORDS, *_ONLY_AMONG_NUMBERS, *_SIGNS)
    for spelling in (word, word.lower(), word.upper(), word.title())
)
# A column of nothing but these is empty, while one of nothing but "None" is text.
AS_BLANK = (*AMONG_WORDS, *_SIGNS)
SENTINELS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)


def find(text: pa.ChunkedArray, markers: frozenset[str] | tuple[str, ...]) -> np.ndarray:
    """Which cells are blank or one of the markers."""
    return flags(pc.is_in(text, pa.array(["", *markers], pa.string())))


def markers_among_words(text: pa.ChunkedArray) -> tuple[str, ...]:
    """The usual markers, except NA among two-letter codes, where it is Namibia or North America."""
    if not pc.any(pc.equal(text, "NA")).as_py():
        return AMONG_WORDS
    others = pc.unique(text.filter(~find(text, AMONG_WORDS)))
    if len(others) >= 2 and flags(pc.match_substring_regex(others, "^[A-Z]{2}$")).mean() >= 0.8:
        return tuple(marker for marker in AMONG_WORDS if marker != "NA")
    return AMONG_WORDS
