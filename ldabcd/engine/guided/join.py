"""From pieces to groups: neighbouring pieces join unless a border between them stands."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.evidence.border import Border, BorderTest
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.points.neighbours import nearest
from ldabcd.engine.points.view import View

# Among so few pieces every pair is tested: in many columns, real groups can share much edge weight.
_FEW = 9
_PROBES = 200


@dataclass(frozen=True)
class Partition:
    """A label from 0 for each of a view's rows, and the evidence at each border between two labels."""

    labels: np.ndarray
    borders: dict[tuple[int, int], Evidence]

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1

    def evidence_for(self, parts: frozenset[int]) -> Evidence:
        """That of the weakest border between these parts and the others."""
        outer = [(e, a in parts) for (a, b), e in self.borders.items() if (a in parts) != (b in parts)]
        # Of two that are equally weak, the one that was measured from this side.
        return max(outer, key=lambda p: (not p[0].strong, p[0].rank(), p[1]), default=(Evidence(),))[0]

    def evidence_by_part(self) -> list[Evidence]:
        return [self.evidence_for(frozenset([part])) for part in range(self.count)]


def renumbered(labels: np.ndarray) -> np.ndarray:
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def join(view: View, pieces: np.ndarray, test: BorderTest, by_piece: bool = True) -> Partition:
    """Take the most strongly linked pair each time. A border that stands also redraws its two sides.

    With ``by_piece``, two convex groups also stay apart if all their pieces do. Otherwise one border that
    falls leaves a wide group, beside which no other border shows.
    """
    pieces = renumbered(pieces)
    labels = pieces.copy()
    count = int(labels.max()) + 1
    links, sizes = view.graph.links(labels, count), np.bincount(labels)
    standing, borders = np.zeros((count, count), bool), {}
    plainly_one = tuning.PLAINLY_ONE if count > _FEW else 1.0
    piece_links, redraws = links.copy(), 3 * count
    while True:
        a, b = _join_plain(labels, links, sizes, standing, plainly_one, tuning.LEAST_ROWS)
        if a < 0:
            a, b = _across(view, labels, standing)
        if a < 0:
            break
        shared = links[a, b] / (min(links[a].sum(), links[b].sum()) + 1e-30)
        large = min(sizes[a], sizes[b]) >= tuning.LEAST_ROWS
        border = test(np.flatnonzero(labels == a), np.flatnonzero(labels == b), shared) if large else None
        if border and not border.evidence.strong and by_piece:
            border = _between_pieces(pieces, piece_links, labels == a, labels == b, test)
        if border is None or not border.evidence.strong:
            _merge(labels, links, sizes, standing, a, b)
            continue
        standing[a, b] = standing[b, a] = True
        borders[a, b] = border.evidence
        if redraws and len(border.first) != sizes[a]:
            redraws -= 1
            labels[border.first], labels[border.second] = a, b
            links, sizes = view.graph.links(labels, count), np.bincount(labels, minlength=count)
    number = (np.cumsum(sizes > 0) - 1).tolist()
    kept = {(number[a], number[b]): evidence for (a, b), evidence in borders.items() if standing[a, b]}
    return Partition(renumbered(labels), kept)


