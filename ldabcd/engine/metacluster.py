"""Meta-clusters: finds that are nearly the same rows, and the ranked PCs that led to them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ldabcd.engine.evidence import Evidence
from ldabcd.engine.walk import Walk

# A smaller rise of a meta-cluster's mean CQ is not news, or agents would never stop.
_CQ_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Find:
    """One cluster (a mask over the searched rows), the PC it was found under, and its CQ."""

    members: np.ndarray
    weights: np.ndarray
    cq: float
    walk: Walk
    evidence: Evidence = field(default_factory=Evidence)


def alike(a: np.ndarray, b: np.ndarray, theta: float) -> bool:
    """Whether two masks differ on at most θ of the rows and share more than half of their union.

    θ alone would merge any two small clusters, even disjoint ones.
    """
    differing = np.count_nonzero(a ^ b)
    return bool(differing <= theta * len(a) and np.count_nonzero(a & b) > differing)


class MetaCluster:
    """Finds, best first, and the rounded mean of their members."""

    def __init__(self, finds: Iterable[Find]) -> None:
        self.finds: list[Find] = []
        self._votes: np.ndarray | int = 0
        self.add(finds)

    def add(self, finds: Iterable[Find]) -> None:
        for find in finds:
            self.finds.append(find)
            self._votes = self._votes + find.members.astype(np.int32)
        self.finds.sort(key=lambda find: -find.cq)
        self.members = np.asarray(2 * self._votes >= len(self.finds))

    @property
    def best(self) -> Find:
        return self.finds[0]

    @property
    def mean_cq(self) -> float:
        return sum(find.cq for find in self.finds) / len(self.finds)


def absorb(metas: list[MetaCluster], newcomer: MetaCluster, theta: float) -> bool:
    """Merge into the most similar meta-cluster, or join the list. True if that is news."""
    similar = [meta for meta in metas if alike(meta.members, newcomer.members, theta)]
    if not similar:
        metas.append(MetaCluster(newcomer.finds))
        return True
    nearest = min(similar, key=lambda meta: int(np.count_nonzero(meta.members ^ newcomer.members)))
    before = nearest.mean_cq
    nearest.add(newcomer.finds)
    return nearest.mean_cq > before + _CQ_TOLERANCE


def merge(metas: Iterable[MetaCluster], theta: float) -> list[MetaCluster]:
    """The global merge. Merging moves the means, so it repeats until no two are alike."""
    waiting = sorted(metas, key=lambda meta: -meta.best.cq)
    while True:
        merged: list[MetaCluster] = []
        for meta in waiting:
            absorb(merged, meta, theta)
        if len(merged) == len(waiting):
            return merged
        waiting = merged
