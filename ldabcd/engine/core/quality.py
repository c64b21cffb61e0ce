"""Cluster quality: CQ1, the Cheeger bounds and CQ2."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.graph import Graph
from ldabcd.engine.core.space import Space

SCORING_ROWS = 400
# Below this, float32 cannot tell 1 − λ₂ from zero, and CQ2 would divide by nothing.
_LEAST_EIGENGAP = 1e-6


@dataclass(frozen=True)
class Quality:
    """A set's conductance beside its graph's λ₂."""

    conductance: float
    second_eigenvalue: float

    @classmethod
    def of(cls, graph: Graph, members: np.ndarray) -> Quality:
        return cls(graph.conductance(members), graph.second_eigenvalue)

    @property
    def lower(self) -> float:
        """The paper's lower bound, 1 − λ₂. Cheeger's inequality promises only half of it."""
        return max(1 - self.second_eigenvalue, _LEAST_EIGENGAP)

    @property
    def upper(self) -> float:
        return math.sqrt(8 * self.lower)

    @property
    def cq1(self) -> float:
        return 1 - self.conductance

    @property
    def cq2(self) -> float:
        """Unclipped: it can pass 1 and fall far below 0."""
        return 1 - (self.conductance - self.lower) / (self.upper - self.lower)

    def cq(self, measure: str) -> float:
        return self.cq1 if measure == "cq1" else self.cq2


class Scorer:
    """The quality of one cluster (a mask) under any PC, on a sample of at most ``most_rows`` rows.

    A small cluster is over-sampled and weighted back. Far rows outside the cluster are left out: a few
    of them all but disconnect the graph, which ruins CQ2 for everything else.
    """

    def __init__(
        self,
        space: Space,
        members: np.ndarray,
        beta: float,
        solver: str = "lanczos",
        most_rows: int = SCORING_ROWS,
    ) -> None:
        inside, outside = np.flatnonzero(members), np.flatnonzero(~members)
        self.estimated = len(members) > most_rows
        self._mass = None
        if self.estimated:
            fair = round(most_rows * len(inside) / len(members))
            kept = min(len(inside), int(np.clip(fair, most_rows // 4, 3 * most_rows // 4)))
            counts = np.array([kept, min(len(outside), most_rows - kept)])
            self._mass = np.repeat(np.array([len(inside), len(outside)]) / np.maximum(counts, 1), counts)
            inside, outside = spaced(inside, counts[0]), spaced(outside, counts[1])
        self._space = space.take(np.concatenate([inside, outside]))
        self._members = np.arange(self._space.n_rows) < len(inside)
        self._beta, self._solver = beta, solver

    def __call__(self, weights: np.ndarray) -> Quality:
        space, members, mass = self._space, self._members, self._mass
        far = space.far_rows(weights) & ~members
        if 0 < far.sum() < 0.05 * (~members).sum():
            space, members = space.take(np.flatnonzero(~far)), members[~far]
            mass = None if mass is None else mass[~far]
        return Quality.of(Graph.of(space.dissimilarities(weights), self._beta, self._solver, mass), members)


def spaced(rows: np.ndarray, count: int) -> np.ndarray:
    """At most ``count`` of the rows, evenly spaced."""
    return rows if len(rows) <= count else rows[((np.arange(count) + 0.5) * len(rows) / count).astype(int)]
