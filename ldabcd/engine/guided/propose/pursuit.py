"""Projection pursuit: finding a valley in a narrow direction, and a view in which the vote can see it.

Ten columns that go together outweigh one that holds groups, under any random PC.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import entr

from ldabcd.engine import tuning
from ldabcd.engine.evidence.bend import piling
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.discriminant import discriminant
from ldabcd.engine.evidence.valley import find_saddle, find_valley
from ldabcd.engine.points.view import View, main_axes


def unstriped(view: View) -> View:
    """In few columns, the view with any thin stripes widened. Agents would cut across them."""
    if not view.is_flat or len(groups := _between_valleys(view, view.dithered)) == 1:
        return view
    offsets = _offsets(view.dithered, groups)
    spreads, axes = np.linalg.eigh(offsets.T @ offsets)
    thinness = np.sqrt(spreads[-1] / (np.abs(spreads) + 1e-6 * spreads[-1])) / tuning.STRIPED
    return view.stretched(axes * np.maximum(thinness, 1)) if thinness[0] > 1 else view


def refocused(view: View, rng: np.random.Generator) -> View | None:
    """The view in which the groups between its plain valleys are round; None if it has no such valley.

    In few columns nothing drowns a valley, and a stretch would only turn a bend into one.
    """
    if view.is_flat:
        return None
    noise = np.sqrt(view.dither) * rng.standard_normal(view.dither.shape, np.float32)
    noisy = view.filled + noise
    if len(groups := _between_valleys(view, np.hstack([noisy, view.dithered]))) == 1:
        return None
    # The view's few axes may have left the valley's columns out, so those count for more in new ones.
    weights = noisy.std(axis=0) / (_offsets(noisy, groups).std(axis=0) + np.float32(1e-6))
    turn = weights[:, None] * main_axes(view.filled * weights, False, rng)[:, : view.points.shape[1]]
    offsets = _offsets(noisy @ turn, groups)
    spreads, axes = np.linalg.eigh(offsets.T @ offsets / len(offsets))
    return view.turned(turn @ (axes / np.sqrt(spreads + tuning.RIDGE * spreads.mean())), noise)


def _between_valleys(view: View, places: np.ndarray) -> list[np.ndarray]:
    """The rows, cut at every plain valley that shows along a column of ``places`` or across stripes."""
    lines = np.hstack([places, _invariant_coordinates(view.dithered)]).T.astype(float, order="C")
    groups, waiting = [], [np.arange(len(view.rows))]
    while waiting:
        if sides := _across_plainest_valley(view, lines, rows := waiting.pop()):
            waiting += sides
        else:
            groups.append(rows)
    return groups


def _invariant_coordinates(points: np.ndarray) -> np.ndarray:
    """The points on the axes of their kurtosis, which no stretch changes. Stripes lie across one of them."""
    spreads, axes = np.linalg.eigh(points.T @ points)
    white = points @ (axes / np.sqrt(np.abs(spreads) + 1e-6 * spreads[-1] + 1e-30))
    return np.asarray(white @ np.linalg.eigh(white.T * np.square(white).sum(axis=1) @ white)[1])


def _offsets(points: np.ndarray, groups: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([points[rows] - points[rows].mean(axis=0) for rows in groups])


def _across_plainest_valley(view: View, lines: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    """The rows on either side of it, or nothing. ``lines`` has all rows' places on each column and axis."""
    if len(rows) < tuning.SURVEYED_ROWS:
        return []
    best, sides, log_tries = 0.0, [], math.log(2 * tuning.PURSUED_LINES * len(view.rows) / len(rows))
    for signed in _likeliest_cuts(lines[:, rows]):
        order = np.argsort(signed)
        ordered, signed = rows[order], signed[order]
        # A discriminant turns towards a slanted valley, but away from one of several in a row.
        line = discriminant(view, ordered, int(np.count_nonzero(signed < 0)))
        fullest = tuning.SADDLE_FULLEST / piling(view, ordered, line)
        for places, is_high in ((signed, signed > 0), (line.ordered, line.signed > 0)):
            for test, find in (("saddle", find_saddle), ("winding", find_valley)):
                score = evidence_of(test, find(places, 0.0, fullest), log_tries).score
                if score > best and 0 < is_high.sum() < len(rows):
                    best, sides = score, [ordered[is_high], ordered[~is_high]]
    return sides


def _likeliest_cuts(lines: np.ndarray) -> Iterator[np.ndarray]:
    """Distances from a line's best cut, for the few lines whose cuts are best.

    Otsu's measure suits groups of like size. Kittler and Illingworth's also cuts off a small one.
    """
    lines, n = lines - lines.mean(axis=1, keepdims=True), lines.shape[1]
    ordered, below = np.sort(lines), np.arange(tuning.LEAST_ROWS, n - tuning.LEAST_ROWS + 1)
    between = np.square(np.cumsum(ordered, axis=1)[:, below - 1]) / (below * (n - below))
    explained = between / (lines.var(axis=1, keepdims=True) + 1e-12)
    for merit in (explained, -np.log(1 + 1e-9 - explained) / 2 - entr(below / n) - entr(1 - below / n)):
        for line in np.argsort(-merit.max(axis=1))[: tuning.PURSUED_LINES]:
            cut = below[merit[line].argmax()]
            yield lines[line] - ordered[line, cut - 1 : cut + 1].mean()
