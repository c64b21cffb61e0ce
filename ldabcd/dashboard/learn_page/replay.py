"""Watching an agent walk in a cluster."""

from __future__ import annotations

import streamlit as st

from ldabcd.analysis.describe.alternatives import heaviest_first
from ldabcd.analysis.landscape.replay import make_replay, walk_story
from ldabcd.dashboard.shell.page import require_clusters
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import pick_cluster, show_figure
from ldabcd.data.wording import listed
from ldabcd.plots.learn.replay import walk_animation


def show_replay() -> None:
    st.markdown(
        "An agent hops from a row to a similar one. Each step costs **energy**, and it earns energy while "
        "the **conductance** of the rows it has visited falls: while they look more and more like a group. "
        "The walk ends when the energy is spent, it has seen enough rows, or it has left the group."
    )
    run = require_clusters()
    choice = pick_cluster(run)
    cluster = choice.cluster
    replay = cached(run, ("replay", cluster), lambda: make_replay(run, cluster))
    st.markdown(walk_story(run, cluster))
    # A chart keeps its first frames for as long as it keeps its key.
    key = f"walk_{visit().mark(run)}_{choice.position}"
    show_figure(walk_animation(replay, choice.name, choice.colour), key, "The agent's walk, step by step")

    used = listed([md(run.feature_names[column], 40) for column in heaviest_first(cluster.walk.weights)], 5)
    notes = [f"The agent compared rows by {used}."]
    if run.settings.is_guided or cluster.key is not None:
        notes.append(
            "Conductance is on the graph of the rows that the agent was looking at, which may be only part "
            "of the table. It is not the cluster's CQ. Now and then the agent jumps back to its first row."
        )
    else:
        notes.append(
            "Conductance is on the agent's own graph, which is sharper than the one that CQ is scored on."
        )
    if len(replay.rows) < len(run.table):
        notes.append(
            f"Showing {len(replay.rows):,} of {len(run.table):,} rows, among them every row visited."
        )
    st.caption(" ".join(notes))
