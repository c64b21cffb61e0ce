"""Seeded synthetic tables whose clusters and defining columns are known.

All but `hidden_groups` follow the designs described in the LD-ABCD paper. Values lie in [0, 1].
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.errors import InputError

NOISE = -1


@dataclass(frozen=True)
class Design:
    """A table with its answer: each row's cluster (-1 for noise) and each cluster's columns.

    Where clusters overlap, a row has several labels.
    """

    X: np.ndarray
    labels: np.ndarray
    features: tuple[tuple[int, ...], ...]

    def members(self, label: int) -> np.ndarray:
        return np.asarray((self.labels.reshape(len(self.X), -1) == label).any(axis=1))


def noisy_columns(seed: int = 0) -> Design:
    """Four clusters in four columns. Cluster k is Gaussian in three and uniform in column k."""
    rng = np.random.default_rng(seed)
    labels = np.repeat(np.arange(4), 75)
    # A Latin square keeps any two centres apart in every column.
    levels = np.array([0.14, 0.38, 0.62, 0.86])
    square = (rng.permutation(4)[:, None] + rng.permutation(4)[None, :]) % 4
    X = rng.normal(levels[square][labels], 0.025)
    X[np.arange(len(X)), labels] = rng.uniform(size=len(X))
    features = tuple(tuple(column for column in range(4) if column != k) for k in range(4))
    return _shuffled(rng, X, labels, features)


def equivalent_columns(seed: int = 0, overlapping: bool = False) -> Design:
    """300 rows and four clusters of 75, each tight in two columns, of which either one suffices.

    The paper's clusters are ``overlapping``: each pair of columns picks its two regardless of the other.
    """
    rng = np.random.default_rng(seed)
    labels = np.repeat(np.arange(4), 75)
    if overlapping:
        halves = np.where(labels < 2, labels, NOISE), np.where(labels < 2, NOISE, labels)
        labels = np.column_stack([halves[0], rng.permutation(halves[1])])
    design = Design(np.empty((len(labels), 4)), labels, ((0, 1), (0, 1), (2, 3), (2, 3)))
    for column in range(4):
        owners = [k for k, columns in enumerate(design.features) if column in columns]
        centres = _two_centres(rng, apart=0.2)
        design.X[:, column] = _uniform_avoiding(rng, len(labels), centres, radius=0.1)
        for k, centre in zip(owners, centres, strict=True):
            design.X[design.members(k), column] = rng.normal(centre, 0.005, 75)
    return _shuffled(rng, design.X, labels, design.features)


def thirty_columns(seed: int = 0) -> Design:
    """Ten well-separated clusters in 30 columns, each Gaussian in 20 and uniform in the rest."""
    return _planted(np.random.default_rng(seed), np.full(10, 50), 0, 30, widths=(20, 20))


def diagonal_blobs(seed: int = 0) -> Design:
    """Two columns. Cluster 0 overlaps another in each column alone, so it needs both equally."""
    rng = np.random.default_rng(seed)
    centres = np.array([[0.2, 0.2], [0.2, 0.8], [0.8, 0.2], [0.8, 0.8]])
    labels = np.repeat(np.arange(4), [80, 40, 40, 40])
    return _shuffled(rng, rng.normal(centres[labels], 0.05), labels, ((0, 1),) * 4)


def stripes(seed: int = 0) -> Design:
    """Two columns. Cluster 0 is a long stripe, tight in the second only, below two short ones."""
    rng = np.random.default_rng(seed)
    labels = np.repeat(np.arange(3), [100, 50, 50])
    # The gap between the short stripes becomes the graph's best cut as soon as the first column counts.
    left, right = np.array([[0, 0, 0.8], [1, 0.2, 1]])[:, labels]
    X = np.column_stack([rng.uniform(left, right), rng.normal(np.where(labels == 0, 0.4, 0.6), 0.02)])
    return _shuffled(rng, X, labels, ((1,), (0, 1), (0, 1)))


def hidden_groups(
    seed: int = 0, n_rows: int = 1000, n_columns: int = 12, n_groups: int = 4, noise_share: float = 0.2
) -> Design:
    """Groups of unequal size, each tight in three to five columns of its own and uniform elsewhere."""
    if not 0 <= noise_share <= 1 or n_columns < 1 or n_groups < 0:
        raise InputError("Give at least one column, zero or more groups and a noise share from 0 to 1.")
    rng = np.random.default_rng(seed)
    grouped = round(n_rows * (1 - noise_share)) if n_groups else 0
    if grouped < 2 * n_groups:
        raise InputError(f"{grouped} rows cannot make {n_groups} groups. Add rows or lower the noise share.")
    shares = np.linspace(1.5, 1, n_groups)
    edges = np.round(np.cumsum(shares / shares.sum()) * grouped).astype(int)
    widths = (min(3, n_columns), min(5, n_columns))
    return _planted(rng, np.diff(edges, prepend=0), n_rows - grouped, n_columns, widths)


def _planted(
    rng: np.random.Generator, sizes: np.ndarray, n_noise: int, n_columns: int, widths: tuple[int, int]
) -> Design:
    labels = np.concatenate([np.repeat(np.arange(len(sizes)), sizes), np.full(n_noise, NOISE)])
    X = rng.random((len(labels), n_columns))
    features = []
    for k, size in enumerate(sizes):
        columns = sorted(rng.permutation(n_columns)[: rng.integers(*widths, endpoint=True)].tolist())
        for column in columns:
            X[labels == k, column] = rng.normal(rng.uniform(0.12, 0.88), 0.02, size)
        features.append(tuple(columns))
    return _shuffled(rng, X, labels, tuple(features))


def _two_centres(rng: np.random.Generator, apart: float) -> np.ndarray:
    while True:
        centres = rng.uniform(0.1, 0.9, 2)
        if abs(centres[0] - centres[1]) >= apart:
            return centres


def _uniform_avoiding(rng: np.random.Generator, size: int, centres: np.ndarray, radius: float) -> np.ndarray:
    values = rng.uniform(size=size)
    while (near := (np.abs(values[:, None] - centres) < radius).any(axis=1)).any():
        values[near] = rng.uniform(size=near.sum())
    return values


def _shuffled(
    rng: np.random.Generator, X: np.ndarray, labels: np.ndarray, features: tuple[tuple[int, ...], ...]
) -> Design:
    order = rng.permutation(len(X))
    return Design(np.clip(X[order], 0, 1), labels[order], features)
