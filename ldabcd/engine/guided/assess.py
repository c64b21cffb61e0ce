"""Evidence for a cluster that was found some other way, such as by the paper's searches."""

from __future__ import annotations

import numpy as np

from ldabcd.engine.core.neighbours import Neighbourhood
from ldabcd.engine.core.space import Space, VectorSpace
from ldabcd.engine.evidence.border import examine
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import same
from ldabcd.engine.guided.cloud import Cloud
from ldabcd.engine.guided.compact import LEAST_ROWS, settle
from ldabcd.parameters import Settings

# Allows for the many PCs and walks that the cluster was the pick of.
_LOG_TRIES = 2.0


def cloud_under(space: Space, weights: np.ndarray) -> tuple[VectorSpace, Cloud]:
    """Any space's coordinates under one PC, scaled so that the widest has spread 1."""
    points = space.coordinates(weights)
    points = (points - points.mean(axis=0)) / (points.std(axis=0).max() + 1e-30)
    flat = VectorSpace.of(points[:, points.std(axis=0) >= 1e-3 * points.std(axis=0).max()])
    return flat, Cloud.of(flat, np.random.default_rng(0))


def assess(space: Space, members: np.ndarray, weights: np.ndarray, settings: Settings) -> Evidence:
    """The better evidence of a ball and of a border, where either has nearly these members."""
    rows, others = np.flatnonzero(members), np.flatnonzero(~members)
    if min(len(rows), len(others)) < LEAST_ROWS:
        return Evidence()
    cloud = cloud_under(space, weights)[1]
    found = [Evidence()]
    ball = settle(cloud, rows)
    if ball is not None and same(ball.members, members, 0.15) and not ball.is_slice(cloud):
        found.append(ball.evidence())
    points = cloud.values * np.sqrt(cloud.salience, dtype=np.float32)
    border = examine(Neighbourhood.of(points, settings.beta, False), rows, others, _LOG_TRIES, winding=True)
    if same(np.isin(np.arange(len(members)), border.first), members, 0.15):
        found.append(border.evidence)
    return min(found, key=lambda evidence: (evidence.chance, -evidence.z))
