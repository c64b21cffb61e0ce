"""Clusters of any shape: short walks tile a graph, and tiles join unless a border shows between them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.neighbours import Neighbourhood
from ldabcd.engine.core.walk import Walk, Walker
from ldabcd.engine.evidence.border import Border, examine
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.compact import LEAST_ROWS
from ldabcd.parameters import Settings

_TILES = 50
_HALVINGS = 3
_AXES = 3
# Groups that share more than this of the smaller one's edge weight are joined without a test.
_PLAINLY_ONE = 0.25
# Above this share no gap runs between them, though in many columns a straight border may.
_PLAINLY_UNBROKEN = 0.1


@dataclass(frozen=True)
class Part:
    """Rows of one graph, the evidence of their weakest border, and the walk that began them."""

    rows: np.ndarray
    evidence: Evidence
    walk: Walk


@dataclass(frozen=True)
class Tiling:
    """A graph's parts between plausible borders, if any; and the two sides of the best border that fell."""

    parts: list[Part]
    doubtful: list[Part]
    proven: bool  # a border also stands under the strict standard


def tile(
    near: Neighbourhood, weights: np.ndarray, log_tries: float, settings: Settings, rng: np.random.Generator
) -> Tiling:
    """``log_tries`` allows for how the PC and the rows were picked out."""
    labels, walks = _walk_tiles(near, weights, settings, rng)
    groups = _Groups(near, labels, walks, log_tries)
    groups.join(lambda border: border.plausible)
    for _ in range(_HALVINGS):
        if not groups.halve():
            break
        groups.join(lambda border: border.plausible)
    parts = groups.parts()
    groups.join(lambda border: border.evidence.strong)
    return Tiling(parts if len(parts) > 1 else [], groups.doubtful(), len(groups.parts()) > 1)


