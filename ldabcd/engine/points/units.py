"""Columns that a join has repeated for all the rows of one unit, such as a store, a school or a region.

Forty stores' figures are forty draws, with the chance gaps of forty, however many sales repeat them.
"""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning


def chance_gaps(values: np.ndarray) -> np.ndarray:
    """For each dimension, the share of rows within which units leave gaps by chance; 0 if it has no units."""
    steps = np.diff(np.sort(values, axis=0), axis=0)
    n_values, n_ties = (steps > 0).sum(axis=0) + 1, (steps == 0).sum(axis=0)
    has_many, width = n_values >= tuning.LEAST_UNITS, values.shape[1]
    # The chance that two rows tie is one over the number of units, where a few large ones count as few.
    tying, is_scattered = np.zeros(width), np.zeros(width, bool)
    repeats, jumps = np.zeros((2, width, width), bool)
    for dimension in np.flatnonzero(has_many & (2 * n_ties >= n_values)):
        order = np.argsort(values[:, dimension], kind="stable")[: (n_values + n_ties)[dimension]]
        distinct, starts, counts = np.unique(values[order, dimension], return_index=True, return_counts=True)
        tying[dimension], is_scattered[dimension] = (
            counts @ counts / len(order) ** 2,
            _is_scattered(distinct, counts),
        )
        if np.count_nonzero(tied := counts > 1) >= tuning.LEAST_UNITS:
            repeats[dimension], jumps[dimension] = _along(values, order, starts[tied], counts[tied])
    # A smooth function of a column, such as an hour's sine, repeats along it too.
    together = jumps & ~(repeats & ~jumps).T
    gaps = np.zeros(width)
    for dimension in np.flatnonzero(has_many & (is_scattered | (together | together.T).any(axis=0))):
        finest = tying[together[:, dimension]].min(initial=tying[dimension])
        gaps[dimension] = tuning.UNIT_DITHER * finest**0.5
    return np.where(gaps > tying, gaps, 0)  # where a value holds many units, its own step is enough


def _along(
    values: np.ndarray, order: np.ndarray, starts: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the dimensions that repeat within the runs of ``order``, and that also jump between them."""
    pairs = 2 * np.arange(tuning.PROBES // len(starts) + 1)[:, None]
    first, second = (values[order[starts + (pairs + pick) % counts]] for pick in (0, 1))
    equal, n_pairs = first == second, len(starts) / np.mean(1 / np.minimum(counts // 2, len(pairs)))
    # Columns that only go together tie between neighbouring runs too.
    excess = equal.mean(axis=(0, 1)) - (first[:, 1:] == second[:, :-1]).mean(axis=(0, 1))
    repeats = excess > max(tuning.UNIT_TIES, tuning.SHIFT_Z / n_pairs**0.5)
    jumps, runs = repeats.copy(), np.arange(len(starts))
    for other in np.flatnonzero(repeats):
        agreed = equal[:, :, other]
        figures = first[agreed.argmax(axis=0), runs, other][agreed.any(axis=0)]
        bends = np.square(np.diff(figures, 2))  # unrelated figures' have six times their variance
        jumps[other] = bends.sum() > tuning.UNIT_JUMPS * 6 * len(bends) * figures.var()
    return repeats, jumps


def _is_scattered(distinct: np.ndarray, counts: np.ndarray) -> bool:
    """Whether many values are common, yet lie at random. Rounding leaves even steps, and rare values too."""
    is_common, steps = counts >= tuning.LEAST_ROWS, np.diff(distinct)
    if len(distinct) < 2 * tuning.LEAST_UNITS or is_common.mean() < tuning.COMMON_UNITS:
        return False
    is_uneven = np.maximum(steps[1:] / steps[:-1], steps[:-1] / steps[1:]).round(1) > 2
    return bool(np.average(is_uneven, weights=counts[1:-1]) > tuning.UNEVEN_STEPS)
