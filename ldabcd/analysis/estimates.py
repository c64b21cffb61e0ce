"""Means and rates with 95% intervals, for rows that may have survey weights."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

_UPPER = 0.975


class Estimate(NamedTuple):
    """NaN stands for what too few rows cannot tell."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def minus(self, other: Estimate) -> Estimate:
        """The difference from an estimate on other rows. Newcombe's interval keeps the skew of both."""
        gap = self.value - other.value
        return Estimate(
            gap,
            gap - math.hypot(self.value - self.low, other.high - other.value),
            gap + math.hypot(self.high - self.value, other.value - other.low),
        )


def effective_rows(weights: np.ndarray) -> float:
    """How many rows of equal weight would tell as much (Kish)."""
    return float(weights.sum() ** 2 / np.square(weights).sum()) if weights.any() else 0.0


def estimate(
    values: np.ndarray, weights: np.ndarray, is_rate: bool, persons: np.ndarray | None = None
) -> Estimate:
    """A rate has Wilson's interval and a mean has Student's, both by the variance of a weighted mean.

    Values are not blank, and weights are above zero. Only the weights' proportions count, so that a weight
    of 1,000 does not pass for 1,000 rows. Rows with the same code in ``persons`` are not independent.
    """
    if not len(values):
        return Estimate()
    shares = weights / weights.sum()
    mean = float(np.clip(shares @ values, values.min(), values.max()))
    errors, rows = shares * (values - mean), effective_rows(shares)
    if persons is not None:
        errors, shares = np.bincount(persons, errors), np.bincount(persons, shares)
    variance, independent = float(np.square(errors).sum()), effective_rows(shares)
    if is_rate:
        # A variance from few heavy rows is often too small, so weights never count as a gain over Kish's.
        return wilson(
            mean, min(rows, mean * (1 - mean) / variance) if variance and 0 < mean < 1 else independent
        )
    if np.count_nonzero(shares) < 2:
        return Estimate(mean)
    spare = max(independent - 1, 1)
    half = float(stdtrit(spare, _UPPER)) * math.sqrt(variance * (spare + 1) / spare)
    return Estimate(mean, mean - half, mean + half)


def wilson(rate: float, rows: float) -> Estimate:
    pull = float(ndtri(_UPPER)) ** 2 / rows
    middle = (rate + pull / 2) / (1 + pull)
    half = math.sqrt(pull * rate * (1 - rate) + pull**2 / 4) / (1 + pull)
    return Estimate(rate, min(max(middle - half, 0.0), rate), max(min(middle + half, 1.0), rate))
