"""The compiled kernel behind weighted Euclidean and Manhattan distances."""

from __future__ import annotations

import numpy as np

from ldabcd.engine.core.kernel import kernel


def weighted_distances(a: np.ndarray, b: np.ndarray, weights: np.ndarray, manhattan: bool) -> np.ndarray:
    """Distances from each row of ``a`` to each row of ``b``, as float32.

    A pair is compared on the columns that both rows have, scaled up to the full weight; NaN if none.
    Each entry depends on its two rows alone, which a matrix product would not promise.
    """
    used = np.flatnonzero(weights)
    left = np.ascontiguousarray(a[:, used], np.float32)
    right = np.ascontiguousarray(b[:, used].T, np.float32)
    blanks = bool(np.isnan(left).any() or np.isnan(right).any())
    out = np.zeros((len(a), len(b)), np.float32)
    _accumulate(left, right, weights[used].astype(np.float32), manhattan, blanks, out)
    return out if manhattan else np.sqrt(out, out=out)


@kernel
def _accumulate(
    left: np.ndarray, right: np.ndarray, weights: np.ndarray, manhattan: bool, blanks: bool, out: np.ndarray
) -> None:
    n_right = right.shape[1]
    shared = np.empty(n_right, np.float32)
    zero = np.float32(0)
    for i in range(len(left)):
        row = out[i]
        total = zero
        if blanks:
            for k in range(n_right):
                shared[k] = zero
        for j in range(len(weights)):
            value, weight, column = left[i, j], weights[j], right[j]
            total += weight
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
        if blanks:
            for k in range(n_right):
                row[k] *= total / shared[k]
