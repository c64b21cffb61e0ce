"""The views of the Column weights page: one cluster's quality under other column weights."""

from __future__ import annotations

import math

import numpy as np
import streamlit as st

from ldabcd.analysis.describe.alternatives import is_own
from ldabcd.analysis.landscape.surface import GRID, MOST_BOOLEAN_COLUMNS, NO_DIFFERENCE, Scores
from ldabcd.analysis.projection import project, shown_rows, thinning_note
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import kept, show_figure, show_figures
from ldabcd.dashboard.weights_page.subject import Subject
from ldabcd.data.wording import counted
from ldabcd.plots.pcs import MOST_BARS, barred_columns, boolean_ranking, equivalent_bars, weight_profiles
from ldabcd.plots.scatter import cluster_scatter
from ldabcd.plots.surfaces import MEASURES, weight_surfaces

_COLUMNS_A_PAGE = 20
_FIRST_SLIDERS = 6
_MOST_SLIDERS = 12


def show_equivalents(subject: Subject) -> None:
    run, cluster = subject.run, subject.choice.cluster
    st.markdown("Sets of column weights (PCs) that each pick out this cluster.")
    # A Markdown table, because st.dataframe would clip long names and st.table wrap them narrowly.
    lines = ["| PC | Columns, heaviest first | CQ1 | CQ2 | Recovery |", "|-|-|-:|-:|-:|"]
    for rank, (pc, label) in enumerate(zip(cluster.pcs, subject.pc_labels, strict=True), start=1):
        own = "&nbsp;(own)" * is_own(pc, cluster)
        cq1, cq2 = (subject.score(pc.weights, measure) for measure in MEASURES)
        lines.append(f"| {rank}{own} | {md(label)} | {cq1} | {cq2} | {pc.recovery:.2f} |")
    st.markdown("\n".join(lines))
    figure = equivalent_bars(cluster, run.feature_names, subject.choice.colour)
    show_figure(figure, "equivalent_bars", "The weight of each column in each equivalent PC")
    notes = [
        "A full bar is weight 1, and the PC marked “own” defines the cluster. Recovery is how well a PC "
        "tells the cluster's rows from the others (F1 score, 1 at best)."
    ]
    if (used := len(barred_columns(cluster))) > MOST_BARS:
        notes.append(f"Showing the {MOST_BARS} heaviest of {used:,} columns.")
    subject.note_method(*notes)


def show_two_weights(subject: Subject) -> None:
    run, cluster, ranked = subject.run, subject.choice.cluster, subject.ranked
    with st.container(horizontal=True):
        x = _pick_column(subject, "Across", ranked, "x")
        y = _pick_column(subject, "Up", [column for column in ranked if column != x], f"y{x}")
        held = _pick_pc(subject, "Hold the other weights at", "held") if len(ranked) > 2 else cluster.weights
    surface = subject.landscape.surface(held, x, y)
    st.markdown(_about_surface(subject, surface, x, y))
    figures = weight_surfaces(surface, cluster, held, (x, y), [run.feature_names[x], run.feature_names[y]])
    show_figures(figures, "surface", "The cluster's quality as two weights change")
    circles = "the PCs under which agents met this cluster"
    if cluster.key is not None:
        circles = "this group's own PC and the one under which it was divided from its neighbours"
    notes = [f"Each map has its own colour scale. ◆ is the start and ★ the highest. Circles are {circles}."]
    if np.isnan(surface.cq1[0, 0]):
        notes.append("The corner is blank because every weight is 0 there.")
    subject.note_method(*notes)


def _about_surface(subject: Subject, surface: Scores, x: int, y: int) -> str:
    lines, is_even = [], []
    for measure in MEASURES:
        values, (row, column) = surface.cq(measure), surface.best(measure)
        low, high = np.nanmin(values), values[row, column]
        is_even.append(high - low < NO_DIFFERENCE or subject.text(low) == subject.text(high))
        lines.append(
            f"- {measure.upper()} stays at about {subject.text(high)}."
            if is_even[-1]
            else f"- {measure.upper()} runs from {subject.text(low)} to **{subject.text(high)}**, which it "
            f"reaches with weight {GRID[column]:.1f} on **{subject.names([x])}** and {GRID[row]:.1f} on "
            f"**{subject.names([y])}**."
        )
    return "\n".join(["These two weights hardly matter." if all(is_even) else "Yellow is better.", *lines])


def show_boolean(subject: Subject) -> None:
    run, shown = subject.run, subject.ranked[:MOST_BOOLEAN_COLUMNS]
    measure = run.settings.quality
    scores = subject.landscape.boolean(run.space.n_weights, shown, measure)
    among = f"the {len(shown)} columns"
    if others := len(subject.ranked) - len(shown):
        among = f"the cluster's {len(shown)} leading columns, with the other {others:,} off"
    lines = [f"All {len(scores.pcs)} ways to switch on or off {among} (Boolean PCs), by {measure.upper()}."]
    for name in MEASURES:
        best = scores.best(name)
        used = [column for column in shown if scores.pcs[best][column]]
        columns = f"all {len(used)} columns" if len(used) == len(shown) > 2 else subject.names(used)
        lines.append(
            f"- The highest {name.upper()}, {subject.text(scores.cq(name)[best])}, comes with **{columns}**."
        )
    st.markdown("\n".join(lines))
    figure = boolean_ranking(scores, shown, run.feature_names, subject.choice.colour)
    show_figure(figure, "boolean", "The cluster's quality under every on/off choice of columns")
    subject.note_method(*["A triangle stands for a CQ2 below 0."] * bool((scores.cq2 < 0).any()))


