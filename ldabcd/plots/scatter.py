"""A run's rows on principal axes, and what those axes are made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ldabcd.analysis.describe.original_values import number_text
from ldabcd.analysis.describe.summary import named_clusters
from ldabcd.analysis.projection import Projection
from ldabcd.data.roles import cell_as_text
from ldabcd.model.cluster import best_labels
from ldabcd.plots.theme import (
    ACCENT,
    REST,
    SEQUENTIAL,
    WEAK,
    cell_text,
    cluster_colour,
    cluster_symbol,
    plain,
    styled,
    translucent,
)
from ldabcd.run.record import Run

# Browsers allow few WebGL contexts on a page, so small figures do without.
MOST_SVG_POINTS = 1200
_MOST_LEVELS = 8
_MOST_LOADINGS = 8

# A legend entry, the projection's points that it covers (a mask), and their marker.
_Layer = tuple[str, np.ndarray, dict[str, Any]]


def cluster_scatter(
    run: Run, projection: Projection, focus: int | None = None, three_d: bool = False, webgl: bool = True
) -> go.Figure:
    """Rows in their first cluster's colour, or with ``focus`` only that cluster's rows in colour.

    ``focus`` counts through the clusters, then the weak candidates. Each point's customdata is its row.
    """
    layers: list[_Layer]
    if focus is None:
        labels = best_labels(run.result.memberships()[projection.rows])
        layers = [(name, labels == i, _marker(i)) for i, name in enumerate(run.names)]
        layers.insert(0, ("No cluster", labels < 0, _marker(-1)))
    else:
        name, cluster = (named_clusters(run) + named_clusters(run, weak=True))[focus]
        inside = np.isin(projection.rows, cluster.members)
        marker = {"color": WEAK} if cluster.weak else _marker(focus)
        layers = [("Other rows", ~inside, _marker(-1)), (name, inside, marker)]
    return _scatter(run, projection, layers, None, three_d, webgl)


def column_scatter(run: Run, projection: Projection, position: int, three_d: bool = False) -> go.Figure:
    """Rows coloured by one column of the table: a scale for numbers and dates, else its commonest values."""
    column = run.table.iloc[projection.rows, position]
    if run.roles[position].kind == "date":
        dates = pd.to_datetime(column.astype(str), errors="coerce", utc=True, format="mixed")
        column = dates if dates.count() == column.count() else column
    known = column.notna().to_numpy()
    title = plain(run.columns[position], 24)
    layers: list[_Layer] = [("Missing", ~known, _marker(-1))]
    if column.dtype.kind in "iufM" and column.nunique() > _MOST_LEVELS:
        layers.append(("", known, _scale_marker(column[known], title)))
        return _scatter(run, projection, layers, position, three_d, True).update_layout(showlegend=False)
    words = column.map(_written, na_action="ignore").astype(object)
    common = sorted(words.value_counts().index[:_MOST_LEVELS])
    layers.append(("Other values", known & ~words.isin(common).to_numpy(), _marker(-1) | {"symbol": "x"}))
    # From the palette's far end, so that a value is not mistaken for one of the first clusters.
    layers += [(word, (words == word).to_numpy(), _marker(15 - i)) for i, word in enumerate(common)]
    return _scatter(run, projection, layers, position, three_d, True).update_layout(legend_title_text=title)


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
    ticks = {"tickvals": list(range(len(top))), "ticktext": [plain(columns[p], 22) for p in top]}
    return styled(
        go.Figure(heatmap),
        50 + 32 * len(top),
        xaxis={"side": "top", "fixedrange": True, "showgrid": False, "ticks": ""},
        yaxis={"autorange": "reversed", "fixedrange": True, "showgrid": False, "ticks": "", **ticks},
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
    run: Run, projection: Projection, layers: list[_Layer], coloured: int | None, three_d: bool, webgl: bool
) -> go.Figure:
    count = len(projection.rows)
    size = 8 if count < 600 else 6 if count < 2500 else 4.5
    kind = "scatter3d" if three_d else "scattergl" if webgl and count > MOST_SVG_POINTS else "scatter"
    hover = _hover_texts(run, projection.rows, coloured)
    traces = [
        {
            "type": kind,
            "mode": "markers",
            "name": plain(name, 24),
            **dict(zip("xyz" if three_d else "xy", projection.points[mask].T, strict=False)),
            "customdata": projection.rows[mask].tolist(),
            "text": hover[mask],
            "hovertemplate": f"%{{text}}<extra>{plain(name)}</extra>",
            "marker": {"size": size / 2 if three_d else size, "opacity": 0.85} | marker,
            # Grey points are drawn first, to lie underneath, but listed last.
            "legendrank": 2 if marker["color"] is REST else 1,
        }
        for name, mask, marker in layers
        if mask.any()
    ]
    axes = [
        {"title": {"text": _axis_title(projection, a, three_d)}, "showticklabels": False} for a in range(3)
    ]
    if three_d:
        scene = dict(zip(("xaxis", "yaxis", "zaxis"), axes, strict=True))
        camera = {"eye": {"x": 1.3, "y": -1.45, "z": 0.7}, "center": {"z": -0.15}}
        return styled(go.Figure(traces), 520, scene=scene | {"aspectmode": "cube", "camera": camera})
    # Margins that are wide enough from the start spare Plotly a second drawing.
    fixed = {"showgrid": True, "zeroline": False, "automargin": False}
    xaxis, yaxis = (axis | fixed | {"title_standoff": 8} for axis in axes[:2])
    margin = {"l": 36, "b": 40, "t": 48}
    figure = styled(go.Figure(traces), 480, xaxis=xaxis, yaxis=yaxis, margin=margin, showlegend=True)
    return figure.update_layout(modebar_orientation="v")


def _axis_title(projection: Projection, axis: int, short: bool) -> str:
    if axis >= projection.n_axes:
        return "Spread at random" if short else "Spread at random, for visibility"
    share = f"{projection.explained[axis]:.0%}"
    return f"Axis {axis + 1} ({share})" if short else f"PCA axis {axis + 1} ({share} of the variance)"


def _hover_texts(run: Run, rows: np.ndarray, coloured: int | None) -> np.ndarray:
    """Each row's number from 1, with its identifier, its label and the cell that colours it."""
    texts = np.array([f"<b>Row {row + 1:,}</b>" for row in rows.tolist()], object)
    for position in dict.fromkeys((run.position_of("identifier"), run.position_of("label"), coloured)):
        if position is not None:
            codes, cells = pd.factorize(run.table.iloc[rows, position].map(_written, na_action="ignore"))
            name = plain(run.columns[position])
            lines = [f"<br>{name}: {plain(cell, 48)}" for cell in cells]
            texts += np.array([*lines, f"<br>{name}: missing"], object)[codes]
    return texts


def _written(cell: object) -> str:
    return number_text(float(f"{cell:.12g}")) if isinstance(cell, float | np.floating) else cell_as_text(cell)
