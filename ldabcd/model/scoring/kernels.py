"""The inner loops of scoring: normal densities at rows with blanks, and sums of their logarithms."""

from __future__ import annotations

import math

import numpy as np

from ldabcd.engine.core.kernel import fast_kernel

_BLOCK = 256
# A term this much smaller in logarithm adds nothing, and tinier floats are slow.
_NOTHING = -30.0
# The lead, in logarithm, of a row's label where the mixture would choose otherwise.
_HAIR = 1e-3


def log_shapes(
    points: np.ndarray, log_shares: np.ndarray, means: np.ndarray, shapes: np.ndarray
) -> np.ndarray:
    """Shapes × points: each shape's log share and log density, in the columns that a point has."""
    columns, blank = np.ascontiguousarray(points.T, np.float32), np.isnan(points)
    patterns = np.zeros(len(points), np.uint16)
    for column in np.flatnonzero(blank.any(axis=0)):
        patterns |= blank[:, column] * np.uint16(1 << column)
    order = np.argsort(patterns, kind="stable")
    ends = np.append(np.flatnonzero(np.diff(patterns[order])) + 1, len(points))
    logs = np.empty((len(means), len(points)), np.float32)
    if len(points):
        _fill(columns, patterns, order, ends, log_shares, means, shapes, logs)
    return logs


@fast_kernel
def _fill(
    columns: np.ndarray,
    patterns: np.ndarray,
    order: np.ndarray,
    ends: np.ndarray,
    log_shares: np.ndarray,
    means: np.ndarray,
    shapes: np.ndarray,
    logs: np.ndarray,
) -> None:
    """Points with the same blanks share a Cholesky factor, and are whitened a block at a time."""
    width, start = len(columns), 0
    known, factors = np.empty(width, np.int64), np.empty(shapes.shape)
    block, white = np.empty((width, _BLOCK), np.float32), np.empty((width, _BLOCK), np.float32)
    peaks, squares = np.empty(len(means)), np.empty(_BLOCK, np.float32)
    for end in ends:
        count = 0
        for column in range(width):
            if not patterns[order[start]] >> column & 1:
                known[count] = column
                count += 1
        for shape in range(len(means)):
            factor, volume = factors[shape], 1.0
            for i in range(count):
                for j in range(i + 1):
                    rest = shapes[shape, known[i], known[j]]
                    for k in range(j):
                        rest -= factor[i, k] * factor[j, k]
                    factor[i, j] = math.sqrt(rest) if i == j else rest / factor[j, j]
                volume *= factor[i, i] * math.sqrt(2 * math.pi)
            peaks[shape] = log_shares[shape] - math.log(volume)
        for first in range(start, end, _BLOCK):
            rows = order[first : min(first + _BLOCK, end)]
            for i in range(count):
                for r in range(len(rows)):
                    block[i, r] = columns[known[i], rows[r]]
            for shape in range(len(means)):
                for r in range(len(rows)):
                    squares[r] = 0
                for i in range(count):
                    line, given, mean = white[i], block[i], np.float32(means[shape, known[i]])
                    for r in range(len(rows)):
                        line[r] = given[r] - mean
                    for j in range(i):
                        earlier, slope = white[j], np.float32(factors[shape, i, j])
                        for r in range(len(rows)):
                            line[r] -= slope * earlier[r]
                    shrink = np.float32(1 / factors[shape, i, i])
                    for r in range(len(rows)):
                        line[r] *= shrink
                        squares[r] += line[r] * line[r]
                for r in range(len(rows)):
                    logs[shape, rows[r]] = peaks[shape] - squares[r] / 2
        start = end


def log_total(logs: np.ndarray) -> np.ndarray:
    """Down each column of logarithms, that of their sum."""
    terms = logs - (top := logs.max(axis=0))
    np.exp(np.maximum(terms, _NOTHING, out=terms), out=terms)
    return np.asarray(top + np.log(terms.sum(axis=0)))


@fast_kernel
def judge(joint: np.ndarray, labels: np.ndarray, chances: np.ndarray, second: np.ndarray) -> None:
    """Fills in each row's chances, which are highest for its label, and its likeliest other cluster."""
    for row, label in enumerate(labels):
        rival = -1
        for cluster in range(chances.shape[1]):
            if cluster != label and (rival < 0 or joint[cluster, row] > joint[rival, row]):
                rival = cluster
        second[row], total = rival, 0.0
        lead = max(joint[label, row] - joint[rival, row], _HAIR) if label >= 0 else 0.0
        for cluster in range(chances.shape[1]):
            behind = 0.0 if cluster == label else joint[cluster, row] - joint[rival, row] - lead
            chances[row, cluster] = 1.0 if behind == 0 else math.exp(behind) if behind > _NOTHING else 0.0
            total += chances[row, cluster]
        for cluster in range(chances.shape[1]):
            chances[row, cluster] /= total
