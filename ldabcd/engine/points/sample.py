"""The searched rows in standard units, with and without dither."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import FAR, VectorSpace
from ldabcd.engine.points.dither import dither_widths, idle_cells
from ldabcd.engine.points.units import chance_gaps
from ldabcd.engine.tuning import FLAT_COLUMNS, LEAST_KNOWN, MEASURED_ROWS, SHIFT_Z, TELLING


def tightness(variance: np.ndarray, other_variance: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """1 less the ratio of two members' typical distance to a member's and an outsider's, per dimension."""
    return 1 - np.sqrt(2 * variance / (variance + other_variance + shift**2))


@dataclass(frozen=True)
class Sample:
    """Rows × dimensions, NaN where blank: ``exact`` = (prepared − ``centre``) · ``stretch``.

    ``dithered`` adds a little noise to equal values, so that a repeated value does not look like a
    cluster, and has spread 1. ``dither`` is that noise's spread in each cell. ``salience`` is a dimension's
    weight when all columns count: its prepared variance, less if it is mostly dither. ``is_shared`` marks
    the dimensions that repeat a figure for all the rows of one store, school or region.
    """

    exact: np.ndarray
    dithered: np.ndarray
    dither: np.ndarray
    centre: np.ndarray
    stretch: np.ndarray
    salience: np.ndarray
    is_shared: np.ndarray
    owner: np.ndarray
    n_weights: int
    manhattan: bool
    has_blanks: bool
    seed: int

    @classmethod
    def of(cls, space: VectorSpace, seed: int) -> Sample:
        rng = np.random.default_rng(seed)
        exact = np.array(space.values, np.float32, order="F")
        dithered, dither = exact.copy(order="F"), np.zeros_like(exact)
        width = len(space.owner)
        centres, stretch, salience = np.zeros(width), np.ones(width), np.zeros(width)
        is_level, gaps = np.bincount(space.owner)[space.owner] > 1, chance_gaps(exact[:MEASURED_ROWS])
        idle = idle_cells(exact)
        for dimension, column in enumerate(dithered.T):
            ordinary = np.abs(column) <= FAR
            if not ordinary.any() or not np.ptp(column[ordinary]):  # a rare "yes" is far, yet no outlier
                ordinary = ~np.isnan(column)
            if not ordinary.any():
                continue
            variance = float(column[ordinary].var())
            # Two categories differ in two dimensions, so each needs more noise.
            widths = dither_widths(
                column, ordinary, np.sqrt(variance), gaps[dimension], width <= FLAT_COLUMNS
            )
            if dimension in idle:
                widths = np.where(idle[dimension], widths.min(), widths)
            widths *= 2**0.5 if is_level[dimension] else 1
            column += widths * rng.standard_normal(len(column), np.float32)
            centre, spread = column[ordinary].mean(), max(float(column[ordinary].std()), 1e-12)
            for matrix in (dithered, exact):
                matrix[:, dimension] = (matrix[:, dimension] - centre) / spread
            dither[:, dimension] = widths / spread
            centres[dimension], stretch[dimension] = centre, 1 / spread
            salience[dimension] = spread * variance**0.5
        traits = space.owner, space.n_weights, space.metric == "manhattan", bool(np.isnan(exact).any())
        return cls(exact, dithered, dither, centres, stretch, salience, gaps > 0, *traits, seed)

    def rng(self, rows: np.ndarray, *task: int) -> np.random.Generator:
        """The generator for one task on some rows. It does not depend on what ran before, or where."""
        return np.random.default_rng([self.seed, len(rows), int(rows.sum()), *task])

    @property
    def n_rows(self) -> int:
        return len(self.exact)

    def pc(self, per_dimension: np.ndarray) -> np.ndarray:
        """Weights for dimensions as a PC: a column takes its largest, and the largest of all is 1."""
        weights = np.zeros(self.n_weights)
        np.maximum.at(weights, self.owner, per_dimension)
        return weights / weights.max() if weights.any() else weights

    def resampled(self, rows: np.ndarray, rng: np.random.Generator) -> Sample:
        """These rows, with another draw of the dither."""
        exact, dither = (m.T.take(rows, axis=1).T for m in (self.exact, self.dither))
        dithered = exact + dither * rng.standard_normal(dither.T.shape, np.float32).T
        return replace(self, exact=exact, dithered=dithered, dither=dither)

    def others(self, rows: np.ndarray) -> np.ndarray:
        outside = np.ones(len(self.dithered), bool)
        outside[rows] = False
        return np.flatnonzero(outside)

    def gain(self, rows: np.ndarray) -> np.ndarray:
        """For each dimension in which some rows are tight, the nats by which they narrow it down."""
        (mean, variance), (other_mean, other_variance) = self.moments(rows), self.moments(self.others(rows))
        tight = tightness(variance, other_variance, mean - other_mean)
        return np.where(tight > TELLING, np.maximum(-0.5 * np.log(variance), 0), 0)

    def relevance(self, rows: np.ndarray) -> np.ndarray:
        """For each dimension, some rows' tightness against the others.

        Where they only lie to one side, as a product's buyers do, it is the like measure of their shift.
        That is taken without dither, which would blur a category that only these rows have.
        A dimension in which three quarters of them are blank says nothing about them.
        """
        rows, others = spaced(rows, MEASURED_ROWS), spaced(self.others(rows), MEASURED_ROWS)
        n_own, n_others = self._n_known(rows), self._n_known(others)
        n_rows = np.minimum(n_own, n_others)
        (mean, variance), (other_mean, other_variance) = self.moments(rows), self.moments(others)
        shift = mean - other_mean
        tight = tightness(variance, other_variance, shift)
        certain = n_rows * shift**2 > SHIFT_Z**2 * (variance + other_variance)
        (mean, variance), (other_mean, other_variance) = (self.moments(r, exact=True) for r in (rows, others))
        usual = (variance + other_variance) / 2
        aside = tightness(usual, usual, mean - other_mean) * certain
        measures = tight * (tight > TELLING), aside, self._favoured_levels(mean, other_mean, n_rows)
        return np.max(measures, axis=0) * (n_own > LEAST_KNOWN * len(rows))

    def _n_known(self, rows: np.ndarray) -> np.ndarray:
        if not self.has_blanks:
            return np.full(len(self.owner), len(rows))
        return (~np.isnan(self.exact[rows])).sum(axis=0)

    def _favoured_levels(self, mean: np.ndarray, other_mean: np.ndarray, n_rows: np.ndarray) -> np.ndarray:
        """The like measure for a category's levels that are commoner in some rows, taken as one yes/no.

        Each of a country's cities says little, though together they say all.
        """
        is_favoured, n_levels = mean > other_mean, np.bincount(self.owner)[self.owner]
        own, other = (
            np.bincount(self.owner, heights * is_favoured)[self.owner]
            / np.bincount(self.owner, heights)[self.owner].clip(1e-9)
            for heights in (np.abs(m / self.stretch + self.centre) for m in (mean, other_mean))
        )
        usual = (own * (1 - own) + other * (1 - other)).clip(1e-8) / 2
        # Chance favours about half of the levels, which adds up to 1 to z² for each.
        certain = n_rows * (own - other) ** 2 > (SHIFT_Z**2 + n_levels) * 2 * usual
        return tightness(usual, usual, own - other) * (certain & is_favoured & (n_levels > 1))

    def moments(self, rows: np.ndarray, exact: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of each dimension over some rows; variance 1 where most have no value."""
        mean, variance = np.zeros((2, len(self.owner)))
        _moments((self.exact if exact else self.dithered).T, spaced(rows, MEASURED_ROWS), mean, variance)
        return mean, variance


@kernel
def _moments(columns: np.ndarray, rows: np.ndarray, mean: np.ndarray, variance: np.ndarray) -> None:
    for dimension in range(len(columns)):
        column, count, total, squares = columns[dimension], 0, 0.0, 0.0
        for row in rows:
            value = np.float64(column[row])
            if value == value:
                count, total, squares = count + 1, total + value, squares + value * value
        mean[dimension] = total / max(count, 1)
        spread = max(squares - total * mean[dimension], 0.0) / max(count - 1, 1) + 1e-8
        variance[dimension] = spread if count > max(1, len(rows) // 4) else 1.0
