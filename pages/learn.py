"""The How it works page: the two quality measures, an agent's walk, and the paper's experiments."""

import streamlit as st

from ldabcd.dashboard.learn_page.experiments import show_experiments
from ldabcd.dashboard.learn_page.lesson import show_lesson
from ldabcd.dashboard.learn_page.method import show_method
from ldabcd.dashboard.learn_page.replay import show_replay
from ldabcd.dashboard.shell.page import start_page

SECTIONS = {
    "CQ1 vs CQ2": show_lesson,
    "Watch an agent": show_replay,
    "The paper's experiments": show_experiments,
}

start_page("How it works")
show_method()
for tab, show in zip(
    st.tabs(list(SECTIONS), key="learn_view", on_change="rerun"), SECTIONS.values(), strict=True
):
    if tab.open:
        with tab:
            show()
