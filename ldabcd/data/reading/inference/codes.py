"""Digits that name a thing, and would be damaged if they were read as a number."""

from __future__ import annotations

import re

import numpy as np
import pyarrow.compute as pc

from ldabcd.data.cells import MAX_LEVELS
from ldabcd.data.reading.formats.declared import EXACT_WHOLE
from ldabcd.data.reading.grid import NUMBER, Cells, Texts, flags


def are_codes(written: Texts) -> bool:
    """Whether reading these digits as a number would lose some of them."""
    lengths = np.asarray(pc.binary_length(written))
    zero_first = (lengths > 1) & flags(pc.starts_with(written, "0"))
    if not zero_first.any() and lengths.max(initial=0) <= 15:
        return False
    digits = flags(pc.ascii_is_decimal(written))
    if digits.mean() < 0.5:
        return False
    if lengths[digits].max() > 15 and np.median(lengths) >= lengths[digits].max() - 2:
        return True
    padded = digits & zero_first
    # A lone "07" among ages is a slip; a lone "02134" among postcodes is not.
    return bool(padded.mean() >= 0.1 or (padded & (lengths >= max(3, np.median(lengths)))).any())


def would_merge(written: Texts, parsed: np.ndarray, cells: Cells) -> bool:
    """Whether codes that differ would become one number: very long ones, or 1.1 and 1.10 stored as text."""
    all_text = cells.stored is not None and not (cells.stored == NUMBER).any()
    if not all_text:
        long = np.flatnonzero(np.abs(parsed) >= EXACT_WHOLE)
        if not len(long):
            return False
        whole = long[flags(pc.match_substring_regex(written.take(long), r"^-?\d+$"))]
        written, parsed = written.take(whole), parsed[whole]
    return pc.count_distinct(written).as_py() > len(np.unique(parsed))


def versions(cells: Cells, values: np.ndarray) -> str:
    """Two cells such as 2.1 and 2.10, if the column has few values; else empty."""
    few = np.unique(values[:1000])
    if len(few) > MAX_LEVELS or not (few % 1 > 0).any():
        return ""
    words = set(pc.unique(cells.text).to_pylist())
    padded = [word for word in words if re.fullmatch(r"\d+\.\d*[1-9]0+", word) and word.rstrip("0") in words]
    return f"{min(padded).rstrip('0')!r} and {min(padded)!r}" if padded else ""
