"""Figures with a row for each column: equivalent PCs, on/off choices, and one weight at a time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ldabcd.analysis.describe.alternatives import is_own
from ldabcd.analysis.landscape.surface import COARSE_GRID, Scores
from ldabcd.model.cluster import Cluster
from ldabcd.plots.surfaces import MARK, colour_axis, colour_range, titled
from ldabcd.plots.theme import INK, name_axis, plain, styled, translucent

MOST_BARS = 20
_ROW_HEIGHT = 26
# Each PC's bars run from 0 to 1; the next PC starts this far along.
_PITCH = 1.15


def barred_columns(cluster: Cluster) -> list[int]:
    """Every column that an equivalent PC uses; first those that small PCs rest on."""
    reliance = np.sum([pc.weights / pc.weights.sum() for pc in cluster.pcs], axis=0)
    return [int(column) for column in np.argsort(-reliance, kind="stable") if reliance[column]]


def equivalent_bars(cluster: Cluster, columns: Sequence[str], colour: str) -> go.Figure:
    """The equivalent PCs from left to right by rank, with a bar for each weight."""
    shown = barred_columns(cluster)[:MOST_BARS]
    ranks, rows = np.divmod(np.arange(len(cluster.pcs) * len(shown)), len(shown))
    weights = np.concatenate([pc.weights[shown] for pc in cluster.pcs])
    common = {"y": rows, "base": ranks * _PITCH, "orientation": "h", "width": 0.7, "showlegend": False}
    notes = [f"{plain(columns[shown[row]], 60)}: {w:.2f}" for row, w in zip(rows, weights, strict=True)]
    common |= {"hovertext": notes, "hoverinfo": "text"}
    figure = go.Figure(
        [
            go.Bar(x=np.ones(len(rows)), marker_color=translucent(INK, 0.12), **common),
            go.Bar(x=weights, marker_color=colour, **common),
        ]
    )
    heads = [f"PC {rank}" + " (own)" * is_own(pc, cluster) for rank, pc in enumerate(cluster.pcs, start=1)]
    xaxis = {
        "tickvals": np.arange(len(heads)) * _PITCH + 0.5,
        "ticktext": heads,
        "range": [0, max(len(heads), 3) * _PITCH - (_PITCH - 1)],
        "side": "top",
        "showgrid": False,
        "fixedrange": True,
    }
    height = 44 + _ROW_HEIGHT * len(shown)
    return styled(
        figure, height, barmode="overlay", xaxis=xaxis, yaxis=name_axis([columns[c] for c in shown])
    )


def boolean_ranking(scores: Scores, shown: Sequence[int], columns: Sequence[str], colour: str) -> go.Figure:
    """Each on/off choice from left to right as ranked: its CQ1 and CQ2 above, its columns below."""
    names, on = [columns[column] for column in shown], scores.pcs[:, list(shown)] > 0
    ranks = np.arange(1, len(on) + 1)
    notes = [
        f"<b>CQ2 {cq2:z.2f}, CQ1 {cq1:z.2f}</b><br>"
        + "<br>".join(plain(names[i]) for i in np.flatnonzero(row))
        for row, cq1, cq2 in zip(on, scores.cq1, scores.cq2, strict=True)
    ]
    heights = [230, _ROW_HEIGHT * len(shown)]
    figure = make_subplots(2, 1, shared_xaxes=True, row_heights=heights, vertical_spacing=0.03)
    size = 11 if len(on) < 64 else 6
    for values, name, symbol, ink in (
        (scores.cq2, "CQ2", "circle", colour),
        (scores.cq1, "CQ1", "diamond-open", INK),
    ):
        points = go.Scatter(
            x=ranks,
            y=np.maximum(values, 0),
            name=name,
            mode="markers",
            marker={"color": ink, "size": size, "symbol": np.where(values < 0, "triangle-down", symbol)},
            hovertext=notes,
            hoverinfo="text",
        )
        figure.add_trace(points, 1, 1)
    switches = go.Heatmap(
        x=ranks,
        z=on.T.astype(int),
        zmin=0,
        zmax=1,
        colorscale=[[0, translucent(INK, 0.12)], [1, colour]],
        showscale=False,
        xgap=4 if len(on) < 64 else 1,
        ygap=4,
        hovertext=[notes] * len(shown),
        hoverinfo="text",
    )
    figure.add_trace(switches, 2, 1)
    figure.update_xaxes(range=[0.5, len(on) + 0.5], showticklabels=False, showgrid=False)
    return styled(
        figure,
        80 + sum(heights),
        yaxis={"title": "Quality", "fixedrange": True},
        yaxis2=name_axis(names),
        xaxis2_title="Best first (filled: on)",
    )


def weight_profiles(
    scores: Scores, measure: str, shown: Sequence[int], held: np.ndarray, columns: Sequence[str]
) -> go.Figure:
    """A row for each column: the measure as its weight alone goes from 0 to 1."""
    names, values = [columns[column] for column in shown], scores.cq(measure)
    cells = go.Heatmap(
        z=values,
        x=COARSE_GRID,
        coloraxis="coloraxis",
        ygap=2,
        hovertext=[[plain(name, 60)] * len(COARSE_GRID) for name in names],
        hovertemplate=f"%{{hovertext}} at %{{x:.1f}}<br>{measure.upper()}: %{{z:.2f}}<extra></extra>",
        hoverongaps=False,
    )
    own = go.Scatter(
        x=held[list(shown)],
        y=np.arange(len(shown)),
        mode="markers",
        marker=MARK | {"symbol": "diamond", "size": 10},
        hovertemplate="The cluster's weight: %{x:.2f}<extra></extra>",
    )
    xaxis = {"title": "Weight", "tickvals": [0, 0.5, 1], "range": [-0.1, 1.1]}
    return styled(
        go.Figure([cells, own]),
        80 + max(150, _ROW_HEIGHT * len(shown)),
        title=titled(measure.upper()),
        xaxis=xaxis | {"fixedrange": True, "showgrid": False},
        yaxis=name_axis(names, 22),
        coloraxis=colour_axis(values, colour_range(values)),
        showlegend=False,
    )
