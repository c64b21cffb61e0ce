"""A sample of each cluster's fitted rows, from which everything that scoring needs is summarised."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldabcd.engine.core.quality import spaced

_MOST_ROWS, _MOST_CELLS, _LEAST_ROWS_EACH = 6000, 1_000_000, 100
# Fewer rows in no cluster are strays; more are a background, which is a usual place to be.
_BACKGROUND = 0.05
_LEAST_VARIANCE, _RIDGE = 1e-6, 0.05
# A mean of fewer rows would give them away, in a run that is saved without its rows. It is the usual least
# cell in published statistics.
LEAST_AVERAGED = 5


@dataclass(frozen=True, eq=False)
class Groups:
    """Some ``rows`` of each cluster, and then of the background if there is one, with no blanks."""

    rows: list[np.ndarray]
    shares: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, memberships: np.ndarray) -> Groups:
        """A row counts for its first cluster, as it does in labels."""
        free, groups = np.ones(len(values), bool), []
        for column in memberships.T:
            own = column & free
            rows = own if own.sum() >= LEAST_AVERAGED else column if column.any() else ~column
            groups.append(np.flatnonzero(rows))
            free &= ~column
        if not groups or free.sum() >= max(_BACKGROUND * len(free), LEAST_AVERAGED):
            groups.append(np.flatnonzero(free))
        most = max(_LEAST_ROWS_EACH, min(_MOST_ROWS, _MOST_CELLS // values.shape[1]) // len(groups))
        sizes = np.array([len(rows) for rows in groups])
        return cls([_filled(values[spaced(rows, most)]) for rows in groups], sizes / sizes.sum())

    @cached_property
    def means(self) -> np.ndarray:
        return np.array([rows.mean(axis=0, dtype=float) for rows in self.rows])

    @cached_property
    def rounding(self) -> np.ndarray:
        """The variance that each column's step hides. With it, a constant is a narrow shape and no spike."""
        steps = np.diff(np.sort(np.concatenate(self.rows), axis=0), axis=0)
        return (
            steps.sum(axis=0) ** 2 / np.maximum(np.count_nonzero(steps, axis=0), 1) ** 2 / 12
            + _LEAST_VARIANCE
        )

    @cached_property
    def variances(self) -> np.ndarray:
        """Of each column, within groups."""
        return np.asarray(self.shares @ [rows.var(axis=0) for rows in self.rows] + self.rounding)

    @cached_property
    def separation(self) -> np.ndarray:
        """For each column, the variance between groups over that within."""
        return np.asarray(self.shares @ (self.means - self.shares @ self.means) ** 2 / self.variances)

    def most_telling(self, count: int) -> np.ndarray:
        return np.sort(np.argsort(-self.separation, kind="stable")[:count])

    def slopes(self, dimensions: np.ndarray) -> np.ndarray:
        """Groups × dimensions: Fisher's linear discriminants, which give all groups one shape."""
        shapes = [scatter(rows[:, dimensions]) for rows in self.rows]
        shape = np.average(shapes, axis=0, weights=self.shares) + np.diag(self.rounding[dimensions])
        return np.linalg.solve(shape + _RIDGE * np.diag(shape.diagonal()), self.means[:, dimensions].T).T


def _filled(rows: np.ndarray) -> np.ndarray:
    """Blanks take other rows' values in turn, which keeps a column's spread where its mean would not."""
    blank = np.isnan(rows)
    for column in np.flatnonzero(blank.any(axis=0)):
        holes = blank[:, column]
        rows[holes, column] = np.resize(rows[~holes, column], holes.sum())
    return rows


def scatter(points: np.ndarray) -> np.ndarray:
    offsets = points - points.mean(axis=0, dtype=float)
    return np.asarray(offsets.T @ offsets / len(points))


def halved(cells: list[np.ndarray], least: int) -> list[np.ndarray]:
    """Each set of points cut in two across its longest axis, if both halves keep ``least`` points."""
    halves = []
    for points in cells:
        offsets = points - points.mean(axis=0)
        along = offsets @ offsets[np.square(offsets).sum(axis=1).argmax()]
        for _ in range(4):  # power iteration
            along = offsets @ (along @ offsets) / (np.abs(along).max() or 1)
        side = along > 0
        halves += [points[side], points[~side]] if least <= side.sum() <= len(side) - least else [points]
    return halves
