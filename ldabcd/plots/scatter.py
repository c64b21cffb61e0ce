"""A run's rows as points, and what principal axes are made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ldabcd.analysis.describe.original_values import number_text
from ldabcd.analysis.describe.summary import named_clusters
from ldabcd.analysis.order import reading_order
from ldabcd.analysis.picture.choice import Picture, overview_picture
from ldabcd.analysis.projection import Projection, shown_rows
from ldabcd.data.cells import cell_as_text
from ldabcd.model.cluster import best_labels
from ldabcd.plots.axes import axes_note, flat_layout, group_numbers, principal_axis
from ldabcd.plots.theme import (
    ACCENT,
    REST,
    SEQUENTIAL,
    WEAK,
    cell_text,
    cluster_colour,
    cluster_symbol,
    name_axis,
    plain,
    styled,
    translucent,
)
from ldabcd.run.record import Run, has_default_name

# Browsers allow few WebGL contexts on a page, so small figures do without.
MOST_SVG_POINTS = 1200
_MOST_LEVELS = 8
_MOST_LOADINGS = 8
# Past this many clusters colours are hard to tell apart, so their numbers stand on the points.
_MOST_COLOURS = 8

# A legend entry, the picture's points that it covers (a mask), and their marker.
_Layer = tuple[str, np.ndarray, dict[str, Any]]


def overview_figure(run: Run, most_points: int = MOST_SVG_POINTS, webgl: bool = True) -> go.Figure:
    """All clusters, on the columns that define them. ``layout.meta`` is a caption for it, in plain text."""
    picture = overview_picture(run, shown_rows(run.result, most_points))
    figure = cluster_scatter(run, picture, webgl=webgl)
    if len(picture.rows) < len(run.table):
        figure.add_annotation(
            text=f"{len(picture.rows):,} of {len(run.table):,} rows, drawn at random from each cluster",
            **{"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left"},
            # Above the points, unless the legend is there.
            yanchor="bottom" if len(run.names) > _MOST_COLOURS else "top",
            showarrow=False,
            font_size=11,
        )
    columns = "the columns that define the clusters" if run.result.clusters else "the searched columns"
    where = (
        f"on the two main axes of {columns}" if isinstance(picture, Projection) else "in the table's units"
    )
    return figure.update_layout(meta=f"Each point is a row, {where}. {axes_note(picture)}".strip())


def cluster_scatter(
    run: Run, picture: Picture, focus: int | None = None, three_d: bool = False, webgl: bool = True
) -> go.Figure:
    """Rows in their first cluster's colour, or with ``focus`` only that cluster's rows in colour.

    ``focus`` counts through the clusters, then the weak candidates. Each point's customdata is its row.
    ``three_d`` needs principal axes.
    """
    layers: list[_Layer]
    if focus is not None:
        name, cluster = (named_clusters(run) + named_clusters(run, weak=True))[focus]
        inside = np.isin(picture.rows, cluster.members)
        marker = {"color": WEAK} if cluster.weak else _marker(run.result.number(focus))
        layers = [("Other rows", ~inside, _marker(-1)), (name, inside, marker)]
        return _scatter(run, picture, layers, None, three_d, webgl)
    labels = best_labels(run.result.memberships()[picture.rows])
    order = reading_order(run.result.clusters)
    numbered = len(order) > _MOST_COLOURS and not three_d
    renamed = [i for i in order if numbered and not has_default_name(run, i)]
    number = run.result.number
    layers = [
        (f"{number(i) + 1}. " * (i in renamed) + run.names[i], labels == i, _marker(number(i))) for i in order
    ]
    figure = _scatter(run, picture, [("No cluster", labels < 0, _marker(-1)), *layers], None, three_d, webgl)
    if not numbered:
        beside = {"orientation": "v", "x": 1, "yanchor": "top"} if len(order) > _MOST_COLOURS else {}
        return figure.update_layout(legend=beside)
    drawn = [(number(i) + 1, labels == i, cluster_colour(number(i))) for i in order if (labels == i).any()]
    figure.update_layout(annotations=group_numbers(picture, drawn), showlegend=bool(renamed), margin_t=24)
    # The numbers explain default names. Others need a legend, which goes below and scrolls if it must.
    return figure.update_layout(height=680, legend={"y": -0.14, "yanchor": "top"}) if renamed else figure


def column_scatter(run: Run, picture: Picture, position: int, three_d: bool = False) -> go.Figure:
    """Rows coloured by one column of the table: a scale for numbers and dates, else its commonest values."""
    column = run.table.iloc[picture.rows, position]
    if run.roles[position].kind == "date":
        dates = pd.to_datetime(column.astype(str), errors="coerce", utc=True, format="mixed")
        column = dates if dates.count() == column.count() else column
    known = column.notna().to_numpy()
    title = plain(run.columns[position], 24)
    layers: list[_Layer] = [("Blank", ~known, _marker(-1))]
    if needs_scale(column):
        layers.append(("", known, _scale_marker(column[known], title)))
        return _scatter(run, picture, layers, position, three_d, True).update_layout(showlegend=False)
    common, codes = commonest_values(column, np.arange(len(column)))
    layers.append(("Other values", codes == len(common), _marker(-1) | {"symbol": "x"}))
    # From the palette's far end, so that a value is not mistaken for one of the first clusters.
    layers += [(word, codes == i, _marker(15 - i)) for i, word in enumerate(common)]
    return _scatter(run, picture, layers, position, three_d, True).update_layout(legend_title_text=title)


def needs_scale(column: pd.Series) -> bool:
    """Whether it is coloured by a scale, with no legend."""
    return column.dtype.kind in "iufM" and column.nunique() > _MOST_LEVELS


def commonest_values(column: pd.Series, drawn: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The legend's values, and each cell's place among them: past the last for another, -1 if blank."""
    words = column.map(_written, na_action="ignore").astype(object)
    common = sorted(words.iloc[drawn].value_counts().index[:_MOST_LEVELS])
    places = pd.Index(common, dtype=object).get_indexer(words)
    return common, np.where(words.isna(), -1, np.where(places < 0, len(common), places))


