"""The Scatter tab: the rows on principal axes, with a lasso."""

from __future__ import annotations

from typing import Any

import numpy as np
import streamlit as st

from ldabcd.analysis.describe.sentence import percent, traits
from ldabcd.analysis.describe.summary import column_names
from ldabcd.analysis.projection import MOST_POINTS, Projection, project, shown_rows, thinning_note
from ldabcd.analysis.selection import LEAST_ROWS, Selection, explain_selection, within_outline
from ldabcd.dashboard.clusters_page.cards import trait_text
from ldabcd.dashboard.clusters_page.downloads import download_rows
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import dot, md, short_names
from ldabcd.dashboard.shell.widgets import choices, pick_cluster, show_figure, show_rows
from ldabcd.data.wording import counted
from ldabcd.model.cluster import Cluster
from ldabcd.plots.scatter import MOST_SVG_POINTS, cluster_scatter, column_scatter, loadings_chart
from ldabcd.plots.theme import REST, cluster_colour
from ldabcd.run.record import Run

_ALL, _OWN = "All columns", "One cluster's columns"
# Below this accuracy a selection is hardly better told from the rest than by tossing a coin.
_TELLING = 0.65


def projection_of(run: Run, cluster: Cluster | None, most: int = MOST_SVG_POINTS) -> Projection:
    """The drawn rows under a cluster's own PC, or under all columns. The default suits a side picture."""
    rows = cached(run, ("shown rows", most), lambda: shown_rows(run.result, most))
    weights = None if cluster is None else cluster.weights
    return cached(run, ("projection", cluster, most), lambda: project(run.space, weights, rows))


def show_thinning(run: Run, projection: Projection) -> None:
    notes = [thinning_note(len(projection.rows), len(run.table))]
    if projection.estimated:
        notes.append("The axes are estimated on a sample.")
    if any(notes):
        st.caption(" ".join(notes))


def show_scatter(run: Run) -> None:
    number = visit().number(run)
    kept: dict[str, Any] = {"required": True, "persist_state": "session"}
    with st.container(horizontal=True, gap="medium"):
        under = st.segmented_control(
            "Look at", (_ALL, _OWN), default=_ALL, key="under", disabled=not choices(run), **kept
        )
        three_d = st.segmented_control("Axes", ("2-D", "3-D"), default="2-D", key="axes", **kept) == "3-D"
        coloured = st.selectbox(
            "Colour by",
            range(-1, len(run.columns)),
            format_func=[*short_names(run.columns), "Clusters found"].__getitem__,
            key=f"colour_{number}",
            persist_state="session",
            width=280,
        )
    choice = pick_cluster(run) if under == _OWN and choices(run) else None
    cluster, focus = (choice.cluster, choice.position) if choice else (None, None)
    projection = projection_of(run, cluster, MOST_POINTS)
    if coloured < 0:
        figure = cluster_scatter(run, projection, focus, three_d)
    else:
        figure = column_scatter(run, projection, coloured, three_d)

    picture, side = st.columns([2, 1], gap="medium")
    with picture:
        rows = np.zeros(0, int)
        if three_d:
            show_figure(figure, "scatter_3d", "The rows on their three main axes")
        else:
            # A selection means nothing on other axes, so each view has a key of its own.
            key = f"lasso_{number}_{focus}_{coloured}"
            drawn = show_figure(
                figure.update_layout(dragmode="lasso"), key, "The rows on two axes", select=True
            )
            rows = _selected_rows(run, cluster, projection, drawn)
        show_thinning(run, projection)
    with side:
        if len(rows):
            _explain(run, rows)
        else:
            _explain_axes(run, projection, three_d)
    if len(rows):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.subheader("The selected rows", anchor=False, width="content")
            download_rows(run, rows, "selection")
        show_rows(run.table, rows)


def _selected_rows(run: Run, cluster: Cluster | None, projection: Projection, drawn: Any) -> np.ndarray:
    """The selected points' rows and, on a thinned figure, the undrawn rows in the same outline."""
    rows = np.unique(np.array([np.ravel(point["customdata"])[0] for point in drawn.points], int))
    outlines = [(np.array(lasso["x"]), np.array(lasso["y"])) for lasso in drawn.lasso]
    outlines += [(np.array(box["x"])[[0, 1, 1, 0]], np.array(box["y"])[[0, 0, 1, 1]]) for box in drawn.box]
    if not len(rows) or not outlines or len(projection.rows) == len(run.table):
        return rows
    weights = None if cluster is None else cluster.weights
    points = cached(run, ("all points", cluster), lambda: project(run.space, weights).points)
    within = np.concatenate([within_outline(points, xs, ys) for xs, ys in outlines])
    return np.union1d(rows, np.setdiff1d(within, projection.rows))


def _explain_axes(run: Run, projection: Projection, three_d: bool) -> None:
    n_axes = 3 if three_d else 2
    st.subheader("What the axes are made of", anchor=False)
    st.caption(
        f"This picture keeps {percent(projection.explained[:n_axes].sum())} of the variance. Loadings say "
        "how closely a column follows each axis, from −1 to +1."
    )
    show_figure(loadings_chart(projection, run.columns, n_axes), "loadings", "The axes' loadings by column")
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
        (int(n), name, cluster_colour(i))
        for i, (n, name) in enumerate(zip(inside.sum(0), run.names, strict=True))
    ]
    counts.append((int((~inside.any(axis=1)).sum()), "no cluster", REST))
    leading = sorted(counts, key=lambda count: -count[0])[:4]
    st.markdown("  \n".join(f"{dot(colour)} {n:,} in {md(name, 24)}" for n, name, colour in leading if n))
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
    quality = f"{'≈ ' if selection.estimated else ''}{selection.quality.cq(run.settings.quality):.2f}"
    st.markdown(
        f"**Their column weights (PC)**  \n1 on {names}; 0 elsewhere. This tells them from the rest "
        f"{percent(selection.accuracy)} of the time, with quality (CQ) {quality}."
    )
    st.caption(
        "Rows that lie together in a picture always differ from the rest, so this is no test of chance."
    )
