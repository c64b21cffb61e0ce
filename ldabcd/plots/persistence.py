"""Which clusters are found at each value of a swept setting."""

from __future__ import annotations

import plotly.graph_objects as go

from ldabcd.analysis.compare.sweep import Sweep
from ldabcd.plots.theme import INK, REST, cluster_colour, name_axis, plain, shortened, styled, ticks, wrapped

MOST_TRACKS = 24


def persistence_chart(sweep: Sweep, axis_title: str) -> go.Figure:
    """A row for each cluster, with a dot and its size wherever it was found."""
    tracks, values = sweep.named_tracks()[:MOST_TRACKS], sorted(sweep.values)
    figure, labels = go.Figure(), []
    for row, (name, track) in enumerate(tracks):
        seen = [track.seen.get(value) for value in values]
        colour = REST if track.origin is None else cluster_colour(sweep.run.result.number(track.origin))
        columns = "<br>".join(plain(sweep.run.feature_names[column]) for column in track.features[:5])
        notes = [
            f"<b>{plain(name, 120)}</b>: {a.size:,} rows<br>{a.overlap:.0%} overlap with its first "
            f"appearance, which was in:<br>{columns}"
            if a
            else ""
            for a in seen
        ]
        figure.add_scatter(
            x=list(range(len(values))),
            y=[row if a else None for a in seen],
            mode="lines+markers+text",
            line={"color": colour, "width": 3},
            marker={"color": colour, "size": 13},
            text=[f"{a.size:,}" if a else "" for a in seen],
            textposition="top center",
            textfont={"size": 12},
            hovertext=notes,
            hoverinfo="text",
        )
        missing = [position for position, a in enumerate(seen) if a is None]
        cross = {"symbol": "x-thin", "size": 6, "line": {"color": INK, "width": 1}}
        figure.add_scatter(
            x=missing,
            y=[row] * len(missing),
            mode="markers+text",
            marker=cross,
            text=[track.fates.get(values[position], "") for position in missing],
            textposition="top center",
            textfont={"size": 12},
            hovertext=[track.fates.get(values[position], "not found").capitalize() for position in missing],
            hoverinfo="text",
        )
        parts = name.split(" + ")  # each of a merger's names must show
        brief = " + ".join(shortened(part, max(66 // len(parts), 12)) for part in parts)
        labels.append(wrapped(f"{brief} · {len(track.seen)} of {len(values)}", 48, 84))
    xaxis = ticks([f"{value:g}" for value in values]) | {
        "title": axis_title,
        "range": [-0.4, len(values) - 0.6],
    }
    yaxis = name_axis(labels) | {"ticktext": labels, "range": [len(labels) - 0.5, -0.8]}
    return styled(figure, 100 + 42 * len(tracks), xaxis=xaxis, yaxis=yaxis, showlegend=False)
