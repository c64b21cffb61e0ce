"""What a finished search's tree needs of the search in order to grow."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import Candidate, group_candidate
from ldabcd.engine.guided.cuts import cut, tree_around
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.rounds import Discovery
from ldabcd.parameters import Settings


class Grower:
    """All that choosing groups asks of the search. Rows are positions in ``space``, the searched sample."""

    def __init__(self, space: VectorSpace, settings: Settings) -> None:
        self.space, self._settings = space, settings

    @cached_property
    def sample(self) -> Sample:
        return Sample.of(self.space)

    def halve(self, rows: np.ndarray) -> Group | None:
        """A group with a priority and two halves, each with a step, evidence and walk; None if all alike."""
        return cut(self.space, self.sample, rows, self._settings)

    def tree_around(self, clusters: list[tuple[np.ndarray, np.ndarray, Evidence]]) -> Group:
        """A tree with a supported leaf for each of these (rows, PC, evidence), as far as they differ."""
        return tree_around(self.space, self.sample, clusters, self._settings)

    def discovery(self, group: Group, rows: np.ndarray) -> Discovery:
        """These rows as a cluster, with a PC of their own and the group's evidence and walk."""
        return self.handed_over(self.candidate(group, rows, ""), math.nan)

    def candidate(self, group: Group, rows: np.ndarray, key: str) -> Candidate:
        unwalked = Walk(rows[:1], np.zeros(1), np.ones(1), self.sample.pc(self.sample.salience))
        return group_candidate(self.sample, rows, group.evidence, group.walk or unwalked, key)

    def handed_over(self, candidate: Candidate, cq: float) -> Discovery:
        members, weights = candidate.members, self.pc(candidate)
        walk = max(candidate.walks, key=lambda walk: members[walk.visited()].sum())
        others = {w.weights.tobytes(): Find(members, w.weights, math.nan, w) for w in candidate.walks}
        finds = [Find(members, weights, cq, walk), *others.values()]
        return Discovery(
            members, weights, cq, walk, finds, candidate.evidence, found_under=candidate.found_under
        )

    def pc(self, candidate: Candidate) -> np.ndarray:
        return np.ceil(candidate.weights) if self._settings.pc_space == "boolean" else candidate.weights
