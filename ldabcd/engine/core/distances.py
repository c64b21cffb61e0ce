"""The compiled kernel behind weighted Euclidean and Manhattan distances."""

from __future__ import annotations

import numpy as np

from ldabcd.engine.core.kernel import kernel


def weighted_distances(a: np.ndarray, b: np.ndarray, weights: np.ndarray, manhattan: bool) -> np.ndarray:
    """Distances from each row of ``a`` to each row of ``b``, as float32.

    A pair is compared on the columns that both rows have, scaled up to the full weight; NaN if none.
    Each entry depends on its two rows alone, which a matrix product would not promise.
    """
    out = np.empty((len(a), len(b)), np.float32)
    used = np.flatnonzero(weights)
    left, right = (np.ascontiguousarray(m, np.float32) for m in (a[:, used], b.T[used]))
    _fill(left, right, weights[used].astype(np.float32), manhattan, out)
    return out


@kernel
def _fill(left: np.ndarray, right: np.ndarray, weights: np.ndarray, manhattan: bool, out: np.ndarray) -> None:
    n_right, zero, right_has_blanks = right.shape[1], np.float32(0), False
    for j in range(len(weights)):
        for k in range(n_right):
            right_has_blanks |= right[j, k] != right[j, k]
    shared = np.empty(n_right, np.float32)
    for i in range(len(left)):
        row, total, blanks = out[i], zero, right_has_blanks
        for j in range(len(weights)):
            total, blanks = total + weights[j], blanks | (left[i, j] != left[i, j])
        for k in range(n_right):
            row[k] = shared[k] = zero
        for j in range(len(weights)):
            value, weight, column = left[i, j], weights[j], right[j]
            if blanks:
                for k in range(n_right):
                    step = abs(column[k] - value)
                    present = step == step
                    row[k] += weight * (step if manhattan else step * step) if present else zero
                    shared[k] += weight if present else zero
            else:
                for k in range(n_right):
                    step = abs(column[k] - value)
                    row[k] += weight * (step if manhattan else step * step)
        for k in range(n_right if blanks else 0):
            row[k] *= total / shared[k]
        for k in range(0 if manhattan else n_right):
            row[k] = np.sqrt(row[k])
