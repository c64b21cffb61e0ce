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
    "and noise explain the table, the search ends here.",
    "**Propose pieces.** Under each of a few sets of column weights, short walks tile a graph of near "
    "neighbours, and Gaussian mixtures propose rival pieces.",
    "**Test the borders.** Pieces join unless the border between them is emptier than chance would leave "
    "it. CQ picks among the rival divisions, and the evidence among the sets of weights. The columns in "
    "which the winner's groups differ are then tried by themselves.",
    "**Allow for overlap.** If no border stands, a mixture's groups still count when they are tighter than "
    "those of random tables with the same values and correlations.",
    "**Look inside.** Unless the explorer share is 1, each group is divided again at its borders. That "
    "gives the hierarchy.",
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
    "Fewer groups join those that are least apart. More groups than the search found are cuts, made by "
    "k-means and a Gaussian mixture; each is then tested like any other group."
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
