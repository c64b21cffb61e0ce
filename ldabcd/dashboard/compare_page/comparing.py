"""The history of runs, and two of them side by side."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from ldabcd.analysis.compare.history import differences, setting_text, unusual_settings
from ldabcd.analysis.compare.matching import SAME_CLUSTER, Comparison, compare_runs
from ldabcd.analysis.compare.overlaps import coverage
from ldabcd.analysis.describe.summary import column_names
from ldabcd.analysis.picture.choice import principal_picture
from ldabcd.analysis.projection import shown_rows
from ldabcd.dashboard.shell.navigation import go_to, link_to
from ldabcd.dashboard.shell.running import running_job, start_run
from ldabcd.dashboard.shell.state import MOST_RUNS, cached, visit
from ldabcd.dashboard.shell.text import dot, md
from ldabcd.dashboard.shell.widgets import kept, show_figure, show_picture_notes, start_button
from ldabcd.data.wording import counted, listed, percent
from ldabcd.parameters import PARAMETERS
from ldabcd.plots.scatter import cluster_scatter
from ldabcd.plots.theme import cluster_colour
from ldabcd.run.record import Run

_LISTED_SETTINGS = ("tau_cq", "beta", "theta", "n_agents", "random_state")
_SCATTER_ROWS = 3000
_UNSCROLLED_PAIRS = 8


def show_history() -> None:
    state = visit()
    rows = [
        {
            "Run": md(state.title(run), 40) + " (stopped)" * run.result.stopped,
            "Rows": f"{len(run.table):,}",
            "Features": f"{len(run.features):,}",
            "Clusters": f"{len(run.result.clusters):,}",
            "In a cluster": percent(_covered_share(run)),
            **{
                md(PARAMETERS[n].symbol or PARAMETERS[n].label): setting_text(run, n)
                for n in _LISTED_SETTINGS
            },
            "Other settings": md(unusual_settings(run, besides=_LISTED_SETTINGS)) or "defaults",
        }
        for run in reversed(state.history)
    ]
    st.table(pd.DataFrame(rows), border="horizontal", hide_index=True, alt="The runs of this visit")
    st.caption(
        f"Newest first; up to {MOST_RUNS} are kept. τ\\_CQ is the minimum cluster quality, β the sharpness "
        "and θ the merge tolerance."
    )


def show_two_runs(current: Run) -> None:
    state = visit()
    if len(state.history) < 2:
        _offer_second_run(current)
        return
    sides = st.columns(2, gap="large")
    with sides[0]:
        first = _pick_run("First run", len(state.history) - 2)
    with sides[1]:
        second = _pick_run("Second run", len(state.history) - 1)
    if first is second:
        st.info("Both sides show the same run. Choose another on one side.", icon=":material/compare_arrows:")
        return
    comparison = cached(second, ("comparison", state.mark(first)), lambda: compare_runs(first, second))
    with st.container(border=True, key="comparison"):
        st.markdown(_headline(first, second, comparison))
        differing = "; ".join(differences(first, second))
        st.caption(
            f"What differs: {md(differing)}."
            if differing
            else "The settings, and the columns' roles and types, are the same."
        )
    if comparison.pairs:
        _show_pairs(first, second, comparison)
    for side, run, key in zip(st.columns(2, gap="large"), (first, second), ("first", "second"), strict=True):
        with side:
            _show_run(run, key)


def _offer_second_run(run: Run) -> None:
    def run_again() -> None:
        state = visit()
        state.restore(run)
        state.settings["random_state"] = (run.result.seed + 1) % 2**32
        start_run()

    with st.container(border=True):
        st.markdown("**One run so far.** Another seed shows whether its clusters were luck of the draw.")
        with st.container(horizontal=True, vertical_alignment="center"):
            # It would replace a table or settings that the visitor has changed since.
            is_blocked = running_job() is not None or bool(visit().changes_since(run))
            start_button("Run with another seed", on_click=run_again, disabled=is_blocked)
            link_to("run", "Run with other settings")


def _pick_run(label: str, default: int) -> Run:
    state = visit()
    runs = {state.title(run): run for run in state.history}
    # The key changes with each new run, which is then compared with the one before it.
    key = f"{label.split()[0].lower()}_run_{state.number(state.history[-1])}"
    return runs[st.selectbox(label, list(runs), key=kept(key, list(runs)[default]))]


def _headline(first: Run, second: Run, comparison: Comparison) -> str:
    counts = [len(run.result.clusters) for run in (first, second)]
    found = f"The first run has {counted(counts[0], 'cluster')} and the second {counts[1]}."
    if comparison.basis == "none":
        return f"{found} They are on **different tables with different columns**, so they cannot be matched."
    same = sum(pair.overlap >= SAME_CLUSTER and not pair.fate for pair in comparison.pairs)
    if any(counts):
        count = {0: "No cluster is", 1: "1 cluster is"}.get(same, f"{same} clusters are")
        found += f" **{count} in both**, with an overlap of at least {SAME_CLUSTER:.0%}."
    for fate in ("merged", "split"):
        if changed := sum(pair.fate == fate for pair in comparison.pairs):
            found += (
                f" {changed:,} of the first run's {'is' if changed == 1 else 'are'} {fate} in the second."
            )
    if comparison.basis == "carried":
        found += (
            " The tables differ, so the first run's clusters were applied to the second table's rows, "
            "matching columns by name, and overlap is counted there."
        )
    return found


def _show_pairs(first: Run, second: Run, comparison: Comparison) -> None:
    def cell(run: Run, position: int | None) -> str:
        if position is None:
            return ""
        cluster = run.result.clusters[position]
        colour = cluster_colour(run.result.number(position))
        columns = listed([md(name, 28) for name in column_names(run, cluster.weights)], 3)
        return (
            f"{dot(colour)} **{md(run.names[position], 40)}** · "
            f"{counted(cluster.size, 'row')}  \n:gray[{columns}]"
        )

    rows = [
        (
            cell(first, pair.first),
            f"**{percent(pair.overlap)}** · {pair.verdict}" if pair.overlap else pair.verdict,
            cell(second, pair.second),
        )
        for pair in comparison.pairs
    ]
    headers = [md(visit().title(first), 50), "Overlap", md(visit().title(second), 50)]
    st.table(
        pd.DataFrame(rows, columns=headers),
        border="horizontal",
        hide_index=True,
        height="content" if len(rows) <= _UNSCROLLED_PAIRS else 520,
        alt="Each cluster beside its match in the other run",
    )
    st.caption(
        "Overlap is the rows that two clusters share, out of the rows in either. Each run keeps its own "
        "names and colours, so a match may have two."
    )


def _show_run(run: Run, key: str) -> None:
    state = visit()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{md(state.title(run), 44)}**", width="stretch")
        if st.button("Open this run", f"open_{key}", icon=":material/open_in_new:"):
            state.show_run(run)
            go_to("clusters")
    projection = cached(
        run, "compared", lambda: principal_picture(run, None, shown_rows(run.result, _SCATTER_ROWS))
    )
    show_figure(
        cluster_scatter(run, projection), f"scatter_{key}", f"The {key} run's clusters over all columns"
    )
    show_picture_notes(run, projection)


def _covered_share(run: Run) -> float:
    return 1 - cached(run, "coverage", lambda: coverage(run.result)).in_none / run.result.n_rows
