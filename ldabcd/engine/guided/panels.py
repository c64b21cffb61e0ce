"""Close calls are made by many: each panel of agents finds groups alone, and the most typical answer stands.

One nesting is greedy, so a slightly different vote can end in other groups. Many nestings even that out.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.guided.nest import Division, nest
from ldabcd.engine.guided.vote import Ballots
from ldabcd.engine.points.view import View
from ldabcd.engine.runners.runner import Task


@dataclass(frozen=True)
class Agreement:
    """The ``division`` that stands, among those of all the panels that were ``asked``."""

    division: Division
    asked: Sequence[Division]

    @property
    def is_clear(self) -> bool:
        """Whether the division, and most panels, have a border that is more than a close call."""
        return _is_clear(self.division) and 2 * sum(map(_is_clear, self.asked)) > len(self.asked)

    @cached_property
    def _ballots(self) -> Ballots:
        return Ballots([division.labels[None] for division in self.asked if division.borders])

    def votes(self, groups: Sequence[int], theta: float) -> float:
        """The share of panels that reported these groups, within θ: one as a group, several as any union.

        That is about the share of other seeds that find it too. One agent's parts foretell that less well.
        """
        rows = np.flatnonzero(np.isin(self.division.labels, groups))
        return int(self._ballots.finders(rows, theta, joined=len(groups) > 1).sum()) / len(self.asked)


def ask_panels(
    view: View, proposals: Sequence[np.ndarray], theta: float, rng: np.random.Generator
) -> Generator[list[Task], list[Any], Agreement | None]:
    """A panel is an agent and the next few. If some that hardly overlap agree, the others are not asked."""
    test, ring, size = BorderTest(view, theta), [*proposals, *proposals], min(tuning.PANEL, len(proposals))
    tasks: list[Task] = [
        partial(_division_by, ring[first : first + size], view, test, theta, own)
        for first, own in enumerate(rng.spawn(len(proposals)))
    ]
    divisions = yield tasks[:: tuning.PANEL - 1]
    del tasks[:: tuning.PANEL - 1]
    if tasks and not _are_alike(divisions):
        divisions += yield tasks
    division = agreed(divisions)
    return Agreement(division, divisions) if division else None


def agreed(divisions: Sequence[Division]) -> Division | None:
    """The division that is most like the others; None unless their borders show that there are groups."""
    if np.mean([_clearest_z(division) for division in divisions]) < tuning.AGREED_Z:
        return None
    divided = [division for division in divisions if division.borders]
    return max(divided, key=lambda one: sum(_overlap(one, other) for other in divided))


def _division_by(
    panel: Sequence[np.ndarray], view: View, test: BorderTest, theta: float, rng: np.random.Generator
) -> Division:
    ballots = Ballots(panel)
    places = ballots.places(rng)
    return nest(view, places, ballots.pieces(places, rng), test, partial(ballots.votes, theta=theta))


def _are_alike(divisions: Sequence[Division]) -> bool:
    first, *others = divisions
    return bool(others) and all(
        other.n_groups == first.n_groups and _overlap(first, other) >= 1 - tuning.SAME_ROWS
        for other in others
    )


def _is_clear(division: Division) -> bool:
    return any(evidence.score >= 0 for evidence in division.borders.values())


def _clearest_z(division: Division) -> float:
    """The weakest border of the clearest group, as a saddle's z. A plain one cannot outvote most panels."""
    score = max(division.evidence_for({group}).score for group in range(division.n_groups))
    return float(np.sqrt(2 * max(min(score, tuning.BEYOND_DOUBT) + tuning.NATS["saddle"], 0)))


def _overlap(first: Division, second: Division) -> float:
    """The mean F1 of a group of either division with its best match in the other. Small ones count fully."""
    pairs, shape = first.labels * second.n_groups + second.labels, (first.n_groups, second.n_groups)
    shared = np.bincount(pairs, minlength=shape[0] * shape[1]).reshape(shape)
    f1 = 2 * shared / (shared.sum(axis=1)[:, None] + shared.sum(axis=0))
    return float(f1.max(axis=1).mean() + f1.max(axis=0).mean()) / 2
