"""A scatter plot's axes, the numbers that stand on its groups, and the words that go under it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ldabcd.analysis.picture.choice import Picture
from ldabcd.analysis.picture.columns import Axis, ColumnPair
from ldabcd.analysis.projection import Projection
from ldabcd.data.wording import counted
from ldabcd.plots.theme import plain

_SPREAD = "Spread at random, for visibility"
# The room that a group's number takes, as a share of the plot's width and height.
_NUMBER_ROOM = 0.045


def flat_layout(picture: Picture) -> dict[str, Any]:
    """The layout of a picture's two axes."""
    common = {"showgrid": True, "zeroline": False, "title_standoff": 8}
    if isinstance(picture, Projection):
        # Margins that are wide enough from the start spare Plotly a second drawing.
        xaxis, yaxis = (principal_axis(picture, a) | common | {"automargin": False} for a in range(2))
        return {"xaxis": xaxis, "yaxis": yaxis}
    xaxis, yaxis = (common | _column_axis(axis) for axis in picture.axes)
    sides = zip("xy", "yx", picture.axes, strict=True)
    bands = [_band(along, across, axis.blank_band) for along, across, axis in sides if axis.blank_band]
    return {"xaxis": xaxis, "yaxis": yaxis, "shapes": bands}


def principal_axis(projection: Projection, axis: int, short: bool = False) -> dict[str, Any]:
    share = f"{projection.explained[axis]:.0%}"
    title = f"Axis {axis + 1} ({share})" if short else f"PCA axis {axis + 1} ({share} of the variance)"
    if axis >= projection.n_axes:
        title = "Spread at random" if short else _SPREAD
    return {"title": {"text": title}, "showticklabels": False}


def _column_axis(axis: Axis) -> dict[str, Any]:
    if axis.position is None:
        return {"title": {"text": _SPREAD}, "showticklabels": False, "showgrid": False}
    title = plain(axis.title, 44) + " (log scale)" * axis.is_log
    kind = "log" if axis.is_log else "linear"
    layout: dict[str, Any] = {"title": {"text": title}, "type": kind, "automargin": True}
    if axis.ticks:
        layout |= {
            "tickvals": list(axis.ticks),
            "ticktext": [plain(text, 16) for text in axis.ticks.values()],
            # Plotly would hide a slanted last label, rather than widen the margin for it.
            "ticklabeloverflow": "allow",
        }
    return layout | ({"range": axis.limits} if axis.limits else {})


def _band(along: str, across: str, ends: tuple[float, float]) -> dict[str, Any]:
    place = {f"{along}0": ends[0], f"{along}1": ends[1], f"{along}ref": along}
    place |= {f"{across}0": 0, f"{across}1": 1, f"{across}ref": "paper"}
    return place | {"type": "rect", "fillcolor": "rgba(128,134,150,0.12)", "line_width": 0, "layer": "below"}


def on_screen(picture: Picture, points: np.ndarray) -> np.ndarray:
    """Points of a picture's first two axes, spaced as they are drawn."""
    if isinstance(picture, Projection):
        return points[:, :2]
    return np.column_stack([axis.evenly(places) for axis, places in zip(picture.axes, points.T, strict=True)])


def group_numbers(picture: Picture, groups: Sequence[tuple[int, np.ndarray, str]]) -> list[dict[str, Any]]:
    """An annotation for each (number, mask, colour), at the group's most central point that is still free."""
    points = on_screen(picture, picture.points)
    low, high = np.quantile(points, [0.005, 0.995], axis=0, method="nearest")
    # Clipped, since the squares of wild values could overflow.
    shares = (np.clip(points, low, high) - low) / np.maximum(high - low, 1e-300)
    taken, annotations = np.empty((0, 2)), []
    # Small groups choose first, having the fewest places.
    for number, mask, colour in sorted(groups, key=lambda group: group[1].sum()):
        # A group that its number would hide has it just above.
        is_tiny = bool((shares[mask].std(axis=0) < _NUMBER_ROOM / 2).all())
        places = shares[mask] + (0, is_tiny * _NUMBER_ROOM)
        crowding = np.maximum(1 - np.abs(places[:, None] - taken) / _NUMBER_ROOM, 0).prod(axis=2).sum(axis=1)
        best = np.lexsort((np.square(places - np.median(places, axis=0)).sum(axis=1), crowding))[0]
        taken = np.vstack([taken, places[best]])
        x, y = map(float, points[mask][best])  # on a log axis, Plotly wants the logarithm here
        place = {"x": x, "y": y, "yshift": 15 * is_tiny, "showarrow": False}
        look = {"bgcolor": "rgba(255,255,255,0.85)", "bordercolor": colour, "borderpad": 0}
        annotations.append({"text": str(number), "font": {"size": 11, "color": "#1c2130"}} | place | look)
    return annotations


def axes_note(picture: Picture) -> str:
    """What a reader must know about where the points stand; often nothing."""
    if isinstance(picture, ColumnPair):
        is_spread = any(axis.is_spread for axis in picture.axes)
        notes = [f"Far outside the picture: {counted(picture.n_beyond, 'point')}."] * bool(picture.n_beyond)
    else:
        is_spread, notes = picture.is_spread, ["The axes are estimated on a sample."] * picture.estimated
    return " ".join(["Points that would hide each other are moved a little apart."] * is_spread + notes)
