"""Evidence for a cluster that was found some other way, such as by the paper's searches."""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.space import Space
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.discriminant import discriminant
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import same
from ldabcd.engine.guided.propose.ball import fit_ball
from ldabcd.engine.points.coordinates import flattened
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from ldabcd.parameters import Settings


def assess(space: Space, members: np.ndarray, weights: np.ndarray, settings: Settings, seed: int) -> Evidence:
    """The better evidence of a ball and of a border, where either has nearly these members."""
    if not tuning.LEAST_ROWS <= members.sum() <= len(members) - tuning.LEAST_ROWS:
        return Evidence()
    sample, found = Sample.of(flattened(space, weights), seed), [Evidence()]
    ball = fit_ball(sample, np.flatnonzero(members))
    if ball is not None and same(ball.members, members, settings.theta) and not ball.is_slice(sample):
        found.append(ball.evidence())
    view = View.of(sample, np.arange(len(members)), sample.salience, settings.beta)
    if view is not None and np.ptp((inside := members[view.rows]).astype(int)):
        sides = np.flatnonzero(inside), np.flatnonzero(~inside)
        line = discriminant(view, np.concatenate(sides), len(sides[0]))
        # The test redraws a straight border, and one that it has to move far is not this one.
        if same(line.signed <= 0, np.arange(len(view.rows)) < len(sides[0]), settings.theta):
            found.append(BorderTest(view, settings.theta)(*sides))
    return max(found, key=lambda evidence: (evidence.strong, evidence.score))
