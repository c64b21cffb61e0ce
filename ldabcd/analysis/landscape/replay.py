"""A cluster's recorded walk, laid out for replay, and an account of what it did."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.analysis.describe.original_values import member_mask
from ldabcd.analysis.landscape.surface import ranked_columns
from ldabcd.analysis.projection import project, thinned
from ldabcd.engine.core.walk import Walk
from ldabcd.model.cluster import Cluster
from ldabcd.model.pieces import Pieces
from ldabcd.run.record import Run
from ldabcd.run.regroup import supported_result

_BACKGROUND_ROWS = 1200
_MOST_FRAMES = 60


@dataclass(frozen=True, eq=False)
class Replay:
    """``points`` has two coordinates for each of ``rows``, which include all that the walk visited.

    ``members`` marks the cluster's points, ``path`` is the point at each step, and ``stops`` are the steps
    that the replay shows, the first and last among them.
    """

    walk: Walk
    rows: np.ndarray
    points: np.ndarray
    axis_titles: tuple[str, str]
    members: np.ndarray
    path: np.ndarray
    stops: np.ndarray


def make_replay(run: Run, cluster: Cluster) -> Replay:
    walk, members = cluster.walk, member_mask(run, cluster)
    rows = np.union1d(thinned(members.astype(int), _BACKGROUND_ROWS), walk.rows)
    steps = len(walk.rows)
    # A long walk finds most of its rows early, so its frames start close together.
    spread = np.linspace(0, 1, _MOST_FRAMES) ** 2 * max(steps - _MOST_FRAMES, 0)
    stops = np.unique(np.minimum(np.arange(_MOST_FRAMES) + spread.round().astype(int), steps - 1))
    points, titles = _lay_out(run, cluster, rows)
    return Replay(walk, rows, points, titles, members[rows], np.searchsorted(rows, walk.rows), stops)


def _lay_out(run: Run, cluster: Cluster, rows: np.ndarray) -> tuple[np.ndarray, tuple[str, str]]:
    """The rows as the agent saw them. If that is a line, a column that it ignored gives the height."""
    weights = cluster.walk.weights
    seen = project(run.space, weights, rows)
    if seen.n_axes > 1:
        return seen.points[:, :2], ("PCA axis 1, under the agent's weights", "PCA axis 2")
    across = run.feature_names[int(weights.argmax())]
    ignored = next((column for column in ranked_columns(run, cluster) if not weights[column]), None)
    if ignored is None:
        return seen.points[:, :2], (across, "Spread at random, for visibility")
    height = project(run.space, np.arange(len(weights)) == ignored, rows).points[:, 0]
    return np.column_stack([seen.points[:, 0], height]), (across, f"{run.feature_names[ignored]} (ignored)")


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
    if len(visited) == 1:
        facts = f"It stays on one row and any copies of it, {'inside' if inside else 'outside'} the cluster."
    if isinstance(cluster.region, Pieces) and len(cluster.region.wholes) > 1:
        return (
            f"You merged this cluster from the search's clusters. This walk belongs to one of them. {facts}"
        )
    if cluster.key == "":
        return "This group is the whole table, so no walk led to it."
    if cluster.key is not None:
        if run.earlier_search:
            return f"This short walk shows how rows in or around the group hang together. {facts}"
        return (
            "This is a short walk inside the group. It shows how the group's rows hang together, and did not "
            f"make it. {facts} {_origin(run, cluster.key)}"
        )
    if settings.is_guided and 2 * inside < len(visited):
        return (
            f"This short walk led to the cluster, but ran mostly beside it. {facts} The cluster took shape "
            "later, as the search refined what the walk had met."
        )
    if settings.is_guided:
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


def _origin(run: Run, key: str) -> str:
    """What made a group of the hierarchy."""
    root = run.result.hierarchy
    if root is None or "(" in key or not root.path(key)[-2].supported:
        return "The group is a segment, cut along the agents' vote where no border stood the test."
    if not any(cluster.key for cluster in supported_result(run).clusters):
        return (
            "The group was formed from the search's clusters, with each row going to the likeliest of them."
        )
    voted = "The group is made of rows that the agents' divisions kept together"
    if root.path(key)[-1].evidence.test == "replicas":  # only in saved runs
        return (
            f"{voted}. It counts because the table's groups are tighter than those of random tables like it."
        )
    return f"{voted}, up to a border that stood the test."
