"""λ₂, the second largest eigenvalue of a graph's transition matrix."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dstev

_LANCZOS_STEPS = 80
_POWER_EPSILON = 0.01


def _deflated(affinity: np.ndarray, degree: np.ndarray) -> tuple[Callable, np.ndarray, np.ndarray]:
    """The product with N = D^-½ A D^-½, N's known first eigenvector, and a start orthogonal to it."""
    root = np.sqrt(degree)
    first = root / np.linalg.norm(root)
    start = np.random.default_rng(0).standard_normal(len(degree))
    start -= first * (first @ start)

    def product(vector: np.ndarray) -> np.ndarray:
        return (affinity @ (vector / root).astype(affinity.dtype)) / root

    return product, first, start / np.linalg.norm(start)


def lanczos(affinity: np.ndarray, degree: np.ndarray) -> float:
    """λ₂ by Lanczos with full reorthogonalisation, until the residual is small beside 1 − λ₂."""
    product, first, vector = _deflated(affinity, degree)
    steps = min(_LANCZOS_STEPS, len(degree) - 1)
    basis = np.empty((steps + 1, len(degree)))
    basis[0] = first
    diagonal, beside = np.zeros(steps), np.zeros(steps)
    for step in range(steps):
        basis[step + 1] = vector
        vector = product(vector)
        shares = basis[: step + 2] @ vector
        vector -= shares @ basis[: step + 2]
        diagonal[step], beside[step] = shares[-1], math.sqrt(vector @ vector)
        exhausted = beside[step] < 1e-6 or step == steps - 1
        if exhausted or (step >= 7 and step % 2):
            values, vectors, _ = dstev(diagonal[: step + 1], beside[: max(step, 1)])
            if exhausted or abs(beside[step] * vectors[-1, -1]) < 1e-3 * (1 - values[-1]) + 1e-6:
                break
        vector /= beside[step]
    return float(values[-1])


def power_method(affinity: np.ndarray, degree: np.ndarray) -> float:
    """λ₂ as in the paper's appendix: powers of N + I, kept orthogonal to the first eigenvector."""
    product, first, vector = _deflated(affinity, degree)
    for _ in range(math.ceil(math.log(len(degree) / _POWER_EPSILON) / _POWER_EPSILON)):
        following = product(vector) + vector
        following -= first * (first @ following)
        length = np.linalg.norm(following)
        if length < 1e-6:  # two vertices: λ₂ = −1
            break
        vector = following / length
    return float(vector @ product(vector))


SOLVERS = {"lanczos": lanczos, "power": power_method}
