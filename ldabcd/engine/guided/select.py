"""From overlapping candidates to a set of clusters in which each adds something."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.guided.candidate import Candidate, union_of


def select(balls: Sequence[Candidate], groups: Sequence[Candidate] = ()) -> list[Candidate]:
    """The groups, which do not overlap, and then by falling score each ball that adds something."""
    kept = list(groups)
    for ball in sorted(balls, key=lambda ball: -ball.score):
        if _adds(ball, kept, tuning.NEW_ROWS):
            kept.append(ball)
    # A ball taken early may turn out to be no more than the union of later ones.
    for ball in sorted((ball for ball in kept if ball in balls), key=lambda ball: -ball.size):
        others = [other for other in kept if other is not ball]
        if not _adds(ball, others, tuning.OWN_ROWS):
            kept = others
    return kept


def _adds(ball: Candidate, kept: Sequence[Candidate], new_rows: float) -> bool:
    """Whether enough of its rows are new, or it says more about them than the others do."""
    probes = spaced(ball.rows, tuning.PROBES)
    met = [other for other in kept if other.members[probes].any()]
    if not met:
        return True
    parents = [other for other in met if _within(ball, other)]
    if parents and (
        ball.evidence.score < tuning.BEYOND_DOUBT or not all(_has_new_column(ball, p) for p in parents)
    ):
        return False
    held = union_of((other for other in met if _within(other, ball)), len(ball.members))[probes]
    if held.mean() < 1 - tuning.OWN_ROWS and _narrows(ball, probes, met):
        return True
    return bool(np.mean(~union_of(met, len(ball.members))[probes]) >= new_rows)


def _has_new_column(inner: Candidate, outer: Candidate) -> bool:
    """Whether it is about as tight, in a column of its own, as the outer one is in any."""
    return bool((inner.gain - outer.gain).max() >= max(tuning.AS_TIGHT * outer.gain.max(), tuning.NEW_GAIN))


def _within(inner: Candidate, outer: Candidate) -> bool:
    return (
        inner.size < 0.9 * outer.size
        and outer.members[spaced(inner.rows, tuning.PROBES)].mean() >= tuning.WITHIN
    )


def _narrows(ball: Candidate, probes: np.ndarray, others: Sequence[Candidate]) -> bool:
    """Whether it says much more than the others about most of its rows, or nearly all about a third."""
    used = np.flatnonzero(ball.gain)
    explained = np.zeros((len(probes), len(used)))
    for other in others:
        shared = other.members[probes]
        explained[shared] = np.maximum(explained[shared], other.gain[used])
    added = np.sort(np.maximum(ball.gain[used] - explained - tuning.GAIN_NOISE, 0).sum(axis=1))
    whole = ball.gain.sum()
    most, third = added[len(added) // 2], added[2 * len(added) // 3]
    return bool(
        most >= max(tuning.NEW_GAIN, tuning.NEW_SHARE * whole) or third >= max(tuning.NEW_GAIN, 0.5 * whole)
    )
