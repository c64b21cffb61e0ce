"""An agent's walk as an animation: the scatter, above its energy and conductance."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ldabcd.analysis.landscape.replay import Replay
from ldabcd.plots.surfaces import MARK
from ldabcd.plots.theme import INK, REST, plain, styled, translucent

_AGENT = "#ffd84d"
_TRAIL_STEPS = 12
_MILLISECONDS = 8000
_SLOWEST_FRAME = 350


def walk_animation(replay: Replay, name: str, colour: str) -> go.Figure:
    """Opens on the finished walk. It plays in the browser, so the server does nothing for a frame."""
    walk, points = replay.walk, replay.points
    figure = make_subplots(
        2,
        2,
        specs=[[{"colspan": 2}, None], [{}, {}]],
        row_heights=[0.76, 0.24],
        subplot_titles=["", "Energy left", "Conductance φ"],
        horizontal_spacing=0.12,
        vertical_spacing=0.16,
    )
    for label, mask, ink in (("Other rows", ~replay.members, REST), (plain(name), replay.members, colour)):
        marker = {
            "color": translucent(ink, 0.5),
            "size": 6,
            "symbol": "diamond" if ink == colour else "circle",
        }
        figure.add_scatter(x=points[mask, 0], y=points[mask, 1], mode="markers", name=label, marker=marker)
    figure.update_traces(hoverinfo="skip")
    for column, series in enumerate((walk.energy, walk.conductance), start=1):
        hover = "Step %{x}: %{y:.3g}<extra></extra>"
        line = go.Scatter(y=series, mode="lines", line={"color": INK}, showlegend=False, hovertemplate=hover)
        figure.add_trace(line, 2, column)

    dot = {"mode": "markers", "marker": MARK | {"size": 11}, "showlegend": False}
    looks: list[dict[str, Any]] = [
        {"mode": "markers", "name": "Visited", "marker": MARK | {"size": 8}},
        {"mode": "lines", "name": "Last steps", "line": {"color": INK, "width": 1.5}},
        {
            "mode": "markers",
            "name": "Agent",
            "marker": MARK | {"symbol": "star", "size": 20, "color": _AGENT},
        },
        dot | {"xaxis": "x2", "yaxis": "y2"},
        dot | {"xaxis": "x3", "yaxis": "y3"},
    ]
    moving = list(range(len(figure.data), len(figure.data) + len(looks)))
    for look, place in zip(looks, _places(replay, replay.stops[-1]), strict=True):
        figure.add_scatter(**look, **place, hoverinfo="skip", cliponaxis=False)
    figure.frames = [{"name": str(s), "data": _places(replay, s), "traces": moving} for s in replay.stops]

    figure.update_annotations(font_size=14)
    steps = {"range": [0, max(len(walk.rows) - 1, 1)], "title": "Step", "fixedrange": True}
    return styled(
        figure,
        680,
        xaxis={
            "title": plain(replay.axis_titles[0], 60),
            "range": _padded(points[:, 0]),
            "showticklabels": False,
            "showgrid": False,
        },
        yaxis={
            "title": plain(replay.axis_titles[1], 48),
            "range": _padded(points[:, 1]),
            "showticklabels": False,
            "showgrid": False,
        },
        legend_itemsizing="trace",
        xaxis2=steps,
        xaxis3=steps,
        yaxis2={"range": [0, walk.energy.max() * 1.1], "fixedrange": True},
        yaxis3={"range": [0, 1.05], "fixedrange": True},
        margin_b=150,
        **_controls(replay),
    )


def _places(replay: Replay, step: int) -> list[dict[str, Any]]:
    """Where the moving parts are at a step: visited rows, trail, agent, and a dot on each curve."""
    path = replay.path[: step + 1]
    spots = (replay.points[which] for which in (np.unique(path), path[-_TRAIL_STEPS:], path[-1:]))
    places = [{"x": spot[:, 0], "y": spot[:, 1]} for spot in spots]
    curves = (replay.walk.energy, replay.walk.conductance)
    return places + [{"x": [int(step)], "y": [max(float(curve[step]), 0)]} for curve in curves]


def _padded(values: np.ndarray) -> list[float]:
    margin = 0.05 * float(np.ptp(values)) or 0.1
    return [float(values.min()) - margin, float(values.max()) + margin]


def _zoom_button(points: np.ndarray, visited: np.ndarray) -> dict[str, Any]:
    """Switches between all rows and the walk's surroundings: a short walk can be a speck among them."""
    whole, close = {}, {}
    for axis, name in enumerate(("xaxis.range", "yaxis.range")):
        whole[name] = _padded(points[:, axis])
        low, high = _padded(visited[:, axis])
        margin = max(0.25 * (high - low), 0.02 * float(np.ptp(points[:, axis])))
        close[name] = [low - margin, high + margin]
    return {"label": "Zoom in / out", "method": "relayout", "args": [close], "args2": [whole]}


def _controls(replay: Replay) -> dict[str, Any]:
    stops = replay.stops

    def showing(frames: Any, milliseconds: int = 0) -> dict[str, Any]:
        timing = {"frame": {"duration": milliseconds, "redraw": False}, "transition": {"duration": 0}}
        return {"method": "animate", "args": [frames, timing | {"mode": "immediate", "fromcurrent": True}]}

    buttons = [
        {"label": "▶ Play"} | showing(None, min(_MILLISECONDS // len(stops), _SLOWEST_FRAME)),
        {"label": "Pause"} | showing([None]),
        _zoom_button(replay.points, replay.points[replay.path]),
    ]
    # Plotly turns a button near white under the pointer, so its colours cannot follow the page's theme.
    menu = {"bgcolor": "#eceefb", "bordercolor": INK, "font": {"color": "#1c2130"}, "showactive": False}
    menu |= {"type": "buttons", "direction": "left", "x": 0, "xanchor": "left", "y": 0, "yanchor": "top"}
    # Paddings are in pixels: the buttons keep a line of their own, below the slider, at any width.
    menu |= {"pad": {"t": 112}}
    slider = {
        "steps": [{"label": str(step)} | showing([str(step)]) for step in stops],
        "active": len(stops) - 1,
        "currentvalue": {"prefix": "Step ", "xanchor": "left", "offset": 4, "font": {"color": INK}},
        # The steps' labels feed the line above; under the rail they would only crowd it.
        "font": {"color": translucent(INK, 0)},
        "y": 0,
        "pad": {"t": 48},
        "bgcolor": REST,
        "borderwidth": 0,
        "ticklen": 0,
        "minorticklen": 0,
        "transition": {"duration": 0},
    }
    return {"updatemenus": [menu | {"buttons": buttons}], "sliders": [slider]}
