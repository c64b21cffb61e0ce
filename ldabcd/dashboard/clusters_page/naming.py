"""Giving clusters names: the suggested titles, or the visitor's own."""

from __future__ import annotations

from collections.abc import Iterable

import streamlit as st

from ldabcd.analysis.describe.title import titles
from ldabcd.dashboard.shell.state import cached
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import Choice
from ldabcd.data.wording import unused_name
from ldabcd.errors import InputError
from ldabcd.run.record import Run, checked_names, has_default_name

_MOST_CHARACTERS = 80


def suggestions(run: Run) -> dict[int, str]:
    """The suggested title of each cluster that still has its default name, by position."""
    found = cached(run, "titles", lambda: titles(run))
    return {p: title for p, title in enumerate(found) if has_default_name(run, p)}


def adopt_titles(run: Run, positions: Iterable[int]) -> None:
    suggested = suggestions(run)
    for position in positions:
        if position in suggested:
            run.names[position] = unused_name(suggested[position], run.names)


@st.dialog("Rename the cluster")
def rename(run: Run, choice: Choice) -> None:
    with st.form("rename", border=False):
        names = list(run.names)
        typed = st.text_input("Name", choice.name, max_chars=max(_MOST_CHARACTERS, len(choice.name)))
        names[choice.position] = " ".join(typed.split())
        if st.form_submit_button("Save", type="primary"):
            try:
                run.names[:] = checked_names(names, len(names))
            except InputError as error:
                st.error(md(error))
            else:
                st.rerun()
