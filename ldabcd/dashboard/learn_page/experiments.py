"""Rerunning the paper's experiments in the background, and showing their reports."""

from __future__ import annotations

import streamlit as st

from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import kept, show_figure, show_figures, show_job, start_button
from ldabcd.data.wording import counted
from ldabcd.experiments import DEFAULT_SEEDS, EXPERIMENTS, Report
from ldabcd.plots.learn.experiments import mean_cq_curves, report_surfaces

_FIRST_SEEDS = 3
_MOST_SEEDS = 30


def show_experiments() -> None:
    st.markdown(
        "Rerun the experiments of the LD-ABCD paper (Bianchi, Maiorino, Livi, Rizzi and Sadeghian) on the "
        "bundled data, and read our results beside the paper's."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Experiment",
            list(EXPERIMENTS),
            format_func=lambda name: EXPERIMENTS[name].title,
            key=kept("experiment", next(iter(EXPERIMENTS))),
            width=380,
        )
        st.number_input(
            "Repeats (seeds)",
            1,
            _MOST_SEEDS,
            help=f"More repeats give steadier figures and take longer. The manual's use {DEFAULT_SEEDS}.",
            key=kept("experiment_seeds", _FIRST_SEEDS),
            width=160,
        )
        jobs = {known: visit().jobs.get(f"experiment {known}") for known in EXPERIMENTS}
        # One at a time, so that experiments never hold all of the server's workers.
        busy = next((job for job in jobs.values() if job is not None and not job.done), None)
        start_button(
            "Run the experiment",
            on_click=_start,
            disabled=busy is not None,
        )
    if busy:
        note = "It goes on if you change page. Stop keeps the repeats that have finished."
        show_job(busy, "experiment", "The experiment", note)
    experiment, job = EXPERIMENTS[name], jobs[name]
    st.subheader(md(experiment.question), anchor=False)
    st.caption(md(experiment.settings))
    if job and job is not busy and show_job(job, "experiment", "The experiment") and job.result:
        _show_report(job.result, job.seconds)


def _start() -> None:
    name, seeds = st.session_state["experiment"], st.session_state["experiment_seeds"]
    visit().start_job(f"experiment {name}", lambda job: EXPERIMENTS[name].run(seeds, callback=job.report))


def _show_report(report: Report, seconds: float) -> None:
    for table in report.tables:
        st.markdown(f"**{md(table.title)}**")
        cells = table.text.map(md).rename(columns=md)
        st.table(cells, border="horizontal", hide_index=True, alt=table.title)
    if report.curves:
        show_figure(mean_cq_curves(report.curves), "experiment_curves", "Mean CQ over time for each search")
    if report.surfaces:
        show_figures(report_surfaces(report.surfaces), "experiment_surfaces", "CQ over two weights", 260)
    if sentences := (*report.findings, *report.notes):
        st.markdown("\n".join(f"- {md(sentence)}" for sentence in sentences))
    st.caption(f"{counted(report.n_seeds, 'repeat')} in {seconds:.1f} s.")
