"""What a finished search's tree needs of the search in order to grow."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import Candidate, group_candidate, mask_of, same
from ldabcd.engine.guided.divide import TreeBuilder, divide
from ldabcd.engine.guided.nest import plain_tree
from ldabcd.engine.guided.propose.leads import Survey
from ldabcd.engine.hierarchy.fitting import nearest_cluster_divider
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from ldabcd.engine.rounds import Discovery, in_turn
from ldabcd.parameters import Settings

# A part with this nearly a cluster's rows is that cluster, and has its evidence.
_SAME_ROWS = 0.025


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
            if tree := in_turn(divide(self.space, self.sample, rows, used, self._settings, True)):
                return _as_cuts(tree)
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
        centres = [view.points[parts[view.rows] == part].mean(axis=0) for part in taken]
        nested = plain_tree(view, parts[view.rows], cdist(centres, centres, "sqeuclidean"))
        builder = TreeBuilder(space, view, space.n_rows, self._settings, self.sample.rng(everyone, 3))
        root, leaves = builder.above(nested, divider, parts[view.rows])
        for part, (rows, _, evidence, votes) in enumerate(clusters):
            if same(parts == part, mask_of(rows, space.n_rows), _SAME_ROWS):
                leaf = leaves[nested.groups[part]][0]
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


def _as_cuts(group: Group) -> Group:
    """The search did not report these divisions, so they claim no evidence."""
    halves = group.halves and (_as_cuts(group.halves[0]), _as_cuts(group.halves[1]))
    return replace(group, halves=halves, supported=False, evidence=group.evidence.as_cut())
