"""The visitor's search: starting it, showing it at work, and taking in its result."""

from __future__ import annotations

from dataclasses import dataclass, replace

import streamlit as st

from ldabcd.dashboard.server.warming import is_compiled
from ldabcd.dashboard.shell.dataset import Dataset, source_title
from ldabcd.dashboard.shell.jobs import Job
from ldabcd.dashboard.shell.state import asked_count, visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import show_figure, watch_job
from ldabcd.data.wording import counted, listed
from ldabcd.engine.rounds import Progress
from ldabcd.errors import InputError
from ldabcd.plots.progress import mean_cq_curve
from ldabcd.run.make import make_run
from ldabcd.run.record import Run
from ldabcd.run.regroup import Regrouping, keep_names
from ldabcd.run.suggestion import lacks_groups, suggestion

_JOB = "run"
_MOST_SIGHTINGS = 7
_POLL_SECONDS = 0.1
_COMPILING = "Getting the search ready. It is compiled for this computer only once…"


@dataclass(frozen=True)
class _Snapshot:
    progress: Progress
    columns: list[str]


def start_run() -> None:
    """Search the current table with the current settings, in the background, unless no search is needed."""
    state = visit()
    if (dataset := state.dataset) is None:
        return
    state.run_error, state.refusal, state.replaced = "", None, None
    if state.run is not None and running_job() is None and state.needs_no_search(state.run):
        _adjust(state.run, dataset)
        return
    settings, title = dict(state.settings), source_title(dataset.source)
    columns = [column.name for column in dataset.roles]

    def work(job: Job[Run]) -> Run:
        def report(progress: Progress) -> bool:
            text = f"Searching {title}: {counted(len(progress.clusters), 'cluster')} so far"
            return job.report(progress.fraction, text, _Snapshot(progress, columns))

        while not is_compiled(_POLL_SECONDS) and not job.report(0, _COMPILING):
            pass
        job.report(0, f"Preparing {title}…")
        run = make_run(dataset.table, dataset.roles, dataset.source, settings, report)
        return suggestion(run) or Regrouping(run).numbered_as_found(run)

    state.start_job(_JOB, work)
    state.awaits_search = True


def _adjust(run: Run, dataset: Dataset) -> None:
    state, count = visit(), visit().settings["n_clusters"]
    try:
        moved = run
        if count != asked_count(run):
            moved = state.regrouping(run).with_count(run, count or ("auto" if lacks_groups(run) else None))
        adjusted = replace(moved, roles=dataset.roles)
        adjusted.space = run.space
        state.change_level(run, adjusted)
    except InputError as error:
        state.run_error = str(error)


def running_job() -> Job[Run] | None:
    return visit().jobs.get(_JOB)


def collect_run() -> None:
    """If the search has just ended, file its run or its error."""
    state, job = visit(), running_job()
    if job is None or not job.done:
        return
    state.run_error = job.error
    if job.result is not None:
        # With names of its own, since a duplicated tab may collect the same job.
        run = replace(job.result, names=list(job.result.names))
        keep_names(
            [kept for kept in (state.run, *state.history[::-1]) if kept and kept.table is run.table], run
        )
        if not (is_awaited := state.awaits_search):
            st.toast("The search has ended. Its run is on Compare runs.", duration="long")
        state.add_run(run, is_awaited)
    state.jobs.pop(_JOB, None)


def show_progress(job: Job[Run], in_full: bool) -> None:
    with st.container(border=True, key="progress"):
        watch_job(job, _JOB, _show_snapshot if in_full else None)


def _show_snapshot(snapshot: _Snapshot | None) -> None:
    st.caption("Stop keeps what has been found. The search goes on if you change page.")
    if snapshot is None:
        return
    progress = snapshot.progress
    found, curve = st.columns(2, gap="large")
    with found:
        st.subheader("Found so far", anchor=False)
        lines = [
            f"- **{counted(sighting.size, 'row')}**, in "
            + md(listed([snapshot.columns[position] for position in sighting.features], 3), 90)
            for sighting in progress.clusters[:_MOST_SIGHTINGS]
        ]
        if (more := len(progress.clusters) - len(lines)) > 0:
            lines.append(f"- and {more:,} more")
        st.markdown("\n".join(lines) or "Nothing yet.")
    with curve:
        st.subheader("Mean quality (CQ)", anchor=False)
        show_figure(mean_cq_curve(progress.history), "progress_curve", "Mean cluster quality so far")
