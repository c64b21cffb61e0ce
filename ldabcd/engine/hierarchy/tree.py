"""Groups nested in a binary tree, and the branch by which rows reach one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from ldabcd.engine.core.walk import Walk
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.hierarchy.descent import Step


@dataclass(eq=False)
class Group:
    """The rows of its parent that take ``step``; the root has none, and holds every row.

    ``walk`` met the group, under the PC that divided it from its siblings. ``halves`` are its two children,
    once it has been divided, and ``priority`` orders that division among the others: higher comes first.
    """

    step: Step | None = None
    evidence: Evidence = field(default_factory=Evidence)
    walk: Walk | None = None
    halves: tuple[Group, Group] | None = None
    priority: float = 0.0
    # Whether evidence supports its division. If not, its halves are only a cut.
    supported: bool = False
    # The share of agents that found it.
    votes: float = math.nan

    def divide_like(self, other: Group) -> None:
        """Take the halves of a group that stands for the same rows."""
        self.priority, self.supported, self.halves = other.priority, other.supported, other.halves

    def supported_leaves(self, key: str = "") -> Iterator[tuple[str, Group]]:
        """The finest groups that evidence supports. A key spells the way down: "01" is half 1 of half 0."""
        if self.halves is None or not self.supported:
            yield key, self
        else:
            for side, half in enumerate(self.halves):
                yield from half.supported_leaves(f"{key}{side}")

    def path(self, key: str) -> list[Group]:
        """This group, then each on the way down to the one with this key."""
        path = [self]
        for side in key:
            halves = path[-1].halves
            if halves is None:
                raise KeyError(key)
            path.append(halves[int(side)])
        return path

    def steps(self, key: str) -> tuple[Step, ...]:
        """The last step of each divider on the way down, which implies its earlier ones."""
        return tuple({id(g.step.divider): g.step for g in self.path(key) if g.step}.values())
