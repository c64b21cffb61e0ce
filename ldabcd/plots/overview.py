"""All of a run's clusters at once: the columns that each leans on, and the rows that they share."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ldabcd.analysis.order import reading_order
from ldabcd.plots.theme import WEIGHT_SCALE, cell_text, cluster_colour, plain, styled, ticks
from ldabcd.run.record import Run

MOST_COLUMNS = 40
MOST_CLUSTERS = 24


def weighted_columns(run: Run) -> list[int]:
    """The columns of the weight heatmap: every feature of a narrow table, else those that weigh most."""
    weights = np.array([cluster.weights / cluster.weights.max() for cluster in run.result.clusters])
    if len(run.features) <= 16:
        return run.features
    used = [p for p in np.argsort(-weights.max(axis=0), kind="stable") if weights[:, p].any()]
    return sorted(used[:MOST_COLUMNS], key=lambda position: (weights[:, position].argmax(), position))


def weight_heatmap(run: Run) -> go.Figure:
    """Clusters × columns: each cluster's defining weights. The run must have a cluster."""
    positions, clusters = weighted_columns(run), [run.result.clusters[p] for p in _drawn(run)]
    names = [run.feature_names[position] for position in positions]
    weights = np.array([cluster.weights[positions] for cluster in clusters])
    hover = [
        [f"{plain(run.names[cluster])}<br>{plain(name, 120)}" for name in names] for cluster in _drawn(run)
    ]
    texts = [[f"{weight:.2f}" if weight and len(names) <= 20 else "" for weight in row] for row in weights]
    labels = [plain(name, 24) for name in names]
    longest = min(24, max(map(len, names)))
    slanted = longest * len(names) > 110
    figure = _grid(weights, texts, hover, "weight %{z:.2f}")
    return styled(
        figure,
        50 + 36 * len(clusters) + (5 * longest if slanted else 0),
        xaxis=_axis(labels) | {"side": "top", "tickangle": -45 if slanted else 0},
        margin_r=4 * longest if slanted else 8,
        yaxis=_axis(_cluster_ticks(run, 44)) | {"autorange": "reversed"},
    )


def overlap_heatmap(run: Run, shared: np.ndarray) -> go.Figure:
    """``shared[i, j]`` rows lie in both clusters; the shade is their share of cluster i."""
    shared = shared[np.ix_(_drawn(run), _drawn(run))]
    names = [plain(run.names[position]) for position in _drawn(run)]
    hover = [[f"{row} and {column}" for column in names] for row in names]
    texts = [[f"{count:,}" if count else "" for count in row] for row in shared]
    figure = _grid(shared / np.diag(shared)[:, None], texts, hover, "%{z:.0%} of the first")
    labels = _cluster_ticks(run)
    return styled(
        figure,
        110 + 32 * len(shared),
        xaxis=_axis(labels) | {"side": "top"},
        yaxis=_axis(labels) | {"autorange": "reversed"},
    )


def _grid(shades: np.ndarray, texts: list[list[str]], hover: list[list[str]], value: str) -> go.Figure:
    return go.Figure(
        go.Heatmap(
            z=shades,
            zmin=0,
            zmax=1,
            colorscale=WEIGHT_SCALE,
            showscale=False,
            text=texts,
            **cell_text("%{text}"),
            hovertext=hover,
            hovertemplate=f"%{{hovertext}}<br>{value}<extra></extra>",
            xgap=3,
            ygap=3,
        )
    )


def _drawn(run: Run) -> list[int]:
    return reading_order(run.result.clusters)[:MOST_CLUSTERS]


def _cluster_ticks(run: Run, most: int = 24) -> list[str]:
    colours = {position: cluster_colour(run.result.number(position)) for position in _drawn(run)}
    return [
        f'{plain(run.names[p], most)} <span style="color:{colour}">●</span>' for p, colour in colours.items()
    ]


def _axis(labels: list[str]) -> dict[str, Any]:
    return ticks(labels) | {"showgrid": False, "zeroline": False, "ticks": "", "ticklabeloverflow": "allow"}
