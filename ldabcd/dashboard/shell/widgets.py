"""Widgets that several pages share."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from ldabcd.analysis.describe.summary import named_clusters
from ldabcd.analysis.order import reading_order
from ldabcd.analysis.picture.choice import Picture
from ldabcd.analysis.projection import thinning_note
from ldabcd.dashboard.shell.jobs import Job
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import dot, md
from ldabcd.model.cluster import Cluster
from ldabcd.plots.axes import axes_note
from ldabcd.plots.theme import WEAK, cluster_colour
from ldabcd.run.record import Run

POLL_SECONDS = 0.4
# Past this many characters in all, clusters' names are a list instead of a row of buttons.
_MOST_PILL_TEXT = 80
# Each run and cluster has controls of its own; the least recently shown are forgotten.
_MOST_CONTROLS = 2000
_MOST_SHOWN_CELLS = 20_000
_MOST_SHOWN_COLUMNS = 200

# A job's last poll may arrive after the page has moved on, which Streamlit would report in the terminal.
logging.getLogger("streamlit.runtime.app_session").addFilter(
    lambda record: "does not exist anymore" not in record.getMessage()
)


@dataclass(frozen=True)
class Choice:
    """A cluster or weak candidate as pages show it. ``position`` counts on through the weak ones."""

    position: int
    name: str
    colour: str
    cluster: Cluster


def choices(run: Run) -> list[Choice]:
    """The clusters in reading order, then the weak candidates if asked for or if there is no cluster."""
    result = run.result
    listed = [
        Choice(
            position, run.names[position], cluster_colour(result.number(position)), result.clusters[position]
        )
        for position in reading_order(result.clusters)
    ]
    if visit().show_weak or not listed:
        weak = enumerate(named_clusters(run, weak=True), len(listed))
        listed += [Choice(position, name, WEAK, cluster) for position, (name, cluster) in weak]
    return listed


def pick_cluster(run: Run, key: str = "cluster") -> Choice:
    """The cluster picker, whose choice holds on every page. The run must have something to choose."""
    options, state = {option.position: option for option in choices(run)}, visit()
    if state.selected is None or state.selected not in options:
        state.selected = next(iter(options))
    common = bound(key, state.selected, lambda position: setattr(state, "selected", position))
    common |= {"label": "Cluster", "options": list(options), "label_visibility": "collapsed"}
    if sum(len(option.name) for option in options.values()) <= _MOST_PILL_TEXT:
        labels = {p: f"{dot(option.colour)} {md(option.name)}" for p, option in options.items()}
        st.pills(**common, format_func=labels.__getitem__, required=True)
    else:
        labels = {p: f"{o.name} ({o.cluster.size:,} rows)" for p, o in options.items()}
        st.selectbox(**common, format_func=labels.__getitem__, width=480)
    return options[state.selected]


def bound(key: str, value: Any, keep: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows a value held elsewhere, and hands each change to ``keep``."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: keep(st.session_state[key])}


def kept(key: str, first: Any) -> str:
    """The key for a widget that starts at ``first``, and holds its value across pages and reloads."""
    controls = visit().controls
    controls[key] = st.session_state[key] = st.session_state.get(key, controls.pop(key, first))
    if len(controls) > _MOST_CONTROLS:
        del controls[next(iter(controls))]
    return key


def pick_page(n_pages: int, key: str) -> int:
    """The page, from 1. It stays when pages are added, and across reloads."""
    controls = visit().controls
    first = min(controls.get(key, 1), n_pages)
    controls[key] = st.pagination(n_pages, default=first, key=f"{key}_{n_pages}", width="stretch")
    return controls[key]


def show_tabs(views: Mapping[str, Callable[..., None]], key: str, *arguments: Any) -> None:
    """A tab for each view. Only the open one is drawn, and it stays open across pages and reloads."""
    tabs = st.tabs(list(views), key=kept(key, next(iter(views))), on_change="rerun")
    for tab, show in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                show(*arguments)


def show_figures(figures: Sequence[go.Figure], key: str, alt: str, least_width: int = 440) -> None:
    """Figures side by side, or below each other in a narrow window."""
    with st.grid(min(len(figures), 4), min_column_width=least_width):
        for number, figure in enumerate(figures):
            show_figure(figure, f"{key}_{number}", alt)


def show_figure(
    figure: go.Figure,
    key: str,
    alt: str | None = None,
    select: bool = False,
    on_click: Callable[[], None] | None = None,
) -> Any:
    """Draw a figure in the page's theme. With ``select``, returns what is selected on it."""
    unwanted = ["autoScale2d", "zoomIn2d", "zoomOut2d", "resetCameraLastSave3d", "sendChartToCloud"]
    config = {"displaylogo": False, "modeBarButtonsToRemove": unwanted, "showTips": False}
    if on_click is not None:
        config["displayModeBar"] = False
        return st.plotly_chart(
            figure, key=key, config=config, alt=alt, on_select=on_click, selection_mode="points"
        )
    if not select:
        config["modeBarButtonsToRemove"] = [*unwanted, "lasso2d", "select2d"]
        st.plotly_chart(figure, key=key, config=config, alt=alt)
        return None
    return st.plotly_chart(figure, key=key, config=config, alt=alt, on_select="rerun").selection


