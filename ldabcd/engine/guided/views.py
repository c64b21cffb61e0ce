"""Dividing a table or one cluster: under which PCs, and which division wins."""

from __future__ import annotations

import numpy as np

from ldabcd.engine.evidence.chance import log_choices
from ldabcd.engine.guided.candidate import Candidate, Form
from ldabcd.engine.guided.cloud import DEFINING, TELLING, Cloud
from ldabcd.engine.guided.divide import Division, divide
from ldabcd.engine.guided.leads import Survey
from ldabcd.engine.guided.prospect import prospect
from ldabcd.engine.guided.tiling import Part
from ldabcd.parameters import Settings

_PROMISING_Z = 4.5
# Looking inside every cluster is many more tries; more still where a division has already let it stand.
_INSIDE_BALL, _INSIDE_PART = 1.0, 8.0


def is_promising(survey: Survey) -> bool:
    """Whether some columns go together, or one has a dip: without either there is nothing to divide."""
    return bool(max(survey.promise.max(), survey.dip.max() + 1) > _PROMISING_Z)


def division_pcs(cloud: Cloud, survey: Survey) -> list[tuple[np.ndarray, float]]:
    """All columns, the promising ones, the best pair and the most uneven one; each with its log tries."""
    count = len(cloud.owner)
    promise = np.maximum(survey.promise, survey.dip)
    chosen = [promise > max(_PROMISING_Z, promise.max() / 3)]
    if survey.promise.max() > _PROMISING_Z:
        chosen += [np.isin(np.arange(count), lead.dimensions) for lead in survey.pairs[:1]]
    if survey.dip.max() > _PROMISING_Z - 1:
        chosen.append(np.arange(count) == survey.dip.argmax())
    pcs = [(cloud.salience, 0.0)]
    for used in chosen:
        if not any(np.array_equal(used, weights > 0) for weights, _ in pcs):
            pcs.append((cloud.salience * used, 1 + min(4.5, log_choices(int(used.sum()), count))))
    return [(weights, tries) for weights, tries in pcs if weights.any()]


def look_inside(
    cloud: Cloud, rows: np.ndarray, is_part: bool, settings: Settings, seed: list[int]
) -> tuple[list[Candidate | None], list[Division]]:
    """An exploiter's turn: follow the leads within a cluster, and divide it if its columns go together."""
    survey = Survey.of(cloud, rows)
    found = prospect(cloud, survey, [*survey.pairs[:1], *survey.bumps[:1]], settings, seed)
    if not is_promising(survey):
        return found, []
    inner, allowance = cloud.take(rows), _INSIDE_PART if is_part else _INSIDE_BALL
    # A ring seen along one column has a dip; a column is looked at alone only if it is tied to no other.
    everything, *views = division_pcs(cloud, survey)
    fair = [v for v in views if np.count_nonzero(v[0]) > 1 or survey.promise[v[0] > 0].max() < _PROMISING_Z]
    pcs = [everything, *fair[:1]]
    return found, [divide(inner, weights, allowance + 1.5 * tries, settings, seed) for weights, tries in pcs]


def best_division(divisions: list[Division]) -> Division | None:
    """The one with the most evidence in all. One that leaves columns out has to win clearly."""

    def evidence(division: Division) -> float:
        return sum(part.evidence.z for part in division.parts) * (0.7 if division.partial else 1)

    return max(divisions, key=evidence, default=None)


def candidate_of(
    cloud: Cloud, part: Part, rows: np.ndarray, divided_by: np.ndarray, partial: bool
) -> Candidate:
    """A part of these rows, with the PC that it suggests. ``divided_by`` has a weight a dimension."""
    members = rows[part.rows]
    tight, gain = cloud.profile(members, cloud.others(members))
    own = np.where(tight >= max(TELLING, DEFINING * tight.max()), tight, 0)
    graphed = cloud.pc(divided_by * cloud.stretch**2)
    weights = cloud.pc(own) if own.any() else graphed
    form = Form.PARTIAL_PART if partial else Form.PART
    return Candidate(
        form, members, weights, np.maximum(graphed, weights), gain, part.evidence, part.walk.among(rows)
    )
