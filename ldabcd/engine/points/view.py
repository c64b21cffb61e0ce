"""Some rows as an agent sees them under one PC: points on a few axes, and their neighbour graph."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ldabcd.engine.core.distances import weighted_distances
from ldabcd.engine.core.space import FAR
from ldabcd.engine.points.neighbours import NeighbourGraph
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.tuning import (
    FLAT_COLUMNS,
    FLAT_REST,
    LEAST_ROWS,
    MOST_AXES,
    VIEW_ROWS,
)

_DONORS = 500
# A blank takes its nearest donor's value, blurred by the next few once that donor has given this many.
_NEAR_DONORS, _FREE_COPIES = 7, 3
# Filled cells can make clumps of their own, so only complete rows are used where they are this common.
_MOSTLY_COMPLETE = 0.6
# Up to this width an exact eigendecomposition is the quicker way to the main axes.
_EXACT_WIDTH = 200


@dataclass(frozen=True, eq=False)
class View:
    """``points`` = (prepared values in ``dimensions`` − ``origin``) @ ``axes``, for the sample's ``rows``.

    ``dithered`` has the points with one draw of the dither, and ``dither`` each cell's variance of it.
    ``filled`` holds the weighted values before the turn to main axes, with blanks filled in.
    """

    pc: np.ndarray
    owner: np.ndarray  # each dimension's column
    is_shared: np.ndarray
    rows: np.ndarray
    dimensions: np.ndarray
    origin: np.ndarray
    axes: np.ndarray
    unit: np.ndarray  # from prepared values to ``filled``
    turn: np.ndarray  # from ``filled`` to ``points``
    filled: np.ndarray
    points: np.ndarray
    dithered: np.ndarray
    dither: np.ndarray
    beta: float
    manhattan: bool

    @classmethod
    def of(cls, sample: Sample, rows: np.ndarray, weights: np.ndarray, beta: float) -> View | None:
        """``weights`` has one for each dimension. None if fewer than two rows have values there."""
        rng = sample.rng(rows)
        rows = rng.permutation(rows)[: 2 * max(VIEW_ROWS)]
        dimensions = np.flatnonzero(weights)
        values = sample.exact.T[dimensions][:, rows].T
        if sample.has_blanks:
            known = (~np.isnan(values)).mean(axis=0)
            kept = (known > 0) & (
                known >= known.max(initial=0) / 2
            )  # a mostly blank column would be guesswork
            dimensions, values = dimensions[kept], values[:, kept]
        usable = _usable(values)[: VIEW_ROWS[len(dimensions) <= FLAT_COLUMNS]]
        if len(usable) < 2:
            return None
        rows, values = rows[usable], values[usable]
        stretch = np.sqrt(weights[dimensions], dtype=np.float32)
        noise = np.nan_to_num(sample.dithered.T[dimensions][:, rows].T - values) * stretch
        dither = np.array(sample.dither.T[dimensions][:, rows].T * stretch, order="C")
        filled = _filled(values * stretch, dither, rng)
        centre = filled.mean(axis=0)
        filled -= centre
        axes = main_axes(filled, sample.manhattan, rng)
        points = filled @ axes
        spreads = points.var(axis=0)
        if not sample.manhattan and spreads[FLAT_COLUMNS:].sum() < FLAT_REST * spreads.sum():
            axes, points = axes[:, :FLAT_COLUMNS], points[:, :FLAT_COLUMNS].copy()
        unit = stretch * sample.stretch[dimensions]
        return cls(
            pc=sample.pc(np.bincount(dimensions, unit**2, len(weights))),
            owner=sample.owner[dimensions],
            is_shared=sample.is_shared[dimensions],
            rows=rows,
            dimensions=dimensions,
            origin=(sample.centre[dimensions] + centre / unit).astype(np.float32),
            axes=(unit[:, None] * axes).astype(np.float32),
            unit=unit.astype(np.float32),
            turn=np.ascontiguousarray(axes),  # a kernel is compiled anew for each layout
            filled=filled,
            points=points,
            dithered=points + noise @ axes,
            dither=np.square(dither),
            beta=beta,
            manhattan=sample.manhattan,
        )

    def turned(self, turn: np.ndarray, noise: np.ndarray) -> View:
        """The same rows at ``filled @ turn``, with this ``noise`` as their dither."""
        turn = turn.astype(np.float32, order="C")
        points, axes = self.filled @ turn, self.unit[:, None] * turn
        return replace(self, axes=axes, turn=turn, points=points, dithered=points + noise @ turn)

    def stretched(self, matrix: np.ndarray) -> View:
        """The same rows and dither at ``points @ matrix``."""
        matrix = matrix.astype(np.float32)
        axes, turn, points, dithered = (
            m @ matrix for m in (self.axes, self.turn, self.points, self.dithered)
        )
        return replace(self, axes=axes, turn=turn, points=points, dithered=dithered)

    @cached_property
    def graph(self) -> NeighbourGraph:
        return NeighbourGraph.of(self.dithered, self.beta, self.manhattan)

    @cached_property
    def dither_by_dimension(self) -> np.ndarray:
        """Dimensions × axes: how far each dimension's dither typically moves a point."""
        return np.ascontiguousarray(np.sqrt(self.dither.mean(axis=0))[:, None] * self.turn)

    @cached_property
    def floor(self) -> np.ndarray:
        """The least covariance of a mixture's component, or it would shrink onto a tied value."""
        return self.dither_by_dimension.T @ self.dither_by_dimension / 2

    @property
    def is_flat(self) -> bool:
        """Whether neighbours trace the shapes of groups, as they do in few columns."""
        return self.points.shape[1] <= FLAT_COLUMNS


