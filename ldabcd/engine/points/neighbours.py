"""Nearest neighbours, and the sparse graph on which walks can follow a group of any shape."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel

_NOT_FOUND = np.float32(1e30)
# Axes are summed four at a time, which saves three passes over the sums.
_AT_ONCE = 4
# For fewer neighbours, a plain scan is quicker than a shortlist.
_SHORTLISTED = 8


def nearest(
    points: np.ndarray, among: np.ndarray, k: int, manhattan: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Points × k: the positions of each point's nearest ``among``, and their distances, nearest first.

    A point that is itself among them is its own nearest. Neither matrix may have blanks.
    """
    shape = len(points), min(k, len(among))
    which, distance = np.zeros(shape, np.int64), np.full(shape, _NOT_FOUND)
    width = points.shape[1]
    padded = width + -width % _AT_ONCE
    rows, columns = np.zeros((len(points), padded), np.float32), np.zeros((padded, len(among)), np.float32)
    rows[:, :width], columns[:width] = points, among.T
    _insert_nearest(rows, columns, manhattan, which, distance)
    return which, distance if manhattan else np.sqrt(distance)


def spacing(points: np.ndarray, among: np.ndarray, k: int) -> np.ndarray:
    """Each point's distance to the k-th nearest of ``among``, counting itself if it is there."""
    return nearest(points, among, k)[1][:, -1]


@kernel
def _insert_nearest(
    points: np.ndarray, columns: np.ndarray, manhattan: bool, which: np.ndarray, distance: np.ndarray
) -> None:
    last, n = distance.shape[1] - 1, columns.shape[1]
    n_lanes = 32 * (1 + last // _SHORTLISTED)
    least, lanes = np.empty(n_lanes, np.float32), np.empty(n_lanes, np.uint32)
    sums, listed = np.empty(n + -n % n_lanes, np.float32), np.empty(n + n_lanes, np.uint32)
    for other in range(len(sums)):
        sums[other], listed[other] = np.inf, other
    for i in range(len(points)):
        for other in range(n):
            sums[other] = 0
        for axis in range(0, len(columns), _AT_ONCE):
            a, b, c, d = columns[axis], columns[axis + 1], columns[axis + 2], columns[axis + 3]
            p, q, r, s = points[i, axis], points[i, axis + 1], points[i, axis + 2], points[i, axis + 3]
            if manhattan:
                for j in range(n):
                    sums[j] += abs(a[j] - p) + abs(b[j] - q) + abs(c[j] - r) + abs(d[j] - s)
            else:
                for j in range(n):
                    sums[j] += (a[j] - p) ** 2 + (b[j] - q) ** 2 + (c[j] - r) ** 2 + (d[j] - s) ** 2
        near, found, worst = distance[i], which[i], distance[i, last]
        for count in range(n if last < _SHORTLISTED else _shortlist(sums, last + 1, least, lanes, listed)):
            other = listed[count]
            if sums[other] < worst:
                place = min(count, last)
                while place and near[place - 1] > sums[other]:
                    near[place], found[place] = near[place - 1], found[place - 1]
                    place -= 1
                near[place], found[place] = sums[other], other
                worst = near[last]


@kernel
def _shortlist(sums: np.ndarray, k: int, least: np.ndarray, lanes: np.ndarray, listed: np.ndarray) -> int:
    """List the positions of the k smallest sums and a few more, in order, and return their number.

    Sums are dealt into lanes. A bound that k lanes' least sums reach is reached by k sums, and by few others.
    Finding it takes vector steps, where keeping the best k so far takes branches that cannot be foreseen.
    """
    n_lanes, low, bound = len(least), np.float32(0), np.float32(0)
    for lane in range(n_lanes):
        least[lane] = _NOT_FOUND
    for start in range(0, len(sums), n_lanes):
        dealt = sums[start : start + n_lanes]
        for lane in range(n_lanes):
            least[lane] = dealt[lane] if dealt[lane] < least[lane] else least[lane]
    for value in least:
        bound = max(bound, value)
    for _ in range(10):
        middle, reached = (low + bound) / np.float32(2), 0
        for lane in range(n_lanes):
            reached += least[lane] <= middle
        low, bound = (low, middle) if reached >= k else (middle, bound)
    n_open = count = 0
    for lane in range(n_lanes):
        lanes[n_open] = lane
        n_open += least[lane] <= bound
    for start in range(0, len(sums), n_lanes):
        dealt = sums[start : start + n_lanes]
        for place in range(n_open):
            listed[count] = start + lanes[place]
            count += dealt[lanes[place]] <= bound
    return count


@dataclass(frozen=True)
class NeighbourGraph:
    """Each point's nearest others (``which``, ``distance``), and edges to the first few of them.

    ``radius`` is the distance to the last neighbour that has an edge: small where points are dense.
    ``soft`` has edges to more neighbours, which fade more slowly: it shows coarse groups that overlap.
    """

    which: np.ndarray
    distance: np.ndarray
    radius: np.ndarray
    affinity: csr_array
    soft: csr_array

    @classmethod
    def of(cls, points: np.ndarray, beta: float, manhattan: bool) -> NeighbourGraph:
        """An edge weighs exp(−β · d / the geometric mean of its ends' radii)."""
        n, is_flat = len(points), points.shape[1] <= tuning.FLAT_COLUMNS
        few = min(tuning.NEIGHBOURS, max(2, n // 5), n - 1)
        many = max(few, min(round(n**0.5), tuning.NEIGHBOURS * (2 if is_flat else 3)))
        listed = max(tuning.NECK_SCALES) if is_flat else many
        which, distance = (
            np.ascontiguousarray(m[:, 1:]) for m in nearest(points, points, listed + 1, manhattan)
        )

        def edges(k: int, sharpness: float) -> csr_array:
            radius = distance[:, k - 1] + np.float32(1e-9)
            scale = np.sqrt(radius[:, None] * radius[which[:, :k]])
            strength = np.exp(-np.minimum(sharpness * distance[:, :k] / scale, 30))
            targets, offsets = which[:, :k].astype(np.int32), np.arange(0, n * k + 1, k, dtype=np.int32)
            one_way = csr_array((strength.ravel(), targets.ravel(), offsets), shape=(n, n))
            return one_way + one_way.T

        radius = distance[:, few - 1] + np.float32(1e-9)
        return cls(which, distance, radius, edges(few, beta), edges(many, beta / 3))


def links(affinity: csr_array, labels: np.ndarray) -> np.ndarray:
    """The edge weight between each two labels. A row sums to that label's volume."""
    between = np.zeros((labels.max() + 1,) * 2)
    _add_links(affinity.indptr, affinity.indices, affinity.data, labels, between)
    return between


@kernel
def _add_links(
    offsets: np.ndarray, targets: np.ndarray, strengths: np.ndarray, labels: np.ndarray, links: np.ndarray
) -> None:
    for row in range(len(labels)):
        for edge in range(offsets[row], offsets[row + 1]):
            links[labels[row], labels[targets[edge]]] += strengths[edge]
