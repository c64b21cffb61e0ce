"""The One cluster tab: what sets it apart, whether it is chance, and its rows."""

from __future__ import annotations

import streamlit as st

from ldabcd.analysis.compare.agreement import purity
from ldabcd.analysis.describe.original_values import heaviest_features
from ldabcd.analysis.describe.rule import range_rule
from ldabcd.analysis.describe.summary import share_of
from ldabcd.analysis.levels import evidence_text
from ldabcd.dashboard.acting.outcomes import show_outcome_lines
from ldabcd.dashboard.acting.scoring import show_examples
from ldabcd.dashboard.clusters_page import cards
from ldabcd.dashboard.clusters_page.downloads import offer_rows
from ldabcd.dashboard.clusters_page.naming import rename
from ldabcd.dashboard.clusters_page.scatter import own_picture
from ldabcd.dashboard.shell.navigation import link_to
from ldabcd.dashboard.shell.running import running_job, start_run
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import dot, md
from ldabcd.dashboard.shell.widgets import Choice, pick_cluster, pick_page, show_figure, show_picture_notes
from ldabcd.dashboard.weights_page.subject import Subject
from ldabcd.data.wording import listed, percent
from ldabcd.plots.distributions import distribution
from ldabcd.plots.scatter import MOST_SVG_POINTS, cluster_scatter
from ldabcd.plots.theme import REST
from ldabcd.run.record import Run

_CHARTS_A_PAGE = 4


def show_one_cluster(run: Run) -> None:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        choice = pick_cluster(run)
        if not choice.cluster.weak and st.button("Rename", type="tertiary", icon=":material/edit:"):
            rename(run, choice)
    words, side = st.columns([11, 10], gap="large")
    with words:
        _finding(run, choice)
    with side:
        picture = own_picture(run, choice.cluster, MOST_SVG_POINTS)
        figure = cluster_scatter(run, picture, choice.position).update_layout(height=400)
        show_figure(figure, "own_scatter", "The cluster among the other rows, in its own columns")
        st.caption(f"As seen in its own columns (its PC): {cards.columns_text(run, choice.cluster, 110)}.")
        show_picture_notes(run, picture)
        link_to("weights", "Would other columns do as well?")
        _offer_search_without(run, choice)
    _distributions(run, choice)
    show_examples(run, choice)
    offer_rows(run, choice.cluster.members, "Its rows", choice.name)


def _offer_search_without(run: Run, choice: Choice) -> None:
    state, weights = visit(), choice.cluster.weights
    # Copies of a column go with it, or they would give the same cluster again.
    aside = [p for f in run.preparation.features if weights[f.position] for p in f.positions]
    if not (rest := set(run.preparation.positions) - set(aside)):
        return

    def search() -> None:
        state.dataset = state.dataset and state.dataset.with_role("feature", rest)
        start_run()

    st.button(
        "Search again without these columns",
        type="tertiary",
        icon=":material/search:",
        help=f"Sets aside {listed([md(run.columns[p], 40) for p in aside])}. This run stays on Compare runs.",
        on_click=search,
        # The search would take in the changes too, or be of another table.
        disabled=running_job() is not None or bool(state.changes_since(run)),
    )


def _finding(run: Run, choice: Choice) -> None:
    cluster = choice.cluster
    with st.container(horizontal=True, gap="large"):
        st.metric("Rows", f"{cluster.size:,}", width="content")
        whole = "Of the table" if run.row_weights is None else "Of the population"
        st.metric(whole, percent(share_of(run, cluster)), width="content")
        if match := cached(run, ("purity", cluster), lambda: purity(run, cluster)):
            help_text = "The share of its labelled rows that are of its commonest known class."
            st.metric(f"Purity{match.caveat(cluster)}", percent(match.share), help=help_text, width="content")

    nesting = f" {cards.nesting_text(run, cluster)}." if cluster.inside else ""
    st.markdown(f"**What sets it apart**  \n{cards.description(run, cluster)}{nesting}")
    show_outcome_lines(run, choice)
    evidence = md(evidence_text(cluster))
    st.markdown(f"**Is it chance?** &ensp; {cards.evidence_badge(run, cluster)}  \n{evidence}")
    if votes := cards.votes_line(run, cluster):
        st.markdown(f"**Does it recur?** &ensp; {votes}  \n{cards.VOTING}")
    rule = cached(run, ("rule", cluster), lambda: range_rule(run, cluster))
    st.markdown(
        f"**A rule that picks it out**  \n:primary-background[{md(rule.text)}]  \n{md(rule.sentence)}"
    )
    if match and (label := run.position_of("label")) is not None:
        st.markdown(
            f"**Against {md(run.columns[label], 40)}**  \nOf its labelled rows, {percent(match.share)} are "
            f"{md(match.label, 40)}; it holds {percent(match.recall)} of that class."
        )
    measure, least = run.settings.quality, run.settings.tau_cq
    short = "" if run.settings.accepts(cluster.cq) else f", below the minimum of {least:g}"
    st.caption(
        f"Its quality ({measure.upper()}) is {Subject(run, choice).score(cluster.weights, measure)}{short}. "
        "That says how well its column weights cut it off, where about 1 is clean. It does not say that the "
        "group is real: half of a shapeless cloud can score as high."
    )


def _distributions(run: Run, choice: Choice) -> None:
    cluster = choice.cluster
    telling = [trait.quantity for trait in cards.traits_of(run, cluster)]
    quantities = list(dict.fromkeys([*telling, *heaviest_features(run, cluster.weights)]))
    st.subheader("Its defining columns", anchor=False)
    st.markdown(
        f":small[{dot(choice.colour)} {md(choice.name, 40)} &ensp; {dot(REST)} Other rows &ensp; "
        ":gray[Each as a share of its own rows, the most telling column first.]]"
    )
    grid, page = st.grid(max(2, min(len(quantities), _CHARTS_A_PAGE)), min_column_width=230), 1
    if len(quantities) > _CHARTS_A_PAGE:
        key = f"charts_page_{visit().mark(run)}_{choice.position}"
        page = pick_page(-(-len(quantities) // _CHARTS_A_PAGE), key)
    for place, quantity in enumerate(quantities[(page - 1) * _CHARTS_A_PAGE : page * _CHARTS_A_PAGE]):
        with grid:
            figure = distribution(run, cluster, quantity, choice.colour)
            show_figure(figure, f"distribution_{place}", "A column's values, in the cluster and outside it")
