"""What one agent does with one PC, as in the paper's flow chart."""

from __future__ import annotations

import numpy as np

from ldabcd.engine.graph import Graph
from ldabcd.engine.metacluster import Find
from ldabcd.engine.pcs import neighbouring_pc, random_pc
from ldabcd.engine.quality import Quality
from ldabcd.engine.space import Space
from ldabcd.engine.walk import WALK_SHARPNESS, Walk, Walker
from ldabcd.parameters import Settings

# Between the two other kernels: on the walk's any border holds, and on CQ's a cluster takes in neighbours.
_SETTLING_SHARPNESS = 4.0
_SETTLING_ROUNDS = 10
# The agent has left its cluster once conductance climbs to this multiple of its lowest, plus the margin.
_EXIT_FACTOR, _EXIT_MARGIN = 1.5, 0.02


def explore(space: Space, settings: Settings, seed: list[int]) -> list[Find]:
    """Draw a PC and walk its graph, again and again on the unvisited rows, until a cluster is rejected."""
    rng = np.random.default_rng(seed)
    weights = random_pc(space, settings.pc_space, rng)
    dissimilarities = space.dissimilarities(weights)
    if not dissimilarities.any():  # with all edges alike, CQ2 rates any set above every real cluster
        return []
    graph = Graph.of(dissimilarities, settings.beta, settings.eigen_solver)
    settling = Graph.of(dissimilarities, settings.beta * _SETTLING_SHARPNESS)
    walking = Graph.of(dissimilarities, settings.beta * WALK_SHARPNESS)
    walker = Walker(walking.affinity, weights, settings.tau_energy, rng)
    unvisited = np.ones(space.n_rows, bool)
    accepted: list[Find] = []
    while unvisited.sum() > 1:
        walk = walker.walk(unvisited, settings.walk_size)
        if settings.walk_size:
            members = _mask(walk.rows, space.n_rows)
        else:
            walk = until_exit(walk)
            members = settle(
                settling, _mask(walk.rows[: walk.conductance.argmin() + 1], space.n_rows), unvisited
            )
        cq = Quality.of(graph, members).cq(settings.quality)
        if cq < settings.tau_cq or not 1 < members.sum() < space.n_rows:
            break
        accepted.append(Find(members, weights, cq, walk))
        unvisited &= ~members
    return accepted


def exploit(
    space: Space, members: np.ndarray, weights: np.ndarray, settings: Settings, seed: list[int]
) -> tuple[np.ndarray, float]:
    """A neighbouring PC, and a known cluster's CQ under it. No walk is needed."""
    weights = neighbouring_pc(space, weights, settings.pc_space, np.random.default_rng(seed))
    dissimilarities = space.dissimilarities(weights)
    graph = Graph.of(dissimilarities, settings.beta, settings.eigen_solver)
    return weights, Quality.of(graph, members).cq(settings.quality) if dissimilarities.any() else -np.inf


def until_exit(walk: Walk) -> Walk:
    """The walk up to where it has clearly left a cluster: the energy saved inside would carry it on."""
    lowest = np.minimum.accumulate(walk.conductance)
    outside = np.flatnonzero(walk.conductance > _EXIT_FACTOR * lowest + _EXIT_MARGIN)
    steps = slice(outside[0] + 1 if len(outside) else None)
    return Walk(walk.rows[steps], walk.energy[steps], walk.conductance[steps], walk.weights)


def settle(graph: Graph, members: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Add the rows that a walk missed and drop those it strayed onto.

    A row belongs if its chance of stepping into the cluster is more like a member's than an outsider's.
    """
    for _ in range(_SETTLING_ROUNDS):
        if members.all():
            break
        entering = graph.affinity @ members.astype(np.float32) / graph.degree
        typical = [np.average(entering[side], weights=graph.degree[side]) for side in (members, ~members)]
        settled = allowed & (entering > sum(typical) / 2)
        if typical[0] <= typical[1] or not settled.any() or np.array_equal(settled, members):
            break
        members = settled
    return members


def _mask(rows: np.ndarray, n_rows: int) -> np.ndarray:
    return np.bincount(rows, minlength=n_rows) > 0
