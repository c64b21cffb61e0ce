"""The types of a search's result."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ldabcd.data.columns.notes import DOUBT
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.model.membership import Boundary


@dataclass(frozen=True, eq=False)
class PC:
    """A parameter configuration, one weight for each input column, and one cluster's quality under it.

    ``cq`` repeats ``cq1`` or ``cq2``, whichever drove the run. ``recovery`` is the F1 with which the
    cluster's rows are told from the others under these weights alone.
    """

    weights: np.ndarray
    cq: float
    cq1: float
    cq2: float
    recovery: float

    @property
    def features(self) -> np.ndarray:
        return np.flatnonzero(self.weights)


@dataclass(frozen=True, eq=False)
class Cluster:
    """A group of rows and the columns that make it one.

    ``members`` are row positions. ``weights`` is the defining PC, under which ``cq``, ``cq1`` and ``cq2``
    were measured (on a sample, if ``estimated``). ``pcs`` are the equivalent PCs, best first, the
    defining one among them. ``inside`` gives the positions of larger clusters with at least 80% of its rows.
    """

    members: np.ndarray = field(repr=False)
    weights: np.ndarray
    cq: float
    cq1: float
    cq2: float
    pcs: tuple[PC, ...] = field(repr=False)
    evidence: Evidence
    inside: tuple[int, ...]
    weak: bool
    estimated: bool
    # The PCs under which agents met this cluster, one a row, and the CQ that each gave.
    tried_weights: np.ndarray = field(repr=False)
    tried_cq: np.ndarray = field(repr=False)
    walk: Walk = field(repr=False)
    region: Boundary = field(repr=False)
    # The share of agents that found it; NaN where they did not vote on it.
    votes: float = math.nan
    # Its node, as model/choosing.py spells it; None for a cluster that the search found outside the tree.
    key: str | None = field(default=None, repr=False)
    # What it keeps, from 0, while others are split or merged; None where that is its position.
    number: int | None = field(default=None, repr=False)

    @property
    def features(self) -> np.ndarray:
        return np.flatnonzero(self.weights)

    @property
    def size(self) -> int:
        return len(self.members)


@dataclass(frozen=True, eq=False)
class Result:
    """All that one search found. ``history`` has a row (PCs tried, mean CQ) for each round."""

    clusters: tuple[Cluster, ...]
    weak: tuple[Cluster, ...]
    history: np.ndarray
    n_rows: int
    n_searched: int
    seed: int
    stopped: bool
    # Plain sentences on what was done to the data, for the user.
    notes: tuple[str, ...]
    # Why nothing was found and what to try next; empty if there are clusters.
    advice: str
    # The nested groups, whose walks count rows within the searched sample. None until some are needed.
    hierarchy: Group | None = None
    # Where ``clusters`` is a level that was asked for: the result at the level that evidence supports.
    supported: Result | None = None
    # A root for each supported cluster that is no group of the hierarchy, to hold its halves. By key.
    beside: dict[str, Group] = field(default_factory=dict)

    @property
    def is_segmented(self) -> bool:
        """Whether its groups were asked for where the search found none."""
        return self.supported is not None and not self.supported.clusters

    @property
    def doubts(self) -> list[str]:
        """The notes that deserve a warning."""
        return [note for note in self.notes if note.startswith(DOUBT)]

    def with_note(self, note: str) -> Result:
        supported = self.supported and self.supported.with_note(note)
        return replace(self, notes=(*self.notes, note), supported=supported)

    def number(self, position: int) -> int:
        """What gives a cluster its colour, its default name and its place in lists. -1 stays -1."""
        kept = self.clusters[position].number if position >= 0 else None
        return position if kept is None else kept

    def memberships(self) -> np.ndarray:
        table = np.zeros((self.n_rows, len(self.clusters)), bool)
        for position, cluster in enumerate(self.clusters):
            table[cluster.members, position] = True
        return table

    def labels(self) -> np.ndarray:
        return best_labels(self.memberships())

    def unassigned(self) -> np.ndarray:
        """The positions of the rows in no cluster."""
        return np.flatnonzero(~self.memberships().any(axis=1))


def best_labels(memberships: np.ndarray) -> np.ndarray:
    """Each row's first cluster, or -1."""
    if not memberships.shape[1]:
        return np.full(len(memberships), -1)
    return np.where(memberships.any(axis=1), memberships.argmax(axis=1), -1)
