"""From pieces to groups: those that agents most often keep together join first, unless a border stands."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from scipy.spatial.distance import cdist

from ldabcd.engine import tuning
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.calibration import chance_of
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.points.mixture import centres_of
from ldabcd.engine.points.neighbours import links, spacing
from ldabcd.engine.points.view import View


@dataclass(eq=False)
class Join:
    """Some of a view's rows: a piece, or two ``halves`` that were joined at a ``cost``."""

    rows: np.ndarray
    pieces: list[int]
    halves: tuple[Join, Join] | None = None
    cost: float = 0.0


@dataclass(frozen=True)
class Division:
    """A group's number for each of a view's rows, and the borders that stand between pairs of groups."""

    labels: np.ndarray
    borders: dict[tuple[int, int], Evidence]

    @property
    def n_groups(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def groups(self) -> list[np.ndarray]:
        return [np.flatnonzero(self.labels == label) for label in range(self.n_groups)]

    @property
    def stands(self) -> bool:
        return all(evidence.strong for evidence in self.borders.values())

    def evidence_for(self, inside: Collection[int]) -> Evidence:
        """That of the weakest border between these groups and the others."""
        outer = [evidence for (a, b), evidence in self.borders.items() if (a in inside) != (b in inside)]
        return min(outer, key=lambda e: (e.score >= 0, e.kind == "gap", e.score), default=Evidence())


def nest(
    view: View, places: np.ndarray, pieces: np.ndarray, test: BorderTest, votes: Callable[[np.ndarray], float]
) -> Division:
    """Ward's method on ``places``, where neighbours with a border between them stay apart.

    A close call goes to the agents: it stands between groups that most of them found. But they agree on the
    arms of a shape too, and its bends make saddles. So the groups are nested again, with only breaks that
    stand by themselves for borders. That is the answer if it holds a shape.
    """
    found = cache(lambda tree: votes(tree.rows) >= tuning.FOUND)
    division = _nest(view, _Forest(places, pieces), test, found)

    def has_shape(division: Division) -> bool:
        return view.is_flat and not all(map(test.is_convex, division.groups))

    if has_shape(division):
        breaks = partial(test, must_break=True)
        strict = _nest(view, _Forest(places, division.labels), breaks, lambda _: False)
        return strict if has_shape(strict) else division
    return division


def _nest(
    view: View, forest: _Forest, test: Callable[..., Evidence], found: Callable[[Join], bool]
) -> Division:
    between = links(view.graph.affinity, forest.labels)

    @cache
    def edges_to_pieces(tree: Join) -> list[float]:
        return list(between[tree.pieces].sum(axis=0).tolist())

    def shared(first: Join, second: Join) -> float:
        """The edge weight between two trees, over the smaller one's: the conductance of their border."""
        ours, theirs = edges_to_pieces(first), edges_to_pieces(second)
        return sum(ours[piece] for piece in second.pieces) / (min(sum(ours), sum(theirs)) + 1e-30)

    @cache
    def border(small: Join, large: Join) -> Evidence:
        if len(small.rows) > len(large.rows):
            return border(large, small)
        if len(small.rows) < tuning.LEAST_ROWS:
            return Evidence()
        evidence = test(small.rows, large.rows, shared(small, large))
        if evidence.score < 0 and not (found(small) and found(large)):
            evidence = Evidence()
        if evidence.strong or len(large.rows) < tuning.LARGER * len(small.rows) or not found(small):
            return evidence
        faced = min(facing(small, large), key=lambda border: (border.strong, border.score), default=evidence)
        score = faced.score - tuning.FACING_NATS
        return replace(faced, score=score, chance=chance_of(score))

    def facing(small: Join, large: Join) -> list[Evidence]:
        """No valley shows beside a wide group of several lumps, so the small one faces a part of it.

        A lump to one side leaves a notch, which passes for a valley. Only in few columns do necks tell.
        """
        if view.is_flat:
            return [border(small, half) for half in large.halves or () if shared(small, half)]
        for near in _nearer_halves(view.points, small.rows, large.rows):
            faced = test(small.rows, near, shared(small, large))
            if faced.strong and faced.z**2 / 2 > tuning.FACING_NATS:
                return [faced]
        return []

    linked = (between > 0) | _spanning_pairs(centres_of(view.points, forest.labels))
    standing = np.zeros(between.shape, bool)
    while pair := forest.cheapest(linked & ~standing):
        a, b = pair
        standing[a, b] = border(forest.trees[a], forest.trees[b]).strong
        if not standing[a, b]:
            forest.join(a, b)
            linked[a] = linked[:, a] = linked[a] | linked[b]
            standing[[a, b]] = standing[:, [a, b]] = False
    left, labels = np.unique(forest.labels, return_inverse=True)
    pairs = np.argwhere(standing[np.ix_(left, left)]).tolist()
    return Division(labels, {(a, b): border(forest.trees[left[a]], forest.trees[left[b]]) for a, b in pairs})


def _nearer_halves(points: np.ndarray, small: np.ndarray, large: np.ndarray) -> Iterator[np.ndarray]:
    """The half of the large group that is nearest to the small one, then half of that, down to its size."""
    count = len(large)
    if count // 2 < len(small):
        return
    order = np.argsort(spacing(points[large], points[small[: tuning.PROBES]], 1))
    while (count := count // 2) >= len(small):
        yield large[np.sort(order[:count])]


def _spanning_pairs(centres: np.ndarray) -> np.ndarray:
    """Neighbours on the spanning tree of the pieces' centres, so that pieces with no edge are tested too."""
    apart, reached = cdist(centres, centres), [0]
    edges = np.zeros(apart.shape, bool)
    for _ in centres[1:]:  # Prim's method; SciPy's takes longer to check a matrix this small
        apart[:, reached[-1]] = np.inf
        place, nearest = divmod(int(apart[reached].argmin()), len(centres))
        edges[reached[place], nearest] = edges[nearest, reached[place]] = True
        reached.append(nearest)
    return edges


def ward_tree(places: np.ndarray, pieces: np.ndarray) -> Join:
    """Ward's method with no border tested."""
    forest = _Forest(places, pieces)
    while pair := forest.cheapest():
        forest.join(*pair)
    return forest.trees[0]


class _Forest:
    """The trees so far, each under the lowest number of its pieces. ``labels`` has each row's."""

    def __init__(self, places: np.ndarray, pieces: np.ndarray) -> None:
        self.labels, self._sizes = pieces.copy(), np.bincount(pieces).astype(float)
        self.trees = {p: Join(np.flatnonzero(pieces == p), [p]) for p in range(len(self._sizes))}
        self._centres = centres_of(places, pieces)
        self._apart = cdist(self._centres, self._centres, "sqeuclidean")
        self._open = np.triu(np.ones(self._apart.shape, bool), 1)

    def cheapest(self, allowed: np.ndarray | bool = True) -> tuple[int, int] | None:
        a, b = np.nonzero(self._open & allowed)
        if not len(a):
            return None
        best = (self._apart[a, b] / (1 / self._sizes[a] + 1 / self._sizes[b])).argmin()
        return int(a[best]), int(b[best])

    def join(self, a: int, b: int) -> None:
        sizes, centres, first, second = self._sizes, self._centres, self.trees[a], self.trees.pop(b)
        share = sizes[a] / (sizes[a] + sizes[b])
        halves = (first, second) if share >= 0.5 else (second, first)
        cost = share * sizes[b] * self._apart[a, b]
        self.labels[second.rows] = a
        self.trees[a] = Join(np.flatnonzero(self.labels == a), first.pieces + second.pieces, halves, cost)
        centres[a], sizes[a] = share * centres[a] + (1 - share) * centres[b], sizes[a] + sizes[b]
        self._apart[a] = self._apart[:, a] = np.square(centres - centres[a]).sum(axis=1)
        self._open[b] = self._open[:, b] = False
