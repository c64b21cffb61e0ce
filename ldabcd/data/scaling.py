"""Making one numeric column comparable with the others."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ldabcd.data.columns.wild import without_refunds
from ldabcd.engine.tuning import PILE_REACH, PILE_SHARE

# Values more than this many standard deviations out are compressed with a logarithm.
WILD = 5.0
_SKEWED = {"auto": 1.0, "log": 0.5}
# A short rating scale is left as it is.
_LEAST_STEPS = 12
# A logarithm starts this many spreads below the lowest value, or under a long tail as close as zero.
_LEAST_SHIFT = 0.05
_NEARLY_STRAIGHT = 100.0  # a logarithm that starts this many times the values' range below them
# Beside a pile, a logarithm may overshoot this far: log-normal values lean so without their wild ones.
_LEFT_SKEW = -0.3
_LEAST_KNEE = 1e-6  # of the range; below it lie rounding residues and the dozens of decades of p-values
_HALVINGS = 14


@dataclass(frozen=True)
class Scale:
    """A rising map: standardise, take a shifted logarithm if ``bend`` is not 0, standardise again.

    A negative ``bend`` mirrors the logarithm, for a long tail on the low side.
    """

    centre: float
    spread: float
    bend: float = 0.0
    bent_centre: float = 0.0
    bent_spread: float = 1.0

    def apply(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            scaled = values - self.centre
            scaled /= self.spread
        if self.bend:
            scaled = (_bent(scaled.clip(-1e30, 1e30), self.bend) - self.bent_centre) / self.bent_spread
        if (wild := (scaled > WILD) | (scaled < -WILD)).any():
            far = scaled[wild] if self.bend else scaled[wild].clip(-1e30, 1e30)
            scaled[wild] = np.sign(far) * (WILD + np.log1p(np.abs(far) - WILD))
        return scaled


def _bent(scaled: np.ndarray, bend: float) -> np.ndarray:
    """log(1 + bend · x) / bend, continued as a line where the logarithm would plunge."""
    argument = 1 + bend * scaled
    floor = bend_floor(bend)
    return (np.log(np.maximum(argument, floor)) + np.minimum(argument - floor, 0) / floor) / bend


def bend_floor(bend: float) -> float:
    """Where the logarithm gives way to the line."""
    return min(0.5, abs(bend) * _LEAST_SHIFT / 2)


def fit_scale(ordinary: np.ndarray, scaling: str) -> tuple[Scale, float, float]:
    """The scale for ordinary values that are not all the same, their spread, and a key to their shape."""
    width = float(ordinary[-1] - ordinary[0])
    mean, deviation, _ = _moments((ordinary - ordinary[0]) / width)  # raw squares could overflow
    scale = Scale(float(ordinary[0] + mean * width), width * (12**-0.5 if scaling == "range" else deviation))
    for side in (-1, 1) if scaling in _SKEWED else ():
        rising = without_refunds(side * ordinary[::side] / width)
        n_steps = np.count_nonzero(rising[1:] > rising[:-1])
        if n_steps >= _LEAST_STEPS and _moments(rising)[2] >= _SKEWED[scaling]:
            origin, knee = _origin_and_knee(rising, deviation)
            # ``_bent`` has its knee at a fixed share of the spread.
            centre, spread = max(float(rising.mean()), origin + 2 * knee), 2 * knee / _LEAST_SHIFT
            bend = side * spread / (centre - origin)
            bent = _moments(_bent(side * (rising - centre) / spread, bend))[:2]
            scale = Scale(side * centre * width, spread * width, bend, *bent)
    return scale, deviation * width, mean + deviation


def _origin_and_knee(rising: np.ndarray, deviation: float) -> tuple[float, float]:
    """Where a logarithm starts, and how far above that it gives way to a line.

    It is the mildest that removes the skew, or else the strongest allowed. Groups that differ by a factor lie
    side by side only if it starts near zero. So a pile of zeros does not move its start, but raises the knee.
    """
    lowest = float(rising[0])
    above = rising[rising > lowest] - lowest
    if len(above) >= (1 - PILE_SHARE) * len(rising):
        # A long tail sets the deviation, and a start so far out would squeeze most rows together.
        closest = min(_LEAST_SHIFT * deviation, max(_LEAST_SHIFT * float(np.median(above)), abs(lowest)))
        closest = max(closest, _LEAST_KNEE)
        shift = _least(
            lambda shift: _moments(np.log(rising - lowest + shift))[2] > 0, closest, _NEARLY_STRAIGHT
        )
        return lowest - shift, closest / 2
    shift = min(abs(lowest), max(_LEAST_SHIFT * deviation, float(above[0])))

    # Values that crowd towards zero, as censored ones do, would be drawn into a hump beside the pile. Their
    # plain logarithm leans left, and the more it does, the more of their skew they keep.
    least_skew = _LEFT_SKEW - _moments(np.log(above + shift))[2] / 2

    def is_mild(knee: float) -> bool:
        knees = (np.append(0, above) + shift) / knee
        bent = np.log(np.maximum(knees, 1)) + np.minimum(knees, 1)
        mean, spread, skew = _moments(bent[1:] - bent[0])
        return skew > least_skew and mean < PILE_REACH * spread

    return lowest - shift, _least(is_mild, max(float(above[0]), _LEAST_KNEE), float(above[-1]) + shift)


def _least(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The least value in a range from which on it holds, or else the highest."""
    for _ in range(_HALVINGS):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _moments(values: np.ndarray) -> tuple[float, float, float]:
    """The mean, the standard deviation and the skewness."""
    mean = float(values.sum()) / len(values)
    centred = values - mean
    variance = float(centred @ centred) / len(values)
    return mean, math.sqrt(variance), float((centred * centred) @ centred) / len(values) / variance**1.5
