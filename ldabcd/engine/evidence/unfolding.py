"""Distances from a border along a shape. On a straight line, the rows of its bends pile up into humps."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ldabcd.engine import tuning
from ldabcd.engine.points.view import View


def unfolded(view: View, rows: np.ndarray, signed: np.ndarray) -> np.ndarray:
    """The rows' ``signed`` distances from a straight border, measured along paths instead, in order.

    Paths keep to dense ground, or they would cut across a bend through the noise around it.
    """
    graph, border = view.graph, len(rows)
    place = np.full(len(view.rows), -1)
    place[rows] = np.arange(len(rows))
    neighbours = place[graph.which[rows, : tuning.NEIGHBOURS]]
    a, slot = np.nonzero(neighbours >= 0)
    b, length, radius = neighbours[a, slot], graph.distance[rows[a], slot], graph.radius[rows]
    crosses = (signed[a] > 0) != (signed[b] > 0)
    if not crosses.any():
        return np.sort(signed)
    # The border is one more node, at the points where edges cross it.
    entry, scale = np.full(len(rows), np.inf), length[crosses] / np.abs(signed[a] - signed[b])[crosses]
    for end in (a[crosses], b[crosses]):
        np.minimum.at(entry, end, scale * np.abs(signed[end]))
    entered = np.flatnonzero(np.isfinite(entry))
    costs = np.append((length * np.maximum(radius[a], radius[b]))[~crosses], (entry * radius)[entered])
    ends = np.append(a[~crosses], np.full(len(entered), border)), np.append(b[~crosses], entered)
    before = _from_border(costs, ends, border)[1]
    reached, points = np.flatnonzero(before >= 0), view.dithered[rows]
    steps = np.linalg.norm(points[reached] - points[before[reached] % border], axis=1)
    steps = np.where(before[reached] == border, entry[reached], steps)
    distance = _from_border(steps, (before[reached], reached), border)[0][:border]
    return np.sort(np.copysign(np.minimum(distance, steps.sum()), signed))


def _from_border(
    lengths: np.ndarray, ends: tuple[np.ndarray, np.ndarray], border: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each node's shortest distance from the last one, and the node before it on that path."""
    edges = csr_array((lengths, (ends[0].astype(np.int32), ends[1].astype(np.int32))), (border + 1,) * 2)
    distance, before = dijkstra(edges, directed=False, indices=border, return_predecessors=True)
    return distance, before
