"""Spaces without coordinates: the user's own dissimilarity, or a stack of precomputed ones."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.linalg import eigh

from ldabcd.engine.core.space import COMPLETE_GRAPH_ROWS
from ldabcd.errors import InputError

Dissimilarity = Callable[[Any, Any, np.ndarray], float]

_SCALING_AXES = 8
_SYMMETRY_TOLERANCE = 1e-6
_DIAGONAL_TOLERANCE = 1e-3
# Graphs are float32, and sum many of these.
_LARGEST = 1e30
_MOST_REMEMBERED = 64


def classical_scaling(dissimilarities: np.ndarray, n_axes: int = _SCALING_AXES) -> np.ndarray:
    """Points whose distances best follow the dissimilarities, widest axis first."""
    inner = -0.5 * np.square(dissimilarities, dtype=float)
    inner -= inner.mean(axis=0)
    inner -= inner.mean(axis=1)[:, None]
    n = len(inner)
    spreads, axes = eigh(inner, subset_by_index=(max(0, n - n_axes), n - 1))
    return (axes * np.sqrt(np.maximum(spreads, 0)))[:, ::-1].astype(np.float32)


def _check_values(values: np.ndarray, what: str) -> None:
    faults = {
        "is not finite": ~np.isfinite(values),
        "is negative": values < 0,
        "is too large": values > _LARGEST,
    }
    for fault, bad in faults.items():
        if bad.any():
            raise InputError(
                f"{what} gives {values[bad][0]}, which {fault}. Dissimilarities must be finite numbers "
                f"from 0 to {_LARGEST:g}."
            )


def _check_diagonal(matrix: np.ndarray, what: str) -> None:
    if (own := matrix.diagonal().max()) > _DIAGONAL_TOLERANCE * matrix.max():
        raise InputError(
            f"{what} puts an object {own:g} away from itself. Its diagonal must be 0; if it holds "
            "similarities, turn them into dissimilarities first, for example as 1 − similarity."
        )


def _check_symmetry(forth: np.ndarray, back: np.ndarray, what: str) -> None:
    differs = np.abs(forth - back) > _SYMMETRY_TOLERANCE * forth.max(initial=0)
    if differs.any():
        raise InputError(
            f"{what} is not symmetric: it gives {forth[differs][0]:g} one way and {back[differs][0]:g} the "
            "other. Make d(a, b) equal d(b, a), for example by averaging the two."
        )


class _WithoutColumns(ABC):
    """What follows from knowing only the dissimilarities."""

    @property
    @abstractmethod
    def n_rows(self) -> int: ...

    @abstractmethod
    def dissimilarities(self, weights: np.ndarray, other: Any = None) -> np.ndarray: ...

    def as_table(self) -> None:
        return None

    def far_rows(self, weights: np.ndarray) -> np.ndarray:
        return np.zeros(self.n_rows, bool)

    def coordinates(self, weights: np.ndarray) -> np.ndarray:
        return classical_scaling(self.dissimilarities(weights))


@dataclass(frozen=True)
class ObjectSpace(_WithoutColumns):
    """Any objects under ``d(a, b, weights)``."""

    objects: Sequence[Any]
    d: Dissimilarity
    n_weights: int
    # Calling ``d`` is the whole cost of a search, and Boolean PCs come up again and again.
    _known: dict[bytes, np.ndarray] = field(default_factory=dict, init=False, repr=False, compare=False)
    graph_rows = 300  # each pair is a call of ``d``

    @property
    def n_rows(self) -> int:
        return len(self.objects)

    @property
    def active(self) -> np.ndarray:
        return np.arange(self.n_weights)

    def take(self, rows: np.ndarray) -> ObjectSpace:
        return replace(self, objects=[self.objects[row] for row in rows])

    def between(self, start: int, end: int) -> ObjectSpace:
        return self.take(np.arange(start, end))

    def dissimilarities(self, weights: np.ndarray, other: ObjectSpace | None = None) -> np.ndarray:
        if other is not None:
            pairs = [(a, b) for a in self.objects for b in other.objects]
            return self._measure(pairs, weights).reshape(self.n_rows, other.n_rows).astype(np.float32)
        key = np.asarray(weights, float).tobytes()
        if key in self._known:
            return self._known[key].copy()
        matrix = self._square(weights)
        if len(self._known) < _MOST_REMEMBERED:
            self._known[key] = matrix.copy()
        return matrix

    def _square(self, weights: np.ndarray) -> np.ndarray:
        first, second = np.triu_indices(self.n_rows, 1)
        pairs = [
            (self.objects[i], self.objects[j]) for i, j in zip(first.tolist(), second.tolist(), strict=True)
        ]
        forth = self._measure(pairs, weights)
        # Every pair both ways doubles the cost, so after the first PC only a spread of them is checked.
        stride = max(1, len(pairs) // 500) if self._known else 1
        back = self._measure([(b, a) for a, b in pairs[::stride]], weights)
        _check_symmetry(forth[::stride], back, "The dissimilarity")
        matrix = np.zeros((self.n_rows, self.n_rows), np.float32)
        matrix[first, second] = matrix[second, first] = forth
        return matrix

    def _measure(self, pairs: list[tuple[Any, Any]], weights: np.ndarray) -> np.ndarray:
        own = np.array(weights, float)
        answers = [self.d(a, b, own) for a, b in pairs]
        try:
            values = np.array(answers, float).reshape(len(pairs))
        except (TypeError, ValueError) as error:
            raise InputError(f"The dissimilarity must return one number; got {answers[0]!r}.") from error
        _check_values(values, "The dissimilarity")
        return values


@dataclass(frozen=True)
class StackSpace(_WithoutColumns):
    """A weighted sum of precomputed matrices, each divided by its mean so that weights are comparable."""

    stack: np.ndarray  # weights × objects × fitted objects
    means: np.ndarray
    rows: np.ndarray  # this space's objects, along the stack's second axis
    graph_rows = COMPLETE_GRAPH_ROWS

    @classmethod
    def of(cls, matrices: Any, fitted: StackSpace | None = None) -> StackSpace:
        """Check a stack: square and symmetric to fit, or new objects × fitted objects to predict."""
        try:
            stack = np.asarray(matrices, float)
        except (TypeError, ValueError) as error:
            raise InputError("Precomputed dissimilarities must be numeric matrices of one shape.") from error
        stack = stack[None] if stack.ndim == 2 else stack
        if fitted is None:
            fits, wanted = stack.ndim == 3 and stack.shape[1] == stack.shape[2], "(matrices, n, n)"
        else:
            count, _, width = fitted.stack.shape
            fits, wanted = stack.ndim == 3 and stack.shape[::2] == (count, width), f"({count}, new, {width})"
        if not fits or not stack.size:
            raise InputError(f"Precomputed dissimilarities must have shape {wanted}; got {stack.shape}.")
        for position, matrix in enumerate(stack):
            _check_values(matrix, f"Matrix {position}")
            if fitted is None:
                _check_symmetry(matrix, matrix.T, f"Matrix {position}")
                _check_diagonal(matrix, f"Matrix {position}")
        means = stack.mean(axis=(1, 2)) if fitted is None else fitted.means
        return cls(stack, means, np.arange(stack.shape[1]))

    @property
    def n_rows(self) -> int:
        return len(self.rows)

    @property
    def n_weights(self) -> int:
        return len(self.stack)

    @property
    def active(self) -> np.ndarray:
        return np.flatnonzero(self.means)

    def take(self, rows: np.ndarray) -> StackSpace:
        return replace(self, rows=self.rows[rows])

    def between(self, start: int, end: int) -> StackSpace:
        return replace(self, rows=self.rows[start:end])

    def dissimilarities(self, weights: np.ndarray, other: StackSpace | None = None) -> np.ndarray:
        block = np.ix_(self.rows, self.rows if other is None else other.rows)
        total = np.zeros((block[0].size, block[1].size), np.float32)
        for position in np.flatnonzero(weights * self.means):
            total += self.stack[position][block] * (weights[position] / self.means[position])
        return total
