"""The sparse, locally scaled graph on which walks can follow a cluster of any shape."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.sparse import csr_array

from ldabcd.engine.core.distances import weighted_distances

_NEIGHBOURS = 10


@dataclass(frozen=True)
class Blur:
    """The noise that hides ties in some points, and each column's share of it along the points' axes."""

    noise: np.ndarray
    columns: np.ndarray

    def surplus(self, rows: np.ndarray, direction: np.ndarray) -> np.ndarray:
        """Noise along a direction beyond what its coarsest column needs: many columns' steps even out."""
        shares = np.abs(self.columns @ direction)
        return (1 - shares.max() / (np.linalg.norm(shares) + 1e-30)) * (self.noise[rows] @ direction)


@dataclass(frozen=True)
class Neighbourhood:
    """Points with all their distances, each one's distance to its k-th neighbour, and the graph."""

    points: np.ndarray
    distances: np.ndarray
    radius: np.ndarray
    affinity: csr_array
    blur: Blur | None = None

    @classmethod
    def of(cls, points: np.ndarray, beta: float, manhattan: bool, blur: Blur | None = None) -> Neighbourhood:
        """Edges to the nearest few weigh exp(−β · d / the two ends' mean radius)."""
        n = len(points)
        distances = weighted_distances(points, points, np.ones(points.shape[1]), manhattan)
        np.fill_diagonal(distances, np.inf)
        everyone = np.arange(n)
        which, near = nearest(distances, everyone, everyone, min(_NEIGHBOURS, max(2, n // 5), n - 1))
        radius = near[:, -1] + np.float32(1e-9)
        strength = np.exp(-np.minimum(beta * near / np.sqrt(radius[:, None] * radius[which]), 30))
        one_way = csr_array(
            (strength.ravel(), which.ravel(), np.arange(n + 1) * which.shape[1]), shape=(n, n)
        )
        return cls(points, distances, radius, csr_array(one_way + one_way.T), blur)


def spacing(points: np.ndarray, among: np.ndarray, weights: np.ndarray, k: int) -> np.ndarray:
    """Each point's distance to the k-th nearest of ``among``, counting itself if it is there."""
    distances = weighted_distances(points, among, weights, False)
    return nearest(distances, np.arange(len(points)), np.arange(len(among)), min(k, len(among)))[1][:, -1]


def nearest(
    distances: np.ndarray, rows: np.ndarray, among: np.ndarray, k: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each row, its k nearest ``among`` and their distances, nearest first."""
    which, near = np.zeros((len(rows), k), np.int64), np.full((len(rows), k), np.inf, np.float32)
    _insert_nearest(distances, rows, among, which, near)
    return which, near


@njit(cache=True, nogil=True)
def _insert_nearest(
    distances: np.ndarray, rows: np.ndarray, among: np.ndarray, which: np.ndarray, near: np.ndarray
) -> None:
    last = near.shape[1] - 1
    for i in range(len(rows)):
        row, worst = distances[rows[i]], near[i, last]
        for other in among:
            distance = row[other]
            if distance < worst:
                place = last
                while place and near[i, place - 1] > distance:
                    near[i, place], which[i, place] = near[i, place - 1], which[i, place - 1]
                    place -= 1
                near[i, place], which[i, place] = distance, other
                worst = near[i, last]
