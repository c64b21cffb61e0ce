"""Sending rows through dividers, step by step."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldabcd.engine.hierarchy.divider import Divider


@dataclass(frozen=True, eq=False)
class Step:
    """The rows that a divider sends to these parts."""

    divider: Divider
    parts: frozenset[int]


class Descent:
    """Sends the rows of one matrix down a tree, asking each divider once."""

    def __init__(self, values: np.ndarray) -> None:
        self._values = values
        self._divided: dict[Divider, tuple[np.ndarray, np.ndarray]] = {}

    @cached_property
    def has_blanks(self) -> bool:
        return bool(np.isnan(self._values.sum()))

    @cached_property
    def _placeable(self) -> np.ndarray:
        return (
            np.flatnonzero(~np.isnan(self._values).all(axis=1))
            if self.has_blanks
            else np.arange(len(self._values))
        )

    def rows(self, steps: tuple[Step, ...], strays: bool = True) -> np.ndarray:
        """Positions of the rows that take all these steps. A row with no value takes none."""
        rows, near = self._placeable, np.ones(len(self._placeable), bool)
        for step in steps:
            if step.divider not in self._divided:
                values = self._values if len(rows) == len(self._values) else self._values[rows]
                self._divided[step.divider] = step.divider.divide(values)
            parts, within_reach = self._divided[step.divider]
            wanted = np.zeros(len(step.divider.reach), bool)
            wanted[list(step.parts)] = True
            taken = wanted[parts]
            rows, near = rows[taken], (near & within_reach)[taken]
        return rows if strays else rows[near]
