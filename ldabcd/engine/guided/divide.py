"""An agent's try at dividing some rows under one PC."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from sklearn.utils.extmath import randomized_svd

from ldabcd.engine.core.distances import weighted_distances
from ldabcd.engine.core.neighbours import Blur, Neighbourhood
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import FAR
from ldabcd.engine.guided.cloud import Cloud
from ldabcd.engine.guided.compact import LEAST_ROWS
from ldabcd.engine.guided.tiling import Part, tile
from ldabcd.parameters import Settings

_MOST_AXES = 12
# Rows in one graph: more where there are few columns, as shapes need them and they cost less.
_GRAPH_ROWS, _FLAT_GRAPH_ROWS = 1500, 3000
# A row this many times lonelier than is usual in its part belongs to none.
_STRAY = 4.0


@dataclass(frozen=True)
class Division:
    """The parts of some rows under ``weights`` (per dimension) or, if there are none, the best near miss."""

    weights: np.ndarray
    partial: bool  # some columns were left out
    parts: list[Part]
    doubtful: list[Part]
    proven: bool  # some border meets the strict standard


def divide(
    cloud: Cloud, weights: np.ndarray, log_tries: float, settings: Settings, seed: list[int]
) -> Division:
    """Tile the graph of a sample of the rows; every other row goes with the nearest of them."""
    rng = np.random.default_rng(seed)
    used, partial = np.flatnonzero(weights), bool((weights < cloud.salience).any())
    values = cloud.values[:, used]
    far = (np.abs(values) > FAR).any(axis=1)
    # Many far rows may be a cluster; a few would only bend the axes.
    rows = np.flatnonzero(~np.isnan(values).all(axis=1) & (~far | (far.sum() >= LEAST_ROWS)))
    if len(rows) < 2 * LEAST_ROWS:
        return Division(weights, partial, [], [], False)
    # Filled cells can make clumps of their own, so complete rows are graphed where they are the majority.
    complete = np.flatnonzero(~np.isnan(values[rows]).any(axis=1))
    graphed = complete if len(complete) >= max(0.6 * len(rows), 2 * LEAST_ROWS) else np.arange(len(rows))
    graphed = spaced(graphed, _FLAT_GRAPH_ROWS if len(used) <= 3 and not partial else _GRAPH_ROWS)
    stretch = (weights[used] if cloud.manhattan else np.sqrt(weights[used])).astype(np.float32)
    points = _filled(values[rows] * stretch, graphed, cloud.manhattan, rng)
    axes = _main_axes(points[graphed])
    points = points @ axes
    noise = np.nan_to_num(values[rows[graphed]] - cloud.sharp[np.ix_(rows[graphed], used)]) * stretch
    blur = (
        Blur(noise @ axes, noise.std(axis=0)[:, None] * axes) if noise.std() > 0.05 * stretch.mean() else None
    )
    near = Neighbourhood.of(points[graphed], settings.beta, cloud.manhattan, blur)
    tiling = tile(near, cloud.pc(weights), log_tries, settings, rng)
    parts = tiling.parts or tiling.doubtful
    labels = np.full(len(graphed), -1)
    for label, part in enumerate(parts):
        lonely = near.radius[part.rows]
        labels[part.rows[lonely <= _STRAY * np.quantile(lonely, 0.75)]] = label
    if len(graphed) < len(rows):
        labels = labels[_closest(points, points[graphed], cloud.manhattan)]
    parts = [
        replace(p, rows=rows[labels == label], walk=p.walk.among(rows[graphed]))
        for label, p in enumerate(parts)
    ]
    parts = [part for part in parts if len(part.rows) >= 3]
    return Division(weights, partial, *((parts, []) if tiling.parts else ([], parts)), tiling.proven)


def _filled(values: np.ndarray, graphed: np.ndarray, manhattan: bool, rng: np.random.Generator) -> np.ndarray:
    """Missing cells filled from the nearest row that has them."""
    missing = np.isnan(values)
    if missing.any():
        donors, ones = values[spaced(graphed, 500)], np.ones(values.shape[1])
        holed = np.flatnonzero(missing.any(axis=1))
        for block in np.array_split(holed, len(holed) // 2000 + 1):
            distances = np.nan_to_num(weighted_distances(values[block], donors, ones, manhattan), nan=1e30)
            distances *= rng.uniform(1, 1.3, distances.shape)  # or one donor would give a row of ties
            for column in np.flatnonzero(missing[block].any(axis=0)):
                able, needy = np.flatnonzero(~np.isnan(donors[:, column])), missing[block, column]
                chosen = donors[able[distances[needy][:, able].argmin(axis=1)], column] if len(able) else 0
                values[block[needy], column] = chosen
        values[missing] += 0.02 * rng.standard_normal(np.count_nonzero(missing)) * values.std()
    return values


def _main_axes(points: np.ndarray) -> np.ndarray:
    """The columns themselves if they are few, or else their widest principal axes."""
    width = points.shape[1]
    if width <= _MOST_AXES:
        return np.eye(width, dtype=np.float32)
    centred = points - points.mean(axis=0)
    if width > 200:
        return randomized_svd(centred, _MOST_AXES, n_iter=4, random_state=0)[2].T
    return np.linalg.eigh(centred.T @ centred)[1][:, -_MOST_AXES:]


def _closest(points: np.ndarray, known: np.ndarray, manhattan: bool) -> np.ndarray:
    blocks = np.array_split(points, len(points) // 200 + 1)
    ones = np.ones(points.shape[1])
    return np.concatenate(
        [weighted_distances(block, known, ones, manhattan).argmin(axis=1) for block in blocks]
    )
