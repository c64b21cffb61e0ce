"""The hierarchy as a tree, with all rows at the left and the finest groups at the right."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from ldabcd.analysis.levels import kind_text, supporter
from ldabcd.data.wording import percent
from ldabcd.plots.theme import ACCENT, INK, REST, cluster_colour, styled, translucent, wrapped
from ldabcd.run.record import Run
from ldabcd.run.regroup import Node

_ROW_PIXELS, _LINE_PIXELS = 44, 17
# The share of the width that the tree takes; its groups' names take the rest.
_TREE_WIDTH = 0.5
_LINES = {
    "Between groups found": {"color": INK, "width": 2},
    "Cut on request": {"color": INK, "width": 2, "dash": "dot"},
    "Merged": {"color": translucent(REST, 0.4), "width": 2},
}


def hierarchy_tree(run: Run, nodes: Sequence[Node], labels: Sequence[str]) -> go.Figure:
    """``labels`` has one for each of the run's clusters. Each dot's customdata is its key after a "/"."""
    places = _places(nodes)
    shown = [node for node in nodes if node.position is not None]
    merged = {
        n.place for n in nodes if any(n.place != s.place and n.place.startswith(s.place) for s in shown)
    }
    ends = {node.place for node in nodes if f"{node.place}0" not in places}
    right = max(x for x, _ in places.values())
    traces = _branches(nodes, places, merged)
    if supported := [places[node.place] for node in nodes if node.is_supported]:
        ring = {"symbol": "circle-open", "size": 27, "color": ACCENT, "line": {"width": 2}}
        traces.append(
            _points(supported, name=f"Supported by {supporter(run)}", marker=ring, hoverinfo="skip")
        )
    dots = _points(
        [places[node.place] for node in nodes],
        showlegend=False,
        customdata=[f"/{node.key or ''}" for node in nodes],
        marker={
            "size": [11 if node.position is None else 18 for node in nodes],
            "color": [_colour(run, node) for node in nodes],
            "opacity": 1,
            "line": {"width": 0},
        },
        unselected={"marker": {"opacity": 1}},
        text=[_hover(run, node, labels, node.place in ends) for node in nodes],
        hovertemplate="%{text}<extra></extra>",
    )
    names = [(node, _name(run, node, labels)) for node in shown]
    names += [
        (node, f"{percent(node.share)} of the searched rows, not shown as a cluster")
        for node in nodes
        if node.place in ends - merged and node.position is None
    ]
    beside = {
        "x": right,
        "xanchor": "left",
        "xshift": 22,
        "align": "left",
        "showarrow": False,
        "font_size": 13,
    }
    wraps = max([1, *(text.count("<br>") for _, text in names)]) - 1
    hidden = {"visible": False, "fixedrange": True}
    return styled(
        go.Figure([*traces, dots]),
        70 + (_ROW_PIXELS + _LINE_PIXELS * wraps) * max(len(ends), 2),
        xaxis=hidden | {"range": [-0.04 * right, right / _TREE_WIDTH]},
        yaxis=hidden | {"range": [len(ends) - 0.4, -0.7]},
        annotations=[{"y": places[node.place][1], "text": text, **beside} for node, text in names],
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False},
    )


def _places(nodes: Sequence[Node]) -> dict[str, tuple[float, float]]:
    """The finest groups line up at the right, a row each, and every other stands midway before its halves."""
    keys = [node.place for node in nodes]
    ends = [key for key in keys if f"{key}0" not in keys]
    right = max(1, *map(len, keys))
    places: dict[str, tuple[float, float]] = {key: (right, row) for row, key in enumerate(ends)}
    for key in reversed(keys):
        if key not in places:
            places[key] = (len(key), (places[f"{key}0"][1] + places[f"{key}1"][1]) / 2)
    return places


def _branches(
    nodes: Sequence[Node], places: dict[str, tuple[float, float]], merged: set[str]
) -> list[dict[str, Any]]:
    by_search, on_request, within = _LINES
    corners: dict[str, list[tuple[Any, Any]]] = {name: [] for name in _LINES}
    for node in nodes[1:]:
        (left, fork), end = places[node.place[:-1]], places[node.place]
        name = within if node.place in merged else on_request if node.on_request else by_search
        corners[name] += [(left, fork), (left, end[1]), end, (None, None)]
    return [
        _points(points, mode="lines", name=name, line=_LINES[name], hoverinfo="skip")
        for name, points in corners.items()
        if points
    ]


def _points(points: Sequence[tuple[Any, Any]], **more: Any) -> dict[str, Any]:
    x, y = zip(*points, strict=True)
    return {"type": "scatter", "mode": "markers", "x": x, "y": y} | more


def _colour(run: Run, node: Node) -> str:
    return REST if node.position is None else cluster_colour(run.result.number(node.position))


def _name(run: Run, node: Node, labels: Sequence[str]) -> str:
    assert node.position is not None
    cluster = run.result.clusters[node.position]
    facts = f"{cluster.size:,} rows · {kind_text(cluster.evidence).lower()}"
    # A merged group's name stands beside its parts, far from its own dot.
    dot = f'<span style="color:{_colour(run, node)}">●</span>'
    return f"<b>{wrapped(labels[node.position], 48, 84)}</b> {dot}<br>{facts}"


def _hover(run: Run, node: Node, labels: Sequence[str], is_end: bool) -> str:
    if node.position is not None:
        return f"{_name(run, node, labels)}<br><i>Click to split it</i>"
    if not node.place:
        return "All rows"
    facts = f"{percent(node.share)} of the searched rows · {kind_text(node.evidence).lower()}"
    return f"{facts}<br><i>Click to show it as {'a' if is_end else 'one'} group</i>" if node.key else facts
