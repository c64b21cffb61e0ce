"""The classifier that sends a group's rows, fitted or new, to its parts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.distances import weighted_distances
from ldabcd.engine.points.neighbours import nearest


@dataclass(frozen=True, eq=False)
class Divider:
    """A row becomes a point, (values in ``dimensions`` − ``origin``) @ ``axes``, and goes to a prototype.

    Without ``whiteners`` that is the nearest one. With them it has the least ‖whitener · offset‖² + penalty;
    a whitener is a matrix, or a vector that stands for its diagonal. A row farther from its prototype than
    its part's ``reach`` is a stray. Blanks are filled from the nearest of the parts' ``means``.
    """

    dimensions: np.ndarray
    origin: np.ndarray
    axes: np.ndarray | None
    prototypes: np.ndarray
    part_of: np.ndarray
    whiteners: np.ndarray | None
    penalties: np.ndarray
    means: np.ndarray
    reach: np.ndarray

    def divide(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For rows of prepared values: each one's part, and whether it is within reach."""
        parts, distance = self.place(values)
        return parts, distance <= self.reach[parts]

    def place(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points = values[:, self.dimensions] - self.origin
        blank = np.isnan(points)
        if len(holed := np.flatnonzero(blank.any(axis=1))):
            apart = weighted_distances(values[holed], self.means, np.ones(values.shape[1]), False)
            likeliest = self.means[np.nan_to_num(apart, nan=0).argmin(axis=1)][:, self.dimensions]
            points[holed] = np.where(blank[holed], likeliest - self.origin, points[holed])
        if self.axes is not None:
            points = points.astype(float) @ self.axes  # in float32, a row's part could depend on its chunk
        if self.whiteners is None:
            which, distance = nearest(points, self.prototypes, 1)
            return self.part_of[which[:, 0]], distance[:, 0]
        squares = np.empty((len(self.prototypes), len(points)))
        for row, prototype, whitener in zip(squares, self.prototypes, self.whiteners, strict=True):
            offsets = (
                (points - prototype) * whitener if whitener.ndim == 1 else (points - prototype) @ whitener.T
            )
            row[:] = np.einsum("ij,ij->i", offsets, offsets)
        chosen = (squares + self.penalties[:, None]).argmin(axis=0)
        return self.part_of[chosen], np.sqrt(squares[chosen, np.arange(len(points))])
