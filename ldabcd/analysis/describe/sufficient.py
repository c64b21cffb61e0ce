"""Of a cluster's many defining columns, the few that pick it out about as well as all."""

from __future__ import annotations

import numpy as np

from ldabcd.analysis.describe.contrast import contrasts
from ldabcd.analysis.describe.original_values import compared_rows, heaviest_features, most_differing
from ldabcd.analysis.describe.remembered import remembered
from ldabcd.engine.core.quality import spaced
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

# As many names as anyone reads in a list.
MOST_LISTED = 8
_CANDIDATES, _ROWS_A_SIDE = 40, 500
# Columns suffice once they misplace at most this much more of the rows than all do, or one more would.
_ABOUT_AS_WELL = 0.02


@remembered
def leading_features(run: Run, cluster: Cluster) -> list[int]:
    """All its features if they are few, heaviest first; else those that suffice, the most telling first."""
    every = heaviest_features(run, cluster.weights)
    if len(every) <= MOST_LISTED or not 0 < cluster.size < len(run.table):
        return every[:MOST_LISTED]
    inside, outside = (spaced(rows, _ROWS_A_SIDE) for rows in compared_rows(run, cluster))
    space = run.space.take(np.concatenate([inside, outside]))
    # A row is judged by its distance from the cluster's centre, as under a PC.
    squares = np.square(np.nan_to_num(space.values) - space.centre(np.arange(len(inside))))
    worth = np.repeat([0.5 / len(inside), -0.5 / len(outside)], [len(inside), len(outside)])

    def accuracy(distance: np.ndarray) -> float:
        return 0.5 + float(np.cumsum(np.bincount(np.unique(distance, return_inverse=True)[1], worth)).max())

    enough = accuracy(squares @ cluster.weights[space.owner]) - _ABOUT_AS_WELL
    # Of equally good columns, those that its description names come first.
    named = [p for c in contrasts(run, cluster) for p in (c.values.position, c.values.divisor)]
    differing = most_differing(run, cluster.weights, inside, outside)
    candidates = [*(p for p in named if p is not None and p in differing), *differing[:_CANDIDATES]]
    parts = {position: squares[:, space.owner == position].sum(axis=1) for position in candidates}
    chosen, distance = list[int](), np.zeros(space.n_rows)
    while len(chosen) < MOST_LISTED:
        trials = {position: accuracy(distance + part) for position, part in parts.items()}
        best = max(trials, key=trials.__getitem__)
        if chosen and accuracy(distance) >= max(enough, trials[best] - _ABOUT_AS_WELL):
            break
        chosen.append(best)
        distance += parts.pop(best)
    return chosen
