"""Rows under a parametric dissimilarity: the small interface, and its form for tables."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from ldabcd.engine.core.distances import weighted_distances

# A prepared value beyond this many spreads from its column's centre marks a far row.
FAR = 6.0
COMPLETE_GRAPH_ROWS = 1000


class Space(Protocol):
    """Rows that can be compared under a PC: a vector of ``n_weights`` weights from 0 to 1."""

    @property
    def n_rows(self) -> int: ...

    @property
    def n_weights(self) -> int: ...

    @property
    def active(self) -> np.ndarray:
        """Positions of the weights that have any effect."""

    @property
    def graph_rows(self) -> int:
        """The most rows on which a search can afford a complete graph for each PC."""

    def as_table(self) -> VectorSpace | None:
        """This space with its columns; None if only dissimilarities are known."""

    def far_rows(self, weights: np.ndarray) -> np.ndarray:
        """A mask of the rows that are known to be extreme outliers under a PC."""

    def take(self, rows: np.ndarray) -> Space:
        """The space of these rows (positions, not a mask)."""

    def between(self, start: int, end: int) -> Space:
        """The space of the rows from start up to end, with nothing copied."""

    def dissimilarities(self, weights: np.ndarray, other: Any = None) -> np.ndarray:
        """From each row to each row of ``other``, a space of the same kind (default: this one)."""

    def coordinates(self, weights: np.ndarray) -> np.ndarray:
        """Points, one a row, whose distances follow the dissimilarities."""


@dataclass(frozen=True)
class VectorSpace:
    """A prepared matrix under the weighted Euclidean (√Σwδ²) or Manhattan (Σw|δ|) distance.

    A PC has one weight for each input column. ``owner`` gives the input column of each matrix column:
    a category owns several, and a column that is no feature owns none. Rows with the same number in
    ``persons`` are one person's; −1 is nobody's. A part of the space does not have them.
    """

    values: np.ndarray  # float32; NaN where missing
    owner: np.ndarray
    n_weights: int
    metric: str = "euclidean"
    persons: np.ndarray | None = None
    graph_rows = COMPLETE_GRAPH_ROWS

    @classmethod
    def of(cls, values: np.ndarray, metric: str = "euclidean") -> VectorSpace:
        """The space of a matrix as it stands, with a weight for each of its columns."""
        return cls(np.asarray(values, np.float32), np.arange(values.shape[1]), values.shape[1], metric)

    @property
    def n_rows(self) -> int:
        return len(self.values)

    @property
    def active(self) -> np.ndarray:
        first = np.unique(self.owner, return_index=True)[1]
        return self.owner[np.sort(first)]

    def as_table(self) -> VectorSpace:
        return self

    def far_rows(self, weights: np.ndarray) -> np.ndarray:
        return np.asarray((np.abs(self.values[:, weights[self.owner] > 0]) > FAR).any(axis=1))

    def take(self, rows: np.ndarray) -> VectorSpace:
        return replace(self, values=self.values[rows], persons=None)

    def between(self, start: int, end: int) -> VectorSpace:
        return replace(self, values=self.values[start:end], persons=None)

    def dissimilarities(self, weights: np.ndarray, other: VectorSpace | None = None) -> np.ndarray:
        right = self.values if other is None else other.values
        return weighted_distances(self.values, right, weights[self.owner], self.metric == "manhattan")

    def centre(self, rows: np.ndarray) -> np.ndarray:
        """The mean of these rows' known values; 0 where they have none."""
        values = self.values[rows]
        known = ~np.isnan(values)
        return (np.where(known, values, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)).astype(np.float32)

    def coordinates(self, weights: np.ndarray) -> np.ndarray:
        """The matrix columns with a weight above zero, scaled by it; missing cells at the centre."""
        stretch = weights[self.owner] if self.metric == "manhattan" else np.sqrt(weights[self.owner])
        used = np.flatnonzero(stretch)
        return np.nan_to_num(self.values[:, used]) * stretch[used].astype(np.float32)
