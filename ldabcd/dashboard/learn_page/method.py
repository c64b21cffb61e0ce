"""The search in a few steps: the one that made the current run, or else the one that is chosen."""

from __future__ import annotations

import streamlit as st

from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md
from ldabcd.parameters import Settings
from ldabcd.run.regroup import is_from_earlier_search

_GUIDED = "The **guided search** keeps a group for its evidence against chance, not for a high quality (CQ)."
_GUIDED_STEPS = (
    "**Look for compact clusters.** Agents follow columns, or pairs of them, in which rows crowd. A short "
    "walk there starts a cluster, whose rows and column weights then improve each other. If such clusters "
    "and noise explain the table, no division is needed.",
    "**Divide.** Each agent divides its own resample of the rows, under its own column weights: by k-means "
    "and Gaussian mixtures, or by the slow modes of a graph of near neighbours that short walks tile.",
    "**Vote.** Each agent leads a panel of four. Rows that nearly all of a panel's divisions keep together "
    "form pieces. The pieces join, first those most often kept together. That gives the hierarchy.",
    "**Test the borders.** Two groups stay apart if the border between them is emptier than one population "
    "would leave it. A valley shallower than θ is no border. A border that could be chance alone counts only "
    "if at least three of the panel's four agents found both groups, and the panels together find that the "
    "table has groups.",
    "**Look inside.** Unless the explorer share is 1, agents look for finer clusters within those found.",
    "**Count the votes.** Each panel joins pieces and tests borders by itself. The answer most like the "
    "others stands. Each card says how many agents found its cluster, within θ.",
)
_PAPER = (
    "In **the paper's {name} search**, agents walk among similar rows under different column weights, and "
    "keep the sets of rows that score a high cluster quality (CQ)."
)
_DRAWING = {
    "uniform": "**Draw column weights.** Every agent is an explorer, and draws them at random.",
    "explore-exploit": "**Draw column weights.** Explorers draw them at random. Exploiters make no walk: "
    "they vary a found cluster's weights, and keep a change that raises its CQ.",
}
_PAPER_STEPS = (
    "**Walk.** An explorer hops between similar rows for as long as its energy lasts.",
    "**Accept.** The rows that it met are a find if their CQ reaches τ\\_CQ.",
    "**Merge.** Finds that disagree on at most θ of the rows become one cluster, by vote. Its evidence "
    "against chance is measured afterwards, and removes no cluster.",
)
_LEVELS = (
    "Fewer groups join those that are least apart. More groups than the search found are segments: they "
    "follow the agents' vote, and claim no evidence. Where the evidence supports no cluster, the suggested "
    "number is the one that best balances steadiness, separation and even sizes."
)


def show_method() -> None:
    state = visit()
    settings = state.run.settings if state.run else Settings.of(state.settings)
    lead, steps = _GUIDED, list(_GUIDED_STEPS)
    if not settings.is_guided:
        lead = _PAPER.format(name=settings.search.replace("-", " and "))
        steps = [_DRAWING[settings.search], *_PAPER_STEPS]
    used = (
        f"It made {md(state.title(state.run), 60)}." if state.run else "It is the one chosen on the Run page."
    )
    if state.run and is_from_earlier_search(state.run):
        used = f"{md(state.title(state.run), 60)} was made by an earlier version of it."
    st.caption(f"{lead} {used}")
    with st.expander("The search, step by step", icon=":material/format_list_numbered:"):
        st.markdown("".join(f"{number}. {step}\n" for number, step in enumerate(steps, 1)) + f"\n{_LEVELS}")
