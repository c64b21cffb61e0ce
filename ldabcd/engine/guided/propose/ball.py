"""Balls, or compact clusters: a walk's rows and their PC improve each other until neither changes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.evidence.calibration import evidence_of, log_choices
from ldabcd.engine.evidence.valley import find_valley
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.points.neighbours import spacing
from ldabcd.engine.points.sample import Sample

_MOST_ROUNDS = 14
_CROWD = 6  # neighbours whose distance says how crowded a row is
_EDGE_STEP, _EDGE_STEPS = 0.25, 8


@dataclass(frozen=True)
class Ball:
    """Members (a mask) within ``edge`` of a centre, by distance in their own spreads."""

    members: np.ndarray
    tightness: np.ndarray  # per dimension; 0 where not used
    precision: np.ndarray
    radius: np.ndarray
    edge: float

    def is_slice(self, sample: Sample) -> bool:
        """Whether rows as crowded as the members lie right outside: then the ball cuts through a group."""
        count = min(2 * int(self.members.sum()), len(self.members))
        nearby = spaced(np.sort(np.argpartition(self.radius, count - 1)[:count]), tuning.PROBES)
        points, inside = (
            np.nan_to_num(sample.dithered[np.ix_(nearby, self.precision > 0)]),
            self.members[nearby],
        )
        if inside.all() or not inside.any():
            return False
        spread = spacing(points, points, _CROWD)
        crowded = ~inside & (spread < np.quantile(spread[inside], 0.75))
        # Crowded rows beyond a gap are another cluster; only those that reach the ball count.
        reaching = spacing(points[crowded], points[inside], 1) < spread[crowded]
        return bool(reaching.sum() > 1 + 0.015 * inside.sum())

    def evidence(self) -> Evidence:
        count = min(8 * int(self.members.sum()) + 500, len(self.radius))
        nearby = np.sort(np.partition(self.radius, count - 1)[:count])
        # In few columns the background rises too slowly to show a far side, except on a logarithmic scale.
        valleys = [
            find_valley(nearby, self.edge, 0.9),
            find_valley(np.log1p(nearby), math.log1p(self.edge), 0.9),
        ]
        valley = max(valleys, key=lambda v: v.z * (v.fullness < tuning.BALL_FULLEST))
        if valley.fullness >= tuning.BALL_FULLEST:
            return Evidence()
        used = int(np.count_nonzero(self.precision))
        # The ball could have been anywhere, in any columns, with a fitted spread in each.
        places = -math.log(self.members.mean())
        return evidence_of("ball", valley, places + log_choices(used, len(self.precision)) + used / 2)


def fit_ball(sample: Sample, rows: np.ndarray) -> Ball | None:
    """Alternate PC from rows and rows from PC. None if the rows turn out tight in no column."""
    members, radius = np.zeros(sample.n_rows, bool), np.empty(sample.n_rows, np.float32)
    members[rows] = True
    tightness, precision = np.zeros((2, len(sample.owner)))
    limits = (
        tuning.LEAST_ROWS,
        tuning.MEASURED_ROWS,
        tuning.BALL_TIGHTNESS,
        tuning.DEFINING,
        tuning.BACKGROUND_DENSITY,
    )
    edge = _alternate(sample.dithered.T, members, tightness, precision, radius, *limits)
    if not edge:
        return None
    members = radius <= (edge := _emptiest(radius, edge))
    # A ball that leaves only a few odd rows is the table itself.
    most = sample.n_rows - max(tuning.LEAST_ROWS, tuning.LEFTOVER_SHARE * sample.n_rows)
    enough = tuning.LEAST_ROWS <= np.count_nonzero(members) <= most
    return Ball(members, tightness, precision, radius, edge) if enough else None


@kernel
def _alternate(
    columns: np.ndarray,
    members: np.ndarray,
    tightness: np.ndarray,
    precision: np.ndarray,
    radius: np.ndarray,
    least_rows: int,
    measured_rows: int,
    least_tightness: float,
    defining: float,
    background: float,
) -> float:
    """Update the arrays in place, and return the edge; 0 if there is no ball."""
    width, n = columns.shape
    mean, variance, rows = np.empty(width), np.empty(width), np.empty(n, np.int64)
    edge, used = 0.0, 0
    for _ in range(_MOST_ROUNDS):
        size = 0
        for row in range(n):
            rows[size] = row
            size += members[row]
        if not least_rows <= size <= n - least_rows:
            return 0.0
        share = size / n
        most = _measure(columns, rows[: min(size, measured_rows)], share, mean, variance, tightness)
        # Among many columns, a few rows are somewhat tight in some by chance.
        chance = math.sqrt((1 + math.log(width)) / size)
        widening = _truncation(used / 2, edge**2 / 2) if used else 1.0
        odds, used = math.log(share / (1 - share)), 0
        for d in range(width):
            if tightness[d] >= max(least_tightness, defining * most) and 1 - math.sqrt(variance[d]) > chance:
                precision[d], used = 1 / (variance[d] * widening), used + 1
                odds -= math.log(background * math.sqrt(2 * math.pi / precision[d]))
            else:
                precision[d] = tightness[d] = 0
        if not used:
            return 0.0
        # Where a normal cluster of this share stops outweighing the background, within sensible bounds.
        usual = math.sqrt(used - 0.5)
        edge = min(max(math.sqrt(max(2 * odds, 0)), usual + 1.2), usual + 3.5)
        _fill_radius(columns, mean, precision, radius)
        moved = 0
        for row in range(n):
            moved += members[row] != (radius[row] <= edge)
            members[row] = radius[row] <= edge
        if moved <= size // 200:
            break
    return edge


@kernel
def _measure(
    columns: np.ndarray,
    rows: np.ndarray,
    share: float,
    mean: np.ndarray,
    variance: np.ndarray,
    tightness: np.ndarray,
) -> float:
    """The rows' moments and tightness, where all rows have mean 0 and variance 1. Returns the tightest."""
    most = -1.0
    for d in range(len(columns)):
        column, count, total, squares = columns[d], 0, 0.0, 0.0
        for row in rows:
            value = float(column[row])
            if value == value:
                count, total, squares = count + 1, total + value, squares + value * value
        mean[d] = total / max(count, 1)
        variance[d] = (
            max(squares - total * mean[d], 0) / (count - 1) + 1e-8 if count > max(1, len(rows) // 4) else 1
        )
        other_mean = -share * mean[d] / (1 - share)
        other_variance = max((1 - share * (variance[d] + mean[d] ** 2)) / (1 - share) - other_mean**2, 0)
        tightness[d] = 1 - math.sqrt(
            2 * variance[d] / (variance[d] + other_variance + (mean[d] - other_mean) ** 2)
        )
        most = max(most, tightness[d])
    return most


@kernel
def _truncation(a: float, x: float) -> float:
    """How much variance an edge cut off: P(a, x) / P(a + 1, x), for the incomplete gamma function P."""
    term, total, n = 1.0, 0.0, 0
    while term > 1e-6 * total and total < 1e9:
        n += 1
        term *= x / (a + n)
        total += term
    return 1 + 1 / total


@kernel
def _fill_radius(columns: np.ndarray, mean: np.ndarray, precision: np.ndarray, radius: np.ndarray) -> None:
    """A row with blanks is measured on the columns that it has, scaled up; it is infinitely far with none."""
    known, whole = np.zeros(len(radius), np.float32), np.float32(0)
    for row in range(len(radius)):
        radius[row] = 0
    for d in range(len(columns)):
        column, centre, weight = columns[d], np.float32(mean[d]), np.float32(precision[d])
        whole += weight
        for row in range(len(radius) if weight else 0):
            step = column[row] - centre
            radius[row] += weight * step * step if step == step else np.float32(0)
            known[row] += weight if step == step else np.float32(0)
    for row in range(len(radius)):
        radius[row] = math.sqrt(radius[row] * whole / known[row]) if known[row] else np.inf


@kernel
def _emptiest(radius: np.ndarray, edge: float) -> float:
    """Move the edge out while the rows thin out: without a background, they are the cluster's tail."""
    shells = np.zeros(_EDGE_STEPS + 1, np.int64)
    for value in radius:
        place = (value - edge) / _EDGE_STEP + 1
        if 0 <= place < len(shells):
            shells[int(place)] += 1
    least = len(radius)
    for step in range(_EDGE_STEPS):
        least = min(least, shells[step] + shells[step + 1])
    step = 0
    while shells[step] + shells[step + 1] > 1.3 * least + 1:
        step += 1
    return edge + _EDGE_STEP * step
