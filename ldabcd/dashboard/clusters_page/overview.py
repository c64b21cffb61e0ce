"""The Overview tab: every cluster in a sentence, beside a picture of the table."""

from __future__ import annotations

import streamlit as st

from ldabcd.analysis.compare.agreement import contingency
from ldabcd.analysis.compare.overlaps import coverage
from ldabcd.analysis.describe.summary import summary_table
from ldabcd.dashboard.clusters_page.cards import show_card
from ldabcd.dashboard.clusters_page.scatter import projection_of, show_thinning
from ldabcd.dashboard.shell.navigation import link_to
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import Choice, bound, choices, show_figure
from ldabcd.data.wording import counted
from ldabcd.plots.overview import MOST_CLUSTERS, overlap_heatmap, weight_heatmap, weighted_columns
from ldabcd.plots.scatter import cluster_scatter
from ldabcd.run.record import Run

_CARDS_A_PAGE = 4


def show_overview(run: Run) -> None:
    cards, picture = st.columns([11, 10], gap="medium")
    with cards:
        if not run.result.clusters:
            st.info(md(run.result.advice), icon=":material/search_off:")
            with st.container(horizontal=True):
                link_to("data", "Choose other columns")
                link_to("run", "Change the settings")
        _cards(run, [choice for choice in choices(run) if not choice.cluster.weak], "clusters")
        _weak_candidates(run)
    with picture:
        projection = projection_of(run, None)
        figure = cluster_scatter(run, projection)
        show_figure(figure, "overview_scatter", "The rows on their two main axes, coloured by cluster")
        advice = " Clusters that mingle here may part in their own columns: see Scatter."
        st.caption("Each point is a row." + advice * bool(run.result.clusters))
        show_thinning(run, projection)
    if run.result.clusters:
        _weights(run)
        _overlaps_and_labels(run)
    if len(run.result.clusters) > _CARDS_A_PAGE:
        st.subheader("All clusters", anchor=False)
        _summary(run)
    _notes(run)


def _cards(run: Run, listed: list[Choice], key: str) -> None:
    shown, page = st.container(), 1
    if len(listed) > _CARDS_A_PAGE:
        page = st.pagination(-(-len(listed) // _CARDS_A_PAGE), key=f"{key}_page_{visit().number(run)}")
    with shown:
        for choice in listed[(page - 1) * _CARDS_A_PAGE : page * _CARDS_A_PAGE]:
            show_card(run, choice)


def _weak_candidates(run: Run) -> None:
    state = visit()
    if run.result.weak and run.result.clusters:
        st.toggle(
            f"Show {counted(len(run.result.weak), 'weak candidate')}",
            help="Groups that fall short of the evidence or the quality asked for. Treat them as hints.",
            **bound("show_weak", state.show_weak, lambda shown: setattr(state, "show_weak", shown)),
        )
    if weak := [choice for choice in choices(run) if choice.cluster.weak]:
        _cards(run, weak, "weak")


def _weights(run: Run) -> None:
    st.subheader("Which columns make each cluster", anchor=False)
    caption = "A cluster's column weights (its PC) run from 0, ignored, to 1, counted in full."
    if (count := len(weighted_columns(run))) < len(run.features):
        caption += f" Showing the {count} of {len(run.features):,} columns that weigh most."
    if len(run.result.clusters) > MOST_CLUSTERS:
        caption += f" Showing the first {MOST_CLUSTERS} clusters."
    st.caption(caption)
    show_figure(weight_heatmap(run), "weight_heatmap", "Each cluster's weight on each column")


def _overlaps_and_labels(run: Run) -> None:
    covered = cached(run, "coverage", lambda: coverage(run.result))
    counts = cached(run, ("contingency", *run.names), lambda: contingency(run))
    left, right = st.columns(2, gap="large")
    if counts is not None and (label := run.position_of("label")) is not None:
        with left:
            st.subheader(f"Against {md(run.columns[label], 40)}", anchor=False)
            st.caption("Rows by cluster and known class. The search never saw this column.")
            st.dataframe(counts)
    with left if counts is None else right:
        st.subheader("Overlaps", anchor=False)
        if not covered.in_several:
            st.caption("No row lies in more than one cluster.")
            return
        nested = [
            f"{md(name, 30)} lies inside {md(run.names[outer], 30)}."
            for name, cluster in zip(run.names, run.result.clusters, strict=True)
            for outer in cluster.inside
        ]
        st.caption(
            " ".join([f"In more than one cluster: {counted(covered.in_several, 'row')}.", *nested[:6]])
        )
        show_figure(overlap_heatmap(run, covered.shared), "overlaps", "Rows that each two clusters share")


def _summary(run: Run) -> None:
    table = cached(run, ("summary", *run.names), lambda: summary_table(run))
    st.dataframe(
        table.drop(columns=["estimated", "description"]).rename(
            columns=lambda name: name[0].upper() + name[1:]
        ),
        hide_index=True,
        column_config={
            "Share": st.column_config.NumberColumn(format="percent"),
            "CQ": st.column_config.NumberColumn(
                "Quality (CQ)", format="≈ %.2f" if table["estimated"].any() else "%.2f"
            ),
            "Defining columns": st.column_config.TextColumn(width="large"),
        },
    )


def _notes(run: Run) -> None:
    notes = list(run.result.notes)
    if any(choice.cluster.estimated for choice in choices(run)):
        notes.append("A figure marked ≈ is estimated on a sample. Cluster sizes are exact.")
    if notes:
        st.subheader("What was done to the data", anchor=False)
        st.markdown("\n".join(f"- {md(note)}" for note in notes))
