"""The test behind every border: along one coordinate, are there fewer rows here than on both sides?"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.kernel import brief_kernel, kernel
from ldabcd.engine.tuning import DIP_FULLEST, SHOULDER_Z

# Window widths fall by √2 each; a side's window may be this many steps narrower than the valley's.
_WIDTHS = 14
_NARROWER = 4
# Rows are counted in this many bins to the widest window, and up to this many such windows from the boundary.
_BINS, _SPAN = 200, 2
# Half the width of the three fixed windows, as a share of the distance between two groups' centres.
_SADDLE_WINDOW = 0.24
_BOX = 2 / 3  # the width of a box with such a window's area, as a share of the window's
_ROOT_VARIANCE = 0.2  # of the square root of the count in such a window

_Measured = tuple[float, float, float, float]


@dataclass(frozen=True)
class Valley:
    """Of the ``tested`` rows, ``observed`` lie in it. As wide a stretch of one cloud would hold ``expected``.

    ``fullness`` is its density as a share of that beside it.
    """

    z: float = 0.0
    observed: float = math.nan
    expected: float = math.nan
    fullness: float = 1.0
    tested: int = 0


def find_saddle(ordered: np.ndarray, boundary: float, fullest: float, piling: float = 1.0) -> Valley:
    """The density at the boundary, against the least that one mode allows between the sides' medians.

    With three windows fixed beforehand there is little to allow for, which suits small, touching groups.
    The least is a power mean (−½) of the medians' densities: true of tails as heavy as Cauchy's.
    A bend may have raised those densities by a factor, its ``piling``. A cloud with a shoulder falls below
    that mean too, so z is at most a little above that of a real dip, below the emptier side.
    """
    z, observed, expected, fullness = _saddle(ordered, float(boundary), fullest / piling)
    return Valley(z, observed, expected / piling, fullness * piling, len(ordered))


def saddle_windows(ordered: np.ndarray, boundary: float) -> tuple[float, float, float]:
    """The two sides' medians, and how far from them a saddle's rows are counted."""
    low, high = _medians(ordered, boundary)
    return low, high, _SADDLE_WINDOW * (high - low)


def find_valley(ordered: np.ndarray, boundary: float, fullest: float, least_width: float = 0.0) -> Valley:
    """The most significant window that spans the boundary and has a denser one on either side.

    z is the signed root of the Poisson likelihood ratio against the less dense of the two sides. A valley
    that holds ``fullest`` of that side's density is level ground, however many rows there are.
    """
    measured: _Measured = _scan(ordered.astype(float, copy=False), float(boundary), fullest, least_width)
    return Valley(*measured, len(ordered))


@brief_kernel
def _medians(x: np.ndarray, boundary: float) -> tuple[float, float]:
    """Of the sorted values below the boundary, and of those above; equal if either side has under two."""
    split = 0
    for value in x:
        split += value < boundary
    if min(split, len(x) - split) < 2:
        return boundary, boundary
    return x[split // 2], x[(split + len(x)) // 2]


@brief_kernel
def _saddle(x: np.ndarray, boundary: float, fullest: float) -> _Measured:
    low, high = _medians(x, boundary)
    if not low < boundary < high:
        return 0.0, np.nan, np.nan, 1.0
    width, along = _SADDLE_WINDOW * (high - low), (boundary - low) / (high - low)
    windows, places = np.empty((3, len(x))), (low, boundary, high)
    counts, whole_rows = np.zeros(3), np.zeros(3)
    for w in range(3):
        window, place, scale, count, boxed = windows[w], places[w], 1 / width, 0.0, 0
        for i in range(len(x)):
            window[i] = max(1 - ((x[i] - place) * scale) ** 2, 0.0)
            boxed += abs(x[i] - place) < _BOX * width
        for weight in window:
            count += weight
        counts[w], whole_rows[w] = count, boxed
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
    variance = max(variance, _ROOT_VARIANCE * (1 + slopes[0] ** 2 * counts[0] + slopes[2] ** 2 * counts[2]))
    z = (math.sqrt(level) - math.sqrt(counts[1] + 1)) / math.sqrt(variance)
    # Beside a larger group, the lowest place lies towards the smaller one.
    emptier, aside = 0 if counts[0] < counts[2] else 2, 0.0
    for value in x:
        aside += max(1 - ((value - (boundary + places[emptier]) / 2) / width) ** 2, 0.0)
    dip = math.sqrt(DIP_FULLEST * fullest * counts[emptier]) - math.sqrt(min(counts[1], aside))
    z = min(z, SHOULDER_Z + dip / math.sqrt(2 * _ROOT_VARIANCE))
    least = ((1 - along) / math.sqrt(whole_rows[0]) + along / math.sqrt(whole_rows[2])) ** -2
    return z, whole_rows[1], least, counts[1] * fullest / level


@kernel
def _scan(x: np.ndarray, boundary: float, fullest: float, least_width: float) -> _Measured:
    low, high = _medians(x, boundary)
    if not 0 < high - low < np.inf:
        return 0.0, np.nan, np.nan, 1.0
    middle, step = _SPAN * _BINS, (high - low) / _BINS
    before = np.zeros(2 * middle + 1, np.int32)  # the rows before each bin
    for value in x:
        place = middle + (value - boundary) / step
        if 0 <= place < 2 * middle:
            before[int(place) + 1] += 1
    for edge in range(1, len(before)):
        before[edge] += before[edge - 1]
    widths = np.empty(_WIDTHS, np.int64)
    peaks = np.zeros((2, _WIDTHS, middle + 1), np.int32)
    for w in range(_WIDTHS):
        widths[w] = round(_BINS * 0.5 ** (w / 2))
        _fill_peaks(before, widths[w], peaks[0, w], peaks[1, w])
    best, observed, expected, fullness = 0.0, np.nan, np.nan, 1.0
    for w in range(_WIDTHS - _NARROWER):
        for shift in range(9 if widths[w] * step >= least_width else 0):
            left = widths[w] * shift // 8
            inside = before[middle - left + widths[w]] - before[middle - left]
            weaker, level, density = np.inf, np.inf, np.inf
            for side in range(2):
                strongest, densest, distance = 0.0, 0.0, widths[w] - left if side else left
                for narrower in range(0, _NARROWER + 1, 2):
                    # Less the row that a window picked for its fullness starts on.
                    peak = peaks[side, w + narrower, distance] - 1
                    ratio = widths[w + narrower] / widths[w] / fullest
                    densest = max(densest, peak / ratio / fullest)
                    if peak > inside * ratio:
                        fair = (inside + peak) / (1 + ratio)
                        deviance = peak * math.log(peak / (fair * ratio))
                        deviance += inside * math.log(max(inside, 1) / fair)
                        # Narrow windows have more places to find a chance peak in.
                        deviance -= narrower / 2
                        strongest = max(strongest, deviance)
                weaker, level = min(weaker, strongest), min(level, peaks[side, w, distance])
                density = min(density, densest)
            if weaker > best:
                best, observed, expected, fullness = weaker, float(inside), level, inside / density
    return math.sqrt(2 * best), observed, expected, fullness


@kernel
def _fill_peaks(before: np.ndarray, width: int, below: np.ndarray, above: np.ndarray) -> None:
    """For each distance from the middle bin: the most rows in a window wholly beyond it, on either side."""
    middle, lower, upper = len(below) - 1, 0, 0
    for distance in range(middle - width, -1, -1):
        lower = max(lower, before[middle - distance] - before[middle - distance - width])
        upper = max(upper, before[middle + distance + width] - before[middle + distance])
        below[distance], above[distance] = lower, upper
