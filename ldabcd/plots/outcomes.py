"""A figure for each cluster side by side: an outcome, or its share before and after."""

from __future__ import annotations

from typing import Any

import plotly.graph_objects as go

from ldabcd.analysis.drift import Drift
from ldabcd.analysis.outcomes import ALL, Outcome, group_names
from ldabcd.data.wording import percent
from ldabcd.plots.theme import (
    INK,
    REST,
    cluster_colour,
    cluster_symbol,
    name_axis,
    plain,
    styled,
    translucent,
)
from ldabcd.run.record import Run


def outcome_figure(run: Run, outcome: Outcome) -> go.Figure:
    """Each cluster's rate or mean with its interval, beside a line for all rows."""
    names = {
        label: name for label, name in group_names(run).items() if label in outcome.figures and label != ALL
    }
    figure = go.Figure()
    for place, (label, name) in enumerate(names.items()):
        mean, colour = outcome.figures[label].mean, cluster_colour(number := run.result.number(label))
        bars = {"array": [mean.high - mean.value], "arrayminus": [mean.value - mean.low], "color": colour}
        figure.add_scatter(
            x=[mean.value],
            y=[place],
            mode="markers",
            marker={"color": colour, "symbol": cluster_symbol(number), "size": 11},
            error_x=bars | {"symmetric": False, "thickness": 2, "width": 5},
            hovertext=f"{plain(name)}<br>{plain(outcome.sentence(label), None)}",
            hoverinfo="text",
        )
    overall = outcome.figures[ALL]
    if overall.rows:
        value = overall.mean.value
        figure.add_shape(
            type="line", x0=value, x1=value, y0=0, y1=1, yref="paper", line={"color": INK, "dash": "dot"}
        )
        text = plain(f"All rows: {outcome.text(value)}", None)
        figure.add_annotation(x=value, y=1, yref="paper", yanchor="bottom", text=text, showarrow=False)
    title = f"{plain(outcome.name, 50)}: {'rate' if outcome.is_rate else 'mean'}"
    axis = {"title": title} | ({"tickformat": "~%", "rangemode": "tozero"} if outcome.is_rate else {})
    return _by_cluster(figure, list(names.values()), axis).update_yaxes(showgrid=True)


def share_figure(drift: Drift) -> go.Figure:
    """Each cluster's share of the run's table, and of the new one."""
    shares = drift.shares.loc[[label for label in group_names(drift.run) if label in drift.shares.index]]
    figure = go.Figure()
    colours = [cluster_colour(drift.run.result.number(label)) for label in shares.index]
    for name, key, colour in (("Before", "share", translucent(REST, 0.55)), ("Now", "new share", colours)):
        figure.add_bar(
            x=shares[key],
            y=list(range(len(shares))),
            orientation="h",
            name=name,
            marker_color=colour,
            text=[f"{name.lower()} {percent(share)}" for share in shares[key]],
            textposition="outside",
            cliponaxis=False,
            hovertemplate=f"{name}: %{{x:.1%}}<extra></extra>",
        )
    longest = shares[["share", "new share"]].to_numpy().max()
    axis = {"title": "Share of the rows", "tickformat": "~%", "range": [0, 1.3 * longest]}
    return _by_cluster(figure, list(shares["name"]), axis)


def _by_cluster(figure: go.Figure, names: list[str], xaxis: dict[str, Any]) -> go.Figure:
    axes = {"xaxis": xaxis | {"fixedrange": True}, "yaxis": name_axis(names, 28)}
    return styled(figure, 100 + 42 * len(names), showlegend=False, **axes)
