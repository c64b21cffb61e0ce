"""Making one numeric column comparable with the others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.quality import spaced

_FITTED_VALUES = 4000
# Values are drawn in logarithmically beyond this many spreads, so that a wild one stays merely far.
_LIMIT = 5.0
_SKEWED = {"auto": 1.0, "log": 0.5}
# A short rating scale is left as it is.
_LEAST_STEPS = 12
# A logarithm starts at least this many spreads below the lowest value.
_LEAST_SHIFT = 0.05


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
            scaled = np.clip((values - self.centre) / self.spread, -1e30, 1e30)
        if self.bend:
            scaled = (_bent(scaled, self.bend) - self.bent_centre) / self.bent_spread
        wild = np.abs(scaled) > _LIMIT
        scaled[wild] = np.sign(scaled[wild]) * (_LIMIT + np.log1p(np.abs(scaled[wild]) - _LIMIT))
        return scaled


def _bent(scaled: np.ndarray, bend: float) -> np.ndarray:
    """log(1 + bend · x) / bend, continued as a line where the logarithm would plunge."""
    argument = 1 + bend * scaled
    floor = min(0.5, abs(bend) * _LEAST_SHIFT / 2)
    return (np.log(np.maximum(argument, floor)) + np.minimum(argument - floor, 0) / floor) / bend


def ordinary_values(values: np.ndarray) -> np.ndarray:
    """A sorted sample of a column's known values, without wild ones such as a sentinel 99999."""
    known = np.sort(values)
    known = known[: np.searchsorted(known, np.nan)]
    ends = known[[0, -1]] if len(known) else known
    known = spaced(known, _FITTED_VALUES)
    if len(known) and known[0] == known[-1]:
        return np.concatenate([ends[:1], known, ends[1:]])
    if len(known) < 10:
        return known
    trim = max(1, len(known) // 50)
    low, high = known[trim], known[-1 - trim]
    if low == high:
        return known
    return known[(known >= low - 3 * (high - low)) & (known <= high + 3 * (high - low))]


def fit_scale(ordinary: np.ndarray, scaling: str) -> Scale:
    """The scale for a column whose ordinary values are not all the same."""
    width = float(ordinary[-1] - ordinary[0])
    unit = (ordinary - ordinary[0]) / width  # squares of the raw values could overflow
    centre = float(ordinary[0] + unit.mean() * width)
    if scaling == "range":
        return Scale(centre, width / np.sqrt(12))
    spread = float(unit.std() * width)
    scaled = (unit - unit.mean()) / unit.std()
    skew = _skew(scaled)
    if abs(skew) < _SKEWED.get(scaling, np.inf) or np.count_nonzero(np.diff(ordinary)) < _LEAST_STEPS:
        return Scale(centre, spread)
    # The mildest bend that removes the skew, or else the strongest allowed.
    edge = scaled[0] if skew > 0 else scaled[-1]
    # A steep logarithm would tear a pile of zeros away from the small values beside it.
    shift = max(_LEAST_SHIFT, 3 * (np.count_nonzero(scaled == edge) - 1) / len(scaled))
    low, high = 0.0, 1 / (abs(edge) + shift)
    for _ in range(12):
        bend = (low + high) / 2
        bent = _bent(scaled, np.copysign(bend, skew))
        low, high = (bend, high) if _skew(bent) * skew > 0 else (low, bend)
    return Scale(centre, spread, float(np.copysign(bend, skew)), float(bent.mean()), float(bent.std()))


def _skew(values: np.ndarray) -> float:
    centred = values - values.mean()
    squares = centred * centred
    return float(squares @ centred / len(values) / squares.mean() ** 1.5)
