"""What a finished search's tree needs of the search in order to grow."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import Candidate, group_candidate, mask_of, same
from ldabcd.engine.guided.divide import divide
from ldabcd.engine.guided.nest import Division
from ldabcd.engine.guided.propose.leads import Survey
from ldabcd.engine.guided.tree_builder import TreeBuilder
from ldabcd.engine.hierarchy.fitting import nearest_cluster_divider
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from ldabcd.engine.rounds import Discovery, in_turn
from ldabcd.parameters import Settings


class Grower:
    """All that choosing groups asks of the search. Rows are positions in ``space``, the searched sample."""

    def __init__(self, space: VectorSpace, settings: Settings, seed: int) -> None:
        self.space, self._settings, self._seed = space, settings, seed

    @cached_property
    def sample(self) -> Sample:
        return Sample.of(self.space, self._seed)

    def halve(self, rows: np.ndarray) -> Group | None:
        """A tree of cuts whose root stands for these rows; None if they are all alike."""
        for used in (Survey.of(self.sample, rows).telling(self.sample), np.ones(len(self.space.owner), bool)):
            if tree := in_turn(divide(self.space, self.sample, rows, used, self._settings, only_cuts=True)):
                return tree
        return None

    def tree_around(self, clusters: list[tuple[np.ndarray, np.ndarray, Evidence, float]]) -> Group:
        """A tree with a supported leaf for each (rows, PC, evidence, votes). Rows go to the likeliest."""
        space, everyone = self.space, np.arange(self.space.n_rows)
        if len(clusters) < 2:
            return Group()
        divider = nearest_cluster_divider(space, [cluster[:2] for cluster in clusters])
        used = np.isin(np.arange(len(space.owner)), divider.dimensions)
        if (view := View.of(self.sample, everyone, self.sample.salience * used, self._settings.beta)) is None:
            return Group()
        parts = divider.divide(space.values)[0]
        if len(taken := np.unique(parts[view.rows])) < len(clusters):
            return self.tree_around([clusters[part] for part in taken])
        builder = TreeBuilder(
            space, view, view.points, space.n_rows, self._settings, self.sample.rng(everyone, 3)
        )
        root, leaves = builder.above(Division(parts[view.rows], {}), divider)
        for part, (rows, _, evidence, votes) in enumerate(clusters):
            if same(parts == part, mask_of(rows, space.n_rows), tuning.SAME_ROWS):
                leaf = leaves[part][0]
                leaf.evidence, leaf.votes = evidence, votes
        return root

    def discovery(self, group: Group, rows: np.ndarray) -> Discovery:
        """These rows as a cluster, with a PC of their own and the group's evidence, votes and walk."""
        return self.handed_over(group_candidate(self.sample, rows, group, ""), math.nan)

    def handed_over(self, candidate: Candidate, cq: float) -> Discovery:
        members, weights = candidate.members, self.pc(candidate)
        walk = max(candidate.walks, key=lambda walk: members[walk.visited()].sum())
        others = {w.weights.tobytes(): Find(members, w.weights, math.nan, w) for w in candidate.walks}
        finds = [Find(members, weights, cq, walk), *others.values()]
        under, votes = candidate.found_under, candidate.votes
        return Discovery(
            members, weights, cq, walk, finds, candidate.evidence, found_under=under, votes=votes
        )

    def pc(self, candidate: Candidate) -> np.ndarray:
        return np.ceil(candidate.weights) if self._settings.pc_space == "boolean" else candidate.weights
