"""What one agent does with one PC, as in the paper's flow chart."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ldabcd.engine.graph import Graph
from ldabcd.engine.metacluster import Find
from ldabcd.engine.pcs import neighbouring_pc, random_pc
from ldabcd.engine.quality import Quality
from ldabcd.engine.space import Space
from ldabcd.engine.walk import WALK_SHARPNESS, Walk, Walker
from ldabcd.parameters import Settings


def explore(space: Space, settings: Settings, seed: list[int]) -> list[Find]:
    """Draw a PC and walk its graph, again and again on the unvisited rows, until a cluster is rejected."""
    rng = np.random.default_rng(seed)
    weights = random_pc(space, settings.pc_space, rng)
    dissimilarities = space.dissimilarities(weights)
    graph = Graph.of(dissimilarities, settings.beta, settings.eigen_solver)
    sharp = Graph.of(dissimilarities, settings.beta * WALK_SHARPNESS)
    walker = Walker(sharp.affinity, weights, settings.tau_energy, rng)
    unvisited = np.ones(space.n_rows, bool)
    accepted: list[Find] = []
    while unvisited.sum() > 1:
        walk = walker.walk(unvisited, settings.walk_size)
        members = _cluster_of(walk, space.n_rows, settings)
        cq = Quality.of(graph, members).cq(settings.quality)
        if cq < settings.tau_cq or members.all() or members.sum() < 2:
            break
        accepted.append(Find(members, weights, cq, walk))
        unvisited &= ~members
    return accepted


def exploit(space: Space, find: Find, settings: Settings, seed: list[int]) -> Find:
    """Score a known cluster under a neighbouring PC, without walking."""
    weights = neighbouring_pc(space, find.weights, settings.pc_space, np.random.default_rng(seed))
    graph = Graph.of(space.dissimilarities(weights), settings.beta, settings.eigen_solver)
    return replace(find, weights=weights, cq=Quality.of(graph, find.members).cq(settings.quality))


def _cluster_of(walk: Walk, n_rows: int, settings: Settings) -> np.ndarray:
    """The visited rows; without a set size, only those up to the walk's lowest conductance."""
    end = len(walk.rows) if settings.walk_size else int(np.argmin(walk.conductance)) + 1
    members = np.zeros(n_rows, bool)
    members[walk.rows[:end]] = True
    return members
