"""The paper's uniform search, run once under CQ1 and once under CQ2, with the results side by side."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from ldabcd.analysis.compare.matching import Comparison, compare_runs
from ldabcd.analysis.describe.alternatives import pc_label
from ldabcd.analysis.landscape.picks import contest_sentence, true_columns
from ldabcd.dashboard.learn_page.lesson import pick_beta
from ldabcd.dashboard.shell.dataset import source_title
from ldabcd.dashboard.shell.jobs import Job
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import dot, md, with_labels
from ldabcd.dashboard.shell.widgets import kept, show_figure, show_job, start_button
from ldabcd.data.generators import Design, equivalent_columns, noisy_columns, stripes
from ldabcd.data.roles import suggest_roles
from ldabcd.data.samples import SAMPLES, load_sample
from ldabcd.data.wording import counted
from ldabcd.engine.rounds import Progress
from ldabcd.parameters import DEFAULTS, PARAMETERS, default_tau_cq
from ldabcd.plots.scatter import overview_figure
from ldabcd.plots.surfaces import MEASURES
from ldabcd.plots.theme import cluster_colour
from ldabcd.run.make import make_run
from ldabcd.run.record import Run, Source, default_name

_JOB = "side by side"
_OWN = "own"
_DESIGNS = {"noisy_columns": noisy_columns, "equivalent_columns": equivalent_columns, "stripes": stripes}
_TABLES = (*_DESIGNS, "iris", "wine", "nothing_to_find")
_Contest = tuple[list[Run], Comparison]


def show_side_by_side() -> None:
    st.markdown(
        "Run the paper's uniform search twice, with the same seed and on-or-off column weights. Only the "
        "measure that accepts clusters and ranks their weights differs, and with it the minimum quality."
    )
    state = visit()
    titles = {name: SAMPLES[name].title for name in _TABLES}
    if state.run and state.run.has_rows:
        titles[_OWN] = "The table of your run"
    job = state.jobs.get(_JOB)
    busy = job is not None and not job.done
    with st.grid(4, min_column_width=200):
        key = kept(f"contested_of_{len(titles)}", _TABLES[0])
        name = st.selectbox("Table", list(titles), format_func=titles.__getitem__, key=key)
        beta = pick_beta(DEFAULTS["beta"], "contested_beta")
        bars = {measure: _pick_bar(measure) for measure in MEASURES}
    if start_button("Run both searches", disabled=busy):
        state.start_job(_JOB, partial(_search_twice, _searcher(name), beta, bars))
        st.rerun()
    if job and show_job(job, "side_by_side", "The searches"):
        if job.result:
            _show_runs(*job.result)
        else:
            st.info("The searches were stopped before both had finished.", icon=":material/stop:")


def _pick_bar(measure: str) -> float:
    slider = PARAMETERS["tau_cq"].slider
    assert slider is not None
    low, high, step = slider
    key = kept(f"contested_{measure}", default_tau_cq("uniform", measure))
    return st.slider(f"Minimum {measure.upper()}", low, high, step=step, key=key)


def _searcher(name: str) -> Callable[..., Run]:
    """``make_run`` on the chosen table, waiting for its parameters."""
    if name == _OWN and (run := visit().run):
        return partial(make_run, run.table, run.roles, run.source)
    table = load_sample(name)
    return partial(make_run, table, suggest_roles(table), Source(name, is_sample=True))


def _search_twice(
    search: Callable[..., Run], beta: float, bars: Mapping[str, float], job: Job[_Contest | None]
) -> _Contest | None:
    runs: list[Run] = []

    def report(progress: Progress) -> bool:
        return job.report(
            (len(runs) + progress.fraction) / len(bars), f"Search {len(runs) + 1} of {len(bars)}"
        )

    same: dict[str, Any] = {"search": "uniform", "pc_space": "boolean", "beta": beta, "random_state": 0}
    for measure, bar in bars.items():
        runs.append(search(same | {"quality": measure, "tau_cq": bar}, report))
        if runs[-1].result.stopped:
            return None
    comparison = compare_runs(*runs)
    return [runs[0], _numbered_like(runs[0], runs[1], comparison)], comparison


def _numbered_like(first: Run, second: Run, comparison: Comparison) -> Run:
    """So that a group that both searches found has one number and one colour."""
    clusters, spare = list(second.result.clusters), count(len(first.result.clusters))
    for pair in comparison.pairs:
        if pair.second is not None:
            number = next(spare) if pair.first is None else pair.first
            clusters[pair.second] = replace(clusters[pair.second], number=number)
    result = replace(second.result, clusters=tuple(clusters))
    return replace(
        second, result=result, names=[default_name(result, p, False) for p in range(len(clusters))]
    )


def _show_runs(runs: list[Run], comparison: Comparison) -> None:
    source, pairs = runs[0].source, comparison.pairs
    design = _DESIGNS[source.name]() if source.is_sample and source.name in _DESIGNS else None
    said = contest_sentence(runs, design) if design else "No true columns are known here, so neither wins."
    if pairs and all(pair.overlap == 1 for pair in pairs):
        said += " Both find the same rows, so compare their columns, not their pictures."
    st.markdown(said)
    st.caption(f"{md(source_title(source), 60)}, at β = {runs[0].settings.beta:g}.")
    with st.grid(2, min_column_width=420):
        for run in runs:
            with st.container(border=True):
                _show_run(run, design)


def _show_run(run: Run, design: Design | None) -> None:
    settings, clusters, number = run.settings, run.result.clusters, run.result.number
    measure = settings.quality.upper()
    st.subheader(f"{measure} ≥ {settings.tau_cq:g}: {counted(len(clusters), 'cluster')}", anchor=False)
    if not clusters:
        st.markdown(md(with_labels(run.result.advice)))
        return
    truth = [" + ".join(run.columns[c] for c in own) for own in true_columns(run, design)] if design else []
    rows = [
        {
            "Cluster": f"{dot(cluster_colour(number(position)))} {number(position) + 1}",
            "Rows": f"{cluster.size:,}",
            "Columns": md(pc_label(cluster.weights, run.feature_names)),
            **({"True columns": truth[position] or "none"} if truth else {}),
            measure: f"{cluster.cq:z.2f}",
        }
        | _known_class(run, position)
        for position, cluster in sorted(enumerate(clusters), key=lambda pair: number(pair[0]))
    ]
    st.table(pd.DataFrame(rows), border="horizontal", hide_index=True, alt=f"The clusters under {measure}")
    figure = overview_figure(run, webgl=False)
    show_figure(figure, f"contested_rows_{measure}", f"The clusters found under {measure}")


def _known_class(run: Run, position: int) -> dict[str, str]:
    """The commonest class in a cluster, and how many of that class's rows it holds."""
    if (label := run.position_of("label")) is None:
        return {}
    classes = run.table.iloc[:, label].astype(str).fillna("blank")
    held = classes.iloc[run.result.clusters[position].members].value_counts()
    commonest = held.index[0]
    return {
        "Commonest class": f"{md(commonest, 24)}: {held.iloc[0]:,} of its {(classes == commonest).sum():,}"
    }