def _between_pieces(
    pieces: np.ndarray, links: np.ndarray, first: np.ndarray, second: np.ndarray, test: BorderTest
) -> Border | None:
    """The weakest border between two groups' (masks') neighbouring pieces, if every one stands."""
    halves = np.bincount(pieces) / 2
    ours, theirs = (np.flatnonzero(np.bincount(pieces, group) > halves) for group in (first, second))
    across = links[np.ix_(ours, theirs)]
    if across.size < 2 or not across.any():
        return None
    weakest = None
    for place in np.argsort(-across, axis=None)[: np.count_nonzero(across)]:
        a, b = ours[place // len(theirs)], theirs[place % len(theirs)]
        sides = np.flatnonzero(pieces == a), np.flatnonzero(pieces == b)
        if min(map(len, sides)) < tuning.LEAST_ROWS or not (evidence := test(*sides, 1.0).evidence).strong:
            return None
        weakest = max(weakest or evidence, evidence, key=Evidence.rank)
    border = Border(np.flatnonzero(first), np.flatnonzero(second), weakest or Evidence())
    if border.evidence.verdict == "moderate" and not test.differ_from_the_rest(border.first, border.second):
        return None
    # Where two arms of one shape meet, their pieces can show a saddle too.
    return border if test.is_convex(border.first) and test.is_convex(border.second) else None


def borders_of(view: View, labels: np.ndarray, test: BorderTest) -> Partition:
    """The evidence at each border of a partition as it stands, with nothing joined or redrawn."""
    count = int(labels.max()) + 1
    links, borders = view.graph.links(labels, count), {}
    rows = [np.flatnonzero(labels == label) for label in range(count)]
    neighbouring = links > 0
    while (pair := _across(view, labels, neighbouring))[0] >= 0:
        neighbouring[pair] = True
    pairs = [(int(a), int(b)) for a, b in zip(*np.nonzero(np.triu(neighbouring, 1)), strict=True)]
    for a, b in pairs:
        borders[a, b] = Evidence()
        if min(len(rows[a]), len(rows[b])) >= tuning.LEAST_ROWS:
            border = test(rows[a], rows[b], links[a, b] / (min(links[a].sum(), links[b].sum()) + 1e-30))
            # A border that the test had to move far is not this one.
            if min((labels[border.first] == a).mean(), (labels[border.second] == b).mean()) >= tuning.WITHIN:
                borders[a, b] = border.evidence
    return Partition(labels, borders)


def _across(view: View, labels: np.ndarray, bordering: np.ndarray) -> tuple[int, int]:
    """The closest two groups that no chain of borders connects; (−1, −1) if there are none."""
    if not np.ptp(labels):
        return -1, -1
    island = _islands(bordering)[labels]
    sizes = np.bincount(island)
    inside = island == np.where(sizes > 0, sizes, len(labels) + 1).argmin()
    if inside.all():
        return -1, -1
    which, distance = nearest(view.dithered[inside][:_PROBES], view.dithered[~inside], 1, view.manhattan)
    a, b = int(labels[inside][distance.argmin()]), int(labels[~inside][which[distance.argmin(), 0]])
    return min(a, b), max(a, b)


@kernel
def _islands(bordering: np.ndarray) -> np.ndarray:
    """For each group, a number that it shares with all that a chain of borders connects it to."""
    island = np.arange(len(bordering))
    for a in range(len(island)):
        for b in range(len(island)):
            old, new = island[b], island[a]
            for group in range(len(island) if bordering[a, b] and old != new else 0):
                island[group] = new if island[group] == old else island[group]
    return island


@kernel
def _merge(
    labels: np.ndarray, links: np.ndarray, sizes: np.ndarray, standing: np.ndarray, a: int, b: int
) -> None:
    for row in range(len(labels)):
        labels[row] = a if labels[row] == b else labels[row]
    for other in range(len(links)):
        links[a, other], links[b, other] = links[a, other] + links[b, other], 0
    for other in range(len(links)):
        links[other, a], links[other, b] = links[other, a] + links[other, b], 0
        standing[a, other] = standing[other, a] = standing[b, other] = standing[other, b] = False
    sizes[a], sizes[b] = sizes[a] + sizes[b], 0


@kernel
def _join_plain(
    labels: np.ndarray,
    links: np.ndarray,
    sizes: np.ndarray,
    standing: np.ndarray,
    plainly_one: float,
    least: int,
) -> tuple[int, int]:
    """Merge the closest pairs until one needs a test, and return that; (−1, −1) if none is linked."""
    count = len(links)
    per_volume = np.zeros(count)
    while True:
        groups = 0
        for a in range(count):
            volume = 1e-30
            for b in range(count if sizes[a] else 0):
                volume += links[a, b]
            per_volume[a], groups = 1 / volume, groups + (sizes[a] > 0)
        closest, first, second = 0.0, -1, -1
        for a in range(count):
            for b in range(a + 1, count if sizes[a] else 0):
                closeness = links[a, b] * (per_volume[a] + per_volume[b])
                if closeness > closest and not standing[a, b]:
                    closest, first, second = closeness, a, b
        if first < 0:
            return first, second
        shared = links[first, second] * max(per_volume[first], per_volume[second])
        if min(sizes[first], sizes[second]) >= least and (shared < plainly_one or groups == 2):
            return first, second
        _merge(labels, links, sizes, standing, first, second)
