"""Balls, or compact clusters: a walk's rows and their PC improve each other until neither changes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammainc

from ldabcd.engine import tuning
from ldabcd.engine.core.distances import weighted_distances
from ldabcd.engine.core.neighbours import spacing
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.sample import Sample, tightness
from ldabcd.engine.evidence.calibration import evidence_of, log_choices
from ldabcd.engine.evidence.valley import find_valley
from ldabcd.engine.evidence.verdict import Evidence

_MOST_ROUNDS = 14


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
        nearby = spaced(np.sort(np.argpartition(self.radius, count - 1)[:count]), 300)
        points, inside = (
            np.nan_to_num(sample.dithered[np.ix_(nearby, self.precision > 0)]),
            self.members[nearby],
        )
        if inside.all() or not inside.any():
            return False
        spread = spacing(points, points, int(np.clip(inside.sum() // 10, 4, 8)))
        crowded = ~inside & (spread < np.quantile(spread[inside], 0.75))
        # Crowded rows beyond a gap are another cluster; only those that reach the ball count.
        reaching = spacing(points[crowded], points[inside], 1) < spread[crowded]
        return bool(reaching.sum() > 1 + 0.015 * inside.sum())

    def evidence(self) -> Evidence:
        count = min(8 * int(self.members.sum()) + 500, len(self.radius))
        nearby = np.partition(self.radius, count - 1)[:count]
        # In few columns the background rises too slowly to show a far side, except on a logarithmic scale.
        valleys = [
            find_valley(nearby, self.edge, 0.9),
            find_valley(np.log1p(nearby), math.log1p(self.edge), 0.9),
        ]
        valley = max(valleys, key=lambda v: v.z * (v.observed < tuning.BALL_FULLEST * v.expected))
        if valley.observed >= tuning.BALL_FULLEST * valley.expected:
            return Evidence()
        used = int(np.count_nonzero(self.precision))
        # The ball could have been anywhere, in any columns, with a fitted spread in each.
        places = -math.log(self.members.mean())
        return evidence_of("ball", valley, places + log_choices(used, len(self.precision)) + used / 2)


def fit_ball(sample: Sample, rows: np.ndarray) -> Ball | None:
    """Alternate PC from rows and rows from PC. None if the rows turn out tight in no column."""
    n = sample.n_rows
    ball = None
    for _ in range(_MOST_ROUNDS):
        size = len(rows)
        if not tuning.LEAST_ROWS <= size <= n - tuning.LEAST_ROWS:
            return None
        mean, variance = sample.moments(rows)
        share = size / n
        other_mean = -share * mean / (1 - share)
        other_variance = np.maximum((1 - share * (variance + mean**2)) / (1 - share) - other_mean**2, 0)
        tight = tightness(variance, other_variance, mean - other_mean)
        # Among many columns, a few rows are somewhat tight in some by chance.
        chance = math.sqrt((1 + math.log(len(mean))) / size)
        used = (tight >= max(tuning.BALL_TIGHTNESS, tuning.DEFINING * tight.max())) & (
            1 - variance**0.5 > chance
        )
        if not used.any():
            return None
        if ball is not None:  # the last edge cut the tails off
            half = np.count_nonzero(ball.precision) / 2
            variance = variance * gammainc(half, ball.edge**2 / 2) / gammainc(half + 1, ball.edge**2 / 2)
        precision = np.where(used, 1 / variance, 0)
        radius = weighted_distances(mean[None], sample.dithered, precision, False)[0]
        if sample.has_blanks:
            radius[np.isnan(radius)] = np.inf
        edge = _edge(variance[used], share)
        members = radius <= edge
        ball = Ball(members, np.where(used, tight, 0), precision, radius, edge)
        previous, rows = rows, np.flatnonzero(members)
        if abs(len(rows) - size) <= size // 200 and members[previous].sum() >= size - size // 200:
            break
    if ball is None:
        return None
    edge = _emptiest(ball.radius, ball.edge)
    members = ball.radius <= edge
    return (
        replace(ball, members=members, edge=edge)
        if tuning.LEAST_ROWS <= members.sum() <= n - tuning.LEAST_ROWS
        else None
    )


def _emptiest(radius: np.ndarray, edge: float) -> float:
    """Move the edge out while the rows thin out: without a background, they are the cluster's tail."""
    steps = edge + 0.25 * np.arange(-1, 9)
    within = np.searchsorted(np.sort(radius[radius <= steps[-1]]), steps, side="right")
    around = within[2:] - within[:-2]
    return float(steps[1 + int(np.argmax(around <= 1.3 * around.min() + 1))])


def _edge(variance: np.ndarray, share: float) -> float:
    """Where a Gaussian cluster of this share stops outweighing the background, within sensible bounds."""
    used = len(variance)
    odds = math.log(share / (1 - share)) - float(
        np.log(tuning.BACKGROUND_DENSITY * np.sqrt(2 * np.pi * variance)).sum()
    )
    middle = math.sqrt(used - 0.5)
    return float(np.clip(math.sqrt(max(2 * odds, 0)), middle + 1.2, middle + 3.5))
