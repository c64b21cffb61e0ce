"""How far a bend piles rows up on a line. It meets an arc's ends at a slant, and finds more rows there."""

from __future__ import annotations

import math

import numpy as np

from ldabcd.engine.core.kernel import brief_kernel, fast_kernel

_EVEN_SQUARE = 0.8  # the variance of a standardised position's square, for rows spread evenly along a line
# In a window. The bend's direction is fitted to the same rows, so a few can seem a third as wide as they are.
_LEAST_ROWS = 15


@fast_kernel
def fit_parabola(points: np.ndarray, inverse: np.ndarray, along: np.ndarray, normal: np.ndarray) -> float:
    """The curvature of centred points (axes × rows) over a line, less what their scatter would give.

    Rows at two places say little about a curve between them, so the emptier the middle, the less it counts.
    ``normal`` gets the direction that shows the bend best, going by the ``inverse`` of the scatter.
    """
    m, mean, variance, skew, squares = len(along), 0.0, 0.0, 0.0, 0.0
    for i in range(m):
        mean += along[i] / m
    for i in range(m):
        variance += (along[i] - mean) ** 2 / m
        skew += (along[i] - mean) ** 3 / m
    spread, line, square = math.sqrt(variance) + 1e-30, np.empty(m), np.empty(m)
    for i in range(m):
        line[i] = (along[i] - mean) / spread
        square[i] = line[i] ** 2 - 1 - line[i] * skew / spread**3
        squares += square[i] ** 2
    speed, turning, bending, scatter, scale = 1e-30, 0.0, 0.0, 0.0, max(squares, _EVEN_SQUARE * m)
    for a in range(len(points)):
        heading = bend = 0.0
        for i in range(m):
            heading, bend = heading + points[a, i] * line[i] / m, bend + points[a, i] * square[i] / scale
            scatter += points[a, i] ** 2 / m
        speed, turning, bending = speed + heading**2, turning + heading * bend, bending + bend**2
        for b in range(len(points)):
            normal[b] += inverse[a, b] * bend
    sideways = bending - turning**2 / speed - (scatter - speed) * squares / scale**2
    return 2 * math.sqrt(max(sideways, 0.0) / speed) / spread


@brief_kernel
def arc_lengths(signed: np.ndarray, curvature: float) -> None:
    """Turn distances from a parabola's vertex on a line into distances along the parabola."""
    for i in range(len(signed) if curvature else 0):
        slope = signed[i] * curvature
        signed[i] = (slope * math.sqrt(1 + slope**2) + math.asinh(slope)) / (2 * curvature)


@brief_kernel
def widening(
    signed: np.ndarray, across: np.ndarray, blur: float, low: float, high: float, reach: float
) -> float:
    """How many times wider rows lie ``across`` near ``low`` and ``high`` than near 0, less a standard error.

    ``blur`` is the variance that the dither adds.
    """
    log_ratio = variance = 0.0
    for place, weight in ((low, 0.5), (0.0, -1.0), (high, 0.5)):
        n = x = y = xx = xy = yy = 0.0
        for i in range(len(signed)):
            step = signed[i] - place
            if abs(step) < reach:
                n, x, y = n + 1, x + step, y + across[i]
                xx, xy, yy = xx + step**2, xy + step * across[i], yy + across[i] ** 2
        if n < _LEAST_ROWS:
            return 1.0
        # Around the rows' own course through the window. Over n − 3, its logarithm has next to no bias.
        scatter = yy - y * y / n - (xy - x * y / n) ** 2 / (xx - x * x / n + 1e-9 * reach**2)
        log_ratio += weight * math.log(max(scatter, 0) / (n - 3) + blur + 1e-30) / 2
        variance += weight**2 / (2 * (n - 3))
    return math.exp(log_ratio - math.sqrt(variance))
