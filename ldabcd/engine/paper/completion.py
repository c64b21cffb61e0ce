"""From a raw walk to a whole cluster. A walk misses some of its cluster's rows and strays onto others."""

from __future__ import annotations

import numpy as np

from ldabcd.engine.core.graph import Graph
from ldabcd.engine.core.walk import Walk

# A multiple of β. On the walk's sharper kernel any border holds; on CQ's, a cluster takes in its neighbours.
SETTLING_SHARPNESS = 4.0
_SETTLING_ROUNDS = 10
# The agent has left its cluster once conductance climbs to this multiple of its lowest, plus the margin.
_EXIT_FACTOR, _EXIT_MARGIN = 1.5, 0.02
# A settled set with a higher conductance may be only part of a cluster.
_LEAKY = 0.1
# Its neighbours are the outsiders at least this likely to step in, relative to the likeliest.
_NEIGHBOURING = 0.2
_WIDENINGS = 3


def until_exit(walk: Walk) -> Walk:
    """The walk up to where it has clearly left a cluster: the energy saved inside would carry it on."""
    lowest = np.minimum.accumulate(walk.conductance)
    outside = np.flatnonzero(walk.conductance > _EXIT_FACTOR * lowest + _EXIT_MARGIN)
    steps = slice(outside[0] + 1 if len(outside) else None)
    return Walk(walk.rows[steps], walk.energy[steps], walk.conductance[steps], walk.weights)


def complete(graph: Graph, walk: Walk, allowed: np.ndarray) -> np.ndarray:
    """Settle the rows up to the walk's lowest conductance, and widen them while that halves it."""
    walked = np.bincount(walk.rows[: walk.conductance.argmin() + 1], minlength=len(allowed)) > 0
    members = settle(graph, walked, allowed)
    for _ in range(_WIDENINGS):
        if (conductance := graph.conductance(members)) < _LEAKY:
            break
        entering = _chance_of_entering(graph, members)
        neighbours = allowed & (entering > _NEIGHBOURING * entering[~members].max(initial=0))
        wider = settle(graph, members | neighbours, allowed)
        if graph.conductance(wider) >= conductance / 2:
            break
        members = wider
    return members


def settle(graph: Graph, members: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Keep the allowed rows whose chance of stepping into the set is nearer a member's than an outsider's."""
    for _ in range(_SETTLING_ROUNDS):
        if members.all():
            break
        entering = _chance_of_entering(graph, members)
        typical = [np.average(entering[side], weights=graph.degree[side]) for side in (members, ~members)]
        settled = allowed & (entering > sum(typical) / 2)
        if typical[0] <= typical[1] or not settled.any() or np.array_equal(settled, members):
            break
        members = settled
    return members


def _chance_of_entering(graph: Graph, members: np.ndarray) -> np.ndarray:
    return graph.affinity @ members.astype(np.float32) / graph.degree