def show_one_at_a_time(subject: Subject) -> None:
    run, held, ranked = subject.run, subject.choice.cluster.weights, subject.ranked
    st.markdown(
        "Each row moves one column's weight and holds the others. Where a row turns **yellower to the "
        "right**, more weight raises the score; where it stays even, that column alone makes little "
        "difference."
    )
    first = 0
    if len(ranked) > _COLUMNS_A_PAGE:
        first = _COLUMNS_A_PAGE * st.selectbox(
            f"Columns, of {len(ranked):,}, the most relevant first",
            range(math.ceil(len(ranked) / _COLUMNS_A_PAGE)),
            format_func=lambda k: (
                f"{k * _COLUMNS_A_PAGE + 1} to {min((k + 1) * _COLUMNS_A_PAGE, len(ranked))}"
            ),
            key=kept(subject.key("columns_page"), 0),
            width=320,
        )
    shown = ranked[first : first + _COLUMNS_A_PAGE]
    scores = subject.landscape.one_at_a_time(held, shown)
    figures = [weight_profiles(scores, measure, shown, held, run.feature_names) for measure in MEASURES]
    show_figures(figures, "profile", "The cluster's quality as each weight changes alone")
    subject.note_method("Each map has its own colour scale. ◆ is the cluster's own weight.")


def show_trial(subject: Subject) -> None:
    run, choice = subject.run, subject.choice
    controls, outcome = st.columns([1, 2], gap="large")
    with controls:
        start = _pick_pc(subject, "Start from", "start")
        weights = _weight_sliders(subject, start) if len(subject.ranked) > 1 else start
    with outcome:
        quality, before = subject.landscape.at(weights), subject.landscape.at(start)
        if quality is None or before is None:
            st.info("With every weight at 0 no two rows differ. Raise at least one.", icon=":material/tune:")
            return
        with st.container(horizontal=True):
            for measure in MEASURES:
                change = round(quality.cq(measure) - before.cq(measure), 2)
                st.metric(
                    f"Quality ({measure.upper()})",
                    subject.score(weights, measure),
                    f"{change:+.2f}" if change else 0,
                    delta_description="from the start",
                )
        rows = cached(run, "trial_rows", lambda: shown_rows(run.result))
        figure = cluster_scatter(run, project(run.space, weights, rows), focus=choice.position)
        show_figure(figure, "trial", "The rows as they lie under these weights")
        subject.note_method(thinning_note(len(rows), len(run.table)))


def _pick_column(subject: Subject, label: str, options: list[int], key: str) -> int:
    names = subject.labels
    return st.selectbox(label, options, format_func=names.__getitem__, key=kept(subject.key(key), options[0]))


def _pick_pc(subject: Subject, label: str, key: str) -> np.ndarray:
    cluster = subject.choice.cluster
    options = {"The cluster's own weights": cluster.weights}
    for rank, (pc, columns) in enumerate(zip(cluster.pcs, subject.pc_labels, strict=True), start=1):
        if not is_own(pc, cluster):
            options[f"PC {rank}: {columns}"] = pc.weights
    if len(options) == 1:
        return cluster.weights
    return options[st.selectbox(label, list(options), key=kept(subject.key(key), next(iter(options))))]


def _weight_sliders(subject: Subject, start: np.ndarray) -> np.ndarray:
    weights = start.astype(float)
    # Another starting PC gets sliders of its own.
    prefix = subject.key(f"weight_{hash(start.tobytes()):x}")
    shown = subject.ranked
    if len(shown) > _FIRST_SLIDERS + 2:
        with st.popover(f"Choose among {len(shown):,} columns", icon=":material/view_column:"):
            shown = st.multiselect(
                "Columns with a slider; the others keep their starting weight",
                shown,
                format_func=subject.labels.__getitem__,
                max_selections=_MOST_SLIDERS,
                key=kept(f"{prefix}_columns", sorted(shown, key=lambda c: not start[c])[:_FIRST_SLIDERS]),
            )
    with st.container(gap="xsmall"):
        for column in shown:
            key = kept(f"{prefix}_{column}", float(start[column]))
            weights[column] = st.slider(md(subject.labels[column]), 0.0, 1.0, step=0.01, key=key)
    if held := sum(1 for column in np.flatnonzero(start) if column not in shown):
        st.caption(f"Also in use, at the starting weight: {counted(held, 'other column')}.")

    def reset() -> None:
        for column in subject.ranked:
            if (key := f"{prefix}_{column}") in visit().controls:
                st.session_state[key] = visit().controls[key] = float(start[column])

    st.button("Reset", icon=":material/restart_alt:", on_click=reset)
    return weights
