"""Meta-clusters: finds that are nearly the same rows, and the ranked PCs that led to them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.walk import Walk

# A smaller rise of a meta-cluster's mean CQ is not news, or agents would never stop.
_CQ_TOLERANCE = 0.01
# A meta-cluster is rare if walks put most of its rows in commoner ones this many times as often,
_OUTNUMBERED = 4
# or if it has less than this share of the commonest one's walks.
_RARE = 0.05
# Sets that share this much of their rows count as lying inside, or as covered.
_MOSTLY = 0.8


@dataclass(frozen=True)
class Find:
    """One cluster (a mask over the searched rows), the PC it was found under, and its CQ."""

    members: np.ndarray
    weights: np.ndarray
    cq: float
    walk: Walk


def alike(a: np.ndarray, b: np.ndarray, theta: float, overlap: float = 0.5) -> bool:
    """Whether two masks differ on at most θ of the rows and share more than ``overlap`` of their union.

    θ alone would merge any two small clusters, even disjoint ones.
    """
    return _alike(_bits(a), _bits(b), theta * len(a), overlap)


def _bits(mask: np.ndarray) -> int:
    """A mask as one integer, which compares many times faster than an array."""
    return int.from_bytes(np.packbits(mask).tobytes())


def _alike(a: int, b: int, most_differing: float, overlap: float) -> bool:
    return (a ^ b).bit_count() <= most_differing and (a & b).bit_count() > overlap * (a | b).bit_count()


class MetaCluster:
    """Finds, best first, and the rounded mean of their members."""

    def __init__(self, finds: Iterable[Find]) -> None:
        self.finds: list[Find] = []
        self._votes: np.ndarray | int = 0
        self._walks: set[int] = set()
        self.add(finds)

    def add(self, finds: Iterable[Find]) -> None:
        for find in finds:
            self.finds.append(find)
            self._walks.add(id(find.walk))
            self._votes = self._votes + find.members.astype(np.int32)
        self.finds.sort(key=lambda find: -find.cq)
        self.members = np.asarray(2 * self._votes >= len(self.finds))
        self.bits = _bits(self.members)

    @property
    def best(self) -> Find:
        return self.finds[0]

    @property
    def n_walks(self) -> int:
        """How many walks led here. An exploiter's find shares the walk of the one it improves."""
        return len(self._walks)

    @property
    def mean_cq(self) -> float:
        return sum(find.cq for find in self.finds) / len(self.finds)


def absorb(metas: list[MetaCluster], newcomer: MetaCluster, theta: float, overlap: float = 0.5) -> bool:
    """Merge into the most similar meta-cluster, or join the list. True if that is news."""
    most_differing = theta * len(newcomer.members)
    similar = [meta for meta in metas if _alike(meta.bits, newcomer.bits, most_differing, overlap)]
    if not similar:
        metas.append(MetaCluster(newcomer.finds))
        return True
    nearest = min(similar, key=lambda meta: (meta.bits ^ newcomer.bits).bit_count())
    before = nearest.mean_cq
    nearest.add(newcomer.finds)
    return nearest.mean_cq > before + _CQ_TOLERANCE


def merge(metas: Iterable[MetaCluster], theta: float, overlap: float = 0.5) -> list[MetaCluster]:
    """The global merge. Merging moves the means, so it repeats until no two are alike."""
    waiting = sorted(metas, key=lambda meta: -meta.best.cq)
    while True:
        merged: list[MetaCluster] = []
        for meta in waiting:
            absorb(merged, meta, theta, overlap)
        if len(merged) == len(waiting):
            return merged
        waiting = merged


def by_products(metas: Sequence[MetaCluster]) -> list[bool]:
    """Which meta-clusters, given commonest first, say nothing new: rare ones, and unions of commoner ones.

    CQ cannot tell: any good cut of the graph scores well, however many clusters lie on each side.
    """
    if not metas:
        return []
    members, walks = np.array([meta.members for meta in metas]), np.array([meta.n_walks for meta in metas])
    sizes = members.sum(axis=1)
    votes = members * walks[:, None]
    for_commoner = np.cumsum(votes, axis=0) - votes
    outnumbered = (members & (for_commoner >= _OUTNUMBERED * votes)).sum(axis=1)
    spare = (2 * outnumbered >= sizes) | (walks < _RARE * walks[0])
    for whole in np.flatnonzero(~spare):
        shared = (members & members[whole]).sum(axis=1)
        within = (shared >= _MOSTLY * sizes) & (sizes < _MOSTLY * sizes[whole])
        parts = within & ~spare & (walks >= walks[whole])
        spare[whole] = (members[parts].any(axis=0) & members[whole]).sum() >= _MOSTLY * sizes[whole]
    return spare.tolist()
