"""From pieces to a tree: those that agents most often keep together join first, unless a border stands."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from ldabcd.engine import tuning
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.points.neighbours import links
from ldabcd.engine.points.view import View


@dataclass(eq=False)
class Join:
    """Some of a view's rows: a piece, or two ``halves`` that were joined at a ``cost``."""

    rows: np.ndarray
    pieces: list[int]
    halves: tuple[Join, Join] | None = None
    cost: float = 0.0
    # What the test said of the border between its halves.
    between: Evidence = field(default_factory=Evidence)


@dataclass(frozen=True)
class Nest:
    """The whole tree, and the ``groups`` in it that standing borders part."""

    root: Join
    groups: list[Join]
    borders: dict[tuple[Join, Join], Evidence]

    def evidence_for(self, inside: set[Join]) -> Evidence:
        """That of the weakest border between these groups and the others."""
        outer = [evidence for (a, b), evidence in self.borders.items() if (a in inside) != (b in inside)]
        return min(outer, key=lambda e: (e.score >= 0, e.kind == "gap", e.score), default=Evidence())


def nest(
    view: View, pieces: np.ndarray, apart: np.ndarray, test: BorderTest, votes: Callable[[np.ndarray], float]
) -> Nest:
    """Ward's method on ``apart``. Neighbours with a border between them wait until no others are left.

    A close call goes to the agents: it stands between groups that most of them found. But they agree on the
    arms and bends of a shape too, so where there is one, every border must stand by itself.
    """
    found = cache(lambda tree: votes(tree.rows) >= tuning.FOUND)
    nested = _nest(_Forest(view, pieces, apart), test, found, 0.0)
    if view.is_flat and not all(test.is_convex(group.rows) for group in nested.groups):
        return _nest(_Forest(view, pieces, apart), test, lambda _: False, tuning.BENT_NATS)
    return nested


def _nest(forest: _Forest, test: BorderTest, found: Callable[[Join], bool], least_score: float) -> Nest:
    @cache
    def border(small: Join, large: Join) -> Evidence:
        if len(small.rows) > len(large.rows):
            return border(large, small)
        if len(small.rows) < tuning.LEAST_ROWS:
            return Evidence()
        evidence = test(small.rows, large.rows, forest.shared(small, large))
        if evidence.score < least_score and not (found(small) and found(large)):
            evidence = evidence.as_cut()
        if evidence.strong or not found(small) or len(large.rows) < tuning.LARGER * len(small.rows):
            return evidence
        # No valley shows beside a wide group of several lumps, so the small one faces each in turn.
        faced = [border(small, half) for half in large.halves or () if forest.shared(small, half)]
        weakest = min(faced, key=lambda border: (border.strong, border.score), default=evidence)
        return weakest if weakest.strong else evidence

    borders: dict[tuple[Join, Join], Evidence] = {}
    while pair := forest.next_neighbours():
        first, second = (forest.trees[place] for place in pair)
        if (evidence := border(first, second)).strong:
            borders[first, second] = evidence
            forest.keep_apart(*pair)
        else:
            forest.join(*pair, evidence)
    groups = list(forest.trees.values())
    standing = {pair: e for pair, e in borders.items() if pair[0] in groups and pair[1] in groups}
    return Nest(forest.joined(), groups, standing)


def plain_tree(view: View, pieces: np.ndarray, apart: np.ndarray) -> Nest:
    """Ward's method with no border tested."""
    forest = _Forest(view, pieces, apart)
    groups = list(forest.trees.values())
    return Nest(forest.joined(), groups, {})


class _Forest:
    """The trees so far, each under the number of one of its pieces."""

    def __init__(self, view: View, pieces: np.ndarray, apart: np.ndarray) -> None:
        self.trees = {piece: Join(np.flatnonzero(pieces == piece), [piece]) for piece in range(len(apart))}
        self._apart, self._sizes = apart.copy(), np.bincount(pieces).astype(float)
        self._piece_links = links(view.graph.affinity, pieces)
        self._links = self._piece_links.copy()
        self._open = np.triu(np.ones(apart.shape, bool), 1)
        self._standing = np.zeros(apart.shape, bool)

    def shared(self, first: Join, second: Join) -> float:
        """The edge weight between two trees, over the smaller one's: the conductance of their border."""
        ours, theirs = (self._piece_links[tree.pieces] for tree in (first, second))
        return float(ours[:, second.pieces].sum() / (min(ours.sum(), theirs.sum()) + 1e-30))

    def next_neighbours(self) -> tuple[int, int] | None:
        """The cheapest linked pair with no border; then the cheapest that no chain of borders connects."""
        if (linked := self._open & (self._links > 0) & ~self._standing).any():
            return self._cheapest(linked)
        island = connected_components(self._standing, directed=False)[1]
        return self._cheapest(across) if (across := self._open & (island[:, None] != island)).any() else None

    def keep_apart(self, a: int, b: int) -> None:
        self._standing[a, b] = True

    def join(self, a: int, b: int, between: Evidence) -> None:
        apart, sizes, first, second = self._apart, self._sizes, self.trees[a], self.trees.pop(b)
        share = sizes[a] / (sizes[a] + sizes[b])
        halves = (first, second) if share >= 0.5 else (second, first)
        rows = np.sort(np.concatenate([first.rows, second.rows]))
        self.trees[a] = Join(
            rows, first.pieces + second.pieces, halves, share * sizes[b] * apart[a, b], between
        )
        apart[a] = apart[:, a] = share * apart[a] + (1 - share) * (apart[b] - share * apart[a, b])
        sizes[a] += sizes[b]
        for side in (self._links, self._links.T):
            side[a] += side[b]
            side[b] = 0
        self._open[b] = self._open[:, b] = self._standing[[a, b]] = self._standing[:, [a, b]] = False

    def joined(self) -> Join:
        while len(self.trees) > 1:
            self.join(*self._cheapest(self._open), Evidence())
        (root,) = self.trees.values()
        return root

    def _cheapest(self, allowed: np.ndarray) -> tuple[int, int]:
        a, b = np.nonzero(allowed)
        best = (self._apart[a, b] / (1 / self._sizes[a] + 1 / self._sizes[b])).argmin()
        return int(a[best]), int(b[best])
