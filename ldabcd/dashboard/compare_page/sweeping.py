"""Running one table again at several values of a setting, in the background."""

from __future__ import annotations

from functools import partial

import numpy as np
import streamlit as st

from ldabcd.analysis.compare.history import setting_label
from ldabcd.analysis.compare.matching import SAME_CLUSTER
from ldabcd.analysis.compare.sweep import USUAL_VALUES, Sweep, sweepable
from ldabcd.dashboard.run_page.settings import setting_help
from ldabcd.dashboard.shell.jobs import Job
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import kept, show_figure, show_job, start_button
from ldabcd.engine.rounds import Progress
from ldabcd.parameters import PARAMETERS
from ldabcd.plots.persistence import MOST_TRACKS, persistence_chart
from ldabcd.run.make import make_run
from ldabcd.run.record import Run
from ldabcd.run.regroup import is_hand_made, repeatable_parameters

_JOB = "sweep"
_MOST_VALUES = 10


def show_sweep(run: Run) -> None:
    state = visit()
    st.markdown(
        f"Repeat **{md(state.title(run), 60)}** with one setting changed, and see which clusters persist. "
        "One that comes back at every value does not hinge on that setting."
    )
    job = state.jobs.get(_JOB)
    busy, names = job is not None and not job.done, sweepable(run)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = kept(f"swept_of_{len(names)}", names[0])
        name = st.selectbox("Setting", names, format_func=setting_label, key=key, width=290)
        values = st.multiselect(
            "Values",
            _offered_values(name),
            format_func="{:g}".format,
            max_selections=_MOST_VALUES,
            key=kept(f"swept_{name}", list(USUAL_VALUES[name])),
        )
        if start_button("Start the sweep", disabled=busy or not values):
            state.start_job(_JOB, partial(_sweep, run, name, sorted(values)))
            st.rerun()
    st.caption(setting_help(name, run.settings.search))
    if run.result.supported:
        by_hand = ", which need not be those that you split or merged" * is_hand_made(run)
        asked = f"Each repeat is asked for {len(run.result.clusters):,} groups{by_hand}."
        st.caption(f"{asked} The minimum quality cannot change those, so it is not on offer.")
    note = "It goes on if you change page. Stop keeps the values that have finished."
    # A sweep of other groups is not shown.
    if job and show_job(job, _JOB, "The sweep", note) and job.result and job.result.run.result is run.result:
        _show_result(state.title(run), job.result, job.stopping)


def _offered_values(name: str) -> list[float]:
    parameter = PARAMETERS[name]
    assert parameter.slider is not None
    low, high, step = parameter.slider
    steps = np.arange(low, high + step / 2, step).round(2)
    return sorted({parameter.kind(value) for value in (*steps, *USUAL_VALUES[name])})


def _sweep(run: Run, name: str, values: list[float], job: Job[Sweep]) -> Sweep:
    sweep = Sweep(run, name)

    def report(progress: Progress | None = None) -> bool:
        done = len(sweep.values)
        text = f"{setting_label(name)} at {values[done]:g}: run {done + 1} of {len(values)}"
        return job.report((done + (progress.fraction if progress else 0)) / len(values), text)

    for value in values:
        if report():
            break
        parameters = repeatable_parameters(run) | {name: value}
        result = make_run(run.table, run.roles, run.source, parameters, report).result
        # A search that was cut short would make clusters look fragile.
        if not result.stopped:
            sweep.add(value, result.clusters)
    return sweep


def _show_result(title: str, sweep: Sweep, stopped: bool) -> None:
    if not sweep.values:
        st.info("The sweep was stopped before its first run had finished.", icon=":material/stop:")
        return
    label = setting_label(sweep.parameter)
    st.subheader(f"{md(label)} on {md(title, 60)}", anchor=False)
    st.markdown(sweep.sentence + " The sweep was stopped early." * stopped)
    if not sweep.tracks:
        return
    show_figure(persistence_chart(sweep, label), "persistence", "The values at which each cluster was found")
    more = len(sweep.tracks) - MOST_TRACKS
    st.caption(
        "A dot is a cluster that was found, with its number of rows; a cross, one that was not. It counts "
        f"as the same cluster at an overlap of {SAME_CLUSTER:.0%} or more, unless it has merged or split. "
        "Every run has the same seed." + f" {more:,} more clusters are not drawn." * (more > 0)
    )
