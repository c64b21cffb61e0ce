"""Spaces without coordinates: the user's own dissimilarity, or a stack of precomputed ones."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import eigh

from ldabcd.engine.core.own_metric import OwnMetric, Shelf, check_symmetry, check_values
from ldabcd.engine.core.space import COMPLETE_GRAPH_ROWS
from ldabcd.errors import InputError

# d(a, b, weights), d(a, b), or one d(a, b) for each weight.
Dissimilarity = Callable[..., float] | Sequence[Callable[[Any, Any], float]]

_SCALING_AXES = 8
_DIAGONAL_TOLERANCE = 1e-3


def classical_scaling(dissimilarities: np.ndarray, n_axes: int = _SCALING_AXES) -> np.ndarray:
    """Points whose distances best follow the dissimilarities, widest axis first."""
    inner = -0.5 * np.square(dissimilarities, dtype=float)
    inner -= inner.mean(axis=0)
    inner -= inner.mean(axis=1)[:, None]
    n = len(inner)
    spreads, axes = eigh(inner, subset_by_index=(max(0, n - n_axes), n - 1))
    return (axes * np.sqrt(np.maximum(spreads, 0)))[:, ::-1].astype(np.float32)


def _check_diagonal(matrix: np.ndarray, what: str) -> None:
    if (own := matrix.diagonal().max()) > _DIAGONAL_TOLERANCE * matrix.max():
        raise InputError(
            f"{what} puts an object {own:g} away from itself. Its diagonal must be 0; if it holds "
            "similarities, turn them into dissimilarities first, for example as 1 − similarity."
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


class ObjectSpace(_WithoutColumns):
    """Any objects under the user's own dissimilarity. Its parts share what it has computed."""

    graph_rows = 300  # each pair is a call of the user's function

    def __init__(self, objects: Sequence[Any], metric: Any, n_weights: int | None = None) -> None:
        """``metric`` is what the user gave, or a fitted space's, under which to see new objects."""
        self.metric = metric if isinstance(metric, OwnMetric) else OwnMetric.of(metric, n_weights, objects)
        self.shelf = Shelf(objects)
        self.rows = np.arange(len(objects))  # positions on the shelf

    @property
    def n_rows(self) -> int:
        return len(self.rows)

    @property
    def n_weights(self) -> int:
        return self.metric.n_weights

    @property
    def active(self) -> np.ndarray:
        return np.arange(self.n_weights)

    def take(self, rows: np.ndarray) -> ObjectSpace:
        # A shelf remembers a matrix over all its objects, so a sample of very many gets its own.
        if len(rows) <= COMPLETE_GRAPH_ROWS < len(self.shelf.objects):
            return ObjectSpace([self.shelf.objects[row] for row in self.rows[rows]], self.metric)
        part = copy(self)
        part.rows = self.rows[rows]
        return part

    def between(self, start: int, end: int) -> ObjectSpace:
        return self.take(np.arange(start, end))

    def dissimilarities(self, weights: np.ndarray, other: ObjectSpace | None = None) -> np.ndarray:
        other = self if other is None else other
        total = np.zeros((self.n_rows, other.n_rows), np.float32)
        for share, term in other.metric.terms(weights):
            total += share * self.shelf.between(term, self.rows, other.shelf, other.rows)
        return total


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
            what, typical = f"Matrix {position}", matrix.max() if fitted is None else fitted.means[position]
            check_values(matrix, typical, what)
            if fitted is None:
                check_symmetry(matrix, matrix.T, typical, what)
                _check_diagonal(matrix, what)
        stack = stack.clip(0) if stack.min() < 0 else stack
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