def loadings_chart(projection: Projection, columns: Sequence[str], n_axes: int = 2) -> go.Figure:
    """For each drawn axis, how strongly the leading columns follow it."""
    loadings = projection.loadings[:, : max(1, min(n_axes, projection.n_axes))]
    strength = np.square(loadings).sum(axis=1)
    top = [p for p in np.argsort(-strength, kind="stable")[:_MOST_LOADINGS] if strength[p] > 0]
    heatmap = go.Heatmap(
        z=loadings[top],
        x=[f"Axis {axis + 1}" for axis in range(loadings.shape[1])],
        zmin=-1,
        zmax=1,
        colorscale=[
            [0, "rgba(213,94,0,0.7)"],
            [0.5, "rgba(150,150,150,0.05)"],
            [1, translucent(ACCENT, 0.7)],
        ],
        showscale=False,
        **cell_text("%{z:+.2f}"),
        xgap=3,
        ygap=3,
        hovertext=[[plain(columns[p], 120)] * loadings.shape[1] for p in top],
        hovertemplate="%{hovertext}<br>%{x}: %{z:+.2f}<extra></extra>",
    )
    return styled(
        go.Figure(heatmap),
        50 + 32 * len(top),
        xaxis={"side": "top", "fixedrange": True, "showgrid": False, "ticks": ""},
        yaxis=name_axis([columns[p] for p in top], 22) | {"ticks": ""},
    )


def _marker(position: int) -> dict[str, Any]:
    marker = {"color": cluster_colour(position), "symbol": cluster_symbol(position)}
    return marker | {"opacity": 0.4} if position < 0 else marker


def _scale_marker(column: pd.Series, title: str) -> dict[str, Any]:
    bar: dict[str, Any] = {"title": {"text": title, "side": "right"}, "thickness": 12}
    if column.dtype.kind == "M":
        values = (column - column.min()).dt.total_seconds().to_numpy()
        bar |= {
            "tickvals": [0, values.max()],
            "ticktext": [f"{d:%Y-%m-%d}" for d in (column.min(), column.max())],
        }
        low, high = 0, values.max()
    else:
        values = column.to_numpy(float)
        # A few wild values must not wash out the scale.
        low, high = np.quantile(values[np.isfinite(values)], [0.01, 0.99])
    return {"color": values, "colorscale": SEQUENTIAL, "cmin": low, "cmax": high, "colorbar": bar}


def _scatter(
    run: Run, picture: Picture, layers: list[_Layer], coloured: int | None, three_d: bool, webgl: bool
) -> go.Figure:
    count, points = len(picture.rows), picture.points
    size = 8 if count < 600 else 6 if count < 2500 else 4.5
    kind = "scatter3d" if three_d else "scattergl" if webgl and count > MOST_SVG_POINTS else "scatter"
    on_axes = [] if isinstance(picture, Projection) else [axis.position for axis in picture.axes]
    hover = _hover_texts(run, picture.rows, [*on_axes, coloured])
    traces = [
        {
            "type": kind,
            "mode": "markers",
            "name": plain(name, 40),
            **dict(zip("xyz" if three_d else "xy", points[mask].T, strict=False)),
            "customdata": picture.rows[mask].tolist(),
            "text": hover[mask],
            "hovertemplate": f"%{{text}}<extra>{plain(name)}</extra>",
            "marker": {"size": size / 2 if three_d else size, "opacity": 0.85} | marker,
            # Grey points are drawn first, to lie underneath, but listed last.
            "legendrank": 2 if marker["color"] is REST else 1,
        }
        for name, mask, marker in layers
        if mask.any()
    ]
    if three_d:
        assert isinstance(picture, Projection)
        scene = {f"{name}axis": principal_axis(picture, axis, short=True) for axis, name in enumerate("xyz")}
        camera = {"eye": {"x": 1.3, "y": -1.45, "z": 0.7}, "center": {"z": -0.15}}
        return styled(go.Figure(traces), 520, scene=scene | {"aspectmode": "cube", "camera": camera})
    # Room for the toolbar, and the usual axes and legend: Plotly draws every point again to widen a margin.
    layout = flat_layout(picture) | {"margin": {"l": 64, "b": 56, "t": 60, "r": 36}, "showlegend": True}
    return styled(go.Figure(traces), 480, **layout, modebar_orientation="v")


def _hover_texts(run: Run, rows: np.ndarray, shown: list[int | None]) -> np.ndarray:
    """Each row's number from 1, with its identifier, its label and the cells that place or colour it."""
    texts = np.array([f"<b>Row {row + 1:,}</b>" for row in rows.tolist()], object)
    for position in dict.fromkeys((run.position_of("identifier"), run.position_of("label"), *shown)):
        if position is not None:
            codes, cells = pd.factorize(run.table.iloc[rows, position].map(_written, na_action="ignore"))
            name = plain(run.columns[position])
            lines = [f"<br>{name}: {plain(cell, 48)}" for cell in cells]
            texts += np.array([*lines, f"<br>{name}: blank"], object)[codes]
    return texts


def _written(cell: object) -> str:
    return number_text(float(f"{cell:.12g}")) if isinstance(cell, float | np.floating) else cell_as_text(cell)
