"""A cluster's recorded walk, laid out for replay, and an account of what it did."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.analysis.landscape import mask_of
from ldabcd.analysis.projection import Projection, project, thinned
from ldabcd.engine.walk import Walk
from ldabcd.results.run import Run
from ldabcd.results.types import Cluster

_BACKGROUND_ROWS = 1200
_MOST_FRAMES = 60


@dataclass(frozen=True, eq=False)
class Replay:
    """``projection`` is under the walk's own PC, and holds every row that the walk visited.

    ``members`` marks the cluster's rows among its points, ``path`` is the point at each step, and
    ``stops`` are the steps that the replay shows, the first and last among them.
    """

    walk: Walk
    projection: Projection
    members: np.ndarray
    path: np.ndarray
    stops: np.ndarray


def make_replay(run: Run, cluster: Cluster) -> Replay:
    walk, members = cluster.walk, mask_of(cluster, run.space.n_rows)
    rows = np.union1d(thinned(members.astype(int), _BACKGROUND_ROWS), walk.rows)
    steps = len(walk.rows)
    # A long walk finds most of its rows early, so its frames start close together.
    spread = np.linspace(0, 1, _MOST_FRAMES) ** 2 * max(steps - _MOST_FRAMES, 0)
    stops = np.unique(np.minimum(np.arange(_MOST_FRAMES) + spread.round().astype(int), steps - 1))
    projection = project(run.space, walk.weights, rows)
    return Replay(walk, projection, members[rows], np.searchsorted(rows, walk.rows), stops)


def walk_story(run: Run, cluster: Cluster) -> str:
    """What the walk did, and how the cluster came of it."""
    walk, settings = cluster.walk, run.settings
    visited = walk.visited()
    inside = int(np.isin(visited, cluster.members).sum())
    share = "all" if inside == len(visited) else f"{inside:,}" if inside else "none"
    facts = (
        f"In {len(walk.rows) - 1:,} recorded steps it visits {len(visited):,} rows, {share} of them among "
        f"the cluster's {cluster.size:,}."
    )
    if settings.search == "guided":
        return (
            f"This is the short walk that first met the cluster. {facts} The cluster was then grown from "
            "those rows, so its final rows and column weights can differ from the walk's."
        )
    kept = "all of its rows"
    if not settings.walk_size:
        kept = "its rows up to the lowest conductance, added close rows that it missed and dropped strays"
    finds = len(cluster.tried_cq)
    merged = " Similar finds were then merged with it by vote." if finds > 1 else ""
    return f"This is the walk behind the cluster's best find. {facts} The agent kept {kept}.{merged}"
