"""The similarity graph of a space under one PC."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldabcd.engine.core.spectrum import SOLVERS

# Keeps every edge a normal float32 above zero: the graph stays connected, and products stay fast.
_LEAST_EXPONENT = -60.0


@dataclass(frozen=True)
class Graph:
    """A complete weighted graph without self-loops."""

    affinity: np.ndarray
    solver: str = "lanczos"

    @classmethod
    def of(
        cls, dissimilarities: np.ndarray, beta: float, solver: str = "lanczos", mass: np.ndarray | None = None
    ) -> Graph:
        """Edges weigh exp(−β · d / mean d). A vertex of a sample stands for ``mass`` rows."""
        n = len(dissimilarities)
        share = np.full(n, 1 / n, np.float32) if mass is None else (mass / mass.sum()).astype(np.float32)
        mean = share @ dissimilarities @ share
        if np.isnan(mean):
            # Rows that share no column are taken to be an ordinary distance apart.
            unknown = np.isnan(dissimilarities)
            known = dissimilarities[~unknown]
            dissimilarities = np.where(unknown, known.mean() if known.size else 0, dissimilarities)
            np.fill_diagonal(dissimilarities, 0)
            mean = share @ dissimilarities @ share
        mean /= 1 - share @ share
        affinity = np.multiply(dissimilarities, -beta / mean if mean > 0 else 0, dtype=np.float32)
        if affinity.min() < _LEAST_EXPONENT:
            affinity.clip(_LEAST_EXPONENT, np.inf, out=affinity)
        np.exp(affinity, out=affinity)
        if mass is not None:
            affinity *= share * n
            affinity *= (share * n)[:, None]
        np.fill_diagonal(affinity, 0)
        return cls(affinity, solver)

    @cached_property
    def degree(self) -> np.ndarray:
        return (self.affinity @ np.ones(len(self.affinity), self.affinity.dtype)).astype(float)

    @cached_property
    def second_eigenvalue(self) -> float:
        return SOLVERS[self.solver](self.affinity, self.degree)

    def conductance(self, members: np.ndarray) -> float:
        """The weight leaving a set (a mask) over its volume or the rest's, if less; 1 if either is empty."""
        inside, outside = self.degree[members].sum(), self.degree[~members].sum()
        smaller = members if inside <= outside else ~members
        if not smaller.any():
            return 1.0
        cut = (self.affinity @ (~smaller).astype(self.affinity.dtype))[smaller].sum(dtype=float)
        return float(cut / min(inside, outside))
