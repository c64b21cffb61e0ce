"""Ratios of two columns, such as spend per visit, that tell a cluster apart where no column alone does."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ldabcd.analysis.describe.original_values import Values, candidate_columns, original_values, ratio_of
from ldabcd.engine.core.quality import spaced
from ldabcd.run.record import Run

_MOST_RATIOS, _ROWS_A_SIDE = 3, 400
# A ratio is harder to read than a column, so its excess must beat the best column's by this much.
_LEAST_GAIN = 0.2
# A divisor of zero gives no ratio, so more zeros than this would leave it true of too few rows.
_MOST_ZEROS = 0.05


def candidate_values(run: Run, weights: np.ndarray, inside: np.ndarray, outside: np.ndarray) -> list[Values]:
    """The columns worth a close look and their telling ratios, with the rows ``inside`` first."""
    rows = np.concatenate([inside, outside])
    columns = [original_values(run, p, rows) for p in candidate_columns(run, weights, inside, outside)]
    # The larger column goes on top, so that every cluster names a ratio the same way round.
    means = {part.position: part.scale.centre for part in run.preparation.parts if part.scale}
    amounts = sorted(filter(_is_amount, columns), key=lambda values: -means.get(values.position, 0))
    if len(amounts) < 2:
        return columns
    sides = [spaced(side, _ROWS_A_SIDE) for side in np.split(np.arange(len(rows)), [len(inside)])]
    needed = max(_excess(values, sides) for values in columns) + _LEAST_GAIN
    ratios = [ratio_of(*pair) for pair in combinations(amounts, 2)] if needed <= 1 else []
    excess = np.array([_excess(ratio, sides) for ratio in ratios])
    best = np.argsort(-excess, kind="stable")[:_MOST_RATIOS]
    return columns + [ratios[index] for index in best if excess[index] >= needed]


def _is_amount(values: Values) -> bool:
    """Whether it counts up from zero, as far as its cells show."""
    if values.levels is not None or values.form != "number" or values.cycle or values.unit:
        return False
    known = values.cells[~np.isnan(values.cells)]
    return not values.is_stepwise and bool(known.min() >= 0 and (known == 0).mean() <= _MOST_ZEROS)


def _excess(values: Values, sides: Sequence[np.ndarray]) -> float:
    """By how much more of the cluster than of the others lies in the best range, or set of levels."""
    own, others = (np.sort(cells[~np.isnan(cells)]) for cells in map(values.cells.take, sides))
    if not len(own) or not len(others):
        return 0.0
    distinct = np.union1d(own, others)
    lead = own.searchsorted(distinct, "right") / len(own) - others.searchsorted(distinct, "right") / len(
        others
    )
    return float(np.ptp(lead) if values.levels is None else np.diff(lead, prepend=0).clip(0).sum())
