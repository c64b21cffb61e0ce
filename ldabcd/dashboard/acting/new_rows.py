"""A file of new rows: their clusters, and what moved since the run's table."""

from __future__ import annotations

import weakref
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd
import streamlit as st

from ldabcd.analysis.drift import Drift, share_texts, shift_sentences
from ldabcd.dashboard.acting.outcomes import show_texts
from ldabcd.dashboard.acting.scoring import show_sql
from ldabcd.dashboard.data_page.reading import show_options
from ldabcd.dashboard.shell.dataset import Upload, source_title
from ldabcd.dashboard.shell.download import download, file_stem
from ldabcd.dashboard.shell.opening import receive_file
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import kept, show_figure, show_rows, show_tabs
from ldabcd.data.wording import counted, listed
from ldabcd.errors import InputError
from ldabcd.export.labelled import score_rows, with_clusters
from ldabcd.export.spreadsheets import csv_bytes
from ldabcd.plots.outcomes import share_figure
from ldabcd.run.new_rows import NewRows, read_new_rows
from ldabcd.run.record import Run

_MOST_SHIFTS = 8


@dataclass(eq=False)
class _Assigned:
    rows: NewRows
    labelled: pd.DataFrame
    drift: Drift

    @cached_property
    def moves(self) -> pd.DataFrame:
        return self.drift.moves().map("{:,}".format)


def show_rowless() -> None:
    """On the Data page: all that a run can do when it was saved without its rows."""
    state = visit()
    if (run := state.rowless) is None:
        return
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.subheader(
                f"The saved run of {md(source_title(run.source), 44)}", anchor=False, width="content"
            )
            st.button(
                "Close",
                icon=":material/close:",
                type="tertiary",
                on_click=setattr,
                args=(state, "rowless", None),
            )
        st.info(
            "This run was saved without its rows, so its clusters cannot be described, drawn or changed. "
            f"It can assign new rows to them: {md(listed(run.names, 12) or 'it found none')}."
        )
        if run.result.clusters:
            show_new_rows(run)


def show_new_rows(run: Run) -> None:
    st.subheader("Assign new rows to these clusters", anchor=False)
    with st.container():
        _from_a_file(run)
    show_sql(run)


def _from_a_file(run: Run) -> None:
    state = visit()
    st.caption(
        "Give a file with the searched columns, in any order, to see its rows' clusters and what moved."
    )

    def keep(upload: Upload | None) -> None:
        state.new_rows = (weakref.ref(run.table), upload) if upload else None

    if received := receive_file("A file of new rows", "new_rows"):
        keep(received)
        st.rerun()
    if state.new_rows is None or state.new_rows[0]() is not run.table:
        st.session_state.pop("assigned", None)
        return
    upload, assigned = state.new_rows[1], None

    def read_again(options: dict[str, Any]) -> None:
        keep(replace(upload, options=options))

    with st.container():
        try:
            assigned = _assigned(run, upload)
            _show_account(upload, assigned)
        except InputError as error:
            st.error(md(f"{upload.name}: {error}"), title="These rows could not be assigned")
    with st.container(horizontal=True, wrap=False):
        key = kept("new_rows_options", False)
        with st.expander("Change how this file is read", icon=":material/tune:", key=key, on_change="rerun"):
            show_options(upload.options, assigned.rows if assigned else None, read_again, "new_rows_read")
        st.button("Remove the file", icon=":material/close:", type="tertiary", on_click=keep, args=(None,))
    if assigned:
        show_tabs({"Assigned rows": _show_rows, "What moved": _show_drift}, "new_rows_view", assigned)


def _assigned(run: Run, upload: Upload) -> _Assigned:
    # Kept apart from the cache, which might drop a large table and read the file again at every click.
    key = (run, upload, *run.names)
    if st.session_state.get("assigned", (None,))[0] != key:
        rows = read_new_rows(run, upload.content, upload.name, upload.options)
        scores, outside = score_rows(run, rows.table)
        rows = replace(rows, warnings=(*rows.warnings, *outside))
        labelled = with_clusters(rows.as_given(), scores, run.names)
        st.session_state["assigned"] = (
            key,
            _Assigned(rows, labelled, Drift(run, rows.table, scores.memberships)),
        )
    return st.session_state["assigned"][1]


def _show_account(upload: Upload, assigned: _Assigned) -> None:
    for warning in assigned.rows.warnings:
        st.warning(md(warning))
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        placed = (
            f"{assigned.drift.memberships.any(axis=1).sum():,} of {counted(len(assigned.labelled), 'row')}"
        )
        st.markdown(f"**{md(upload.name, 60)}**: {placed} fall in a cluster.")
        name = f"{file_stem(upload.name)}-assigned.csv"
        download("Download the assigned rows", lambda: csv_bytes(assigned.labelled), name)
    st.caption(" ".join(md(decision.text) for decision in assigned.rows.decisions))


def _show_rows(assigned: _Assigned) -> None:
    width = assigned.rows.table.shape[1]
    show_rows(assigned.labelled.iloc[:, [width, -3, *range(width)]])


def _show_drift(assigned: _Assigned) -> None:
    drift = assigned.drift
    try:
        with st.grid(2, min_column_width=440):
            show_figure(share_figure(drift), "drift", "Each cluster's share before and now")
            show_texts(share_texts(drift))
        if drift.notes:
            st.caption(" ".join(drift.notes))
        shifts = shift_sentences(drift)
        shifts[_MOST_SHIFTS:] = [f"And {len(shifts) - _MOST_SHIFTS} more."] * (len(shifts) > _MOST_SHIFTS)
        st.markdown("\n".join(["**Columns that shifted**\n", *(f"- {md(text)}" for text in shifts)]))
        if drift.has_identifier:
            st.markdown("**From each cluster (down) to each cluster (across)**")
            show_texts(assigned.moves)
    except InputError as error:
        st.info(md(error))
