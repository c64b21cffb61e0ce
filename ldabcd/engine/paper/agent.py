"""What one agent does with one PC, as in the paper's flow chart."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ldabcd.engine.core.graph import Graph
from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.pcs import neighbouring_pc, random_pc
from ldabcd.engine.core.quality import Quality
from ldabcd.engine.core.space import Space
from ldabcd.engine.core.walk import WALK_SHARPNESS, Walker
from ldabcd.engine.paper.completion import SETTLING_SHARPNESS, complete, until_exit
from ldabcd.parameters import Settings

# A low τ_CQ accepts anything, and would cut the whole table into scraps under every PC.
_MOST_WALKS = 16


class Outing(NamedTuple):
    """What one PC brought: the accepted clusters, and the one after them that fell short of τ_CQ, if any."""

    accepted: list[Find]
    rejected: Find | None = None


def explore(space: Space, settings: Settings, seed: list[int]) -> Outing:
    """Draw a PC and walk its graph, again and again on the unvisited rows, until a cluster is rejected."""
    rng = np.random.default_rng(seed)
    weights = random_pc(space, settings.pc_space, rng)
    dissimilarities = space.dissimilarities(weights)
    if not dissimilarities.any():  # with all edges alike, CQ2 rates any set above every real cluster
        return Outing([])
    graph = Graph.of(dissimilarities, settings.beta, settings.eigen_solver)
    settling = None if settings.walk_size else Graph.of(dissimilarities, settings.beta * SETTLING_SHARPNESS)
    walking = Graph.of(dissimilarities, settings.beta * WALK_SHARPNESS)
    walker = Walker(walking.affinity, weights, settings.tau_energy, rng)
    unvisited = np.ones(space.n_rows, bool)
    accepted: list[Find] = []
    while unvisited.sum() > 1 and len(accepted) < _MOST_WALKS:
        walk = walker.walk(unvisited, settings.walk_size)
        if settling is None:
            members = np.bincount(walk.rows, minlength=space.n_rows) > 0
        else:
            walk = until_exit(walk)
            members = complete(settling, walk, unvisited)
        if not 1 < members.sum() < space.n_rows:
            break
        find = Find(members, weights, Quality.of(graph, members).cq(settings.quality), walk)
        if not settings.accepts(find.cq):
            return Outing(accepted, find)
        accepted.append(find)
        unvisited &= ~members
    return Outing(accepted)


def exploit(
    space: Space, members: np.ndarray, weights: np.ndarray, settings: Settings, seed: list[int]
) -> tuple[np.ndarray, float]:
    """A neighbouring PC, and a known cluster's CQ under it. No walk is needed."""
    weights = neighbouring_pc(space, weights, settings.pc_space, np.random.default_rng(seed))
    dissimilarities = space.dissimilarities(weights)
    graph = Graph.of(dissimilarities, settings.beta, settings.eigen_solver)
    return weights, Quality.of(graph, members).cq(settings.quality) if dissimilarities.any() else -np.inf
