"""Evidence for a cluster that was found some other way, such as by the paper's searches."""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.space import Space
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import mask_of, same
from ldabcd.engine.guided.propose.ball import fit_ball
from ldabcd.engine.points.coordinates import flattened
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from ldabcd.parameters import Settings

# Allows for the many PCs and walks that the cluster was the pick of.
_LOG_TRIES = 2.0
_NEARLY = 0.15


def assess(space: Space, members: np.ndarray, weights: np.ndarray, settings: Settings) -> Evidence:
    """The better evidence of a ball and of a border, where either has nearly these members."""
    if not tuning.LEAST_ROWS <= members.sum() <= len(members) - tuning.LEAST_ROWS:
        return Evidence()
    sample, found = Sample.of(flattened(space, weights)), [Evidence()]
    ball = fit_ball(sample, np.flatnonzero(members))
    if ball is not None and same(ball.members, members, _NEARLY) and not ball.is_slice(sample):
        found.append(ball.evidence())
    view = View.of(sample, np.arange(len(members)), sample.salience, settings.beta)
    if view is not None and np.ptp((inside := members[view.rows]).astype(int)):
        border = BorderTest(view, _LOG_TRIES)(np.flatnonzero(inside), np.flatnonzero(~inside))
        if same(mask_of(border.first, len(inside)), inside, _NEARLY):
            found.append(border.evidence)
    return min(found, key=Evidence.rank)
