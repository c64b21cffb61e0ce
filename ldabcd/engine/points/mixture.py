"""k-means and Gaussian mixtures on a few axes.

A search fits hundreds of small ones. scikit-learn's spend most of that time outside their arithmetic, and
hold the GIL there; its mixtures also cannot draw covariances towards a shared one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.kernel import fast_kernel
from ldabcd.engine.tuning import RIDGE

_STEPS = 20
_SEED_TRIALS = 3
# k-means has converged once fewer than this share of the points change their label in a step.
_CONVERGED = 0.001


def k_means(
    points: np.ndarray, count: int, rng: np.random.Generator, starts: int = 1
) -> tuple[np.ndarray, float]:
    """Labels from 0, and the sum of squares within them: the best of some k-means++ starts."""
    draws = rng.random((starts, count, _SEED_TRIALS))
    labels = np.full((starts, len(points)), -1, np.int32)
    within = np.zeros(starts)
    _k_means(np.ascontiguousarray(points.T, np.float32), draws, labels, within)
    return renumbered(labels[within.argmin()]), float(within.min())


def renumbered(labels: np.ndarray) -> np.ndarray:
    """The same division with no label unused."""
    sizes = np.bincount(labels)
    return labels.astype(int) if sizes.all() else (np.cumsum(sizes > 0) - 1)[labels]


def centres_of(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each label's mean point. No label may be unused."""
    sizes = np.bincount(labels).astype(np.float32)
    return (labels == np.arange(len(sizes))[:, None]).astype(np.float32) @ points / sizes[:, None]


@dataclass(frozen=True)
class Mixture:
    """A point x goes to the component with the least ‖whitener · (x − mean)‖² + penalty."""

    labels: np.ndarray
    means: np.ndarray
    whiteners: np.ndarray
    penalties: np.ndarray

    def place(self, points: np.ndarray) -> np.ndarray:
        costs = np.empty((len(self.means), len(points)), np.float32)
        columns = np.ascontiguousarray(points.T, np.float32)
        for component in zip(self.means, self.whiteners, self.penalties, costs, strict=True):
            _costs(columns, *component)
        return costs.argmin(axis=0)


def fit_mixture(points: np.ndarray, labels: np.ndarray, floor: np.ndarray, steps: int) -> Mixture:
    """Expectation-maximisation from these labels. No covariance gets much narrower than ``floor``."""
    (n, width), count = points.shape, int(labels.max()) + 1
    shares = np.zeros((count, n), np.float32)
    shares[labels, np.arange(n)] = 1
    means, whiteners, penalties = np.zeros((count, width)), np.zeros((count, width, width)), np.zeros(count)
    labels = labels.astype(np.int64)
    columns = np.ascontiguousarray(points.T, np.float32)
    _fit(columns, shares, floor.astype(float), RIDGE, steps, means, whiteners, penalties, labels)
    return Mixture(labels, means, whiteners, penalties)


