"""Dividing some rows under one PC: agents propose, their vote is nested, and its borders are tested."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.replicas import z_against_replicas
from ldabcd.engine.evidence.valley import Valley
from ldabcd.engine.guided.nest import Division, nest
from ldabcd.engine.guided.propose.divisions import propose_divisions
from ldabcd.engine.guided.tree_builder import TreeBuilder
from ldabcd.engine.guided.vote import Ballots
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.mixture import k_means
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
    only_cuts: bool = False,
) -> Generator[list[Task], list[Any], Group | None]:
    """A tree whose root stands for these rows, under the ``used`` dimensions; None if they are all alike."""
    view = View.of(sample, rows, sample.salience * used, settings.beta)
    if view is None:
        return None
    # The first agent that walks builds the graph. Those that need none go next, so that no core waits for it.
    agents = sorted(range(settings.n_agents), key=lambda agent: (agent != 1, agent % 2))
    rng = sample.rng(rows, 2)
    ballots = Ballots(
        (yield [partial(propose_divisions, view, a, settings, sample.rng(rows, 1, a)) for a in agents])
    )
    places, votes = ballots.places(rng), partial(ballots.votes, theta=settings.theta)
    division = None
    if not only_cuts:
        pieces = k_means(places, ballots.most_parts, rng, starts=2)[0]
        division = _proven(view, nest(view, places, pieces, BorderTest(view, settings.theta), votes), rng)
    tree = TreeBuilder(space, view, places, len(rows), settings, rng, votes).fitted(division)
    return tree if tree.halves else None


def _proven(view: View, division: Division, rng: np.random.Generator) -> Division | None:
    """Close calls stand if some group is surely apart from all its neighbours, or replicas are beaten."""
    best = max(division.evidence_for({group}).score for group in range(len(division.groups)))
    if best >= 0:
        return division
    # A bent cloud beats its replicas too, and in few columns so does any with corners. So they count only
    # in many columns, and only beside some dip.
    if view.is_flat or best < -tuning.MOST_MADE_UP:
        return None
    z = z_against_replicas(view, rng)
    borders = {
        pair: evidence_of("replicas", Valley(z, e.observed, e.expected, tested=e.tested), 0.0)
        for pair, e in division.borders.items()
    }
    return replace(division, borders=borders) if all(e.strong for e in borders.values()) else None
