"""The straight line that best tells two sets of points apart."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.constants import golden
from scipy.special import ndtri

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import fast_kernel
from ldabcd.engine.points.view import View

_REDRAWS = 12
_DRAWS = 6  # of the dither, for each row


@dataclass(frozen=True)
class Line:
    """Some rows' ``signed`` distances from the boundary between their two sides.

    ``ordered`` has them as the dither leaves them on average: one draw of it would add its own dips.
    """

    signed: np.ndarray
    ordered: np.ndarray


@cache
def _even_normals() -> np.ndarray:
    """Rows × draws: evenly spaced quantiles, shifted from row to row so that tied rows fill the gaps."""
    shifts = np.arange(1, max(tuning.VIEW_ROWS) + 1)[:, None] * golden % 1
    return np.asarray(ndtri((np.arange(_DRAWS) + shifts) / _DRAWS))


def discriminant(view: View, rows: np.ndarray, n_first: int) -> Line:
    """The rows on a linear discriminant.

    The first ``n_first`` rows start on the low side, and sides are redrawn until they settle. A row is placed
    by a fit that leaves it out, or the fit itself would open a gap. Many columns' steps even each other
    out, so only the coarsest one's dither is kept. Shared figures keep theirs: they repeat together.
    """
    signed, draws = np.empty(len(rows)), np.empty(len(rows) * _DRAWS, np.float32)
    dither = view.dither, view.turn, view.dither_by_dimension, view.is_shared | view.is_flat, _even_normals()
    n_axes = max(4, len(rows) // tuning.ROWS_AN_AXIS)
    _fit(view.points, rows, n_first, view.floor, n_axes, dither, signed, draws)
    draws.sort()
    return Line(signed, draws[_DRAWS // 2 :: _DRAWS].astype(float))


@fast_kernel
def _fit(
    points: np.ndarray,
    rows: np.ndarray,
    n_first: int,
    floor: np.ndarray,
    n_axes: int,
    dither: tuple[np.ndarray, ...],
    signed: np.ndarray,
    draws: np.ndarray,
) -> None:
    """Fill in the last two.

    It is one call, since the panels' threads would queue for the GIL between several short ones.
    """
    width = points.shape[1]
    centred, scatter, inverse = (
        np.empty((width, len(rows))),
        np.empty((width, width)),
        np.zeros((width, width)),
    )
    _scatter(points, rows, floor, centred, scatter)
    spreads, axes = np.linalg.eigh(scatter)
    for axis in range(max(width - n_axes, 0), width):
        for a in range(width):
            for b in range(width):
                inverse[a, b] += axes[a, axis] * axes[b, axis] / (spreads[axis] + 1e-6 * spreads[-1] + 1e-30)
    direction = np.empty(width)
    boundary = _redraw(centred, inverse, n_first, signed, direction)
    for i in range(len(rows)):
        signed[i] -= boundary
    _draw(rows, signed, direction, dither, draws)


@fast_kernel
def _scatter(
    points: np.ndarray, rows: np.ndarray, floor: np.ndarray, centred: np.ndarray, scatter: np.ndarray
) -> None:
    """Fill in the centred rows (axes × rows), and the sums of their products."""
    for a in range(len(centred)):
        total = 0.0
        for i in range(len(rows)):
            centred[a, i] = points[rows[i], a]
            total += centred[a, i]
        for i in range(len(rows)):
            centred[a, i] -= total / len(rows)
        for b in range(a + 1):
            # Without the dither, a yes/no column would part the sides so well that no other need count.
            total = 2.0 * len(rows) * floor[a, b]
            for i in range(len(rows)):
                total += centred[a, i] * centred[b, i]
            scatter[a, b] = scatter[b, a] = total


@fast_kernel
def _draw(
    rows: np.ndarray,
    signed: np.ndarray,
    direction: np.ndarray,
    dither: tuple[np.ndarray, ...],
    draws: np.ndarray,
) -> None:
    """Each row's distance from the boundary, under several draws of its dither."""
    variances, turn, typical, is_whole, normals = dither
    weights, coarsest, all_steps = np.empty(len(turn), np.float32), 0.0, 1e-30
    for dimension in range(len(turn)):
        weight = step = 0.0
        for a in range(len(direction)):
            weight, step = (
                weight + turn[dimension, a] * direction[a],
                step + typical[dimension, a] * direction[a],
            )
        weights[dimension] = weight**2
        if not is_whole[dimension]:
            coarsest, all_steps = max(coarsest, step**2), all_steps + step**2
    for dimension in range(len(turn)):
        weights[dimension] *= 1 if is_whole[dimension] else coarsest / all_steps
    for i in range(len(rows)):
        own, variance = variances[rows[i]], np.float32(0)
        for dimension in range(len(weights)):
            variance += own[dimension] * weights[dimension]
        for draw in range(_DRAWS):
            draws[i * _DRAWS + draw] = signed[i] + math.sqrt(variance) * normals[i, draw]


@fast_kernel
def _redraw(
    points: np.ndarray, inverse: np.ndarray, n_first: int, along: np.ndarray, direction: np.ndarray
) -> float:
    """Fill in the positions and the direction, and return the boundary."""
    width, m = points.shape
    leverage, is_high, pulls = np.zeros(m), np.zeros(m), np.zeros((width, m))
    for a in range(width):
        for b in range(width):
            for i in range(m):
                pulls[a, i] += inverse[a, b] * points[b, i]
        for i in range(m):
            leverage[i] += pulls[a, i] * points[a, i]
    for i in range(m):
        is_high[i], leverage[i] = i >= n_first, min(leverage[i], 0.9)
    high = float(m - n_first)
    for _ in range(_REDRAWS):
        for i in range(m):
            along[i] = -leverage[i] * (is_high[i] - high / m)
        for a in range(width):
            step = 0.0
            for i in range(m):
                step += (is_high[i] - high / m) * pulls[a, i]
            direction[a] = step
            for i in range(m):
                along[i] += points[a, i] * step
        low_sum = high_sum = 0.0
        for i in range(m):
            along[i] /= 1 - leverage[i]
            low_sum, high_sum = low_sum + (1 - is_high[i]) * along[i], high_sum + is_high[i] * along[i]
        boundary, high, moved = (low_sum / (m - high) + high_sum / high) / 2, 0.0, 0
        for i in range(m):
            moved += is_high[i] != (along[i] > boundary)
            is_high[i] = along[i] > boundary
            high += is_high[i]
        if min(high, m - high) < 3 or not moved:
            break
    return boundary
