"""The straight line that best tells two sets of points apart."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.constants import golden
from scipy.linalg.lapack import dsyev
from scipy.special import ndtri

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import fast_kernel
from ldabcd.engine.points.view import View

_REDRAWS = 12
_DRAWS = 6  # of the dither, for each row


@dataclass(frozen=True)
class Line:
    """Some rows' positions ``along`` a line, the spread of each one's ``dither`` there, and a boundary."""

    along: np.ndarray
    dither: np.ndarray
    boundary: float

    def blurred(self) -> np.ndarray:
        """The positions in order, as the dither leaves them on average. One draw would add its own dips."""
        draws = self.along[:, None] + self.dither[:, None] * _even_normals()[: len(self.along)]
        return np.sort(draws.astype(np.float32), axis=None)[_DRAWS // 2 :: _DRAWS].astype(float)


@cache
def _even_normals() -> np.ndarray:
    """Rows × draws: evenly spaced quantiles, shifted from row to row so that tied rows fill the gaps."""
    shifts = np.arange(1, tuning.FLAT_GRAPH_ROWS + 1)[:, None] * golden % 1
    return np.asarray(ndtri((np.arange(_DRAWS) + shifts) / _DRAWS))


def discriminant(view: View, rows: np.ndarray, n_first: int) -> Line:
    """The rows on a ridge discriminant.

    The first ``n_first`` rows start on the low side, and sides are redrawn until they settle. A row is placed
    by a fit that leaves it out, or the fit itself would open a gap. In many columns only the coarsest one's
    dither is kept: their steps even each other out.
    """
    points = np.array(view.points[rows].T, float, order="C")
    points -= points.mean(axis=1, keepdims=True)
    scatter, shift = points @ points.T, points[:, :n_first].sum(axis=1)
    within = scatter.trace() / len(rows) - shift @ shift / (n_first * (len(rows) - n_first))
    # Without the dither, a yes/no column would seem to part the sides so well that no other need count.
    spreads, axes, _ = dsyev(scatter + len(rows) * view.floor)
    spreads, axes = (widest[..., -max(4, len(rows) // tuning.ROWS_AN_AXIS) :] for widest in (spreads, axes))
    inverse = axes / (spreads + tuning.DISCRIMINANT_RIDGE * within + 1e-9) @ axes.T
    along, direction = np.empty(len(rows)), np.empty(len(points))
    boundary = _redraw(points, inverse @ points, n_first, along, direction)
    by_dimension = np.square(view.dither_by_dimension @ direction)
    kept = 1 if view.is_flat else by_dimension.max() / (by_dimension.sum() + 1e-30)
    return Line(along, np.sqrt(kept * (view.dither[rows] @ np.square(view.turn @ direction))), boundary)


@fast_kernel
def _redraw(
    points: np.ndarray, pulls: np.ndarray, n_first: int, along: np.ndarray, direction: np.ndarray
) -> float:
    """Fill in the positions and the direction, and return the boundary."""
    width, m = points.shape
    leverage, is_high = np.zeros(m), np.zeros(m)
    for a in range(width):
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
