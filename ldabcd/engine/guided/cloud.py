"""The matrix that guided agents look at: the prepared one, with ties blurred."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import FAR, VectorSpace

# Noise of half a step leaves no dip between two neighbouring values.
_STEP_BLUR = 0.5
_PILE, _PILE_BLUR = 0.03, 0.4
_LEAST_BLUR = 1e-3
_MEASURED_ROWS = 2000
# A column tells something about a cluster from this tightness on, and defines it from this share of the best.
TELLING, DEFINING = 0.15, 0.4


def tightness(variance: np.ndarray, other_variance: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """1 less the ratio of two members' typical distance to a member's and an outsider's, per dimension."""
    return 1 - np.sqrt(2 * variance / (variance + other_variance + shift**2))


@dataclass(frozen=True)
class Cloud:
    """Rows × dimensions, each dimension with spread 1 and NaN where missing.

    ``salience`` is a dimension's weight when all columns count: its prepared variance, less if it is
    mostly blur. ``sharp`` is the same matrix without the blur.
    """

    values: np.ndarray
    sharp: np.ndarray
    salience: np.ndarray
    stretch: np.ndarray  # from prepared units to these
    owner: np.ndarray
    n_weights: int
    manhattan: bool
    gaps: bool

    @classmethod
    def of(cls, space: VectorSpace, rng: np.random.Generator) -> Cloud:
        sharp = np.array(space.values, np.float32, order="F")
        values = sharp.copy(order="F")
        salience, stretch = np.zeros(len(space.owner)), np.ones(len(space.owner))
        is_level = np.bincount(space.owner)[space.owner] > 1
        for dimension, column in enumerate(values.T):
            ordinary = np.abs(column) <= FAR
            if not ordinary.any() or not np.ptp(column[ordinary]):  # a rare "yes" is far, yet no outlier
                ordinary = ~np.isnan(column)
            if not ordinary.any():
                continue
            variance = float(column[ordinary].var())
            # Two categories differ in two dimensions, so each needs more blur.
            blur = _blur(column, ordinary, np.sqrt(variance)) * (np.sqrt(2) if is_level[dimension] else 1)
            column += blur * rng.standard_normal(len(column), np.float32)
            centre, spread = column[ordinary].mean(), max(float(column[ordinary].std()), 1e-12)
            for matrix in (values, sharp):
                matrix[:, dimension] = (matrix[:, dimension] - centre) / spread
            salience[dimension] = variance * min(1.0, variance / spread**2) ** 2
            stretch[dimension] = 1 / spread
        gaps = bool(np.isnan(values).any())
        return cls(
            values, sharp, salience, stretch, space.owner, space.n_weights, space.metric == "manhattan", gaps
        )

    def take(self, rows: np.ndarray) -> Cloud:
        return replace(self, values=self.values.T[:, rows].T, sharp=self.sharp.T[:, rows].T)

    def pc(self, per_dimension: np.ndarray) -> np.ndarray:
        """Weights for dimensions as a PC: a column takes its largest, and the largest of all is 1."""
        weights = np.zeros(self.n_weights)
        np.maximum.at(weights, self.owner, per_dimension)
        return weights / weights.max() if weights.any() else weights

    def others(self, rows: np.ndarray) -> np.ndarray:
        outside = np.ones(len(self.values), bool)
        outside[rows] = False
        return np.flatnonzero(outside)

    def profile(self, rows: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each dimension's tightness against the other rows, and the nats by which it is narrowed down."""
        (mean, variance), (other_mean, other_variance) = self.moments(rows), self.moments(others)
        tight = tightness(variance, other_variance, mean - other_mean)
        return tight, np.where(tight > TELLING, np.maximum(-0.5 * np.log(variance), 0), 0)

    def moments(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of each dimension over some rows; variance 1 where most have no value."""
        rows = spaced(rows, _MEASURED_ROWS)
        block = self.values.T[:, rows]
        if not self.gaps and len(rows) > 1:
            mean = block.sum(axis=1) / len(rows)
            block -= mean[:, None]
            return mean, np.einsum("ij,ij->i", block, block) / (len(rows) - 1) + 1e-8
        count = len(rows) - np.isnan(block).sum(axis=1)
        mean = np.nansum(block, axis=1) / np.maximum(count, 1)
        squares = np.nansum(np.square(block - mean[:, None]), axis=1)
        return mean, np.where(count > max(1, len(rows) // 4), squares / np.maximum(count - 1, 1) + 1e-8, 1)


def _blur(column: np.ndarray, ordinary: np.ndarray, spread: float) -> np.ndarray:
    """Each cell's noise: half the recording step, and more for a value that many rows share.

    Without it every tie, and every pile of zeros, would be a perfectly tight cluster.
    """
    distinct, which, counts = np.unique(column, return_inverse=True, return_counts=True)
    known = np.bincount(which, ordinary) > 0
    if known.sum() < 2:
        return np.zeros(len(column), np.float32)
    steps = np.diff(distinct[known])
    step = np.full(len(distinct), np.sort(steps)[(len(steps) - 1) // 2])
    # A logarithm stretches the steps between the lowest values.
    local = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    step[known] = np.where(
        counts[known] > 1, np.clip(local, step[known], np.maximum(spread, step[known])), step[known]
    )
    share = np.where(counts > 1, counts / counts[known].sum(), 0)
    # A pile on the lowest or highest value is a floor or a ceiling, which hides how its rows differ.
    ends = np.flatnonzero(known)[[0, -1]]
    share[ends] = np.where(share[ends] > _PILE, np.maximum(share[ends], _PILE_BLUR), share[ends])
    width = np.maximum(np.maximum(_STEP_BLUR * step, share * spread), _LEAST_BLUR * spread)
    return width[which].astype(np.float32)
