"""The figures of the lesson on CQ1 and CQ2."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from ldabcd.analysis.landscape.lesson import Lesson
from ldabcd.analysis.projection import project, thinned
from ldabcd.plots.surfaces import MEASURES, comparable_maps
from ldabcd.plots.theme import INK, REST, name_axis, styled, translucent

MOST_POINTS = 600
_RANDOM = "Random set"


def sets_scatter(lesson: Lesson, colour: str, projected: bool) -> go.Figure:
    """The rows, with the chosen set in colour and the random set ringed."""
    example = lesson.example
    rows = thinned(example.members.astype(int), MOST_POINTS)
    if projected:
        points, titles = project(example.space, example.weights, rows).points, ("", "")
    else:
        points, titles = example.space.values[rows], (example.axis_names[0], example.axis_names[1])
    members, random = example.members[rows], example.random_members[rows]
    layers = (
        ("Others", ~members, {"color": REST, "size": 5}),
        (example.subject.capitalize(), members, {"color": colour, "size": 6, "symbol": "diamond"}),
        (_RANDOM, random, {"color": INK, "size": 11, "symbol": "circle-open"}),
    )
    figure = go.Figure(
        [
            go.Scatter(
                x=points[mask, 0],
                y=points[mask, 1],
                mode="markers",
                name=name,
                marker=marker,
                hoverinfo="skip",
            )
            for name, mask, marker in layers
        ]
    )
    axis = {"showticklabels": not projected, "fixedrange": True}
    return styled(
        figure, 380, legend_font_size=11, xaxis=axis | {"title": titles[0]}, yaxis=axis | {"title": titles[1]}
    )


def bounds_ruler(lesson: Lesson, colour: str) -> go.Figure:
    """Both sets' conductance on one line, with the Cheeger bounds that CQ2 measures it against."""
    names = [lesson.example.subject.capitalize(), _RANDOM]
    qualities = [lesson.chosen.quality, lesson.random.quality]
    # On a sample the two sets have graphs, and so bounds, that differ a little.
    band = go.Bar(
        y=[0, 1],
        base=[q.lower for q in qualities],
        x=[q.upper - q.lower for q in qualities],
        orientation="h",
        width=0.5,
        marker={"color": translucent(INK, 0.22), "line": {"color": INK, "width": 1}},
        name="Cheeger bounds: CQ2 runs from 1 to 0",
        hovertext=[f"1 − λ₂ = {q.lower:.3g}<br>√(8(1 − λ₂)) = {q.upper:.3g}" for q in qualities],
        hoverinfo="text",
    )
    points = go.Scatter(
        x=[q.conductance for q in qualities],
        y=[0, 1],
        mode="markers",
        marker={"color": [colour, INK], "size": 14, "symbol": ["diamond", "circle"]},
        cliponaxis=False,
        showlegend=False,
        hovertemplate="φ = %{x:.3f}<extra></extra>",
    )
    end = max(1, *(q.upper for q in qualities)) * 1.02
    xaxis = {"title": "Conductance φ (lower is better)", "range": [-0.02, end], "fixedrange": True}
    return styled(go.Figure([band, points]), 190, xaxis=xaxis, yaxis=name_axis(names), showlegend=True)


def lesson_surfaces(lesson: Lesson) -> list[go.Figure]:
    """Both sets under both measures. The example must have two columns."""
    sets = ((lesson.example.subject, lesson.chosen.surface), ("the random set", lesson.random.surface))
    panels: list[tuple[str, np.ndarray]] = [
        (f"{measure.upper()} of {name}", surface.cq(measure))
        for measure in MEASURES
        for name, surface in sets
        if surface is not None
    ]
    return comparable_maps(panels, lesson.example.axis_names)
