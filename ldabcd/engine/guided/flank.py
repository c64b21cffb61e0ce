"""A tight group on the flank of a loose one: a ball shows its gap where a border alone falls short."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ldabcd.engine.core.neighbours import Neighbourhood, spacing
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.evidence.border import examine
from ldabcd.engine.guided.candidate import Entry
from ldabcd.engine.guided.cloud import Cloud
from ldabcd.engine.guided.compact import LEAST_ROWS
from ldabcd.engine.guided.tiling import Part
from ldabcd.parameters import Settings

_WITHIN = 0.9
_GRAPH_ROWS = 1500
# The ball has met the standard against chance; the border need only confirm a dip on that side.
_CONFIRMING_Z = 2.5


def split_at_flanks(cloud: Cloud, whole: Entry, balls: Sequence[Entry], settings: Settings) -> list[Part]:
    """The balls that lie in a cluster yet apart from its bulk, then that bulk; nothing if there is none."""
    rest, parts = whole.members, []
    for ball in sorted(balls, key=lambda ball: ball.evidence.chance):
        inside, others = np.flatnonzero(rest & ball.members), rest & ~ball.members
        if len(inside) < _WITHIN * len(ball.rows) or others.sum() < max(LEAST_ROWS, len(inside) / 2):
            continue
        if _stands_apart(cloud, np.flatnonzero(rest), ball.members, settings):
            parts.append(Part(inside, ball.evidence, ball.best.walk))
            rest = others
    return [*parts, Part(np.flatnonzero(rest), parts[-1].evidence, whole.best.walk)] if parts else []


def _stands_apart(cloud: Cloud, rows: np.ndarray, in_ball: np.ndarray, settings: Settings) -> bool:
    rows = spaced(rows, _GRAPH_ROWS)
    ball, bulk = np.flatnonzero(in_ball[rows]), np.flatnonzero(~in_ball[rows])
    if min(len(ball), len(bulk)) < LEAST_ROWS:
        return False
    points = np.nan_to_num(cloud.values[rows]) * np.sqrt(cloud.salience, dtype=np.float32)
    if not _has_a_core(points[bulk]):
        return False
    near = Neighbourhood.of(points, settings.beta, cloud.manhattan)
    border = examine(near, ball, bulk, 0, winding=True)
    return border.evidence.z > _CONFIRMING_Z and in_ball[rows[border.first]].mean() > 0.5


def _has_a_core(points: np.ndarray) -> bool:
    """Whether rows crowd at their mean. An arc's do not, and any stretch of an arc can pass for a ball."""
    places = np.vstack([points.mean(axis=0), spaced(points, 200)])
    lonely = spacing(places, points, np.ones(points.shape[1]), LEAST_ROWS)
    return bool(lonely[0] < np.median(lonely[1:]))
