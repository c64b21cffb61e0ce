"""The Overview tab: every cluster in a sentence, beside a picture of the table."""

from __future__ import annotations

import streamlit as st

from ldabcd.analysis.compare.agreement import contingency
from ldabcd.analysis.compare.overlaps import coverage
from ldabcd.analysis.counts import joined_sentence
from ldabcd.analysis.describe.summary import dates_text, minority_text, role_lines
from ldabcd.analysis.levels import no_groups_text
from ldabcd.analysis.order import reading_order
from ldabcd.dashboard.clusters_page.cards import show_card
from ldabcd.dashboard.clusters_page.levels import offer_segments
from ldabcd.dashboard.clusters_page.naming import adopt_titles, suggestions
from ldabcd.dashboard.shell.navigation import link_to
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import md, with_labels
from ldabcd.dashboard.shell.widgets import Choice, bound, choices, kept, names_column, pick_page, show_figure
from ldabcd.data.wording import counted
from ldabcd.plots.overview import overlap_heatmap
from ldabcd.plots.scatter import overview_figure
from ldabcd.run.record import Run
from ldabcd.run.suggestion import is_suggested

_CARDS_A_PAGE = 4


def show_overview(run: Run) -> None:
    cards, picture = st.columns([11, 10], gap="medium")
    with picture, st.container(key="picture"):
        figure = cached(run, ("overview", *run.names), lambda: overview_figure(run))
        show_figure(figure, "overview_scatter", "The rows, coloured by cluster")
        st.caption(f"{md(figure.layout.meta)} The Scatter tab has other axes.")
        if dates := dates_text(run):
            st.caption(f"{md(dates)} To search one, add it to the features on the **Data** page.")
    with cards:
        for doubt in run.result.doubts:
            st.warning(md(doubt), icon=":material/warning:")
        if joined := joined_sentence(run):
            st.info(f"{md(joined)} **Split** takes them apart.", icon=":material/call_merge:")
        if is_suggested(run):
            st.info(md(no_groups_text(run)), icon=":material/pie_chart:")
        if not run.result.clusters:
            st.info(md(with_labels(run.result.advice)), icon=":material/search_off:")
            offer_segments(run)
            with st.container(horizontal=True):
                link_to("data", "Choose other columns")
                link_to("run", "Change the settings")
        if minority := cached(run, "minority", lambda: minority_text(run)):
            (offer := st.container()).info(minority, icon=":material/pie_chart:")
        _cards(run, [choice for choice in choices(run) if not choice.cluster.weak], "clusters")
        if minority:  # the cards must not wait for the count on its button
            with offer:
                offer_segments(run, "groups")
        _weak_candidates(run)
    if run.result.clusters:
        _labels(run)
        _overlaps(run)
    _notes(run)


def _cards(run: Run, listed: list[Choice], key: str) -> None:
    if not listed:
        return
    shown, page = st.container(), 1
    untitled = [choice.position for choice in listed if choice.position in suggestions(run)]
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
        if len(listed) > _CARDS_A_PAGE:
            n_pages = -(-len(listed) // _CARDS_A_PAGE)
            page = pick_page(n_pages, f"{key}_page_{visit().number(run)}")
        if len(untitled) > 1:
            label, icon = "Use all titles as names", ":material/label:"
            st.button(label, type="tertiary", icon=icon, on_click=adopt_titles, args=(run, untitled))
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


def _labels(run: Run) -> None:
    counts = cached(run, ("contingency", *run.names), lambda: contingency(run))
    if counts is not None and (label := run.position_of("label")) is not None:
        st.subheader(f"Against {md(run.columns[label], 40)}", anchor=False)
        st.caption("Rows by cluster and known class. The search never saw this column.")
        in_order = counts.iloc[[*reading_order(run.result.clusters), -1]]
        st.dataframe(in_order, width="content", column_config=names_column(counts.index))


def _overlaps(run: Run) -> None:
    covered = cached(run, "coverage", lambda: coverage(run.result))
    if not covered.in_several:
        return
    title = f"Overlaps: {counted(covered.in_several, 'row')} in more than one cluster"
    if (section := st.expander(title, key=kept("overlaps_section", False), on_change="rerun")).open:
        with section:
            show_figure(overlap_heatmap(run, covered.shared), "overlaps", "Rows that each two clusters share")


def _notes(run: Run) -> None:
    if notes := [note for note in (*role_lines(run), *run.result.notes) if note not in run.result.doubts]:
        st.subheader("What was done to the data", anchor=False)
        st.markdown("\n".join(f"- {md(note)}" for note in notes))
