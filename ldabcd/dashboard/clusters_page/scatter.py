"""The Scatter tab: the rows on any two columns or on principal axes, with a lasso."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from ldabcd.analysis.describe.original_values import member_mask
from ldabcd.analysis.describe.sentence import traits
from ldabcd.analysis.describe.summary import column_names
from ldabcd.analysis.picture.choice import (
    Picture,
    clearest_pair,
    cluster_picture,
    defining_weights,
    overview_picture,
    principal_picture,
)
from ldabcd.analysis.picture.columns import ColumnPair, column_pair
from ldabcd.analysis.projection import MOST_POINTS, Projection, project, shown_rows
from ldabcd.analysis.selection import LEAST_ROWS, Selection, explain_selection, with_undrawn, within_outline
from ldabcd.dashboard.clusters_page.cards import trait_text
from ldabcd.dashboard.clusters_page.downloads import offer_rows
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import dot, md, short_names
from ldabcd.dashboard.shell.widgets import choices, kept, pick_cluster, show_figure, show_picture_notes
from ldabcd.data.wording import counted, percent
from ldabcd.model.cluster import Cluster, best_labels
from ldabcd.plots.axes import on_screen
from ldabcd.plots.scatter import (
    cluster_scatter,
    column_scatter,
    commonest_values,
    loadings_chart,
    needs_scale,
)
from ldabcd.plots.theme import REST, cluster_colour
from ldabcd.run.record import Run

_DEFINING, _OWN, _PAIR, _ALL = "Defining columns", "One cluster's columns", "Two columns", "All columns"
# Below this accuracy a selection is hardly better told from the rest than by tossing a coin.
_TELLING = 0.65
_MOST_LISTED = 6


def own_picture(run: Run, cluster: Cluster, most: int) -> Picture:
    return cached(
        run, ("picture", cluster, most), lambda: cluster_picture(run, cluster, _drawn_rows(run, most))
    )


def _drawn_rows(run: Run, most: int = MOST_POINTS) -> np.ndarray:
    return cached(run, ("shown rows", most), lambda: shown_rows(run.result, most))


def _chosen_picture(run: Run, under: str, three_d: bool) -> tuple[Picture, np.ndarray | None, int | None]:
    """The picture, the weights under which any principal axes were found, and the cluster in focus."""
    rows = _drawn_rows(run)
    if under == _PAIR:
        across, up = _pick_columns(run)
        return cached(run, ("pair", across, up), lambda: column_pair(run, across, up, rows)), None, None
    weights, focus = None, None
    if under == _OWN:
        choice = pick_cluster(run)
        weights, focus = choice.cluster.weights, choice.position
        if not three_d:
            return own_picture(run, choice.cluster, MOST_POINTS), weights, focus
    elif under == _DEFINING:
        weights = defining_weights(run)
        if not three_d:
            return cached(run, "overview picture", lambda: overview_picture(run, rows)), weights, None
    picture = cached(run, ("projection", under, focus), lambda: principal_picture(run, weights, rows))
    return picture, weights, focus


def _pick_columns(run: Run) -> tuple[int, int]:
    first = cached(run, "best pair", lambda: clearest_pair(run))
    names, number = short_names(run.feature_names), visit().number(run)
    with st.container(horizontal=True, gap="medium"):
        across, up = (
            st.selectbox(
                label,
                range(len(names)),
                format_func=names.__getitem__,
                key=kept(f"{label}_{number}", position),
                width=280,
            )
            for label, position in zip(("Across", "Up"), first, strict=True)
        )
    return across, up


def show_scatter(run: Run) -> None:
    number = visit().number(run)
    ways = [_DEFINING] * bool(run.result.clusters) + [_OWN] * bool(choices(run)) + [_PAIR, _ALL]
    with st.container(horizontal=True, gap="medium"):
        default = _DEFINING if _DEFINING in ways else _ALL
        under = st.segmented_control("Look at", ways, key=kept(f"under_{len(ways)}", default), required=True)
        under = under or default
        axes = st.segmented_control(
            "Axes", ("2-D", "3-D"), key=kept("axes", "2-D"), required=True, disabled=under == _PAIR
        )
        coloured = st.selectbox(
            "Colour by",
            range(-1, len(run.columns)),
            format_func=[*short_names(run.columns), "Clusters found"].__getitem__,
            key=kept(f"colour_{number}", -1),
            width=280,
        )
    three_d = axes == "3-D" and under != _PAIR
    picture, weights, focus = _chosen_picture(run, under, three_d)
    if coloured < 0:
        figure = cluster_scatter(run, picture, focus, three_d)
    else:
        figure = column_scatter(run, picture, coloured, three_d)

    plot, side = st.columns([2, 1], gap="medium")
    with plot:
        rows = np.zeros(0, int)
        if three_d:
            show_figure(figure, "scatter_3d", "The rows on their three main axes")
        else:
            # A selection means nothing on other axes, so each view has a key of its own.
            columns = [axis.position for axis in picture.axes] if isinstance(picture, ColumnPair) else []
            key = "_".join(
                map(str, ["lasso", visit().mark(run), ways.index(under), focus, coloured, *columns])
            )
            drawn = show_figure(
                figure.update_layout(dragmode="lasso"), key, "The rows on two axes", select=True
            )
            rows = _selected_rows(
                run, picture, weights, drawn, lambda: _entries(run, picture, focus, coloured)
            )
        show_picture_notes(run, picture)
    with side:
        if len(rows):
            _explain(run, rows)
        else:
            _explain_axes(run, picture, three_d)
    if len(rows):
        offer_rows(run, rows, "The selected rows", "selection")


def _entries(run: Run, picture: Picture, focus: int | None, coloured: int) -> np.ndarray:
    """Each row's entry in the legend."""
    if coloured >= 0:
        column = run.table.iloc[:, coloured]
        is_scale = needs_scale(column.iloc[picture.rows])
        return np.zeros(len(column)) if is_scale else commonest_values(column, picture.rows)[1]
    if focus is not None:
        return member_mask(run, (*run.result.clusters, *run.result.weak)[focus])
    return best_labels(run.result.memberships())


