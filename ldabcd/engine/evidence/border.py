"""Whether two neighbouring groups are really two."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit

from ldabcd.engine.core.neighbours import Neighbourhood, nearest
from ldabcd.engine.evidence.chance import AXIS, SADDLE, STRAIGHT, WINDING, gap_evidence
from ldabcd.engine.evidence.valley import Valley, find_saddle, find_valley
from ldabcd.engine.evidence.verdict import Evidence

# Neighbours this close, relative to the groups' size, trace their shape; farther ones cannot.
_TRACED = 0.3
_RIDGE = 0.3
_ROWS_AN_AXIS = 20
_FIRMNESS = 1.5
# Redrawing a border that walks drew takes few rounds; one from a blind cut takes many.
_REDRAWS, _BLIND_REDRAWS = 6, 30
_SETTLED = 0.004
_MARGIN_NEIGHBOURS = 2
# Once a table is known to have groups, a saddle this significant and this deep counts as a border.
_PLAUSIBLE_Z, _FULLEST_HINT = 2.0, 0.6
# How full a gap may be. A winding border can pick out a cloud's emptiest path, so it must be emptier.
# Many columns blur a gap, so there a saddle may be nearly full.
_FULLEST_WINDING, _FULLEST_STRAIGHT, _FULLEST_SADDLE = 0.5, 0.7, 0.9


@dataclass(frozen=True)
class Border:
    """The two sides as a border draws them. A ``plausible`` one counts in a table known to have groups."""

    first: np.ndarray
    second: np.ndarray
    evidence: Evidence
    plausible: bool

    def rank(self) -> tuple[bool, float, float]:
        """Lower is more convincing."""
        return not self.plausible, self.evidence.chance, -self.evidence.z


def examine(
    near: Neighbourhood,
    first: np.ndarray,
    second: np.ndarray,
    log_tries: float,
    *,
    winding: bool = False,
    blind: bool = False,
) -> Border:
    """The best of the border as it stands and the straight one nearest to it."""
    rows = np.concatenate([first, second])
    picked = log_tries + math.log(len(near.points) / len(rows))
    points = near.points[rows].astype(float)
    points -= points.mean(axis=0)
    traced = points.shape[1] <= 2 or np.median(near.radius[rows]) < _TRACED * np.sqrt(
        np.square(points).sum() / len(rows)
    )

    def border(a: np.ndarray, b: np.ndarray, valley: Valley, tries: float, hint: bool = False) -> Border:
        evidence = gap_evidence(valley, tries + picked)
        deep = valley.observed < _FULLEST_HINT * valley.expected
        hinted = hint and deep and valley.z**2 > _PLAUSIBLE_Z**2 + 2 * (picked + tries - SADDLE)
        return Border(a, b, evidence, hinted or evidence.strong)

    borders = [border(first, second, _winding(near, first, second) if winding else Valley(), WINDING)]
    side = np.arange(len(rows)) >= len(first)
    along, boundary = _discriminant(
        points,
        side,
        partial(near.blur.surplus, rows) if near.blur else None,
        _BLIND_REDRAWS if blind else _REDRAWS,
    )
    redrawn = along > boundary
    if min((~redrawn[~side]).mean(), redrawn[side].mean()) > 0.3:
        a, b = rows[~redrawn], rows[redrawn]
        if _solid(points, near.radius[rows], along, boundary):
            centres = np.median(along[~redrawn]), np.median(along[redrawn])
            saddle = find_saddle(
                along, centres[0], boundary, centres[1], _FULLEST_STRAIGHT if traced else _FULLEST_SADDLE
            )
            fitted = AXIS * _fitted_axes(*points.shape)
            borders.append(border(a, b, saddle, SADDLE + fitted, hint=not traced))
            borders.append(border(a, b, find_valley(along, boundary, _FULLEST_STRAIGHT), STRAIGHT + fitted))
        elif borders[0].evidence.z > 1.5 and (redrawn != side).any():
            borders.append(border(a, b, _winding(near, a, b), WINDING))
    best = min(borders, key=Border.rank)
    if best.plausible and traced and _runs_on(near, best.first, best.second):
        return border(first, second, Valley(), WINDING)
    return best


def _winding(near: Neighbourhood, first: np.ndarray, second: np.ndarray) -> Valley:
    """The valley along: distance to the nearest rows of one group, less that to the other's."""
    if min(len(first), len(second)) <= _MARGIN_NEIGHBOURS:
        return Valley()
    rows = np.concatenate([first, second])
    to_first, to_second = (
        nearest(near.distances, rows, group, _MARGIN_NEIGHBOURS)[1].mean(axis=1) for group in (first, second)
    )
    margin = to_first - to_second
    # Narrower gaps than the neighbourhoods at the border are what a cut picks out of any cloud.
    closest = np.argsort(np.abs(margin))[: max(10, len(rows) // 10)]
    return find_valley(margin, 0.0, _FULLEST_WINDING, float(np.median(near.radius[rows[closest]])))


def _fitted_axes(n_rows: int, width: int) -> int:
    """Few rows are fitted on their widest axes only: with enough axes, any rows show a gap."""
    return min(width, max(4, n_rows // _ROWS_AN_AXIS))


def _discriminant(
    points: np.ndarray, side: np.ndarray, surplus: Callable | None, rounds: int
) -> tuple[np.ndarray, float]:
    """Positions along a ridge discriminant, and the boundary on it, redrawing the sides until they settle.

    Each row is placed by a fit that leaves it out; otherwise the fit itself would open a gap.
    """
    m, width = points.shape
    scatter = points.T @ points
    count = np.count_nonzero(side)
    within = np.trace(scatter) - np.square(side @ points).sum() * m / (count * (m - count))
    spreads, axes = (widest[..., -_fitted_axes(m, width) :] for widest in np.linalg.eigh(scatter))
    inverse = axes / (spreads + _RIDGE * within / m + 1e-9) @ axes.T
    leverage = np.minimum(np.einsum("ij,ij->i", points @ inverse, points), 0.9)
    share = side.astype(float)  # how far each row belongs to the second side
    for _ in range(rounds):
        target = share - share.mean()
        direction = inverse @ (target @ points)
        along = points @ direction - (surplus(direction) if surplus else 0)
        along = (along - leverage * target) / (1 - leverage)
        sides = np.array([1 - share, share])
        sizes = sides.sum(axis=1)
        means = sides @ along / sizes
        variances = np.maximum(sides @ (along * along) / sizes - means**2, 0) + 1e-12
        # Equally many spreads from either centre, with the spreads drawn towards each other.
        spreads = variances**0.25
        boundary = float(means @ spreads[::-1] / spreads.sum())
        odds = _FIRMNESS * (means[1] - means[0]) * (along - boundary) / (sizes @ variances / m)
        previous, share = share, expit(odds)
        if min(share.sum(), m - share.sum()) < 3 or np.abs(share - previous).sum() <= _SETTLED * m:
            break
    return along, boundary


def _runs_on(near: Neighbourhood, first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two sides meet without a break or a thinning, as two turns of one spiral do."""
    smaller, larger = sorted((first, second), key=len)
    which, apart = (column[:, 0] for column in nearest(near.distances, smaller, larger, 1))
    closest = np.argsort(apart)[:3]
    meeting = near.radius[np.concatenate([smaller[closest], which[closest]])].mean()
    heart = max(np.quantile(near.radius[side], 0.25) for side in (first, second))
    return bool(apart[closest[0]] < 0.5 * meeting and meeting < 1.15 * heart)


def _solid(points: np.ndarray, radius: np.ndarray, along: np.ndarray, boundary: float) -> bool:
    """Whether the line between the sides' centres runs through the rows: an arc dips along its chord."""
    side = along > boundary
    ends = np.array([points[~side].mean(axis=0), points[side].mean(axis=0)])
    places = along[~side].mean(), boundary, along[side].mean()
    share = (boundary - places[0]) / (places[2] - places[0])
    count = max(5, len(points) // 8)
    for spot, place in zip((ends[0], ends[0] + share * (ends[1] - ends[0]), ends[1]), places, strict=True):
        level = np.argpartition(np.abs(along - place), count - 1)[:count]
        closest = np.sqrt(np.partition(np.square(points - spot).sum(axis=1), 2)[2])
        if closest > radius[level].mean():
            return False
    return True
