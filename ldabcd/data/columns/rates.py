"""Rates of small counts, which pile up at 1/2, 1/3 and 2/3 whatever the rows are like.

Rounded to an even grid they are ordinary rounded numbers, whose ties the search allows for.
"""

from __future__ import annotations

import numpy as np

from ldabcd.engine.core.quality import spaced

# Twelfths hold the halves, thirds, quarters and sixths. A cell may be rounded to two places.
_TOLERANCE = 0.0051
_LEAST_CELLS = 20
# The share of the cells between whole units that must lie on halves, thirds and quarters. Chance gives 5%.
_LEAST_PILED = 0.25
# Larger counts show only in cells of four places or more. Chance puts 5% of those on one of these counts'
# fractions, and 40% of cells with two places.
_COUNTS, _FRACTION_TOLERANCE, _LEAST_FRACTIONS = np.arange(2, 41), 0.000051, 0.9
_PROBED_CELLS = 200
# Where the middle half spans more whole units, piles within a unit are too fine to look like groups.
_WIDEST_MIDDLE = 12


def rate_step(values: np.ndarray) -> float:
    """The grid for sorted values that are shares, percentages or means of small counts; else 0."""
    low, high = values[0], values[-1]
    if low < 0 or not 2 <= np.count_nonzero(values[1:] != values[:-1]) < len(values) - _LEAST_CELLS:
        return 0.0
    # Where one in three is common, none or two in three occur too. Speeds of 33, 50 and 66 are no shares.
    if 1 < high <= 100 and _are_piled(values / 100) and (low == 0 or (values.round() == 67).any()):
        return 25.0
    if values[3 * len(values) // 4] - values[len(values) // 4] > _WIDEST_MIDDLE or not _are_piled(values):
        return _step_of_fractions(values) if high <= 1 else 0.0
    return 0.25 if high <= 1 else 0.5 if high - low < 3 else 1.0


def _step_of_fractions(shares: np.ndarray) -> float:
    """One over the usual denominator, if the shares are fractions of many different small counts; else 0.

    Such shares leave a gap between 0 and one in a count, however alike the rows are.
    """
    inner = spaced(shares[(shares > 0) & (shares < 1)], _PROBED_CELLS)
    multiples = inner[:, None] * _COUNTS
    is_whole = np.abs(multiples - multiples.round()) < _FRACTION_TOLERANCE * _COUNTS
    is_fraction = is_whole.any(axis=1)
    if len(inner) < _LEAST_CELLS or is_fraction.mean() < _LEAST_FRACTIONS:
        return 0.0
    if is_whole.mean(axis=0).max() >= _LEAST_FRACTIONS:  # one count for all gives an even grid already
        return 0.0
    return 1 / max(4, round(float(np.median(_COUNTS[is_whole[is_fraction].argmax(axis=1)]))))


def _are_piled(values: np.ndarray) -> bool:
    twelfths = 12 * (values % 1)
    twelfths = twelfths[twelfths > 0]
    nearest = twelfths.round()
    counts = np.bincount(nearest[np.abs(twelfths - nearest) < 12 * _TOLERANCE].astype(int), minlength=13)
    halves, thirds, quarters, sixths = (counts[at].sum() for at in ([6], [4, 8], [3, 9], [2, 10]))
    # Means of three or of six answers lie on an even grid already.
    if sixths and halves + thirds + sixths == len(twelfths):
        return False
    uneven = min(2 * halves, thirds) > max(1.5 * sixths, 0.05 * len(twelfths))
    return bool(uneven and halves + thirds + quarters >= max(_LEAST_CELLS, _LEAST_PILED * len(twelfths)))
