"""Rows that the user drew around: which they are, and which columns set them apart."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.space import VectorSpace
from ldabcd.run.record import Run

LEAST_ROWS = 3
_ROWS_A_SIDE = 250
_CANDIDATES = 12
_MOST_COLUMNS = 5
_NEIGHBOURS = 5
_LEAST_GAIN = 0.01


@dataclass(frozen=True, eq=False)
class Selection:
    """Chosen rows with the on/off PC that best tells them from the rest.

    ``accuracy`` is how often a row's nearest neighbours under it are on the row's own side, averaged
    over the two sides: 0.5 is a coin's toss.
    """

    members: np.ndarray
    weights: np.ndarray
    accuracy: float

    @property
    def size(self) -> int:
        return len(self.members)


def within_outline(points: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    """Positions of the points inside a polygon, by counting crossings."""
    x, y = points[:, 0], points[:, 1]
    near = np.flatnonzero((x >= xs.min()) & (x <= xs.max()) & (y >= ys.min()) & (y <= ys.max()))
    x, y, inside = x[near], y[near], np.zeros(len(near), bool)
    for x0, y0, x1, y1 in zip(xs, ys, np.roll(xs, 1), np.roll(ys, 1), strict=True):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return near[inside]


def with_undrawn(
    selected: np.ndarray, within: np.ndarray, drawn: np.ndarray, entries: np.ndarray
) -> np.ndarray:
    """The selected points' rows, and the rows ``within`` the outline that were not ``drawn``.

    ``entries`` has each row's entry in the legend. The browser does not say which are hidden, but a hidden
    one has points within the outline of which none was selected.
    """
    hidden = np.setdiff1d(entries[np.intersect1d(within, drawn)], entries[selected])
    undrawn = np.setdiff1d(within, drawn)
    return np.union1d(selected, undrawn[~np.isin(entries[undrawn], hidden)])


def explain_selection(run: Run, members: np.ndarray) -> Selection:
    """Adds columns one at a time while that helps. Each side must have at least ``LEAST_ROWS`` rows."""
    mask = np.zeros(run.space.n_rows, bool)
    mask[members] = True
    rng = np.random.default_rng(0)
    inside, outside = (rng.permutation(np.flatnonzero(side))[:_ROWS_A_SIDE] for side in (mask, ~mask))
    sample = run.space.take(np.concatenate([inside, outside]))
    is_member = np.arange(sample.n_rows) < len(inside)

    weights, best = np.zeros(sample.n_weights), 0.0
    candidates = _likely_columns(sample, is_member)
    for _ in range(min(_MOST_COLUMNS, len(candidates))):
        trials = [np.where(np.arange(len(weights)) == p, 1.0, weights) for p in candidates if not weights[p]]
        scores = [_accuracy(sample, trial, is_member) for trial in trials]
        if weights.any() and max(scores) < best + _LEAST_GAIN:
            break
        weights, best = trials[int(np.argmax(scores))], max(scores)
    return Selection(members, weights, best)


def _likely_columns(sample: VectorSpace, is_member: np.ndarray) -> list[int]:
    """The columns in which the two sides differ most, in centre or in spread."""
    values = np.nan_to_num(sample.values)
    own, others = values[is_member], values[~is_member]
    differences = np.abs(own.mean(axis=0) - others.mean(axis=0))
    differences += np.abs(own.std(axis=0) - others.std(axis=0))
    ranked = sample.owner[np.argsort(-differences / np.maximum(values.std(axis=0), 1e-9), kind="stable")]
    return list(dict.fromkeys(ranked.tolist()))[:_CANDIDATES]


def _accuracy(sample: VectorSpace, weights: np.ndarray, is_member: np.ndarray) -> float:
    distances = sample.dissimilarities(weights)
    np.fill_diagonal(distances, np.inf)
    count = min(_NEIGHBOURS, is_member.sum() - 1, (~is_member).sum() - 1)
    # Ties all count, or a column with few values would be judged by the order of the rows.
    near = distances <= np.partition(distances, count - 1, axis=1)[:, count - 1 : count]
    votes_in = near[:, is_member].sum(axis=1) / (is_member.sum() - is_member)
    votes_out = near[:, ~is_member].sum(axis=1) / ((~is_member).sum() - ~is_member)
    right = (votes_in > votes_out) == is_member
    return float(right[is_member].mean() + right[~is_member].mean()) / 2
