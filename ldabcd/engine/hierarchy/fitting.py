"""Fitting a divider to the parts that a search found."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.points.mixture import fit_mixture
from ldabcd.engine.points.neighbours import links
from ldabcd.engine.points.view import View

# An exemplar stands for the rows of its part within this many of their neighbourhood radii.
_COVERED = 1.5
_THINNING_PASSES = 3
_FAR_AWAY = 1000.0


def dividers_for(
    space: VectorSpace,
    view: View,
    labels: np.ndarray,
    steps: int,
    rows: np.ndarray | None = None,
    winds: bool = False,
) -> Iterator[tuple[Divider, np.ndarray]]:
    """Classifiers that lose none of these labels, the simplest first, each with the labels that it gives.

    The labels are of the view's ``rows``, or of all. A mixture is smooth and small, but cannot follow a bent
    shape: its borders then cut far more edges than the labels' do. Where a border ``winds``, the mixture
    could also cross the shape at a chance break, so it must keep the rows where they are.
    """
    rows = np.arange(len(labels)) if rows is None else rows
    points, radius, values = view.points[rows], view.graph.radius[rows], space.values[view.rows[rows]]
    count, ordinary = int(labels.max()) + 1, ~_strays(radius, labels)

    def cut(parts: np.ndarray) -> float:
        everywhere = np.full(len(view.rows), count)
        everywhere[rows] = parts
        between = links(view.graph.affinity, everywhere)[:count, :count]
        return float(1 - between.trace() / (between.sum() + 1e-30))

    def rivals() -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray | None, np.ndarray]]:
        mixture = fit_mixture(points, labels, view.floor, steps)
        kept = (np.bincount(labels, mixture.labels == labels) / np.bincount(labels)).min()
        is_smooth = cut(mixture.labels) <= tuning.SMOOTHING_COST * cut(labels) + 1 / len(labels)
        if is_smooth and kept > (1 - tuning.SAME_ROWS if winds else 0.5):
            yield mixture.means, np.arange(count), mixture.whiteners, mixture.penalties
        usual = np.flatnonzero(ordinary)
        exemplars = usual[_thinned(points[usual], labels[usual], _COVERED * radius[usual])]
        yield points[exemplars].astype(float), labels[exemplars], None, np.zeros(len(exemplars))

    known, members = ~np.isnan(values), (labels == np.arange(count)[:, None]).astype(np.float32)
    means = members @ np.where(known, values, 0) / np.maximum(members @ known, 1)
    for shapes in rivals():
        divider = Divider(view.dimensions, view.origin, view.axes, *shapes, means, reach := np.zeros(count))
        parts, distance = divider.place(values)
        if np.bincount(parts, minlength=count).all():  # a part may differ from another only in its dither
            # An exemplar is no distance from itself, yet stands for its neighbourhood.
            distance = np.maximum(distance, radius * (divider.whiteners is None))
            np.maximum.at(reach, parts[ordinary], distance[ordinary])
            yield replace(divider, reach=tuning.REACH * reach + 1e-6), parts


def nearest_cluster_divider(space: VectorSpace, clusters: list[tuple[np.ndarray, np.ndarray]]) -> Divider:
    """A part for each (rows, PC): a normal model in the PC's columns, and the table's own in the others."""
    values = np.ma.masked_invalid(space.values)
    whole_mean, whole_spread = values.mean(axis=0).filled(0), values.std(axis=0).filled(1) + 1e-6
    used = np.array([weights[space.owner] > 0 for _, weights in clusters])
    means = np.array([values[rows].mean(axis=0).filled(0) for rows, _ in clusters])
    spreads = np.array([values[rows].std(axis=0).filled(1) for rows, _ in clusters])
    spreads = np.where(used, np.maximum(spreads, tuning.RIDGE * whole_spread), whole_spread)
    dimensions = np.flatnonzero(used.any(axis=0))
    sizes = np.array([len(rows) for rows, _ in clusters])
    return Divider(
        dimensions=dimensions,
        origin=np.zeros(len(dimensions), np.float32),
        axes=None,
        prototypes=np.where(used, means, whole_mean)[:, dimensions].astype(float),
        part_of=np.arange(len(clusters)),
        whiteners=1 / spreads[:, dimensions].astype(float),
        penalties=2 * (np.log(spreads).sum(axis=1) - np.log(sizes)),
        means=means.astype(np.float32),
        reach=np.full(len(clusters), np.inf),
    )


def source_divider(space: VectorSpace, rows: np.ndarray) -> Divider | None:
    """Parts stacked tables whose rows share no column; None if these rows are of one source."""
    known = ~np.isnan(space.values[rows])
    together = known.T.astype(np.float32) @ known
    source = connected_components(together > 0, directed=False)[1]
    first = source == source[fullest := together.diagonal().argmax()]
    if known[:, ~first].any(axis=1).sum() < tuning.LEAST_ROWS:
        return None
    # A blank is filled from the nearer mean, which is that of the row's own source. For the second source
    # that puts a far value in a column of the first.
    means = np.where([~first, first], _FAR_AWAY, 0).astype(np.float32)
    prototypes, origin = np.array([[0], [_FAR_AWAY]]), np.zeros(1, np.float32)
    return Divider(
        np.array([fullest]),
        origin,
        None,
        prototypes,
        np.arange(2),
        None,
        np.zeros(2),
        means,
        np.full(2, np.inf),
    )


def _strays(radius: np.ndarray, labels: np.ndarray) -> np.ndarray:
    parts = (np.sort(radius[labels == label]) for label in range(labels.max() + 1))
    usual = np.array([part[3 * len(part) // 4] if len(part) else 0 for part in parts])
    return radius > tuning.STRAY * usual[labels]


@kernel
def _thinned(points: np.ndarray, labels: np.ndarray, covered: np.ndarray) -> np.ndarray:
    """Hart's condensed nearest neighbours: keep a point if those kept misplace it, or are far from it."""
    kept, count = np.empty(len(points), np.int64), 0
    for _ in range(_THINNING_PASSES):
        for row in range(len(points)):
            least, label = np.inf, -1
            for other in kept[:count]:
                square = 0.0
                for axis in range(points.shape[1]):
                    square += (points[row, axis] - points[other, axis]) ** 2
                if square < least:
                    least, label = square, labels[other]
            if least > 0 and (label != labels[row] or least > covered[row] ** 2):
                kept[count] = row
                count += 1
    return kept[:count]
