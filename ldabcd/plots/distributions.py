"""One column's values inside a cluster against the other rows, in the table's own units."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ldabcd.analysis.describe.original_values import (
    Quantity,
    Values,
    member_mask,
    original_values,
    weights_at,
)
from ldabcd.data.columns.wild import suits_log_axis
from ldabcd.model.cluster import Cluster
from ldabcd.plots.theme import REST, name_axis, plain, styled, translucent, wrapped
from ldabcd.run.record import Run

_BINS = 24
_MOST_LEVELS = 6
_SHARES = {"tickformat": ".0%", "fixedrange": True, "rangemode": "tozero", "nticks": 4}

# A legend entry, a colour, the known cells, and the share of the side that each stands for.
_Side = tuple[str, str, np.ndarray, np.ndarray]


def distribution(run: Run, cluster: Cluster, quantity: Quantity, colour: str) -> go.Figure:
    """Each side is drawn as shares of its own rows, so that a small cluster shows beside a large rest."""
    values, inside = original_values(run, quantity), member_mask(run, cluster)
    known = ~np.isnan(values.cells)
    sides = []
    for name, ink, rows in (("Other rows", REST, known & ~inside), ("This cluster", colour, known & inside)):
        weights = np.ones(rows.sum()) if (given := weights_at(run, rows)) is None else given
        sides.append((name, ink, values.cells[rows], weights / (weights.sum() or 1)))
    figure = _histograms(values, sides) if values.levels is None else _bars(values.levels, sides)
    title = wrapped(values.name, 30, 52)
    return styled(
        figure,
        220,
        showlegend=False,
        title={"text": title, "font": {"size": 13}, "x": 0, "y": 0.93, "yanchor": "top"},
        margin={"l": 48, "r": 16, "t": 32 + 16 * title.count("<br>"), "b": 40},
        xaxis_fixedrange=True,
    )


def _histograms(values: Values, sides: list[_Side]) -> go.Figure:
    known = np.concatenate([cells for _, _, cells, _ in sides])
    filled = [cells for _, _, cells, _ in sides if len(cells)]
    log_edges = None if values.cycle or values.is_date or not suits_log_axis(known) else _log_edges(filled)
    logarithmic, edges = log_edges is not None, _even_edges(filled) if log_edges is None else log_edges
    figure = go.Figure(layout={"xaxis": {"type": "log", "dtick": 1} if logarithmic else {}, "yaxis": _SHARES})
    zero, near = 0.0, [f"near {values.text(*at)}" for at in zip(edges, np.gradient(edges) / 10, strict=True)]
    if logarithmic and known.min() <= 0:  # they get a bar of their own, below the others
        powers = 10.0 ** np.arange(np.ceil(np.log10(edges[0])), np.log10(edges[-1]))
        step, label = edges[1] / edges[0], "≤ 0" if known.min() < 0 else "0"
        zero, near = edges[0] / step**3.5, [f"at {label}"] * 2 + near
        edges = np.append(edges[0] / step ** np.array([4, 3]), edges)
        figure.update_xaxes(tickvals=[zero, *powers], ticktext=[label, *(f"{p:g}" for p in powers)])
    x: Any = (edges * 1000).astype("datetime64[ms]") if values.is_date else edges
    if values.cycle or values.form == "clock":
        marks = (edges[:-1] + edges[1:])[2::6] / 2
        figure.update_xaxes(tickvals=marks, ticktext=[values.text(m, edges[1] - edges[0]) for m in marks])
    for name, colour, cells, weights in sides:
        shares = np.histogram(np.where(cells > 0, cells, zero) if zero else cells, edges, weights=weights)[0]
        figure.add_scatter(
            x=np.repeat(x, 2),
            y=np.concatenate([[0], np.repeat(shares, 2), [0]]),
            name=name,
            mode="lines",
            line={"color": colour, "width": 1.5},
            fill="tozeroy",
            fillcolor=translucent(colour, 0.25 if colour == REST else 0.5),
            hovertext=np.repeat(near, 2),
            hovertemplate=f"{name}: %{{y:.1%}} %{{hovertext}}<extra></extra>",
        )
    return figure


def _span(sides: list[np.ndarray]) -> tuple[float, float]:
    """The range of the cells, leaving out wild values."""
    ends = np.array([np.quantile(cells, [0, 0.02, 0.98, 1]) for cells in sides])
    usual_low, usual_high = ends[:, 1].min(), ends[:, 2].max()
    reach = (usual_high - usual_low) / 2 or np.inf
    return max(ends[:, 0].min(), usual_low - reach), min(ends[:, 3].max(), usual_high + reach)


def _log_edges(sides: list[np.ndarray]) -> np.ndarray | None:
    """None unless even bins would crowd a side's positive values into the first few."""
    low, high = _span(positive := [cells[cells > 0] for cells in sides if (cells > 0).any()])
    is_crowded = high > 100 * low and min(map(np.median, positive)) < high / 8
    return np.geomspace(low, high, _BINS + 1) if is_crowded else None


def _even_edges(sides: list[np.ndarray]) -> np.ndarray:
    low, high = _span(sides)
    if high == low or (high - low < 1e6 and all(np.array_equal(cells, cells.round()) for cells in sides)):
        # Whole numbers need whole bins, or some bins would catch more values than others.
        step = np.ceil((high - low + 1) / _BINS)
        return np.floor(low) - 0.5 + step * np.arange(np.ceil((high - np.floor(low) + 1) / step) + 1)
    return np.linspace(low, high, _BINS + 1)


def _bars(levels: tuple[str, ...], sides: list[_Side]) -> go.Figure:
    shares = np.array([np.bincount(c.astype(int), weights, len(levels)) for *_, c, weights in sides])
    top = np.argsort(-shares.max(axis=0), kind="stable")[:_MOST_LEVELS]
    # The bars lie flat, so that long categories have room to be read.
    labels = [wrapped(levels[level], 18, 26) for level in top]
    names = name_axis(labels) | {"ticktext": labels, "tickfont": {"size": 11}, "ticklabelstandoff": 4}
    figure = go.Figure(layout={"xaxis": _SHARES, "yaxis": names})
    for (name, colour, *_), share in zip(sides, shares, strict=True):
        figure.add_bar(
            x=share[top],
            orientation="h",
            name=name,
            marker_color=translucent(colour, 0.5) if colour == REST else colour,
            hovertext=[plain(levels[level], 80) for level in top],
            hovertemplate=f"%{{hovertext}}<br>{name}: %{{x:.1%}}<extra></extra>",
        )
    return figure
