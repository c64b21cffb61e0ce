"""Giving columns to objects that have only dissimilarities."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.space import Space, VectorSpace

_LEAST_SPREAD = 1e-3


def flattened(space: Space, weights: np.ndarray) -> VectorSpace:
    """Any space's coordinates under one PC, scaled so that the widest has spread 1."""
    points = space.coordinates(weights)
    points = (points - points.mean(axis=0)) / (points.std(axis=0).max() + 1e-30)
    return VectorSpace.of(points[:, points.std(axis=0) >= _LEAST_SPREAD * points.std(axis=0).max()])


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Places any object by its dissimilarities to some known ones, under one PC (Gower's formula)."""

    known: Space
    weights: np.ndarray
    mean_squares: np.ndarray
    projector: np.ndarray

    @classmethod
    def of(cls, known: Space, weights: np.ndarray) -> Landmarks:
        points = known.coordinates(weights).astype(float)
        spreads = points.std(axis=0)
        points = points[:, spreads >= _LEAST_SPREAD * spreads.max()]
        projector = -0.5 * points / (np.square(points).sum(axis=0) * spreads.max() + 1e-30)
        return cls(
            known, weights, np.square(known.dissimilarities(weights), dtype=float).mean(axis=0), projector
        )

    def place(self, space: Space) -> VectorSpace:
        squares = np.square(space.dissimilarities(self.weights, self.known), dtype=float)
        return VectorSpace.of((squares - self.mean_squares) @ self.projector)
