"""A widget for each parameter, made from its one definition."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import streamlit as st

from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import bound
from ldabcd.parameters import PARAMETERS, Parameter, Settings

# How a choice is written where capitalising its name will not do.
_WORDS: dict[Any, str] = {
    "auto": "Auto",
    "cq1": "CQ1",
    "cq2": "CQ2",
    "real": "From 0 to 1",
    "boolean": "On or off",
    "uniform": "Uniform (the paper's)",
    "explore-exploit": "Explore and exploit (the paper's)",
    "power": "Power method",
}
_UNSET = {
    "n_clusters": "As the evidence supports",
    "random_state": "New for each run",
    "n_jobs": "All",
    "walk_size": "No limit",
}
_ALSO = {"n_clusters": " Changing only this needs no new search."}


def show_settings(names: Sequence[str]) -> None:
    """Those of these settings that have an effect in the chosen search."""
    search = visit().settings["search"]
    with st.grid(3, min_column_width=250, gap=("medium", "large")):
        for name in names:
            if search in PARAMETERS[name].searches:
                with st.container(gap="xsmall", key=f"about_{name}"):
                    _widget(PARAMETERS[name])
                    st.caption(setting_help(name, search))


def setting_help(name: str, search: str) -> str:
    """Markdown that says what a setting does in this search."""
    return md(PARAMETERS[name].help_for(search) + _ALSO.get(name, ""))


def _widget(parameter: Parameter) -> None:
    settings, name = visit().settings, parameter.name
    # A setting whose default depends on the others follows them until it is set by hand.
    value: Any = (settings | asdict(Settings.of(settings)))[name]
    if value is not None and value not in parameter.words:
        value = parameter.kind(value)

    label = f"**{parameter.label}**" + (f" :gray[{md(parameter.symbol)}]" if parameter.symbol else "")
    state = bound(f"setting_{name}", value, lambda new: visit().settings.update({name: new}))
    if parameter.choices:
        st.selectbox(label, parameter.choices, format_func=lambda c: _WORDS.get(c, c.capitalize()), **state)
    elif parameter.words and parameter.bounds:
        numbers = range(int(parameter.bounds[0]), int(parameter.bounds[1]) + 1)
        options = [*parameter.words, *numbers]
        st.selectbox(label, options, None, lambda c: _WORDS.get(c, str(c)), placeholder=_UNSET[name], **state)
    elif parameter.bounds is None:
        st.toggle(label, **state)
    elif parameter.slider and name not in _UNSET:
        # A reopened run may hold a value beyond the slider's usual ends.
        low, high, step = map(parameter.kind, parameter.slider)
        st.slider(label, min(low, value), max(high, value), step=step, **state)
    else:
        low, high = map(parameter.kind, parameter.bounds)
        st.number_input(label, low, high, value=None, placeholder=_UNSET.get(name), **state)
