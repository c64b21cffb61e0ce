"""Dividing some rows under one PC: agents propose, panels of them find groups, and those become a tree."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

import numpy as np

from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.guided.panels import ask_panels
from ldabcd.engine.guided.propose.divisions import propose_divisions
from ldabcd.engine.guided.propose.pursuit import refocused, unstriped
from ldabcd.engine.guided.tree_builder import TreeBuilder
from ldabcd.engine.guided.vote import Ballots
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
    only_cuts: bool = False,
    on_vote: Callable[[], None] = lambda: None,
) -> Generator[list[Task], list[Any], Group | None]:
    """A tree whose root stands for these rows, under the ``used`` dimensions; None if they are all alike."""
    view = View.of(sample, rows, sample.salience * used, settings.beta)
    if view is None:
        return None
    view, rng = unstriped(view), sample.rng(rows, 2)
    on_vote()
    proposals = yield from _proposals(view, sample, rows, settings)
    agreement = None if only_cuts else (yield from ask_panels(view, proposals, settings.theta, rng))
    # Not where there are clear groups: real ones would then be divided at every lump.
    if not (only_cuts or (agreement and agreement.is_clear)) and (closer := refocused(view, rng)):
        on_vote()
        again = yield from _proposals(closer, sample, rows, settings)
        second = yield from ask_panels(closer, again, settings.theta, rng)
        if second and (second.is_clear or not agreement):
            view, proposals, agreement = closer, again, second
    ballots = Ballots(proposals)
    tree = TreeBuilder(space, view, ballots.places(rng), len(rows), settings, rng, ballots).fitted(agreement)
    return tree if tree.halves else None


def _proposals(
    view: View, sample: Sample, rows: np.ndarray, settings: Settings
) -> Generator[list[Task], list[Any], list[np.ndarray]]:
    # The view's graph is built meanwhile. Agents that walk may need it, so they come last.
    agents = sorted(range(settings.n_agents), key=lambda agent: agent % 2)
    proposing = [partial(propose_divisions, view, a, settings, sample.rng(rows, 1, a)) for a in agents]
    _, *reports = yield [partial(_build_graph, view), *proposing]
    return [reports[place] for place in np.argsort(agents)]


def _build_graph(view: View) -> None:
    _ = view.graph
