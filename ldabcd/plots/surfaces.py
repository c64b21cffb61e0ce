"""Heatmaps of cluster quality over two column weights."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ldabcd.analysis.landscape.surface import GRID, Scores
from ldabcd.model.cluster import Cluster
from ldabcd.plots.theme import SEQUENTIAL, plain, styled

MEASURES = ("cq1", "cq2")
# One scale for both measures. CQ2 goes a little past 1, and its plunge below 0 would hide all the rest.
COMMON_RANGE = (0.0, 1.2)
_LEAST_SPAN = 0.1
# White with a dark edge shows on every colour of the scale, and on either page.
MARK = {"color": "white", "line": {"color": "#1c2130", "width": 1.2}}


def colour_range(values: np.ndarray) -> tuple[float, float]:
    """The values' range, not so narrow that noise looks like shape, nor far below 0 if any lie above it."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if high > _LEAST_SPAN:
        low = max(low, 0)
    return min(low, high - _LEAST_SPAN), high


def colour_axis(values: np.ndarray, limits: tuple[float, float]) -> dict[str, Any]:
    """A colour scale whose end labels say when values run past them."""
    ticks = np.linspace(*limits, 5)
    labels = [f"{tick:z.2f}" for tick in ticks]
    labels[0] = "≤ " * bool(np.nanmin(values) < limits[0]) + labels[0]
    labels[-1] = "≥ " * bool(np.nanmax(values) > limits[1]) + labels[-1]
    bar = {"thickness": 12, "outlinewidth": 0, "tickvals": ticks, "ticktext": labels}
    return {"colorscale": SEQUENTIAL, "cmin": limits[0], "cmax": limits[1], "colorbar": bar}


def weight_surfaces(
    surface: Scores,
    cluster: Cluster,
    held: np.ndarray,
    axes: tuple[int, int],
    names: Sequence[str],
) -> list[go.Figure]:
    """A map of CQ1 and one of CQ2, each on its own scale, with the agents' tries and the peak."""
    x, y = axes
    tried = np.atleast_2d(cluster.tried_weights)[:, [x, y]] if len(cluster.tried_cq) else np.empty((0, 2))
    places, counts = np.unique(tried.round(2), axis=0, return_counts=True)
    notes = [f"Tried {count:,}×; the other weights may have differed" for count in counts]
    figures = []
    for measure in MEASURES:
        values, peak = surface.cq(measure), surface.best(measure)
        figure = _map(measure.upper(), values, names, GRID, colour_range(values))
        # From large to small, so that marks in one place do not hide each other.
        marks = (
            (held[None, [x, y]], "diamond", 20, ["The weights that the map starts from"]),
            (surface.pcs[peak][None, [x, y]], "star", 17, [f"Highest: {values[peak]:z.2f}"]),
            (places, "circle", 7, notes),
        )
        for points, symbol, size, text in marks:
            figure.add_scatter(
                x=points[:, 0],
                y=points[:, 1],
                mode="markers",
                marker=MARK | {"symbol": symbol, "size": size},
                hovertext=text,
                hoverinfo="text",
            )
        figures.append(figure.update_layout(height=400, showlegend=False))
    return figures


def comparable_maps(
    panels: Sequence[tuple[str, np.ndarray]], names: Sequence[str], levels: np.ndarray = GRID
) -> list[go.Figure]:
    """A map for each titled surface, all on the same colour scale."""
    return [_map(plain(title, 40), values, names, levels, COMMON_RANGE) for title, values in panels]


def titled(title: str) -> dict[str, Any]:
    """A layout's title, in the middle of the top margin's first line."""
    return {
        "text": title,
        "font_size": 14,
        "x": 0.5,
        "xanchor": "center",
        "y": 1,
        "yanchor": "top",
        "pad_t": 6,
    }


def _map(
    title: str, values: np.ndarray, names: Sequence[str], levels: np.ndarray, limits: tuple[float, float]
) -> go.Figure:
    weights = f"{plain(names[0])}: %{{x:.1f}}<br>{plain(names[1])}: %{{y:.1f}}"
    hover = f"{weights}<br><b>{title}: %{{z:.2f}}</b><extra></extra>"
    cells = go.Heatmap(
        z=values, x=levels, y=levels, coloraxis="coloraxis", hovertemplate=hover, hoverongaps=False
    )
    half = (levels[1] - levels[0]) / 2
    axis = {"range": [-half, 1 + half], "tickvals": [0, 0.5, 1], "showgrid": False, "fixedrange": True}
    xaxis, yaxis = (axis | {"title": f"Weight of {plain(name, 22)}"} for name in names)
    return styled(
        go.Figure(cells),
        310,
        title=titled(title),
        coloraxis=colour_axis(values, limits),
        xaxis=xaxis,
        yaxis=yaxis,
    )
