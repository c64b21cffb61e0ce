"""The rounds that every search goes through: plan tasks, run them in parallel, take in the reports."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.hierarchy.descent import Step
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.runners.runner import Runner, Task, run_in_turn

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Discovery:
    """A cluster as a search hands it over. ``members`` is a mask over the searched rows."""

    members: np.ndarray
    weights: np.ndarray
    cq: float
    walk: Walk
    finds: list[Find]
    # None if the search tests nothing, and knows a cluster only by the PCs of its finds.
    evidence: Evidence | None = None
    weak: bool = False
    # Where its PC was learnt from the columns: the PC under which its members were told from other rows.
    found_under: np.ndarray | None = None
    # Where it is a group of the hierarchy: its key, and the steps that lead to it.
    key: str | None = None
    steps: tuple[Step, ...] | None = None
    # The share of agents that found it.
    votes: float = math.nan


@dataclass(frozen=True)
class Sighting:
    """A cluster of a search that is still running. ``size`` may be estimated on a sample."""

    size: int
    cq: float
    features: tuple[int, ...]


@dataclass(frozen=True)
class Progress:
    """What a callback is told after each round. ``history`` has a row (PCs tried, mean CQ) a round."""

    fraction: float
    n_pcs: int
    history: np.ndarray
    clusters: tuple[Sighting, ...]


# Returns True to stop the search and keep what it has found.
Callback = Callable[[Progress], bool | None]


# A stretch of a search, which yields each round's tasks and is sent their reports.
Stage = Generator[list[Task], list[Any], None]


def in_turn(stage: Generator[list[Task], list[Any], Outcome]) -> Outcome:
    """Run a stage to its end in this thread."""
    try:
        tasks = next(stage)
        while True:
            tasks = stage.send(run_in_turn(tasks))
    except StopIteration as end:
        return cast(Outcome, end.value)


class Policy(Protocol):
    """How a search chooses PCs and what it keeps. Only its tasks leave this thread."""

    @property
    def n_pcs(self) -> int:
        """How many PCs have been tried."""

    def plan(self) -> list[Task]:
        """The next round's tasks; none once every agent has stopped."""

    def take_in(self, reports: list[Any]) -> None:
        """Take the tasks' results, in the tasks' order."""

    def fraction(self) -> float:
        """A guess at the share of the search that is done."""

    def mean_cq(self, run: Runner = run_in_turn) -> float:
        """The mean CQ of the clusters accepted so far; NaN if none."""

    def discoveries(self, final: bool = True) -> list[Discovery]:
        """The merged clusters as they stand. Unless ``final``, weak ones may be left out."""

    def hierarchy(self) -> Group | None:
        """The nested groups that the search has built, if any."""


def run_rounds(
    policy: Policy, run: Runner, callback: Callback | None, n_rows: int
) -> tuple[np.ndarray, bool]:
    """Search to the end. Returns the history of mean CQ, and whether the callback stopped the search.

    Agents exchange news only between rounds, so the result does not depend on where or when tasks run.
    """
    history: list[tuple[int, float]] = []
    fraction = 0.0
    tasks = policy.plan()
    while tasks:
        policy.take_in(run(tasks))
        tasks = policy.plan()
        history.append((policy.n_pcs, policy.mean_cq(run)))
        if callback is not None:
            fraction = min(max(fraction, policy.fraction()), 1.0)
            sightings = tuple(
                Sighting(round(d.members.mean() * n_rows), d.cq, tuple(np.flatnonzero(d.weights).tolist()))
                for d in policy.discoveries(final=False)
                if not d.weak
            )
            if callback(Progress(fraction, policy.n_pcs, np.array(history), sightings)):
                return np.array(history), True
    return np.array(history).reshape(-1, 2), False
