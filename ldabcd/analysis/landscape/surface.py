"""The quality of one set of rows over PC space: surfaces, on/off combinations and one weight at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ldabcd.analysis.describe.original_values import member_mask
from ldabcd.engine.core.quality import SCORING_ROWS, Quality, Scorer, spaced
from ldabcd.engine.core.space import Space
from ldabcd.model.cluster import Cluster
from ldabcd.model.fit import rows_to_search
from ldabcd.run.record import Run

GRID = np.linspace(0, 1, 11)
COARSE_GRID = np.linspace(0, 1, 6)
MOST_BOOLEAN_COLUMNS = 7
# Scores closer than this are not worth telling apart.
NO_DIFFERENCE = 0.01
_OTHER_SAMPLES = 6
_MOST_REMEMBERED = 5000
_RANKING_ROWS = 1000


@dataclass(frozen=True, eq=False)
class Scores:
    """CQ1 and CQ2 under each PC, which is the last axis of ``pcs``. NaN where every weight is zero."""

    pcs: np.ndarray
    cq1: np.ndarray
    cq2: np.ndarray

    def cq(self, measure: str) -> np.ndarray:
        return self.cq1 if measure == "cq1" else self.cq2

    def best(self, measure: str) -> tuple[int, ...]:
        """The index of the highest value; of PCs that tie, the one with the largest weights."""
        values = self.cq(measure)
        heft = np.where(values == np.nanmax(values), self.pcs.sum(axis=-1), -1)
        return tuple(int(i) for i in np.unravel_index(heft.argmax(), values.shape))


class Landscape:
    """Scores one set of rows (a mask) under any PCs, always on the same rows, and remembers the answers."""

    def __init__(self, space: Space, members: np.ndarray, beta: float, most_rows: int = SCORING_ROWS) -> None:
        self._score = Scorer(space, members, beta, most_rows=most_rows)
        self._known: dict[bytes, Quality] = {}
        self.estimated = self._score.estimated
        self.n_scored = min(len(members), most_rows)

    def at(self, weights: np.ndarray) -> Quality | None:
        """None if every weight is zero, when no two rows differ."""
        if not weights.any():
            return None
        # The kernel divides by the mean distance, so only the weights' proportions matter.
        shape = np.round(weights / weights.max(), 9)
        used = np.flatnonzero(shape)
        key = used.tobytes() + shape[used].tobytes()
        if key not in self._known:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = self._score(shape)
        return self._known[key]

    def scores(self, pcs: np.ndarray) -> Scores:
        qualities = [self.at(weights) for weights in pcs.reshape(-1, pcs.shape[-1])]
        pairs = np.array([(q.cq1, q.cq2) if q else (math.nan, math.nan) for q in qualities])
        return Scores(pcs, *pairs.T.reshape(2, *pcs.shape[:-1]))

    def surface(self, held: np.ndarray, x: int, y: int, levels: np.ndarray = GRID) -> Scores:
        """Entry [i, j] has weight ``levels[i]`` on column y, ``levels[j]`` on x, and the others as held."""
        pcs = np.tile(held.astype(float), (len(levels), len(levels), 1))
        pcs[:, :, x], pcs[:, :, y] = levels[None, :], levels[:, None]
        return self.scores(pcs)

    def one_at_a_time(
        self, held: np.ndarray, columns: Sequence[int], levels: np.ndarray = COARSE_GRID
    ) -> Scores:
        """Entry [i, j] has weight ``levels[j]`` on ``columns[i]``, and the others as held."""
        pcs = np.tile(held.astype(float), (len(columns), len(levels), 1))
        pcs[np.arange(len(columns)), :, list(columns)] = levels
        return self.scores(pcs)

    def boolean(self, n_weights: int, columns: Sequence[int], measure: str) -> Scores:
        """Every non-empty choice among these columns, the others off, from the best to the worst."""
        pcs = np.zeros((2 ** len(columns) - 1, n_weights))
        pcs[:, list(columns)] = list(product((0, 1), repeat=len(columns)))[1:]
        return self.scores(pcs[np.argsort(-self.scores(pcs).cq(measure), kind="stable")])


def scored_rows(run: Run) -> np.ndarray:
    """The rows from which the search scored its clusters, in its order. The same sample needs both."""
    return rows_to_search(run.space, run.settings, run.result.seed)


def cluster_landscape(run: Run, cluster: Cluster, rows: np.ndarray) -> Landscape:
    return Landscape(run.space.take(rows), member_mask(run, cluster)[rows], run.settings.beta)


def sampling_error(run: Run, cluster: Cluster, rows: np.ndarray) -> float:
    """The standard deviation of the cluster's less steady measure, over other samples of these rows."""
    if len(rows) <= SCORING_ROWS:
        return 0.0
    rng = np.random.default_rng(0)
    samples = [cluster_landscape(run, cluster, rng.permutation(rows)) for _ in range(_OTHER_SAMPLES)]
    scores = [landscape.scores(cluster.weights[None]) for landscape in samples]
    return float(np.std([(each.cq1, each.cq2) for each in scores], axis=0, ddof=1).max())


def score_text(score: float, error: float = 0.0) -> str:
    """A CQ to the last digit that holds: the second is mostly noise once the error passes it."""
    return f"{score:z.{2 if error <= NO_DIFFERENCE else 1}f}"


def ranked_columns(run: Run, cluster: Cluster) -> list[int]:
    """The feature columns by weight × how far the cluster differs from the rest; then the unweighted."""
    space, members = run.space, member_mask(run, cluster)
    inside, outside = (
        np.nan_to_num(space.values[spaced(np.flatnonzero(side), _RANKING_ROWS)])
        for side in (members, ~members)
    )
    contrast = np.zeros(space.n_weights)
    if len(outside):
        apart = np.hypot(inside.mean(axis=0) - outside.mean(axis=0), inside.std(axis=0) - outside.std(axis=0))
        np.maximum.at(contrast, space.owner, apart)
    weights = cluster.weights
    return sorted(run.features, key=lambda c: (not weights[c], -weights[c] * contrast[c], -contrast[c]))
