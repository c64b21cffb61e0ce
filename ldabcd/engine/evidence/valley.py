"""The test behind every border: along one coordinate, are there fewer rows here than on both sides?"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.kernel import kernel

# Window widths fall by √2 each; a side's window may be this many steps narrower than the valley's.
_WIDTHS = 14
_NARROWER = 4
# Half the width of the three fixed windows, as a share of the distance between two groups' centres.
_SADDLE_WINDOW = 0.24


@dataclass(frozen=True)
class Valley:
    """``observed`` rows lie in it, where the lower side's density would put ``expected``."""

    z: float = 0.0
    observed: float = 0.0
    expected: float = 0.0


def find_saddle(values: np.ndarray, low: float, boundary: float, high: float, fullest: float) -> Valley:
    """The density at the boundary between two centres, against the least that one mode allows there.

    With three windows fixed beforehand there is little to allow for, which suits small, touching groups.
    The least is a power mean (−½) of the centres' densities: true of tails as heavy as Cauchy's.
    """
    if not 0.15 * (high - low) < boundary - low < 0.85 * (high - low):
        return Valley()
    return Valley(*_saddle(values, float(low), float(boundary), float(high), fullest))


@kernel
def _saddle(
    x: np.ndarray, low: float, boundary: float, high: float, fullest: float
) -> tuple[float, float, float]:
    width, along = _SADDLE_WINDOW * (high - low), (boundary - low) / (high - low)
    windows, counts, places = np.empty((3, len(x))), np.zeros(3), (low, boundary, high)
    for w in range(3):
        for i in range(len(x)):
            windows[w, i] = max(1 - ((x[i] - places[w]) / width) ** 2, 0.0)
            counts[w] += windows[w, i]
    first, second = (1 - along) / math.sqrt(counts[0] + 0.5), along / math.sqrt(counts[2] + 0.5)
    level = fullest / (first + second) ** 2
    # Delta method on square roots, with the windows' overlap taken from the rows themselves.
    scale = math.sqrt(level) / (first + second) / 2
    slopes = (
        scale * first / (counts[0] + 0.5),
        -0.5 / math.sqrt(counts[1] + 0.5),
        scale * second / (counts[2] + 0.5),
    )
    variance = 0.0
    for i in range(len(x)):
        variance += (slopes[0] * windows[0, i] + slopes[1] * windows[1, i] + slopes[2] * windows[2, i]) ** 2
    variance = max(variance, 0.2 + 0.2 * (slopes[0] ** 2 * counts[0] + slopes[2] ** 2 * counts[2]))
    z = (math.sqrt(level) - math.sqrt(counts[1] + 1)) / math.sqrt(variance)
    return max(z, 0.0), counts[1], level / fullest


def find_valley(values: np.ndarray, boundary: float, fullest: float, least_width: float = 0.0) -> Valley:
    """The most significant window that spans the boundary and has a denser one on either side.

    z is the signed root of the Poisson likelihood ratio against the less dense of the two sides. A valley
    that holds ``fullest`` of that side's density is level ground, however many rows there are.
    """
    ordered = np.sort(values[np.isfinite(values)]).astype(float)
    split = int(np.searchsorted(ordered, boundary))
    if min(split, len(ordered) - split) < 2:
        return Valley()
    widest = ordered[(split + len(ordered)) // 2] - ordered[split // 2]
    widths = widest * 0.5 ** (np.arange(_WIDTHS) / 2)
    usable = int(np.count_nonzero(widths[:-_NARROWER] >= least_width))
    if widest <= 0 or not usable:
        return Valley()
    peaks = np.zeros((2, _WIDTHS, len(ordered) + 1), np.int32)
    return Valley(*_scan(ordered, float(boundary), widths, usable, fullest, peaks))


@kernel
def _scan(
    x: np.ndarray, boundary: float, widths: np.ndarray, usable: int, fullest: float, peaks: np.ndarray
) -> tuple[float, int, float]:
    n = len(x)
    # peaks[0, w, i]: the most rows in a window of width w among x[:i]; peaks[1, w, i]: among x[i:].
    for w in range(usable + _NARROWER):
        low, high = 0, n - 1
        for i in range(n):
            while x[i] - x[low] > widths[w]:
                low += 1
            peaks[0, w, i + 1] = max(peaks[0, w, i], i - low)
            while x[high] - x[n - 1 - i] > widths[w]:
                high -= 1
            peaks[1, w, n - 1 - i] = max(peaks[1, w, n - i], high - (n - 1 - i))
    best, observed, expected = 0.0, 0, 0.0
    for w in range(usable):
        first, end = 0, 0
        for shift in range(9):
            start = boundary - widths[w] * (1 - shift / 8)
            while first < n and x[first] <= start:
                first += 1
            while end < n and x[end] < start + widths[w]:
                end += 1
            inside = end - first
            weaker, level = np.inf, 0.0
            for side in range(2):
                strongest, its_level = 0.0, 0.0
                for narrower in range(0, _NARROWER + 1, 2):
                    peak = peaks[side, w + narrower, end if side else first]
                    ratio = widths[w + narrower] / widths[w] / fullest
                    if peak > inside * ratio:
                        fair = (inside + peak) / (1 + ratio)
                        deviance = peak * math.log(peak / (fair * ratio))
                        deviance += inside * math.log(max(inside, 1) / fair)
                        # Narrow windows have more places to find a chance peak in.
                        deviance -= narrower / 2
                        if deviance > strongest:
                            strongest, its_level = deviance, peak / ratio / fullest
                if strongest < weaker:
                    weaker, level = strongest, its_level
            if weaker > best:
                best, observed, expected = weaker, inside, level
    return math.sqrt(2 * best), observed, expected
