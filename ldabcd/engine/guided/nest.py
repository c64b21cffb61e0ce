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


def nest(view: View, pieces: np.ndarray, apart: np.ndarray, test: BorderTest, votes: Callable[[np.ndarray], float]) -> Nest:
    """Ward's method on ``apart``. Neighbours with a border between them wait until no others are left."""
    forest = _Forest(view, pieces, apart)
    borders: dict[tuple[Join, Join], Evidence] = {}

    @cache
    def is_found(tree: Join) -> bool:
        return votes(tree.rows) >= tuning.FOUND

    @cache
    def border(first: Join, second: Join) -> Evidence:
        small, large = sorted((first, second), key=lambda tree: len(tree.rows))
        if len(small.rows) < tuning.LEAST_ROWS:
            return Evidence()
        evidence = test(first.rows, second.rows, forest.shared(first, second))
        if evidence.score < 0 and not (is_found(small) and (is_found(large) or not tuning.BOTH)):
            evidence = evidence.as_cut()
        if evidence.strong or not is_found(small) or len(large.rows) < tuning.LARGER * len(small.rows):
            return evidence
        if tuning.CONVEX and not test._is_convex(small.rows): return evidence
        borders = []
        for half in large.halves or ():
            if forest.shared(half, small) > tuning.TOUCH:
                borders.append(border(half, small))
                if not borders[-1].strong or (tuning.CONVEX>1 and not test._is_convex(half.rows)):
                    return evidence
        return min(borders, key=lambda border: border.score, default=evidence)

    while pair := forest.next_neighbours():
        first, second = (forest.trees[place] for place in pair)
        evidence = border(first, second)
        if evidence.strong:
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
        self._is_flat = view.is_flat
        self._open = np.triu(np.ones(apart.shape, bool), 1)
        self._standing = np.zeros(apart.shape, bool)

    def shared(self, first: Join, second: Join) -> float:
        """The edge weight between two trees, over the smaller one's: the conductance of their border."""
        ours, theirs = (self._piece_links[tree.pieces] for tree in (first, second))
        return float(ours[:, second.pieces].sum() / (min(ours.sum(), theirs.sum()) + 1e-30))

    def next_neighbours(self) -> tuple[int, int] | None:
        """The cheapest linked pair with no border; then the cheapest that no chain of borders connects."""
        if (linked := self._open & (self._links > 0) & ~self._standing).any():
            volumes = self._links.sum(axis=1)
            plain = linked & (self._links > tuning.PLAINLY * np.minimum.outer(volumes, volumes))
            return self._cheapest(plain if self._is_flat and plain.any() else linked)
        island = connected_components(self._standing, directed=False)[1]
        return self._cheapest(across) if (across := self._open & (island[:, None] != island)).any() else None

    def keep_apart(self, a: int, b: int) -> None:
        self._standing[a, b] = True

    def join(self, a: int, b: int, between: Evidence) -> None:
        apart, sizes, first, second = self._apart, self._sizes, self.trees[a], self.trees.pop(b)
        share = sizes[a] / (sizes[a] + sizes[b])
        halves = (first, second) if share >= 0.5 else (second, first)
        rows = np.sort(np.concatenate([first.rows, second.rows]))
        self.trees[a] = Join(rows, first.pieces + second.pieces, halves, share * sizes[b] * apart[a, b], between)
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
