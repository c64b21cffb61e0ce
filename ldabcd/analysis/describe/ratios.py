"""Ratios of two columns, such as spend per visit, that tell a cluster apart where no column alone does."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ldabcd.analysis.describe.original_values import Values, candidate_columns, original_values, ratio_of
from ldabcd.analysis.describe.remembered import remembered
from ldabcd.data.columns.wild import MOST_REFUNDS, ordinary_values
from ldabcd.engine.core.quality import spaced
from ldabcd.run.record import Run

_MOST_RATIOS, _ROWS_A_SIDE = 3, 400
# A ratio is harder to read than a column, so its excess must beat that of any column, or pair of them, by
# this much, or by half of that if it leaves next to no overlap.
_LEAST_GAIN, _NO_OVERLAP = 0.2, 0.98


def candidate_values(run: Run, weights: np.ndarray, inside: np.ndarray, outside: np.ndarray) -> list[Values]:
    """The columns worth a close look and their telling ratios, with the rows ``inside`` first."""
    rows, own = np.concatenate([inside, outside]), candidate_columns(run, weights, inside, outside)
    columns = [original_values(run, position, rows) for position in own]
    if not (amounts := list(filter(_is_amount, columns))):
        return columns
    sides = [spaced(side, _ROWS_A_SIDE) for side in np.split(np.arange(len(rows)), [len(inside)])]
    best = max(_excess_of_pair(amounts, sides), *(_excess(values, sides) for values in columns))
    if (needed := max(min(best + _LEAST_GAIN, _NO_OVERLAP), best + _LEAST_GAIN / 2)) > 1:
        return columns
    # A ratio's second column may define only another cluster.
    of_any = np.max([weights, *(cluster.weights for cluster in run.result.clusters)], axis=0)
    further = [p for p in candidate_columns(run, of_any, inside, outside) if p not in own]
    amounts += filter(_is_amount, (original_values(run, position, rows) for position in further))
    # The larger column goes on top, so that every cluster names a ratio the same way round.
    pairs = combinations(sorted(amounts, key=lambda values: -_mean(run, values.position)), 2)
    ratios = [ratio_of(*pair) for pair in pairs if any(values.position in own for values in pair)]
    excess = np.array([_excess(ratio, sides) for ratio in ratios])
    ranked = np.argsort(-excess, kind="stable")[:_MOST_RATIOS]
    return columns + [ratios[index] for index in ranked if excess[index] >= needed]


@remembered
def _mean(run: Run, position: int) -> float:
    return float(ordinary_values(original_values(run, position).cells).mean())


def _is_amount(values: Values) -> bool:
    """Whether it counts up from zero, but for a few refunds."""
    if values.levels is not None or values.form != "number" or values.cycle or not len(values.tally[0]):
        return False
    distinct, counts = values.tally
    return not values.is_stepwise and bool(counts[distinct < 0].sum() <= MOST_REFUNDS * counts.sum())


def _excess_of_pair(amounts: Sequence[Values], sides: Sequence[np.ndarray]) -> float:
    """The largest excess of lying within the cluster's usual ranges of two columns at once."""
    own, others = (np.array([values.cells[side] for values in amounts]) for side in sides)
    if not (is_known := ~np.isnan(own).all(axis=1)).any():
        return 0.0
    low, high = np.nanquantile(own[is_known], [0.02, 0.98], axis=1, keepdims=True)
    within = [((low <= cells[is_known]) & (cells[is_known] <= high)).astype(float) for cells in (own, others)]
    return float(np.subtract(*(side @ side.T / side.shape[1] for side in within)).max())


def _excess(values: Values, sides: Sequence[np.ndarray]) -> float:
    """By how much more of the cluster than of the others lies in the best range, or set of levels."""
    own, others = (np.sort(cells[~np.isnan(cells)]) for cells in map(values.cells.take, sides))
    if not len(own) or not len(others):
        return 0.0
    distinct = np.union1d(own, others)
    lead = np.subtract(*(cells.searchsorted(distinct, "right") / len(cells) for cells in (own, others)))
    excess = np.ptp(lead) if values.levels is None else np.diff(lead, prepend=0).clip(0).sum()
    return float(excess * len(own) / len(sides[0]))  # members without a value lie in no range
