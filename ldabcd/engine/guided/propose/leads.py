"""Leads: places where rows crowd in one or a few columns, and which columns are worth weighting at all."""

from __future__ import annotations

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


@dataclass(frozen=True)
class Lead:
    """A box: for each of a few dimensions, the first of two neighbouring bins."""

    dimensions: tuple[int, ...]
    bins: tuple[int, ...]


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


def _windows(bins: np.ndarray) -> np.ndarray:
    """Dimensions × windows: the rows in each two neighbouring bins."""
    keys = bins + np.arange(len(bins))[:, None] * (_BINS + 1)
    counts = np.bincount(keys.ravel(), minlength=len(bins) * (_BINS + 1)).reshape(len(bins), -1)
    return counts[:, : _BINS - 1] + counts[:, 1:_BINS]


def _excess(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Poisson z of a count above what was expected; 0 if not above."""
    expected = expected + 0.5
    more = np.maximum(observed, expected)
    return np.sqrt(np.maximum(2 * (more * np.log(more / expected) - more + expected), 0))


def _correlation_z(bins: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """Each dimension's strongest correlation with another column's, less what chance would give."""
    sample = bins[:, : tuning.MEASURED_ROWS]
    centred = np.where(sample == _BINS, 0, sample - np.float32(_BINS - 1) / 2)
    centred -= centred.mean(axis=1, keepdims=True)
    centred /= np.linalg.norm(centred, axis=1, keepdims=True) + np.float32(1e-9)
    strongest = np.abs(centred @ centred.T * (owner[:, None] != owner)).max(axis=1)
    z = np.arctanh(np.minimum(strongest, 0.999)) * np.sqrt(sample.shape[1])
    return np.sqrt(np.maximum(z**2 - 2 * np.log(len(bins)), 0)).astype(float)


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
        windows = _windows(bins)
        shares = windows / bins.shape[1]
        padded = np.pad(windows, ((0, 0), (2, 2)))
        beside = np.maximum(padded[:, :-4], padded[:, 4:])
        beside[:, [0, -1]] = windows[:, [0, -1]]  # the end bins hold the tails
        bump = _excess(windows, beside)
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
        pairs = [
            Lead((int(first[p]), int(second[p])), (int(cells[p, 0]), int(cells[p, 1])))
            for p in np.argsort(-crowd, kind="stable")[:_MOST_LEADS]
            if crowd[p] > tuning.LEAD_Z
        ]
        places = np.unravel_index(np.argsort(-bump.ravel(), kind="stable")[:_MOST_LEADS], bump.shape)
        bumps = [
            Lead((int(d),), (int(b),)) for d, b in zip(*places, strict=True) if bump[d, b] > tuning.LEAD_Z
        ]
        return cls(rows, bins, pairs, bumps, promise, dip.max(axis=1), shares)

    @property
    def is_promising(self) -> bool:
        """Whether some columns go together, or one has a dip: without either there is nothing to divide."""
        return bool(max(self.promise.max(), self.dip.max() + 1) > tuning.PROMISING_Z)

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
        z = np.sqrt(np.maximum(strongest**2 / len(values) - 2 * np.log(len(others)), 0))
        sure = (np.maximum(z, self.promise) > tuning.PROMISING_Z) | (self.dip > tuning.TELLING_DIP)
        likely = sure | (z > tuning.RELATED_Z)
        return np.isin(owner, owner[likely]) | ~sure.any()


def _standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean(axis=0)) / (values.std(axis=0) + np.float32(1e-6))


def follow(lead: Lead, survey: Survey) -> tuple[list[int], np.ndarray]:
    """Narrow a lead by each further dimension in which its rows crowd. Rows are positions in the survey."""
    bins, shares, dimensions = survey.bins, survey.shares, list(lead.dimensions)
    inside = np.ones(bins.shape[1], bool)
    for dimension, first in zip(lead.dimensions, lead.bins, strict=True):
        inside &= (bins[dimension] == first) | (bins[dimension] == first + 1)
    rows = np.flatnonzero(inside)
    while len(dimensions) < min(_MOST_COLUMNS, len(bins)):
        excess = _excess(_windows(bins[:, rows]), shares * len(rows))
        excess[dimensions] = 0
        dimension, first = map(int, np.unravel_index(excess.argmax(), excess.shape))
        if excess[dimension, first] < tuning.FOLLOW_Z:
            break
        dimensions.append(dimension)
        rows = rows[(bins[dimension, rows] == first) | (bins[dimension, rows] == first + 1)]
    return dimensions, rows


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
