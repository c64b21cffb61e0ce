"""The Column weights page: which columns make one cluster a group, and what other weights would do."""

import streamlit as st

from ldabcd.analysis.describe.alternatives import stand_in_sentence
from ldabcd.dashboard.shell.navigation import link_to
from ldabcd.dashboard.shell.page import require_clusters, start_page
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import pick_cluster, show_tabs
from ldabcd.dashboard.weights_page import pc_space
from ldabcd.dashboard.weights_page.subject import Subject

VIEWS = {
    "Equivalent weights": pc_space.show_equivalents,
    "Two weights": pc_space.show_two_weights,
    "On or off": pc_space.show_boolean,
    "One at a time": pc_space.show_one_at_a_time,
    "Try your own": pc_space.show_trial,
}

start_page(
    "Column weights",
    "A weight says how much a column counts when rows are compared; the paper calls a set of weights a PC. "
    "See which columns a cluster needs, and how its quality (CQ) changes with them.",
)
run = require_clusters()
choice = pick_cluster(run)
subject = Subject(run, choice)

with st.container(border=True, key="stand_ins"):
    if len(run.features) == 1:
        st.markdown(
            f"This run has one feature, **{subject.names(run.features)}**. Only the proportions between "
            "weights matter, so there is nothing to weigh: every weight above 0 gives the same quality."
        )
    else:
        st.markdown(md(stand_in_sentence(choice.cluster, subject.labels, len(run.table))))
    if choice.cluster.weak:
        st.caption(
            "This is a weak candidate. Any set of rows has weights that suit it, even one due to chance."
        )

if len(run.features) == 1:
    pc_space.show_trial(subject)
else:
    show_tabs(VIEWS, "weights_view", subject)

meaning, link = st.columns([6, 1], vertical_alignment="center")
meaning.caption(
    "Higher is better. **CQ1**, from 0 to 1, says how well the cluster keeps to itself. **CQ2** compares "
    "that with the best that any set of rows could do, and about 1 is as good as it gets. A useless "
    "column can raise CQ2, since it lowers that bar too, so look for weights that both favour.",
)
with link:
    link_to("learn", "CQ1 vs CQ2")
