"""Columns that a join has repeated for all the rows of one unit, such as a store, a school or a region.

Forty stores' figures are forty draws, with the chance gaps of forty, however many sales repeat them.
"""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning


def shared_figures(values: np.ndarray) -> np.ndarray:
    """A mask of the dimensions whose ties come from units, and not from rounding."""
    is_shared = np.zeros(values.shape[1], bool)
    steps = np.diff(np.sort(values, axis=0), axis=0)
    n_values, n_ties = (steps > 0).sum(axis=0) + 1, (steps == 0).sum(axis=0)
    has_many = n_values >= tuning.LEAST_UNITS
    for dimension in np.flatnonzero(has_many & (n_ties >= np.maximum(n_values, tuning.SURVEYED_ROWS))):
        order = np.argsort(values[:, dimension], kind="stable")[: (n_values + n_ties)[dimension]]
        distinct, starts, counts = np.unique(values[order, dimension], return_index=True, return_counts=True)
        if np.count_nonzero(tied := counts > 1) >= max(tuning.LEAST_UNITS, len(counts) / 2):
            along = _repeating_along(values, order, starts[tied], counts[tied])
            is_shared |= along
            is_shared[dimension] |= along.any() or _is_scattered(distinct, counts)
    return is_shared & has_many


def _repeating_along(
    values: np.ndarray, order: np.ndarray, starts: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """A mask of the dimensions that are equal within each run of ``order``, and jump from run to run.

    One that changes smoothly is only a function of the other, as its square is.
    """
    pairs = 2 * np.arange(tuning.PROBES // len(starts) + 1)[:, None]
    first, second = (values[order[starts + (pairs + pick) % counts]] for pick in (0, 1))
    equal = first == second
    within, across = equal.mean(axis=(0, 1)), (first[:, 1:] == second[:, :-1]).mean(axis=(0, 1))
    along = (3 * (1 - within) < 1 - across) & (1 - across > tuning.UNIT_TURNS)
    for other in np.flatnonzero(along):
        slopes = np.diff(first[0, equal[0, :, other], other])
        turns = np.count_nonzero(np.diff(np.sign(slopes[slopes != 0])))
        along[other] = turns > tuning.UNIT_TURNS * len(slopes)
    return along


def _is_scattered(distinct: np.ndarray, counts: np.ndarray) -> bool:
    """Whether many values are common, yet lie at random. Rounding leaves even steps, and rare values too."""
    is_common, steps = counts >= tuning.LEAST_ROWS, np.diff(distinct)
    if len(distinct) < 2 * tuning.LEAST_UNITS or is_common.mean() < tuning.COMMON_UNITS:
        return False
    is_uneven = np.maximum(steps[1:] / steps[:-1], steps[:-1] / steps[1:]).round(1) > 2
    return bool(np.average(is_uneven, weights=counts[1:-1]) > tuning.UNEVEN_STEPS)
