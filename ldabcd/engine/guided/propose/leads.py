"""Leads: places where rows crowd in one or a few columns, and which columns are worth weighting at all."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.core.space import FAR
from ldabcd.engine.points.sample import Sample

_BINS = 24  # and one more for missing cells
_REACH = 2.5
# Only the most uneven columns are paired with all others, which keeps the cost linear in columns.
_ANCHORS = 32
_MOST_COLUMNS = 6
_MOST_LEADS = 64

# A box: a few dimensions, each with the first of two neighbouring bins.
Lead = tuple[tuple[int, int], ...]


def _binned(values: np.ndarray) -> np.ndarray:
    """Dimensions × rows: each value's bin, after standardising over these rows."""
    columns = np.clip(values.T, -2 * _REACH, 2 * _REACH)
    missing = np.isnan(columns)
    count = np.maximum(columns.shape[1] - missing.sum(axis=1, keepdims=True), 1).astype(np.float32)
    columns[missing] = 0
    columns -= columns.sum(axis=1, keepdims=True) / count
    columns[missing] = 0
    spread = np.sqrt(np.einsum("ij,ij->i", columns, columns)[:, None] / count) + np.float32(1e-9)
    columns *= _BINS / (2 * _REACH) / spread
    bins = np.clip(columns + _BINS / 2, 0, _BINS - 1).astype(np.uint8, order="C")
    bins[missing] = _BINS
    return bins


@kernel
def _count_windows(bins: np.ndarray, rows: np.ndarray, windows: np.ndarray) -> None:
    """Dimensions × windows: how many of these rows lie in each two neighbouring bins."""
    counts = np.empty(_BINS + 1, np.int64)
    for dimension in range(len(bins)):
        for place in range(_BINS + 1):
            counts[place] = 0
        for row in rows:
            counts[bins[dimension, row]] += 1
        for place in range(_BINS - 1):
            windows[dimension, place] = counts[place] + counts[place + 1]


@kernel
def _excess(observed: float, expected: float) -> float:
    """Poisson z of a count above what was expected; 0 if not above."""
    expected += 0.5
    if observed <= expected:
        return 0.0
    return math.sqrt(max(2 * (observed * math.log(observed / expected) - observed + expected), 0.0))


def _correlation_z(bins: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """Each dimension's strongest correlation with another column's, less what chance would give."""
    sample = bins[:, : tuning.MEASURED_ROWS]
    centred = np.where(sample == _BINS, 0, sample - np.float32(_BINS - 1) / 2)
    centred -= centred.mean(axis=1, keepdims=True)
    centred /= np.linalg.norm(centred, axis=1, keepdims=True) + np.float32(1e-9)
    strongest = np.abs(centred @ centred.T * (owner[:, None] != owner)).max(axis=1)
    z = np.arctanh(np.minimum(strongest, 0.999)) * np.sqrt(sample.shape[1])
    return _less_chance(z, len(bins)).astype(float)


def _less_chance(z: np.ndarray, n_tries: int) -> np.ndarray:
    """The largest z of so many tries, as that of a single try."""
    return np.sqrt(np.maximum(z**2 - 2 * np.log(n_tries), 0))


@dataclass(frozen=True)
class Survey:
    """Some rows' leads, best first, and each dimension's strongest tie to another and deepest dip, as z."""

    rows: np.ndarray
    bins: np.ndarray
    pairs: list[Lead]
    bumps: list[Lead]
    promise: np.ndarray
    dip: np.ndarray
    shares: np.ndarray  # of the rows in each window of each dimension

    @classmethod
    def of(cls, sample: Sample, rows: np.ndarray) -> Survey:
        bins, owner = _binned(sample.dithered.T[:, rows].T), sample.owner
        _count_windows(bins, np.arange(len(rows)), windows := np.empty((len(bins), _BINS - 1)))
        shares = windows / bins.shape[1]
        padded = np.pad(windows, ((0, 0), (2, 2)))
        beside = np.maximum(padded[:, :-4], padded[:, 4:])
        beside[:, [0, -1]] = windows[:, [0, -1]]  # the end bins hold the tails
        bump = np.vectorize(_excess, [float])(windows, beside)
        rim = np.minimum(
            np.maximum.accumulate(windows, 1), np.maximum.accumulate(windows[:, ::-1], 1)[:, ::-1]
        )
        dip = (rim - windows) / np.sqrt(rim + windows + 1)
        dip[:, [0, 1, 2, -3, -2, -1]] = 0
        anchors = np.argsort(-np.maximum(bump, dip).max(axis=1), kind="stable")[:_ANCHORS]
        first, second = np.repeat(anchors, len(bins)), np.tile(np.arange(len(bins)), len(anchors))
        wanted = (owner[first] != owner[second]) & ((first < second) | ~np.isin(second, anchors))
        first, second = first[wanted], second[wanted]
        crowd, cells = np.zeros(len(first)), np.zeros((len(first), 2), np.int64)
        _scan_pairs(bins, shares, first, second, crowd, cells)
        promise = _correlation_z(bins, owner)
        for side in (first, second):
            np.maximum.at(promise, side, crowd)
        pairs: list[Lead] = [
            ((first[p], cells[p, 0]), (second[p], cells[p, 1]))
            for p in np.argsort(-crowd, kind="stable")[:_MOST_LEADS]
            if crowd[p] > tuning.LEAD_Z
        ]
        places = np.unravel_index(np.argsort(-bump.ravel(), kind="stable")[:_MOST_LEADS], bump.shape)
        bumps: list[Lead] = [(place,) for place in zip(*places, strict=True) if bump[place] > tuning.LEAD_Z]
        return cls(rows, bins, pairs, bumps, promise, dip.max(axis=1), shares)

    @property
    def is_promising(self) -> bool:
        """Whether some columns go together, or one has a dip: without either there is nothing to divide."""
        dip = _less_chance(self.dip.max(), len(self.dip))
        return bool(self.promise.max() > tuning.PROMISING_Z or dip > tuning.TELLING_DIP)

    def telling(self, sample: Sample) -> np.ndarray:
        """A mask of the dimensions that could tell groups apart; all of them if none is sure to.

        A column with one mode that is unrelated to every other only adds noise to the distances.
        """
        values, owner = sample.exact[self.rows[: tuning.MEASURED_ROWS]], sample.owner
        # Of two columns, either may be half of a shape. With more columns than rows, none can be judged.
        if not 2 < len(owner) <= len(values):
            return np.ones(len(owner), bool)
        linear = _standardised(np.nan_to_num(values.clip(-FAR, FAR)))
        terms = np.hstack([linear, _standardised(np.abs(linear))])
        others = np.tile(owner[:, None] != owner, (2, 2))
        strongest = np.abs(terms.T @ terms * others).max(axis=1).reshape(2, -1).max(axis=0)
        z = _less_chance(strongest / math.sqrt(len(values)), len(others))
        sure = (np.maximum(z, self.promise) > tuning.PROMISING_Z) | (self.dip > tuning.TELLING_DIP)
        likely = sure | (z > tuning.RELATED_Z)
        return np.isin(owner, owner[likely]) | ~sure.any()


def _standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean(axis=0)) / (values.std(axis=0) + np.float32(1e-6))


