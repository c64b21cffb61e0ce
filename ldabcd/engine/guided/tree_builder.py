"""From a division of a view's rows to a tree whose nodes can place any row."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.core.walk import Walker
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.nest import Division, Join, ward_tree
from ldabcd.engine.guided.panels import Agreement
from ldabcd.engine.guided.settle import redrawn, relabelled
from ldabcd.engine.guided.vote import Ballots
from ldabcd.engine.hierarchy.descent import Step
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.hierarchy.fitting import dividers_for
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.mixture import k_means
from ldabcd.engine.points.view import View
from ldabcd.parameters import Settings

_Leaf = tuple[Group, np.ndarray]  # a node, and its rows among the view's


@dataclass(frozen=True)
class TreeBuilder:
    """Nests a division's groups, and gives each node a classifier, a walk and its votes.

    ``places`` has coordinates for the view's rows, which stand for ``n_rows``.
    """

    space: VectorSpace
    view: View
    places: np.ndarray
    n_rows: int
    settings: Settings
    rng: np.random.Generator
    ballots: Ballots | None = None

    def fitted(self, agreement: Agreement | None) -> Group:
        """One classifier tells all the division's groups apart. Each cut below them has its own.

        A mixture often settles on better groups than the vote's. It must not settle where no border stands.
        """
        root = Group()
        leaves = [(root, np.arange(len(self.places)))]
        if agreement:
            division = redrawn(agreement.division, self.view, self.settings.theta)
            winds = any(evidence.test == "winding" for evidence in division.borders.values())
            fits = dividers_for(self.space, self.view, division.labels, tuning.SETTLING_STEPS, winds=winds)
            for divider, labels in fits:
                settled = relabelled(division, labels, self.view, self.settings.theta)
                if any(evidence.strong for evidence in settled.borders.values()):
                    root, leaves = self.above(settled, divider, agreement)
                if settled.stands:
                    break
        self._cut(leaves)
        return root

    def above(
        self, division: Division, divider: Divider, agreement: Agreement | None = None
    ) -> tuple[Group, list[_Leaf]]:
        """The tree down to the division's groups, and its leaves in their order."""
        leaves = {}

        def made(join: Join) -> Group:
            evidence = division.evidence_for(join.pieces)
            votes = agreement.votes(join.pieces, self.settings.theta) if agreement else math.nan
            group = self._group(Step(divider, frozenset(join.pieces)), join.rows, evidence, votes)
            if join.halves:
                group.halves, group.supported = (made(join.halves[0]), made(join.halves[1])), True
                group.priority = self._priority(join.cost)
            else:
                leaves[join.pieces[0]] = group, join.rows
            return group

        root = replace(made(ward_tree(self.places, division.labels)), step=None)
        return root, [leaves[part] for part in sorted(leaves)]

    def _cut(self, leaves: list[_Leaf]) -> None:
        """Halve the groups that the vote most divides, for an analyst who asks for more."""

        def halved(group: Group, rows: np.ndarray) -> tuple[float, Group, np.ndarray, np.ndarray]:
            places = self.places[rows]
            sides, within = k_means(places, 2, self.rng, tuning.STARTS)
            return float(places.var(axis=0).sum()) * len(rows) - within, group, rows, sides

        waiting = [halved(*leaf) for leaf in leaves]
        for _ in range(tuning.READY_CUTS):
            if not waiting:
                break
            waiting.sort(key=lambda entry: entry[0])
            gain, group, rows, voted = waiting.pop()
            fits = dividers_for(self.space, self.view, voted, tuning.SMOOTHING_STEPS, rows)
            if voted.any() and (fit := next(fits, None)):
                halves = [rows[fit[1] == side] for side in (0, 1)]
                # The halves of a whole table are one finding: whoever found the smaller found the rest.
                voted_on = [min(halves, key=len)] * 2 if len(rows) == len(self.places) else halves
                first, second = (
                    self._group(Step(fit[0], frozenset([side])), own, Evidence(), self._votes(voted_on[side]))
                    for side, own in enumerate(halves)
                )
                group.halves, group.priority = (first, second), self._priority(max(gain, 0))
                waiting += map(halved, group.halves, halves)

    def _priority(self, cost: float) -> float:
        return cost * self.n_rows / len(self.view.rows)

    @cached_property
    def _walker(self) -> Walker:
        return Walker(self.view.graph.affinity, self.view.pc, self.settings.tau_energy, self.rng)

    def _group(self, step: Step, rows: np.ndarray, evidence: Evidence, votes: float) -> Group:
        allowed = np.bincount(rows, minlength=len(self.view.rows)) > 0
        walk = self._walker.walk(allowed, self.settings.walk_size or tuning.WALKED_ROWS, tuning.RESTART)
        return Group(step, evidence, walk.among(self.view.rows), votes=votes)

    def _votes(self, rows: np.ndarray) -> float:
        """No panel reports a segment, so there the agents' own parts count."""
        return self.ballots.votes(rows, self.settings.theta) if self.ballots else math.nan
