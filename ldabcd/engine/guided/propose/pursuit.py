"""Projection pursuit: a view in which a valley shows that wider, smooth directions had drowned.

Ten columns that go together outweigh one that holds groups, under any random PC.
"""

from __future__ import annotations

import math

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.discriminant import discriminant
from ldabcd.engine.evidence.valley import find_saddle, find_valley
from ldabcd.engine.points.view import View


def refocused(view: View, rng: np.random.Generator) -> View | None:
    """The view in which the groups between its plain valleys are round; None if it has no such valley."""
    noise = np.sqrt(view.dither) * rng.standard_normal(view.dither.shape, np.float32)
    lines = np.hstack([view.filled + noise, view.dithered]).T.astype(float, order="C")
    groups, waiting = [], [np.arange(len(view.rows))]
    while waiting:
        if sides := _across_plainest_valley(view, lines, rows := waiting.pop()):
            waiting += sides
        else:
            groups.append(rows)
    if len(groups) == 1:
        return None
    offsets = np.concatenate([view.points[rows] - view.points[rows].mean(axis=0) for rows in groups])
    spreads, axes = np.linalg.eigh(offsets.T @ offsets / len(offsets) + 2 * view.floor)
    return view.stretched(axes / np.sqrt(spreads + tuning.RIDGE * spreads.mean()) @ axes.T)


def _across_plainest_valley(view: View, lines: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    """The rows on either side of it, or nothing. ``lines`` has all rows' places on each column and axis."""
    if len(rows) < tuning.SURVEYED_ROWS:
        return []
    best, sides, log_tries = 0.0, [], math.log(tuning.PURSUED_LINES * len(view.rows) / len(rows))
    for signed in _likeliest_cuts(lines[:, rows]):
        order = np.argsort(signed)
        ordered, signed = rows[order], signed[order]
        # A discriminant turns towards a slanted valley, but away from one of several in a row.
        line = discriminant(view, ordered, int(np.count_nonzero(signed < 0)))
        for places, is_high in ((signed, signed > 0), (line.ridge, line.along > line.boundary)):
            for test, find in (("saddle", find_saddle), ("winding", find_valley)):
                score = evidence_of(test, find(places, 0.0, tuning.SADDLE_FULLEST), log_tries).score
                if score > best and 0 < is_high.sum() < len(rows):
                    best, sides = score, [ordered[is_high], ordered[~is_high]]
    return sides


def _likeliest_cuts(lines: np.ndarray) -> np.ndarray:
    """Distances from each line's best cut, by Otsu's method, for the lines that a cut explains best."""
    lines = lines - lines.mean(axis=1, keepdims=True)
    ordered, below = np.sort(lines), np.arange(tuning.LEAST_ROWS, lines.shape[1] - tuning.LEAST_ROWS + 1)
    between = np.square(np.cumsum(ordered, axis=1)[:, below - 1]) / (below * (lines.shape[1] - below))
    tried = np.argsort(-between.max(axis=1) / (lines.var(axis=1) + 1e-12))[: tuning.PURSUED_LINES]
    cuts = below[between[tried].argmax(axis=1)]
    return np.asarray(lines[tried] - (ordered[tried, cuts - 1] + ordered[tried, cuts])[:, None] / 2)
