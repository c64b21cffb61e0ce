"""Making one numeric column comparable with the others."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.quality import spaced
from ldabcd.engine.tuning import PILE_REACH, PILE_SHARE

_FITTED_VALUES = 4000
# Values more than this many standard deviations out are compressed with a logarithm.
WILD = 5.0
_SKEWED = {"auto": 1.0, "log": 0.5}
# A short rating scale is left as it is.
_LEAST_STEPS = 12
# A logarithm starts at least this many spreads below the lowest value.
_LEAST_SHIFT = 0.05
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


def ordinary_values(values: np.ndarray) -> np.ndarray:
    """A sorted sample of a column's known values, without wild ones such as a sentinel 99999."""
    known = np.sort(values)
    every = known[: known.searchsorted(np.nan)]
    known = spaced(every, _FITTED_VALUES)
    if len(known) and known[0] == known[-1]:
        return np.concatenate([every[:1], known, every[-1:]])
    if len(known) < 10:
        return known
    trim = max(1, len(known) // 50)
    low, high = float(known[trim]), float(known[-1 - trim])
    if low == high:
        return known
    return known[
        known.searchsorted(low - 3 * (high - low)) : known.searchsorted(high + 3 * (high - low), "right")
    ]


def fit_scale(ordinary: np.ndarray, scaling: str) -> tuple[Scale, float]:
    """The scale for ordinary values that are not all the same, and a key to their shape that has no unit."""
    width = float(ordinary[-1] - ordinary[0])
    unit = (ordinary - ordinary[0]) / width  # squares of the raw values could overflow
    mean, deviation, skew = _moments(unit)
    centre, spread, key = float(ordinary[0] + mean * width), deviation * width, mean + deviation
    if scaling == "range":
        return Scale(centre, width / math.sqrt(12)), key
    if abs(skew) < _SKEWED.get(scaling, np.inf) or np.count_nonzero(unit[1:] > unit[:-1]) < _LEAST_STEPS:
        return Scale(centre, spread), key
    # A long tail sets the deviation, and a logarithm that started so far out would squeeze most rows
    # together. So it may start closer, as far as zero.
    inward, end = (unit, ordinary[0]) if skew > 0 else (1 - unit, ordinary[-1])
    deviation = min(deviation, max(np.median(inward[inward > 0]), abs(float(end)) / width / _LEAST_SHIFT))
    scaled = (unit - mean) / deviation
    if not (bend := math.copysign(_mildest_bend(scaled if skew > 0 else -scaled[::-1]), skew)):
        return Scale(centre, spread), key
    bent_centre, bent_spread, _ = _moments(np.log1p(bend * scaled))
    return Scale(centre, float(deviation * width), bend, bent_centre / bend, bent_spread / abs(bend)), key


def _mildest_bend(rising: np.ndarray) -> float:
    """The one that removes the skew, or else the strongest allowed. It must not tear off a pile of zeros."""
    n_lowest = int(rising.searchsorted(rising[0], "right"))
    is_piled = n_lowest > PILE_SHARE * len(rising)
    # Counts get no steeper a logarithm than that of 1 + x. No fitted value reaches ``_bent``'s straight part.
    shift = max(_LEAST_SHIFT, is_piled * float(rising[n_lowest] - rising[0]))
    low, high = 0.0, 1 / (shift - float(rising[0]))
    for _ in range(_HALVINGS):
        bent = np.log1p((bend := (low + high) / 2) * rising)
        is_mild = _moments(bent)[2] > 0
        if is_mild and is_piled:
            is_mild = bool(bent[n_lowest:].mean() - bent[0] < PILE_REACH * bent[n_lowest:].std())
        low, high = (bend, high) if is_mild else (low, bend)
    return low


def _moments(values: np.ndarray) -> tuple[float, float, float]:
    """The mean, the standard deviation and the skewness."""
    mean = float(values.sum()) / len(values)
    centred = values - mean
    variance = float(centred @ centred) / len(values)
    return mean, math.sqrt(variance), float((centred * centred) @ centred) / len(values) / variance**1.5