def _usable(values: np.ndarray) -> np.ndarray:
    """Positions of the rows to look at. Many far in one column may be a group; a few only bend the axes."""
    blank, far = np.isnan(values), np.abs(values) > FAR
    usable = ~blank.all(axis=1)
    lonely = far.any(axis=1) & ~far[:, far.sum(axis=0) >= LEAST_ROWS].any(axis=1)
    if lonely.sum() < usable.sum() / 4:
        usable &= ~lonely
    complete = usable & ~blank.any(axis=1)
    enough = complete.sum() >= max(_MOSTLY_COMPLETE * usable.sum(), 2 * LEAST_ROWS)
    return np.flatnonzero(complete if enough else usable)


def _filled(values: np.ndarray, dither: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each blank filled from a near row that has the value. A mean would make ties.

    A guess must show no valley, so its ``dither`` is at least the spread among those rows.
    """
    blank = np.isnan(values)
    if not blank.any():
        return values
    donors, holed = values[:_DONORS].copy(), np.flatnonzero(blank.any(axis=1))
    distances = weighted_distances(values[holed], donors, np.ones(values.shape[1]), False)
    distances = np.nan_to_num(distances, nan=1e30) * rng.uniform(1, 1.3, distances.shape)
    for column in np.flatnonzero(blank.any(axis=0)):
        able, needy = np.flatnonzero(~np.isnan(donors[:, column])), blank[holed, column]
        if not len(able):
            values[holed[needy], column] = 0
            continue
        near = able[np.argsort(distances[needy][:, able], axis=1)[:, :_NEAR_DONORS]]
        offered = donors[near, column]
        # Copies of one donor's value would be a clump, so each is blurred by how much near donors differ.
        spread = np.median(np.abs(offered - offered[:, :1]), axis=1)
        dither[holed[needy], column] = np.maximum(dither[holed[needy], column], spread)
        shared = np.bincount(near[:, 0])[near[:, 0]] > _FREE_COPIES
        values[holed[needy], column] = offered[:, 0] + shared * spread * rng.standard_normal(len(near))
    values[blank] += 0.02 * values.std() * rng.standard_normal(np.count_nonzero(blank))
    return values


def main_axes(centred: np.ndarray, keep_columns: bool, rng: np.random.Generator) -> np.ndarray:
    """The widest principal axes, widest first. Manhattan distance keeps few columns as they are."""
    width = centred.shape[1]
    if keep_columns and width <= MOST_AXES:
        return np.eye(width, dtype=np.float32)
    if width > _EXACT_WIDTH:
        from sklearn.utils.extmath import randomized_svd  # slow to import, and seldom needed

        seed = int(rng.integers(2**31))
        return randomized_svd(centred, min(MOST_AXES, len(centred)), n_iter=4, random_state=seed)[2].T
    return np.linalg.eigh((centred.T @ centred).astype(float))[1][:, ::-1][:, :MOST_AXES].astype(np.float32)
