"""Whether the densest path between two groups thins out anywhere.

A valley along most of a border proves nothing if the groups meet at full density elsewhere, as a comb's
teeth do. Paths are those of the mutual-reachability spanning tree, as in HDBSCAN, at several scales.
"""

from __future__ import annotations

import math

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.points.neighbours import NeighbourGraph

_EDGES = 12
_WIDEST = 0.6


class Necks:
    def __init__(self, graph: NeighbourGraph) -> None:
        listed = graph.distance.shape[1]
        self._graph = graph
        self._scales = sorted({min(k, listed) for k in tuning.NECK_SCALES})
        k = min(listed, 2 * tuning.NEIGHBOURS)
        self._growth = np.log(
            (graph.distance[:, k - 1] + 1e-9) / (graph.distance[:, max(k // 2 - 1, 0)] + 1e-9)
        )
        self._trees: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def _z_by_scale(self, first: np.ndarray, second: np.ndarray, share: float) -> list[float]:
        """At each scale that suits the groups, by what z the path is thinner than what holds each together.

        A group holds together at the density where this share of it is connected.
        """
        side = np.zeros(len(self._graph.radius), np.int8)
        side[first], side[second] = 1, 2
        dimension, z = self._dimension(np.concatenate([first, second])), []
        for k in self._scales:
            # A neighbourhood that takes in much of a group measures its outline rather than its density.
            if k > max(self._scales[0], (1 - share) * min(len(first), len(second)) * _WIDEST):
                break
            joined, *formed = _levels(*self._tree(k), side, share * len(first), share * len(second))
            if not all(formed):
                continue
            # A break beside a dense group shows at a shorter length than the looser group's own.
            widening = joined / (math.sqrt(formed[0] * formed[1]) if k == self._scales[0] else max(formed))
            # Counts of k and of k · widening^dimension, compared on their square roots.
            z.append(math.sqrt(2 * k) * (widening ** (dimension / 2) - 1))
        return z or [0.0]

    def thins(self, first: np.ndarray, second: np.ndarray) -> bool:
        """Whether the path thins at all between the cores of two round groups."""
        return max(self._z_by_scale(first, second, tuning.CORE)) > tuning.THINNING_Z

    def is_broken(self, first: np.ndarray, second: np.ndarray) -> bool:
        """Whether the path is thinner than anywhere within the denser half of either group.

        A long, thin shape is that somewhere by chance, but seldom at the finest scale or on average.
        """
        z = self._z_by_scale(first, second, tuning.BODY)
        return max(z[0], sum(z) / len(z)) > tuning.BROKEN_Z

    def _dimension(self, rows: np.ndarray) -> float:
        """How fast the number of neighbours grows with distance: 1 along a curve, 2 in a plane."""
        growth = float(self._growth[rows[: tuning.PROBES]].mean())
        return min(max(math.log(2) / (growth + 1e-9), 1.0), 4.0)

    def _tree(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """The tree's edges and their lengths, shortest first."""
        if k not in self._trees:
            which, distance = self._graph.which[:, :_EDGES], self._graph.distance[:, :_EDGES]
            radius = self._graph.distance[:, k - 1]
            reach = np.maximum(np.maximum(radius[:, None], radius[which]), distance).ravel() + 1e-9
            order = np.argsort(reach)
            ends = np.column_stack([order // which.shape[1], which.ravel()[order]])
            kept = _spanning(ends, len(which))
            self._trees[k] = ends[kept], reach[order[kept]].astype(float)
        return self._trees[k]


@kernel
def _root(parents: np.ndarray, row: int) -> int:
    while parents[row] != row:
        parents[row] = parents[parents[row]]
        row = parents[row]
    return row


@kernel
def _spanning(ends: np.ndarray, n: int) -> np.ndarray:
    """Kruskal's choice among sorted edges."""
    parents, kept = np.arange(n), np.zeros(len(ends), np.bool_)
    for edge in range(len(ends)):
        a, b = _root(parents, ends[edge, 0]), _root(parents, ends[edge, 1])
        kept[edge], parents[a] = a != b, b
    return kept


@kernel
def _levels(
    ends: np.ndarray, lengths: np.ndarray, side: np.ndarray, first: float, second: float
) -> tuple[float, float, float]:
    """The lengths at which the two sides' cores connect, and at which each formed (0 if it never did)."""
    parents, held = np.arange(len(side)), np.zeros((len(side), 3), np.int64)
    for row in range(len(side)):
        held[row, side[row]] = 1
    first_formed, second_formed = 0.0, 0.0
    for edge in range(len(ends)):
        a, b = _root(parents, ends[edge, 0]), _root(parents, ends[edge, 1])
        parents[a] = b
        held[b, 1] += held[a, 1]
        held[b, 2] += held[a, 2]
        if held[b, 1] >= first and not first_formed:
            first_formed = lengths[edge]
        if held[b, 2] >= second and not second_formed:
            second_formed = lengths[edge]
        if held[b, 1] >= first and held[b, 2] >= second:
            return lengths[edge], first_formed, second_formed
    return np.inf, first_formed, second_formed
