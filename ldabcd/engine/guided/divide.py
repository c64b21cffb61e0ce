"""Dividing some rows under one PC: agents propose, their vote is nested, and its borders are tested."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.core.walk import Walker
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.replicas import z_against_replicas
from ldabcd.engine.evidence.valley import Valley
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.nest import Join, Nest, nest, plain_tree
from ldabcd.engine.guided.propose.divisions import propose_divisions
from ldabcd.engine.guided.vote import Ballots
from ldabcd.engine.hierarchy.descent import Step
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.hierarchy.fitting import divider_for
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from ldabcd.engine.runners.runner import Task
from ldabcd.parameters import Settings


def divide(
    space: VectorSpace,
    sample: Sample,
    rows: np.ndarray,
    used: np.ndarray,
    settings: Settings,
    gaps_only: bool,
) -> Generator[list[Task], list[Any], Group | None]:
    """A tree whose root stands for these rows, under the ``used`` dimensions; None if they are all alike."""
    view = View.of(sample, rows, sample.salience * used, settings.beta)
    if view is None:
        return None
    agents = range(settings.n_agents)
    ballots = Ballots(
        (yield [partial(propose_divisions, view, a, settings, sample.rng(rows, 1, a)) for a in agents])
    )
    rng = sample.rng(rows, 2)
    test = BorderTest(view, settings.theta, gaps_only)
    votes = partial(ballots.votes, theta=settings.theta)
    pieces = ballots.pieces()
    nested = _proven(view, nest(view, *pieces, test, votes), rng) or plain_tree(view, *pieces)
    tree = TreeBuilder(space, view, len(rows), settings, rng, votes).fitted(nested)
    return tree if tree.halves else None


def _proven(view: View, nested: Nest, rng: np.random.Generator) -> Nest | None:
    """The borders stand if some group is surely apart from all its neighbours.

    Otherwise they stand only if one nearly is, and the table beats its replicas.
    """
    weakest = [nested.evidence_for({group}) for group in nested.groups]
    if not nested.borders or any(evidence.score >= 0 for evidence in weakest):
        return nested
    z = z_against_replicas(view, rng) if any(e.z >= tuning.NEARLY_Z for e in weakest) else 0.0
    borders = {
        pair: evidence_of("replicas", Valley(z, e.observed, e.expected, tested=e.tested), 0.0)
        for pair, e in nested.borders.items()
    }
    return replace(nested, borders=borders) if all(e.strong for e in borders.values()) else None


@dataclass(frozen=True)
class TreeBuilder:
    """Gives each join of a view's rows a classifier, a walk and its votes. The view stands for ``n_rows``."""

    space: VectorSpace
    view: View
    n_rows: int
    settings: Settings
    rng: np.random.Generator
    votes: Callable[..., float] | None = None

    def fitted(self, nested: Nest) -> Group:
        """One classifier tells all the nest's groups apart. Each cut below them has its own."""
        labels = np.zeros(len(self.view.rows), int)
        for part, group in enumerate(nested.groups):
            labels[group.rows] = part
        root = Group()
        leaves = {nested.root: (root, nested.root.rows)}
        tests = {evidence.test for evidence in nested.borders.values()}
        steps = tuning.SMOOTHING_STEPS if "replicas" in tests else tuning.SETTLING_STEPS
        if tests and (fit := divider_for(self.space, self.view, labels, steps, winds="winding" in tests)):
            root, leaves = self.above(nested, *fit)
        self._cut(leaves)
        return root

    def above(
        self, nested: Nest, divider: Divider, parts: np.ndarray
    ) -> tuple[Group, dict[Join, tuple[Group, np.ndarray]]]:
        """The tree down to the nest's groups; and for each of those, its node and its rows by ``parts``."""
        leaves = {}

        def made(join: Join) -> Group:
            own = frozenset(p for p, group in enumerate(nested.groups) if group.pieces[0] in join.pieces)
            inside, rows = {nested.groups[part] for part in own}, np.flatnonzero(np.isin(parts, list(own)))
            group = self._group(Step(divider, own), rows, nested.evidence_for(inside))
            if len(own) == 1:
                leaves[join] = group, rows
            elif join.halves:
                group.halves, group.supported = (made(join.halves[0]), made(join.halves[1])), True
                group.priority = self._priority(join)
            return group

        return replace(made(nested.root), step=None), leaves

    def _cut(self, leaves: dict[Join, tuple[Group, np.ndarray]]) -> None:
        """Undo the costliest joins below these, for an analyst who asks for more groups."""
        waiting = [(-join.cost, int(join.rows[0]), join) for join in leaves]
        heapq.heapify(waiting)
        for _ in range(tuning.READY_CUTS):
            if not waiting or not (join := heapq.heappop(waiting)[2]).halves:
                break
            (group, rows), voted = leaves[join], np.isin(join.rows, join.halves[1].rows).astype(int)
            if not (fit := divider_for(self.space, self.view, voted, tuning.SMOOTHING_STEPS, join.rows)):
                continue
            sides = fit[0].divide(self.space.values[self.view.rows[rows]])[0]
            if not np.ptp(sides):
                continue
            for side, half in enumerate(join.halves):
                own = rows[sides == side]
                leaves[half] = self._group(Step(fit[0], frozenset([side])), own, join.between.as_cut()), own
                heapq.heappush(waiting, (-half.cost, int(half.rows[0]), half))
            group.halves = leaves[join.halves[0]][0], leaves[join.halves[1]][0]
            group.priority = self._priority(join)

    def _priority(self, join: Join) -> float:
        return join.cost * self.n_rows / len(self.view.rows)

    def _group(self, step: Step, rows: np.ndarray, evidence: Evidence) -> Group:
        allowed = np.bincount(rows, minlength=len(self.view.rows)) > 0
        walker = Walker(self.view.graph.affinity, self.view.pc, self.settings.tau_energy, self.rng)
        walk = walker.walk(allowed, self.settings.walk_size or tuning.WALKED_ROWS, tuning.RESTART)
        # Agents cut a ring or a large group into parts. Behind a sure border, those parts are the group.
        is_sure = evidence.kind == "gap" or (evidence.strong and evidence.score >= tuning.BEYOND_DOUBT)
        votes = self.votes(rows, joined=is_sure) if self.votes else math.nan
        return Group(step, evidence, walk.among(self.view.rows), votes=votes)
