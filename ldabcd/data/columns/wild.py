"""Telling a number column's ordinary values from its wild ones, which must not set its scale."""

from __future__ import annotations

import math

import numpy as np

from ldabcd.engine.core.quality import spaced
from ldabcd.engine.tuning import FEW_VALUES, LEAST_ROWS

_FITTED_VALUES = 4000
_MOST_SLIPS = 0.05  # of the rows, at either end
# One value in fifty at either end may be wild; ten values are the fewest that show what is ordinary.
_ONE_WILD_IN, _LEAST_VALUES = 50, 10
# A wild value lies this many widths beyond the others, or times their size: about half a power of ten.
_FAR = 3
_RESIDUE = 1e-6  # of a usual amount; what 0.1 + 0.2 − 0.3 leaves is far less
MOST_REFUNDS = 0.1  # of the rows; more negative values are a part of the distribution


def ordinary_values(values: np.ndarray) -> np.ndarray:
    """A sorted sample of a column's known values, without wild ones such as a sentinel 99999."""
    known = np.sort(values)
    every = known[: known.searchsorted(np.nan)]
    known = spaced(every, _FITTED_VALUES)
    if len(known) and known[0] == known[-1]:
        return np.concatenate([every[:1], known, every[-1:]])
    if len(known) < _LEAST_VALUES:
        return known
    trim = max(1, len(known) // _ONE_WILD_IN)
    low, high = float(known[trim]), float(known[-1 - trim])
    if low == high:
        return known
    reach = _FAR * (high - low)
    known = known[known.searchsorted(low - reach) : known.searchsorted(high + reach, "right")]
    return known[len(known) - _before_gap(-known[::-1]) : _before_gap(known)]


def _before_gap(rising: np.ndarray) -> int:
    """How many values come before a gap, near the top, that is wider than the values below it span."""
    few, steps = int(_MOST_SLIPS * len(rising)), np.diff(rising)
    if np.count_nonzero(steps[few : len(steps) - few]) < FEW_VALUES:
        return len(rising)
    gaps = np.flatnonzero((steps > rising[:-1] - rising[few])[len(steps) - few :])
    return len(rising) - few + int(gaps[0]) if len(gaps) else len(rising)


def slipped_points(known: np.ndarray, ordinary: np.ndarray) -> np.ndarray:
    """The values that lie far from a narrow column's others, but among them once the decimal point moves."""
    if not len(ordinary) or not 0 < ordinary[-1] < 10 * float(ordinary[0]):
        return known[:0]
    low, high = float(ordinary[0]), float(ordinary[-1])
    wild = known[(known > _FAR * high) | ((known > 0) & (known < low / _FAR))]
    return wild[(np.log10(wild) - math.log10(low)) % 1 <= math.log10(high / low)]


def suits_log_axis(known: np.ndarray) -> bool:
    """Whether few values are below zero, and none is a rounding residue beside zeros."""
    if not len(positive := known[known > 0]) or (known < 0).mean() > MOST_REFUNDS:
        return False
    return len(positive) == len(known) or bool(positive.min() > _RESIDUE * np.median(positive) > 0)


def without_refunds(rising: np.ndarray) -> np.ndarray:
    """Drops a few negative values of about the others' size. Many small losses stay, as a tail."""
    negative, others = np.split(rising, [rising.searchsorted(0)])
    if len(negative) > MOST_REFUNDS * len(rising):
        return rising
    return others if len(negative) < LEAST_ROWS or -2 * np.median(negative) > np.median(others) else rising
