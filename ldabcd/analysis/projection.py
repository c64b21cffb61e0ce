"""Rows as points to draw: principal components, and which rows to show of a large table."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ldabcd.engine.core.space import VectorSpace
from ldabcd.model.cluster import Result

MOST_POINTS = 6000
_LEAST_OF_A_GROUP = 150
_FITTED_ROWS = 5000
_AXES = 3
# Points that coincide are moved apart once they hide this share of all. A pile's radius, as a share of the
# picture, grows with the root of its share of the points, so that its area shows how many there are.
_HIDDEN, _PILE_RADIUS = 0.1, 0.15


@dataclass(frozen=True)
class Projection:
    """The ``points`` of these ``rows`` on three axes, with each axis's share of the variance.

    Only the first ``n_axes`` carry data; along the others the points are spread at random so that they
    do not hide each other. ``loadings`` has a row for each input column: its correlation with each axis
    (for a category, that of its most telling level, without sign). The axes of a large table are
    ``estimated`` on a sample. ``is_spread`` says that points which coincide were moved apart.
    """

    rows: np.ndarray
    points: np.ndarray
    explained: np.ndarray
    loadings: np.ndarray
    n_axes: int
    estimated: bool
    is_spread: bool = False


def project(
    space: VectorSpace, weights: np.ndarray | None = None, rows: np.ndarray | None = None
) -> Projection:
    """The points of ``rows`` (default: all) in a PCA under a PC (default: all columns alike)."""
    weights = np.ones(space.n_weights) if weights is None else np.asarray(weights, float)
    rows = np.arange(space.n_rows) if rows is None else rows
    rng = np.random.default_rng(0)
    estimated = space.n_rows > _FITTED_ROWS
    sample = space.take(rng.choice(space.n_rows, _FITTED_ROWS, replace=False)) if estimated else space
    fitted = sample.coordinates(weights).astype(float)
    centre = fitted.mean(axis=0)
    fitted -= centre
    axes = _principal_axes(fitted)
    scores = fitted @ axes
    n_axes = axes.shape[1]

    points = rng.uniform(-1, 1, (len(rows), _AXES))
    points[:, :n_axes] = (space.take(rows).coordinates(weights) - centre) @ axes
    explained, loadings = np.zeros(_AXES), np.zeros((space.n_weights, _AXES))
    if n_axes:
        explained[:n_axes] = np.square(scores).sum(axis=0) / np.square(fitted).sum()
        loadings[:, :n_axes] = _loadings(
            fitted, scores, space.owner[weights[space.owner] > 0], space.n_weights
        )
    return Projection(rows, points.astype(np.float32), explained, loadings, n_axes, estimated)


def unpiled(projection: Projection) -> Projection:
    """With categories or counts, hundreds of rows can fall on one point. Each such pile becomes a disc."""
    points, count = projection.points.copy(), len(projection.rows)
    extent = np.ptp(points[:, :2], axis=0)
    # Rounded, since equal rows need not give exactly equal products.
    cells = (points[:, :2] / np.maximum(extent, 1e-30)).round(4)
    _, pile, sizes = np.unique(cells, axis=0, return_inverse=True, return_counts=True)
    if len(sizes) > (1 - _HIDDEN) * count:
        return projection
    rng = np.random.default_rng(0)
    radius = _PILE_RADIUS * np.sqrt((sizes[pile.ravel()] - 1) / count * rng.random(count))
    angle = rng.uniform(0, 2 * np.pi, count)
    points[:, :2] += extent * radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return replace(projection, points=points, is_spread=True)


def _principal_axes(centred: np.ndarray) -> np.ndarray:
    """Up to three directions, as columns, each pointing the way of its heaviest column."""
    if not centred.any():
        return np.zeros((centred.shape[1], 0))
    if centred.shape[1] > 200:
        from sklearn.utils.extmath import randomized_svd  # slow to import, and seldom needed

        _, spreads, directions = randomized_svd(centred, _AXES, random_state=0)
        variances, axes = spreads**2, directions.T
    else:
        variances, axes = np.linalg.eigh(centred.T @ centred)
        variances, axes = variances[::-1][:_AXES], axes[:, ::-1][:, :_AXES]
    axes = axes[:, variances > 1e-9 * variances[0]]
    return axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])


def _loadings(centred: np.ndarray, scores: np.ndarray, owner: np.ndarray, n_columns: int) -> np.ndarray:
    norms = np.outer(np.linalg.norm(centred, axis=0), np.linalg.norm(scores, axis=0))
    correlations = centred.T @ scores / np.maximum(norms, 1e-30)
    loadings = np.zeros((n_columns, scores.shape[1]))
    np.maximum.at(loadings, owner, np.abs(correlations))
    alone = np.bincount(owner)[owner] == 1
    loadings[owner[alone]] = correlations[alone]
    return loadings


def thinned(groups: np.ndarray, most: int = MOST_POINTS) -> np.ndarray:
    """Sorted positions of at most ``most`` rows: each group in proportion, but no small group lost."""
    if len(groups) <= most:
        return np.arange(len(groups))
    names, sizes = np.unique(groups, return_counts=True)
    floors = np.minimum(sizes, min(_LEAST_OF_A_GROUP, most // (2 * len(names))))
    quotas = floors + (sizes - floors) * (most - floors.sum()) // (sizes - floors).sum()
    rng = np.random.default_rng(0)
    kept = [
        rng.choice(np.flatnonzero(groups == n), q, replace=False) for n, q in zip(names, quotas, strict=True)
    ]
    return np.sort(np.concatenate(kept))


def shown_rows(result: Result, most: int = MOST_POINTS) -> np.ndarray:
    """The rows to draw for a result. Each row counts with its smallest cluster, so nested ones show too."""
    groups = np.full(result.n_rows, -1)
    candidates = (*result.clusters, *result.weak)
    for position in np.argsort([-cluster.size for cluster in candidates], kind="stable"):
        groups[candidates[position].members] = position
    return thinned(groups, most)


def thinning_note(n_shown: int, n_rows: int) -> str:
    """What to tell the reader of a thinned figure; empty if every row is drawn."""
    if n_shown >= n_rows:
        return ""
    return (
        f"Showing {n_shown:,} of {n_rows:,} rows, drawn at random from each cluster (more of small ones). "
        "Counts and downloads cover every row."
    )
