"""The look that all figures share, and users' text made safe for them."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

# After Okabe and Ito's and Paul Tol's colour-blind-safe sets, keeping those that show on white and on black.
_SAFE = ("#2b83c6", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#999933", "#56b4e9", "#aa4499")
_COLOURS = (*_SAFE, "#8a63d2", "#96613d", "#e8486b", "#6fbf3b")  # less safe, but better than a repeat
_SYMBOLS = ("circle", "diamond", "square", "cross", "x")
_OPEN_SYMBOLS = ("circle-open", "diamond-open", "square-open")
ACCENT = "#6370e0"
WEAK = "#8d7f70"
REST = "#9aa0ad"
# For lines and text that must show on either background.
INK = "#7b8294"
# For a value above, or below, the usual one.
ABOVE, BELOW = "#e4572e", "#3a86e0"
SEQUENTIAL = "Viridis"
# For a weight from 0 to 1: nothing at 0, so that the page shows through.
WEIGHT_SCALE = [[0, "rgba(99,112,224,0.05)"], [1, "rgba(99,112,224,0.75)"]]

_GRID = "rgba(128,134,150,0.2)"
_CLEAR = "rgba(0,0,0,0)"
_AXIS = {"gridcolor": _GRID, "zeroline": False, "automargin": True}
# The dashboard overrides a template's colours with its own theme's; elsewhere these apply.
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#6b7284"},
        "colorway": _COLOURS,
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "hovermode": "closest",
    }
}
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;"})


def cluster_colour(position: int) -> str:
    """The colour of the cluster at this position of a result; grey for -1, the rows in none."""
    return REST if position < 0 else _COLOURS[position % len(_COLOURS)]


def cluster_symbol(position: int) -> str:
    """A marker shape, so that colour is never the only sign and clusters past the twelfth still differ."""
    symbols = _SYMBOLS if position < len(_COLOURS) * len(_SYMBOLS) else _OPEN_SYMBOLS
    return symbols[max(position, 0) % len(symbols)]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def cell_text(template: str) -> dict[str, Any]:
    """Heatmap arguments for text in the page's own colour; Plotly's choice assumes a white page."""
    return {"texttemplate": f'<span style="fill:currentColor">{template}</span>', "textfont": {"size": 12}}


def styled(figure: go.Figure, height: int = 380, **layout: Any) -> go.Figure:
    """The figure in the shared look, with any further layout settings."""
    figure.update_layout(
        template=_TEMPLATE,
        height=height,
        margin={"l": 8, "r": 8, "t": 28, "b": 8},
        paper_bgcolor=_CLEAR,
        plot_bgcolor=_CLEAR,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
        modebar={"bgcolor": _CLEAR, "color": REST, "activecolor": ACCENT},
        hoverlabel={"namelength": -1, "align": "left"},
    )
    return figure.update_layout(**layout)


def ticks(texts: Sequence[str]) -> dict[str, Any]:
    """An axis that cannot be zoomed, with these texts at positions 0, 1, 2 and so on."""
    return {"tickvals": list(range(len(texts))), "ticktext": list(texts), "fixedrange": True}


def name_axis(names: Sequence[str], most: int = 32) -> dict[str, Any]:
    """An axis with users' names from top to bottom."""
    places = {"range": [len(names) - 0.5, -0.5], "showgrid": False}
    return ticks([plain(name, most) for name in names]) | places


def shortened(text: object, most: int | None) -> str:
    """The text on one line. A long one loses its middle, since long names often differ only at the end."""
    line = " ".join(str(text).split())
    if most is None or len(line) <= most:
        return line
    # Words are kept whole, unless one would take most of the room.
    tail = line[-(most // 2) - 1 :].partition(" ")[2] or line[len(line) - most // 3 :]
    head = line[: most - len(tail)]
    return f"{head.rpartition(' ')[0] if ' ' in head[len(head) // 2 :] else head[:-1]}…{tail}"


def plain(text: object, most: int | None = 32) -> str:
    """Users' text for a title, tick, legend or hover: shortened, and never read as HTML, TeX or a template.

    Two shortened names may be alike, so place them on an axis by ``tickvals``, not as categories.
    """
    return shortened(text, most).translate(_ENTITIES)


def wrapped(text: object, width: int, most: int) -> str:
    """As ``plain``, on lines of at most ``width`` characters."""
    lines = textwrap.wrap(shortened(text, most).replace("…", "… "), width)
    return "<br>".join(plain(line, None) for line in lines)
