"""Which rows, fitted or new, belong to a cluster that is a group of the hierarchy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.hierarchy.descent import Descent, Step
from ldabcd.engine.region import lacks_values


@dataclass(frozen=True, eq=False)
class Branch:
    """The rows that take these steps down the tree.

    Unless it is ``covering``, it leaves out strays, and rows that lack the columns of the PC ``weights``.
    """

    steps: tuple[Step, ...]
    weights: np.ndarray
    centre: np.ndarray
    covering: bool

    def contains(self, space: VectorSpace, descent: Descent | None = None) -> np.ndarray:
        descent = descent or Descent(space.values)
        inside = np.zeros(space.n_rows, bool)
        inside[descent.rows(self.steps, strays=self.covering)] = True
        return (
            inside if self.covering or not descent.has_blanks else inside & ~lacks_values(space, self.weights)
        )

    def distance(self, space: VectorSpace) -> np.ndarray:
        """How far each row is from the cluster: 0 if it takes the steps, else the distance to its centre."""
        centre = VectorSpace(self.centre[None], space.owner, space.n_weights, space.metric)
        distance = np.nan_to_num(
            centre.dissimilarities(self.weights / self.weights.sum(), space)[0], nan=np.inf
        )
        distance[Descent(space.values).rows(self.steps)] = 0
        return distance