@fast_kernel
def _squares(columns: np.ndarray, centre: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = 0
    for axis in range(len(columns)):
        column, value = columns[axis], centre[axis]
        for i in range(len(out)):
            out[i] += (column[i] - value) * (column[i] - value)


@fast_kernel
def _seed_centres(columns: np.ndarray, draws: np.ndarray, centres: np.ndarray) -> None:
    """Greedy k-means++: each centre is the best of a few points drawn by their squared distance."""
    width, n = columns.shape
    least, squares = np.empty(n, np.float32), np.empty(n, np.float32)
    trial, total = np.empty(width, np.float32), 0.0
    for i in range(n):
        least[i] = 1e9
        total += least[i]
    for k in range(len(centres)):
        best = 1e30
        for draw in draws[k, : draws.shape[1] if k else 1]:
            row, left = 0, draw * total - least[0]
            while left > 0 and row < n - 1:
                row += 1
                left -= least[row]
            for axis in range(width):
                trial[axis] = columns[axis, row]
            _squares(columns, trial, squares)
            remaining = 0.0
            for i in range(n):
                remaining += min(least[i], squares[i])
            if remaining < best:
                best = remaining
                for axis in range(width):
                    centres[k, axis] = trial[axis]
        _squares(columns, centres[k], squares)
        for i in range(n):
            least[i] = min(least[i], squares[i])
        total = best


@fast_kernel
def _k_means(columns: np.ndarray, draws: np.ndarray, labels: np.ndarray, within: np.ndarray) -> None:
    (width, n), count = columns.shape, draws.shape[1]
    least, squares, closest = np.empty(n, np.float32), np.empty(n, np.float32), np.empty(n, np.int32)
    centres = np.empty((count, width), np.float32)
    for start in range(len(draws)):
        _seed_centres(columns, draws[start], centres)
        for _ in range(_STEPS):
            for k in range(count):
                _squares(columns, centres[k], squares)
                for i in range(n):
                    closer = (k == 0) | (squares[i] < least[i])
                    closest[i] = k if closer else closest[i]
                    least[i] = squares[i] if closer else least[i]
            sums, sizes, moved = np.zeros((count, width)), np.zeros(count), 0
            within[start] = 0
            for i in range(n):
                moved += closest[i] != labels[start, i]
                labels[start, i] = closest[i]
                within[start] += least[i]
                sizes[closest[i]] += 1
                for axis in range(width):
                    sums[closest[i], axis] += columns[axis, i]
            if moved <= _CONVERGED * n:
                break
            for k in range(count):
                for axis in range(width if sizes[k] else 0):
                    centres[k, axis] = sums[k, axis] / sizes[k]


@fast_kernel
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    total = np.float32(0)
    for i in range(len(a)):
        total += a[i] * b[i]
    return float(total)


@fast_kernel
def _whiten(covariance: np.ndarray, whitener: np.ndarray) -> float:
    """Write the inverse of the Cholesky factor, from the lower triangle; return the log determinant."""
    log_determinant = 0.0
    for a in range(len(covariance)):
        for b in range(a + 1):
            value = covariance[a, b]
            for c in range(b):
                value -= covariance[a, c] * covariance[b, c]
            covariance[a, b] = math.sqrt(max(value, 1e-12)) if a == b else value / covariance[b, b]
        log_determinant += 2 * math.log(covariance[a, a])
        for b in range(a + 1):
            value = 1.0 if a == b else 0.0
            for c in range(b, a):
                value -= covariance[a, c] * whitener[c, b]
            whitener[a, b] = value / covariance[a, a]
    return log_determinant


@fast_kernel
def _raise_to_floor(covariance: np.ndarray, floor: np.ndarray) -> None:
    """Add floor · (covariance + floor)⁻¹ · floor: all of the floor where there is no spread, and little else.

    Adding it everywhere would make components wider than their rows, and they would drift into each other.
    """
    width = len(floor)
    both, whitener, lift = np.zeros((width, width)), np.zeros((width, width)), np.zeros((width, width))
    for a in range(width):
        for b in range(a + 1):
            both[a, b] = covariance[a, b] + floor[a, b]
    _whiten(both, whitener)
    for a in range(width):
        for b in range(width):
            for c in range(a + 1):
                lift[a, b] += whitener[a, c] * floor[c, b]
    for a in range(width):
        for b in range(a + 1):
            for c in range(width):
                covariance[a, b] += lift[c, a] * lift[c, b]


@fast_kernel
def _m_step(
    columns: np.ndarray,
    shares: np.ndarray,
    floor: np.ndarray,
    ridge: float,
    means: np.ndarray,
    whiteners: np.ndarray,
    penalties: np.ndarray,
) -> None:
    (width, n), count = columns.shape, len(shares)
    centred, weighted = np.empty((width, n), np.float32), np.empty(n, np.float32)
    sizes, scatters, shared = np.zeros(count), np.zeros((count, width, width)), np.zeros((width, width))
    for k in range(count):
        share, size = shares[k], np.float32(1e-6)
        for i in range(n):
            size += share[i]
        sizes[k] = size
        for a in range(width):
            means[k, a] = _dot(share, columns[a]) / size
            mean, column, row = np.float32(means[k, a]), columns[a], centred[a]
            for i in range(n):
                row[i] = column[i] - mean
                weighted[i] = row[i] * share[i]
            for b in range(a + 1):
                scatters[k, a, b] = _dot(weighted, centred[b])
                shared[a, b] += scatters[k, a, b] / n
    for k in range(count):
        # A shape has about width² numbers to learn. With too few rows for that, it borrows the shared one.
        trust, covariance, variance = sizes[k] / (sizes[k] + 2 * width**2), scatters[k], 0.0
        for a in range(width):
            for b in range(a + 1):
                covariance[a, b] = trust * covariance[a, b] / sizes[k] + (1 - trust) * shared[a, b]
            variance += covariance[a, a] / width
        for a in range(width):
            covariance[a, a] += ridge * variance + 1e-10
        _raise_to_floor(covariance, floor)
        penalties[k] = _whiten(covariance, whiteners[k]) - 2 * math.log(sizes[k] / n)


@fast_kernel
def _costs(
    columns: np.ndarray, mean: np.ndarray, whitener: np.ndarray, penalty: float, out: np.ndarray
) -> None:
    width, n = columns.shape
    along = np.empty(n, np.float32)
    for i in range(n):
        out[i] = penalty
    for a in range(width):
        for i in range(n):
            along[i] = 0
        for b in range(a + 1):
            factor, centre, column = np.float32(whitener[a, b]), np.float32(mean[b]), columns[b]
            for i in range(n):
                along[i] += factor * (column[i] - centre)
        for i in range(n):
            out[i] += along[i] * along[i]


@fast_kernel
def _fit(
    columns: np.ndarray,
    shares: np.ndarray,
    floor: np.ndarray,
    ridge: float,
    steps: int,
    means: np.ndarray,
    whiteners: np.ndarray,
    penalties: np.ndarray,
    labels: np.ndarray,
) -> None:
    count, n = shares.shape
    least, total, best = np.empty(n, np.float32), np.empty(n, np.float32), np.empty(n, np.int32)
    for _ in range(steps):
        _m_step(columns, shares, floor, ridge, means, whiteners, penalties)
        for k in range(count):
            cost = shares[k]
            _costs(columns, means[k], whiteners[k], penalties[k], cost)
            for i in range(n):
                better = (k == 0) | (cost[i] < least[i])
                best[i] = k if better else best[i]
                least[i] = cost[i] if better else least[i]
                total[i] = 0
        for k in range(count):
            share = shares[k]
            for i in range(n):
                # exp(−x/2) as (1 − x/128)⁶⁴, which runs on vector units where exp does not.
                odds = max(np.float32(1) - (share[i] - least[i]) * np.float32(1 / 128), np.float32(0.6))
                for _ in range(6):
                    odds *= odds
                share[i] = odds
                total[i] += odds
        for k in range(count):
            share = shares[k]
            for i in range(n):
                share[i] /= total[i]
    for i in range(n):
        labels[i] = best[i]
