"""Choosing the axes on which a cluster, or all of a run's clusters, can be seen."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from ldabcd.analysis.describe.original_values import heaviest_features
from ldabcd.analysis.picture.columns import ColumnPair, column_axis, column_pair
from ldabcd.analysis.projection import Projection, project, shown_rows, unpiled
from ldabcd.model.cluster import Cluster, best_labels
from ldabcd.run.record import Run

Picture = Projection | ColumnPair

# Rival pictures are judged on this many rows, by each point's nearest few.
_JUDGED_ROWS, _NEIGHBOURS = 1000, 5
_CANDIDATE_COLUMNS = 7
# Columns in their own units are easier to read than principal axes, so they may show a little less.
_READABILITY = 0.03


def principal_picture(run: Run, weights: np.ndarray | None, rows: np.ndarray) -> Projection:
    """The rows on their principal axes under these weights (None: all columns alike)."""
    return unpiled(project(run.space, weights, rows))


def cluster_picture(run: Run, cluster: Cluster, rows: np.ndarray) -> Picture:
    """The rows on the cluster's defining columns or, if it has over two, on their principal axes."""
    columns = sorted(heaviest_features(run, cluster.weights))
    if len(columns) > 2:
        return principal_picture(run, cluster.weights, rows)
    return column_pair(run, columns[0], columns[1] if len(columns) == 2 else None, rows)


def overview_picture(run: Run, rows: np.ndarray) -> Picture:
    """The rows on the columns that define the clusters: on the best two, unless their PCA shows more."""
    weights = defining_weights(run)
    columns = sorted(heaviest_features(run, weights))
    if len(columns) <= 2:
        return column_pair(run, columns[0], columns[1] if len(columns) == 2 else None, rows)
    if not run.result.clusters:
        return principal_picture(run, weights, rows)
    judged, labels = _judged(run)
    pair, clarity = _clearest_of(run, weights, judged, labels)
    if _clarity(project(run.space, weights, judged).points[:, :2], labels) > clarity + _READABILITY:
        return principal_picture(run, weights, rows)
    return column_pair(run, *pair, rows)


def clearest_pair(run: Run) -> tuple[int, int]:
    """Two columns to start from: the pair that shows the clusters best, or else the first features."""
    weights = defining_weights(run)
    if run.result.clusters and np.count_nonzero(weights) > 2:
        return _clearest_of(run, weights, *_judged(run))[0]
    leading = sorted(sorted(run.features, key=lambda position: -weights[position])[:2])
    return leading[0], leading[-1]


def defining_weights(run: Run) -> np.ndarray:
    """Each column's greatest weight in any cluster. With no cluster, every feature counts alike."""
    if not run.result.clusters:
        return np.isin(np.arange(len(run.columns)), run.features).astype(float)
    return np.max([cluster.weights / cluster.weights.max() for cluster in run.result.clusters], axis=0)


def _judged(run: Run) -> tuple[np.ndarray, np.ndarray]:
    rows = shown_rows(run.result, _JUDGED_ROWS)
    return rows, best_labels(run.result.memberships()[rows])


def _clearest_of(
    run: Run, weights: np.ndarray, rows: np.ndarray, labels: np.ndarray
) -> tuple[tuple[int, int], float]:
    sample = replace(run, table=run.table.iloc[rows])
    axes = {position: column_axis(sample, position) for position in _candidates(run, weights, rows, labels)}
    # Wild values lie off the picture, and their squares could overflow.
    places = {p: axis.evenly(axis.places.clip(*axis.limits or (-np.inf, np.inf))) for p, axis in axes.items()}
    scores = {
        (across, up): _clarity(np.column_stack([places[across], places[up]]), labels)
        for across, up in combinations(sorted(axes), 2)
    }
    return max(scores.items(), key=lambda entry: entry[1])


def _candidates(run: Run, weights: np.ndarray, rows: np.ndarray, labels: np.ndarray) -> list[int]:
    """The defining columns that vary least within the clusters that they define, against the whole table."""
    space = run.space.take(rows)
    values = np.nan_to_num(space.values)
    overall = np.bincount(space.owner, values.var(axis=0), space.n_weights)
    tightness = np.zeros(space.n_weights)
    for position in np.unique(labels[labels >= 0]):
        within = np.bincount(space.owner, values[labels == position].var(axis=0), space.n_weights)
        defines = run.result.clusters[position].weights > 0
        tightness += defines * np.maximum(1 - within / np.maximum(overall, 1e-12), 0)
    return sorted(heaviest_features(run, weights), key=lambda p: -tightness[p])[:_CANDIDATE_COLUMNS]


def _clarity(points: np.ndarray, labels: np.ndarray) -> float:
    """The share of a member's neighbours on the screen that have its colour, averaged over the clusters."""
    points = points / np.maximum(np.subtract(*np.quantile(points, [0.99, 0.01], axis=0)), 1e-300)
    nearest = KDTree(points).query(points, min(_NEIGHBOURS + 1, len(points)))[1][:, 1:]
    alike = (labels[nearest] == labels[:, None]).mean(axis=1)
    return float(np.mean([alike[labels == label].mean() for label in np.unique(labels[labels >= 0])]))
