"""How a search's mean cluster quality grew."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from ldabcd.plots.theme import ACCENT, styled


def mean_cq_curve(history: np.ndarray) -> go.Figure:
    """``history`` has a row (PCs tried, mean CQ) for each round."""
    line = go.Scatter(
        x=history[:, 0],
        y=history[:, 1],
        mode="lines+markers" if len(history) < 40 else "lines",
        line={"color": ACCENT},
        hovertemplate="Mean CQ %{y:.2f} after %{x:,} tries<extra></extra>",
    )
    return styled(go.Figure(line), 240, xaxis_title="Column weights tried (PCs)", yaxis_title="Mean CQ")
