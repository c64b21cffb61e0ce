"""The curves and surfaces in the reports of the paper's experiments."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ldabcd.experiments.report import Curve, Surface
from ldabcd.plots.surfaces import comparable_maps
from ldabcd.plots.theme import cluster_colour, styled, translucent

_DASHES = ("solid", "dash", "dot")


def mean_cq_curves(curves: Sequence[Curve]) -> go.Figure:
    """Each search's mean over seeds, in a band of one standard deviation."""
    figure = go.Figure()
    for position, curve in enumerate(curves):
        known, colour = ~np.isnan(curve.mean), cluster_colour(position)
        x, mean, spread = curve.x[known], curve.mean[known], curve.spread[known]
        figure.add_scatter(
            x=np.append(x, x[::-1]),
            y=np.append(mean + spread, (mean - spread)[::-1]),
            mode="none",
            fill="toself",
            fillcolor=translucent(colour, 0.18),
            legendgroup=curve.name,
            showlegend=False,
            hoverinfo="skip",
        )
        line = {"color": colour, "dash": _DASHES[position % len(_DASHES)]}
        figure.add_scatter(x=x, y=mean, mode="lines", line=line, name=curve.name, legendgroup=curve.name)
    titles = {
        "xaxis_title": "Column weights tried (PCs)",
        "yaxis_title": "Mean CQ"
        + " ± one standard deviation" * any(np.nansum(curve.spread) for curve in curves),
    }
    return styled(figure, 360, legend_itemsizing="trace", **titles)


def report_surfaces(surfaces: Sequence[Surface]) -> list[go.Figure]:
    """CQ1 of each surface, then CQ2 of each."""
    panels = [(f"CQ1: {s.name}", s.cq1) for s in surfaces] + [(f"CQ2: {s.name}", s.cq2) for s in surfaces]
    return comparable_maps(panels, ("x", "y"), surfaces[0].steps)
