"""Fitting a divider to the parts that a search found."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.points.mixture import Mixture
from ldabcd.engine.points.view import View

# An exemplar stands for the rows of its part within this many of their neighbourhood radii.
_COVERED = 1.5
_THINNING_PASSES = 3


def mixture_divider(space: VectorSpace, view: View, mixture: Mixture) -> Divider:
    """Each component that has rows is a part."""
    used, labels = np.unique(mixture.labels, return_inverse=True)
    shapes = mixture.whiteners[used], mixture.penalties[used]
    return _fitted(space, view, labels, mixture.means[used], np.arange(len(used)), *shapes)


def exemplar_divider(space: VectorSpace, view: View, labels: np.ndarray) -> Divider:
    """Parts of any shape, known by just enough of their rows."""
    rows = np.flatnonzero(~_strays(view, labels))
    kept = rows[_thinned(view.points[rows], labels[rows], _COVERED * view.graph.radius[rows])]
    return _fitted(space, view, labels, view.points[kept], labels[kept], None, np.zeros(len(kept)))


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


def _fitted(
    space: VectorSpace,
    view: View,
    labels: np.ndarray,
    prototypes: np.ndarray,
    part_of: np.ndarray,
    whiteners: np.ndarray | None,
    penalties: np.ndarray,
) -> Divider:
    values, count = space.values[view.rows], int(labels.max()) + 1
    known, members = ~np.isnan(values), (labels == np.arange(count)[:, None]).astype(np.float32)
    means = members @ np.where(known, values, 0) / np.maximum(members @ known, 1)
    reach = np.zeros(count)
    divider = Divider(
        view.dimensions,
        view.origin,
        view.axes,
        prototypes.astype(float),
        part_of,
        whiteners,
        penalties,
        means,
        reach,
    )
    ordinary = ~_strays(view, labels)
    parts, distance = divider._place(values[ordinary])
    if whiteners is None:  # an exemplar is no distance from itself, yet stands for its neighbourhood
        distance = np.maximum(distance, view.graph.radius[ordinary])
    np.maximum.at(reach, parts, distance)
    return replace(divider, reach=tuning.REACH * reach + 1e-6)


def _strays(view: View, labels: np.ndarray) -> np.ndarray:
    radius = view.graph.radius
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