def show_picture_notes(run: Run, picture: Picture) -> None:
    if notes := f"{thinning_note(len(picture.rows), len(run.table))} {axes_note(picture)}".strip():
        st.caption(notes)


def names_column(names: Iterable[str]) -> dict[str, Any]:
    """The layout of a table's index. Streamlit would keep the width that it had before a renaming."""
    return {"_index": st.column_config.Column(width=30 + 7 * min(max(map(len, names)), 44))}


def show_rows(table: pd.DataFrame, rows: np.ndarray | None = None, height: int = 318) -> None:
    """The first of these rows (default: all), numbered from 1 as in the figures, saying what is left out."""
    rows = np.arange(len(table)) if rows is None else rows
    n_columns = min(table.shape[1], _MOST_SHOWN_COLUMNS)
    first = rows[: _MOST_SHOWN_CELLS // max(n_columns, 20)]
    shown = table.iloc[first, :n_columns].set_axis(pd.Index(first + 1, name="Row"))
    # Streamlit's four decimals would show these as zeros.
    tiny = shown.select_dtypes("float").abs().max().between(0, 0.01, inclusive="neither")
    formats = {str(name): st.column_config.NumberColumn(format="scientific") for name in tiny.index[tiny]}
    st.dataframe(shown, height=height if len(first) > 8 else "auto", placeholder="", column_config=formats)
    left_out = [
        f"the first {count:,} of {total:,} {noun}"
        for count, total, noun in ((len(first), len(rows), "rows"), (n_columns, table.shape[1], "columns"))
        if count < total
    ]
    if left_out:
        st.caption(f"Showing {' and '.join(left_out)}.")


def start_button(label: str, **options: Any) -> bool:
    """A button that sets a search going."""
    return st.button(label, type="primary", icon=":material/play_arrow:", **options)


def show_job(job: Job[Any], key: str, subject: str, note: str = "") -> bool:
    """A job's progress above the note, or why ``subject`` could not run. True once it has ended well."""
    if not (is_done := job.done):
        with st.container(border=True):
            watch_job(job, key)
            if note:
                st.caption(note)
    elif job.error:
        st.error(md(job.error), title=f"{subject} could not run", icon=":material/error:")
    return is_done and not job.error


def watch_job(job: Job[Any], key: str, show_detail: Callable[[Any], None] | None = None) -> None:
    """A running job's progress with a Stop button, kept up to date. The page reruns when the job ends."""

    @st.fragment(run_every=POLL_SECONDS)
    def progress() -> None:
        if job.done:
            st.rerun()
        text = "Waiting for other visitors' runs…" if job.waiting else job.text or "Starting…"
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.progress(job.fraction, "Stopping…" if job.stopping else md(text))
            st.button("Stop", f"stop_{key}", on_click=job.stop, icon=":material/stop:", disabled=job.stopping)
        if show_detail is not None:
            show_detail(job.detail)

    progress()