def follow(lead: Lead, survey: Survey) -> tuple[np.ndarray, np.ndarray]:
    """Narrow a lead wherever its rows crowd. Gives a mask of dimensions, and positions in the survey."""
    chosen, rows = np.zeros(len(survey.bins), bool), np.arange(len(survey.rows))
    size = _narrow(survey.bins, survey.shares, np.array(lead), chosen, rows, tuning.FOLLOW_Z)
    return chosen, rows[:size]


@kernel
def _narrow(
    bins: np.ndarray,
    shares: np.ndarray,
    lead: np.ndarray,
    chosen: np.ndarray,
    rows: np.ndarray,
    least_z: float,
) -> int:
    """Mark the dimensions, move the box's rows to the front, and return their number."""
    size, windows = len(rows), np.empty(shares.shape)
    for step in range(_MOST_COLUMNS):
        best, dimension, first = least_z, -1, 0
        if step < len(lead):
            dimension, first = lead[step, 0], lead[step, 1]
        else:
            _count_windows(bins, rows[:size], windows)
            for d in range(len(bins)):
                for place in range(0 if chosen[d] else _BINS - 1):
                    z = _excess(windows[d, place], shares[d, place] * size)
                    if z > best:
                        best, dimension, first = z, d, place
        if dimension < 0:
            break
        chosen[dimension], before, size = True, size, 0
        for row in rows[:before]:
            rows[size] = row
            size += first <= bins[dimension, row] <= first + 1
    return size


@kernel
def _scan_pairs(
    bins: np.ndarray,
    shares: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    crowd: np.ndarray,
    cells: np.ndarray,
) -> None:
    """For each pair of dimensions, the 2 × 2 bins that most exceed independence, and by what z."""
    n = bins.shape[1]
    counts = np.zeros((_BINS + 1, _BINS + 1), np.int32)
    for pair in range(len(first)):
        a, b, least = first[pair], second[pair], 0  # a box with no more rows cannot beat the best
        for i in range(_BINS + 1):
            for j in range(_BINS + 1):
                counts[i, j] = 0
        for row in range(n):
            counts[bins[a, row], bins[b, row]] += 1
        for i in range(_BINS - 1):
            for j in range(_BINS - 1):
                observed = counts[i, j] + counts[i + 1, j] + counts[i, j + 1] + counts[i + 1, j + 1]
                if observed > least:
                    z = 2 * (np.sqrt(observed) - np.sqrt(n * shares[a, i] * shares[b, j] + 0.5))
                    if z > crowd[pair]:
                        crowd[pair], cells[pair, 0], cells[pair, 1] = z, i, j
                        least = int((z / 2 + 0.7) ** 2)
