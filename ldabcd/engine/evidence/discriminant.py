"""The straight line that best tells two sets of points apart."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg.lapack import dsyev

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import fast_kernel
from ldabcd.engine.points.view import View

_REDRAWS = 12
# Sides are redrawn this much more firmly than a normal model would, and until this share of rows moves.
_FIRMNESS = 1.5
_SETTLED = 0.004


def fitted_axes(n_rows: int, width: int) -> int:
    return min(width, max(4, n_rows // tuning.ROWS_AN_AXIS))


def discriminant(view: View, rows: np.ndarray, n_first: int) -> tuple[np.ndarray, float]:
    """Each row's position along a ridge discriminant, and the boundary on it.

    The first ``n_first`` rows start on the low side, and sides are redrawn until they settle. A row is placed
    by a fit that leaves it out, or the fit itself would open a gap. In many columns only the coarsest one's
    dither is kept: their steps even each other out.
    """
    width = view.points.shape[1]
    points, noise = np.empty((2, width, len(rows)))
    scatter = np.empty((width, width))
    within = _centred(view.points, view.noise, rows, n_first, points, noise, scatter)
    # Without the dither, a yes/no column would seem to part the sides so well that no other need count.
    spreads, axes, _ = dsyev(scatter + len(rows) * view.floor)
    spreads, axes = (widest[..., -fitted_axes(len(rows), width) :] for widest in (spreads, axes))
    inverse = axes / (spreads + tuning.DISCRIMINANT_RIDGE * within / len(rows) + 1e-9) @ axes.T
    along = np.empty(len(rows))
    return along, _redraw(
        points, inverse @ points, noise, view.dither_by_dimension, view.is_flat, n_first, along
    )


@fast_kernel
def _centred(
    all_points: np.ndarray,
    all_noise: np.ndarray,
    rows: np.ndarray,
    n_first: int,
    points: np.ndarray,
    noise: np.ndarray,
    scatter: np.ndarray,
) -> float:
    """Fill in the rows' centred points and noise (axes × rows), and their scatter matrix.

    Returns the sum of squares within the two sides.
    """
    width, m = points.shape
    within = 0.0
    for a in range(width):
        total, shift = 0.0, 0.0
        for i in range(m):
            points[a, i], noise[a, i] = all_points[rows[i], a], all_noise[rows[i], a]
            total += points[a, i]
        for i in range(m):
            points[a, i] -= total / m
            shift += points[a, i] * (i < n_first)
        for b in range(a + 1):
            product = 0.0
            for i in range(m):
                product += points[a, i] * points[b, i]
            scatter[a, b] = scatter[b, a] = product
        within += scatter[a, a] - shift * shift * m / (n_first * (m - n_first))
    return within


@fast_kernel
def _redraw(
    points: np.ndarray,
    pulls: np.ndarray,
    noise: np.ndarray,
    dither: np.ndarray,
    is_flat: bool,
    n_first: int,
    along: np.ndarray,
) -> float:
    width, m = points.shape
    leverage, share = np.zeros(m), np.zeros(m)  # share: how far each row belongs to the high side
    for a in range(width):
        for i in range(m):
            leverage[i] += pulls[a, i] * points[a, i]
    for i in range(m):
        share[i], leverage[i] = i >= n_first, min(leverage[i], 0.9)
    high, boundary, direction = float(m - n_first), 0.0, np.zeros(width)
    for _ in range(_REDRAWS):
        for a in range(width):
            pull = 0.0
            for i in range(m):
                pull += (share[i] - high / m) * pulls[a, i]
            direction[a] = pull
        coarsest, whole = 0.0, 1e-30
        for dimension in range(len(dither)):
            part = 0.0
            for a in range(width):
                part += dither[dimension, a] * direction[a]
            coarsest, whole = max(coarsest, part * part), whole + part * part
        kept = 1.0 if is_flat else math.sqrt(coarsest / whole)
        low_sum = high_sum = low_squares = high_squares = 0.0
        for i in range(m):
            along[i] = -leverage[i] * (share[i] - high / m)
        for a in range(width):
            step = direction[a]
            for i in range(m):
                along[i] += (points[a, i] + kept * noise[a, i]) * step
        for i in range(m):
            along[i] = place = along[i] / (1 - leverage[i])
            low_sum, low_squares = low_sum + (1 - share[i]) * place, low_squares + (1 - share[i]) * place**2
            high_sum, high_squares = high_sum + share[i] * place, high_squares + share[i] * place**2
        low_mean, high_mean = low_sum / (m - high), high_sum / high
        low_variance = max(low_squares / (m - high) - low_mean**2, 0.0) + 1e-12
        high_variance = max(high_squares / high - high_mean**2, 0.0) + 1e-12
        # Equally many spreads from either centre, with the spreads drawn towards each other.
        low_spread, high_spread = low_variance**0.25, high_variance**0.25
        boundary = (low_mean * high_spread + high_mean * low_spread) / (low_spread + high_spread)
        slope = _FIRMNESS * (high_mean - low_mean) * m / ((m - high) * low_variance + high * high_variance)
        high, moved = 0.0, 0.0
        for i in range(m):
            new = 1 / (1 + math.exp(min(max(slope * (boundary - along[i]), -30.0), 30.0)))
            high, moved, share[i] = high + new, moved + abs(new - share[i]), new
        if min(high, m - high) < 3 or moved <= _SETTLED * m:
            break
    return boundary