def _walk_tiles(
    near: Neighbourhood, weights: np.ndarray, settings: Settings, rng: np.random.Generator
) -> tuple[np.ndarray, list[Walk]]:
    """Walk again and again with visited rows masked; then let each row side with its neighbours."""
    n = len(near.points)
    walker = Walker(near.affinity, weights, settings.tau_energy, rng)
    size = settings.walk_size or max(LEAST_ROWS, n // _TILES)
    labels, free = np.full(n, -1), np.ones(n, bool)
    walks: list[Walk] = []
    while free.any() and len(walks) < 4 * _TILES:
        walk = walker.walk(free, size, restart=0.1)
        free[walk.rows] = False
        labels[walk.rows] = len(walks)
        walks.append(walk)
    edges = near.affinity.tocoo()
    for turn in range(40):
        known = labels[edges.col] >= 0
        keys = edges.row[known] * len(walks) + labels[edges.col[known]]
        votes = np.bincount(keys, edges.data[known], n * len(walks)).reshape(n, -1)
        # Half of the rows at a time, or pairs would swap sides for ever.
        moving = (votes.max(axis=1) > 0) & ((labels < 0) | (np.arange(n) % 2 == turn % 2))
        labels[moving] = votes[moving].argmax(axis=1)
        if turn >= 5 and labels.min() >= 0:
            break
    labels[labels < 0] = len(walks) - 1
    return labels, walks


class _Groups:
    """Groups of tiles, joined from the most strongly linked pair down."""

    def __init__(self, near: Neighbourhood, labels: np.ndarray, walks: list[Walk], log_tries: float) -> None:
        self._near, self._walks, self._tiles, self._log_tries = near, walks, labels, log_tries
        self._edges = near.affinity.tocoo()
        self._plainly_one = _PLAINLY_ONE if near.points.shape[1] > 2 else _PLAINLY_UNBROKEN
        self._labels = np.unique(labels, return_inverse=True)[1]
        self._count = int(self._labels.max()) + 1 + 2**_HALVINGS
        self._standing: dict[tuple[int, int], Border] = {}
        self._fallen: list[Border] = []
        self._whole: set[bytes] = set()  # groups that would not halve
        self._recount()

    def _recount(self) -> None:
        keys = self._labels[self._edges.row] * self._count + self._labels[self._edges.col]
        self._links = np.bincount(keys, self._edges.data, self._count**2).reshape(self._count, -1)
        self._sizes = np.bincount(self._labels, minlength=self._count)

    def join(self, stands: Callable[[Border], bool]) -> None:
        self._standing = {pair: border for pair, border in self._standing.items() if stands(border)}
        redraws = 3 * self._count
        while (pair := self._next_pair()) is not None:
            a, b = pair
            volumes = self._links[[a, b]].sum(axis=1)
            last = np.count_nonzero(self._sizes) == 2
            shared = self._links[a, b] / (volumes.min() + 1e-30)
            smaller = self._sizes[[a, b]].min()
            if (shared < self._plainly_one and smaller >= LEAST_ROWS) or (last and smaller >= 3):
                first, second = np.flatnonzero(self._labels == a), np.flatnonzero(self._labels == b)
                border = examine(
                    self._near, first, second, self._log_tries, winding=shared < _PLAINLY_UNBROKEN
                )
                if min(len(border.first), len(border.second)) >= LEAST_ROWS and stands(border):
                    self._standing[pair] = border
                    if redraws and len(border.first) != self._sizes[a]:
                        redraws -= 1
                        self._labels[border.first], self._labels[border.second] = a, b
                        self._recount()
                    continue
                self._fallen.append(border)
            self._labels[self._labels == b] = a
            for links in (self._links, self._links.T):
                links[a] += links[b]
                links[b] = 0
            self._sizes[a], self._sizes[b] = self._sizes[a] + self._sizes[b], 0
            self._standing = {p: border for p, border in self._standing.items() if a not in p and b not in p}

    def halve(self) -> bool:
        """Cut each group across its longest axes: in many columns, a line finds borders that walks blur."""
        halved = False
        for group in np.flatnonzero(self._sizes >= 4 * LEAST_ROWS):
            rows = np.flatnonzero(self._labels == group)
            if rows.tobytes() in self._whole or self._sizes.all():
                continue
            self._whole.add(rows.tobytes())
            points = self._near.points[rows] - self._near.points[rows].mean(axis=0)
            sides = (points @ np.linalg.eigh(points.T @ points)[1][:, ::-1][:, :_AXES] > 0).T
            borders = [
                examine(self._near, rows[~side], rows[side], self._log_tries + 1.5 * bool(axis), blind=True)
                for axis, side in enumerate(sides)
                if side.any() and not side.all()
            ]
            if not borders:
                continue
            border = min(borders, key=Border.rank)
            if border.plausible and min(len(border.first), len(border.second)) >= LEAST_ROWS:
                spare = int(self._sizes.argmin())
                self._labels[border.second] = spare
                self._recount()
                self._standing = {pair: b for pair, b in self._standing.items() if group not in pair}
                self._standing[min(int(group), spare), max(int(group), spare)] = border
                halved = True
            else:
                self._fallen.append(border)
        return halved

    def _next_pair(self) -> tuple[int, int] | None:
        """The untested pair whose link is the largest share of their volumes; then unlinked ones."""
        share = self._links / (self._links.sum(axis=1, keepdims=True) + 1e-30)
        closeness = np.triu(share + share.T, 1)
        for pair in self._standing:
            closeness[pair] = 0
        a, b = divmod(int(closeness.argmax()), self._count)
        if closeness[a, b] > 0:
            return a, b
        for group in np.flatnonzero(self._sizes):
            inside = self._labels == group
            if not inside.all() and not any(group in pair for pair in self._standing):
                closest = np.where(inside, np.inf, self._near.distances[inside].min(axis=0)).argmin()
                a, b = sorted((int(group), int(self._labels[closest])))
                return a, b
        return None

    def parts(self) -> list[Part]:
        parts = []
        for group in np.flatnonzero(self._sizes):
            borders = [border.evidence for pair, border in self._standing.items() if group in pair]
            weakest = max(borders, key=lambda e: (e.chance, -e.z), default=Evidence())
            parts.append(self._part(np.flatnonzero(self._labels == group), weakest))
        return parts

    def doubtful(self) -> list[Part]:
        border = max(self._fallen, key=_promise, default=None)
        return [self._part(rows, border.evidence) for rows in (border.first, border.second)] if border else []

    def _part(self, rows: np.ndarray, evidence: Evidence) -> Part:
        return Part(np.sort(rows), evidence, self._walks[int(np.bincount(self._tiles[rows]).argmax())])


def _promise(border: Border) -> float:
    return (1 + border.evidence.z) * min(len(border.first), len(border.second)) ** 0.25
