"""How far a bend piles rows up on a line.

A line crosses the middle of an arc squarely, and meets its ends at a slant. It finds more rows there, but
they are spread wider. So rows are compared by how many neighbours they have across the line too.
"""

from __future__ import annotations

import math

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import fast_kernel
from ldabcd.engine.evidence.discriminant import Line
from ldabcd.engine.evidence.valley import saddle_windows
from ldabcd.engine.points.view import View

_BINS, _BINS_A_DEVIATION = 64, 8  # for the rows' places across the line
_NEAR = 0.44  # standard deviations across: about as far as a saddle's window reaches along the line
# An arc's middle lies this many standard deviations to one side. One in line with the centres may be that of
# an S, which piles rows up at most this much. If it is narrower still, it is a neck between two groups.
_ASIDE, _MOST_IN_LINE = 0.7, 2.4
_POWER_STEPS = 12


def piling(view: View, rows: np.ndarray, line: Line) -> float:
    """How many times wider the rows lie at the two sides' medians than at the boundary; at least 1."""
    windows = saddle_windows(line.ordered, 0.0)
    return float(_piling(view.points, view.floor, rows, line.signed, windows)) if windows[2] else 1.0


@fast_kernel
def _piling(
    points: np.ndarray,
    floor: np.ndarray,
    rows: np.ndarray,
    signed: np.ndarray,
    windows: tuple[float, float, float],
) -> float:
    """An arc shows in the direction in which the rows bend, and a ring in that where its middle is widest."""
    width, m = points.shape[1], len(rows)
    rest, squared, across, middle, squares = np.empty((width, m)), np.empty(m), np.empty(m), 0.0, 1e-30
    for i in range(m):
        middle += signed[i] / m
    for i in range(m):
        across[i] = squared[i] = (signed[i] - middle) ** 2
        squares += squared[i]
    for a in range(width):
        mean = slope = 0.0
        for i in range(m):
            rest[a, i] = points[rows[i], a]
            mean, slope = mean + rest[a, i] / m, slope + rest[a, i] * (signed[i] - middle) / squares
        for i in range(m):
            rest[a, i] -= mean + slope * (signed[i] - middle)
    blur = _turn_towards(rest, floor, across)
    most = _log_widening(signed, across, blur, windows)
    for _ in range(_POWER_STEPS):  # towards the main axis of the rows in the middle
        for i in range(m):
            across[i] *= squared[i] < squares / m
        blur = _turn_towards(rest, floor, across)
    return math.exp(max(most, _log_widening(signed, across, blur, windows), 0.0))


@fast_kernel
def _turn_towards(columns: np.ndarray, floor: np.ndarray, places: np.ndarray) -> float:
    """Replace ``places`` by standardised ones in the direction in which the rows vary most with them.

    Returns the variance that the dither adds there.
    """
    direction, variance, blur = np.zeros(len(columns)), 1e-300, 0.0
    for a in range(len(columns)):
        for i in range(len(places)):
            direction[a] += columns[a, i] * places[i]
    for i in range(len(places)):
        places[i] = 0
    for a in range(len(columns)):
        for i in range(len(places)):
            places[i] += direction[a] * columns[a, i]
        for b in range(len(columns)):
            blur += 2 * direction[a] * floor[a, b] * direction[b]
    for place in places:
        variance += place**2 / len(places)
    for i in range(len(places)):
        places[i] /= math.sqrt(variance)
    return blur / variance


@fast_kernel
def _log_widening(
    signed: np.ndarray, across: np.ndarray, blur: float, windows: tuple[float, float, float]
) -> float:
    """From the share of a window's pairs of rows that are neighbours ``across``, less a standard error."""
    low, high, reach = windows
    # Two rows' dither widens a neighbourhood, whose weights have a fifth of its squared radius as variance.
    radius = _BINS_A_DEVIATION * math.sqrt(_NEAR**2 + 5 * 2 * blur)
    log_ratio = variance = aside = 0.0
    for place, power in ((low, -0.5), (0.0, 1.0), (high, -0.5)):
        held, squares, near = np.zeros(_BINS), np.zeros(_BINS), np.zeros(_BINS)
        count = total = own = pairs = offset = 0.0
        for i in range(len(signed)):
            weight = 1 - ((signed[i] - place) / reach) ** 2
            if weight > 0:
                slot = int(min(max(across[i] * _BINS_A_DEVIATION + _BINS / 2, 0), _BINS - 1))
                held[slot], squares[slot] = held[slot] + weight, squares[slot] + weight**2
                count, total, own = count + 1, total + weight, own + weight**2
                offset += weight * across[i] ** 2
        for slot in range(_BINS):
            for other in range(_BINS if held[slot] else 0):
                near[slot] += held[other] * max(1 - ((other - slot) / radius) ** 2, 0.0)
            pairs += held[slot] * near[slot]
        if count < tuning.LEAST_ROWS or pairs - own < 1e-6:
            return 0.0
        aside = math.sqrt(offset / total) if power > 0 else aside
        log_ratio += power * math.log((pairs - own) / (total**2 - own))
        for slot in range(_BINS):  # as for any mean over pairs
            variance += squares[slot] * (2 * power * (near[slot] - pairs / total) / (pairs - own)) ** 2
    wider = log_ratio - math.sqrt(variance)
    return wider if aside > _ASIDE else min(wider, math.log(_MOST_IN_LINE))