def _selected_rows(
    run: Run, picture: Picture, weights: np.ndarray | None, drawn: Any, entries: Callable[[], np.ndarray]
) -> np.ndarray:
    """The selected points' rows and, on a thinned figure, the undrawn rows in the same outline."""
    rows = np.unique(np.array([np.ravel(point["customdata"])[0] for point in drawn.points], int))
    outlines = [(np.array(lasso["x"]), np.array(lasso["y"])) for lasso in drawn.lasso]
    outlines += [(np.array(box["x"])[[0, 1, 1, 0]], np.array(box["y"])[[0, 0, 1, 1]]) for box in drawn.box]
    if not len(rows) or not outlines or len(picture.rows) == len(run.table):
        return rows
    if isinstance(picture, ColumnPair):
        points = np.column_stack([axis.places for axis in picture.axes])
    else:
        key = ("all points", None if weights is None else weights.tobytes())
        points = cached(run, key, lambda: project(run.space, weights).points)
    points = on_screen(picture, points)
    within = [within_outline(points, *on_screen(picture, np.column_stack(outline)).T) for outline in outlines]
    return with_undrawn(rows, np.concatenate(within), picture.rows, entries())


def _explain_axes(run: Run, picture: Picture, three_d: bool) -> None:
    if isinstance(picture, Projection):
        n_axes = 3 if three_d else 2
        st.subheader("What the axes are made of", anchor=False)
        st.caption(
            f"This picture keeps {percent(picture.explained[:n_axes].sum())} of the variance. Loadings say "
            "how closely a column follows each axis, from −1 to +1."
        )
        show_figure(
            loadings_chart(picture, run.feature_names, n_axes), "loadings", "The axes' loadings by column"
        )
    hint = (
        "Drag to turn. The lasso works in 2-D."
        if three_d
        else "Draw around points to see what sets them apart."
    )
    st.markdown(f":primary[:material/lasso_select:] {hint}")


def _explain(run: Run, rows: np.ndarray) -> None:
    st.subheader(f"{counted(len(rows), 'row')} selected", anchor=False)
    inside = run.result.memberships()[rows]
    counts = [
        (int(n), name, cluster_colour(run.result.number(i)))
        for i, (n, name) in enumerate(zip(inside.sum(0), run.names, strict=True))
    ]
    counts.append((int((~inside.any(axis=1)).sum()), "no cluster", REST))
    met = sorted((count for count in counts if count[0]), key=lambda count: -count[0])
    lines = [f"{dot(colour)} {n:,} in {md(name, 24)}" for n, name, colour in met]
    if len(lines) > _MOST_LISTED + 1:
        lines[_MOST_LISTED:] = [
            f"and at most {met[_MOST_LISTED][0]:,} in each of {len(lines) - _MOST_LISTED:,} more"
        ]
    st.markdown("  \n".join(lines))
    if min(len(rows), len(run.table) - len(rows)) < LEAST_ROWS:
        st.caption(f"To compare them with the rest, select at least {LEAST_ROWS} rows and leave as many out.")
    else:
        _explain_columns(
            run, cached(run, ("selection", hash(rows.tobytes())), lambda: explain_selection(run, rows))
        )
    st.caption("Double-click the picture to clear the selection.")


def _explain_columns(run: Run, selection: Selection) -> None:
    if selection.accuracy < _TELLING:
        st.markdown("No few columns tell these rows from the rest.")
        return
    found = traits(run, selection)
    st.markdown("**What sets them apart**\n" + "".join(f"\n- {trait_text(trait)}" for trait in found))
    names = ", ".join(md(name, 30) for name in column_names(run, selection.weights))
    st.markdown(
        f"**Their column weights (PC)**  \n1 on {names}; 0 elsewhere. This tells them from the rest "
        f"{percent(selection.accuracy)} of the time."
    )
    st.caption(
        "Rows that lie together in a picture always differ from the rest, so this is no test of chance."
    )
