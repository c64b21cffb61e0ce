"""λ₂, the second largest eigenvalue of a graph's transition matrix."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg.lapack import dstev

from ldabcd.engine.core.kernel import fast_kernel

_LANCZOS_STEPS, _BETWEEN_CHECKS = 80, 8
_POWER_EPSILON = 0.01


def _first_and_start(degree: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The known first eigenvector of N = D^-½ A D^-½, and a unit vector orthogonal to it."""
    first = np.sqrt(degree / degree.sum())
    start = np.sin(np.arange(1, len(degree) + 1) ** 2)  # unrelated to any order of the rows
    start -= first * (first @ start)
    return first, start / np.linalg.norm(start)


def lanczos(affinity: np.ndarray, degree: np.ndarray) -> float:
    """λ₂ by Lanczos with full reorthogonalisation, until the residual is small beside 1 − λ₂."""
    most, steps = min(_LANCZOS_STEPS, len(degree) - 1), 0
    basis, (diagonal, beside) = np.empty((most + 2, len(degree))), np.zeros((2, most))
    basis[:2] = _first_and_start(degree)
    while True:
        steps = _extend(affinity, degree, basis, diagonal, beside, steps, min(steps + _BETWEEN_CHECKS, most))
        values, vectors, _ = dstev(diagonal[:steps], beside[: max(steps - 1, 1)])
        if steps == most or abs(beside[steps - 1] * vectors[-1, -1]) < 1e-3 * (1 - values[-1]) + 1e-6:
            return float(values[-1])


@fast_kernel
def _extend(
    affinity: np.ndarray,
    degree: np.ndarray,
    basis: np.ndarray,
    diagonal: np.ndarray,
    beside: np.ndarray,
    start: int,
    end: int,
) -> int:
    """Take Lanczos steps up to ``end``, or until no direction is left. Returns how many there now are."""
    n = len(degree)
    scaled = np.empty(n, np.float32)
    for step in range(start, end):
        vector = basis[step + 2]
        for i in range(n):
            scaled[i] = basis[step + 1, i] / math.sqrt(degree[i])
        for i in range(n):
            total = np.float32(0)
            for j in range(n):
                total += affinity[i, j] * scaled[j]
            vector[i] = total / math.sqrt(degree[i])
        for earlier in range(step + 2):
            share, squares = 0.0, 0.0
            for i in range(n):
                share += basis[earlier, i] * vector[i]
            for i in range(n):
                vector[i] -= share * basis[earlier, i]
                squares += vector[i] * vector[i]
        diagonal[step], beside[step] = share, math.sqrt(squares)
        if beside[step] < 1e-6:
            return step + 1
        for i in range(n):
            vector[i] /= beside[step]
    return end


def power_method(affinity: np.ndarray, degree: np.ndarray) -> float:
    """λ₂ as in the paper's appendix: powers of N + I, kept orthogonal to the first eigenvector."""
    (first, vector), root = _first_and_start(degree), np.sqrt(degree)

    def product(vector: np.ndarray) -> np.ndarray:
        return (affinity @ (vector / root).astype(affinity.dtype)) / root

    for _ in range(math.ceil(math.log(len(degree) / _POWER_EPSILON) / _POWER_EPSILON)):
        following = product(vector) + vector
        following -= first * (first @ following)
        length = np.linalg.norm(following)
        if length < 1e-6:  # two vertices: λ₂ = −1
            break
        vector = following / length
    return float(vector @ product(vector))


SOLVERS = {"lanczos": lanczos, "power": power_method}
