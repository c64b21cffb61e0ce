"""An explorer's tries for compact clusters: PC, graph, walk, then cluster and PC improve each other."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.distances import weighted_distances
from ldabcd.engine.core.graph import Graph
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.walk import WALK_SHARPNESS, Walk, Walker
from ldabcd.engine.guided.candidate import Candidate, same
from ldabcd.engine.guided.propose.ball import fit_ball
from ldabcd.engine.guided.propose.leads import Lead, Survey, follow
from ldabcd.engine.points.sample import Sample
from ldabcd.parameters import Settings

_LOCAL_ROWS = 64
_STARTS = 12
_DENSITY_ROWS = 5000


def explore(
    sample: Sample,
    telling: np.ndarray,
    survey: Survey,
    leads: Sequence[Lead | None],
    settings: Settings,
    seed: list[int],
) -> list[Candidate | None]:
    """One try for each lead among the surveyed rows; None stands for a PC over all columns."""
    rng = np.random.default_rng(seed)
    free = np.ones(len(survey.rows), bool)
    found: list[Candidate | None] = []
    for lead in leads:
        if lead is None:
            weights, nearby = sample.salience, _around_a_dense_row(sample, survey.rows[free], rng)
        else:
            dimensions, inside = follow(lead, survey)
            weights = dimensions.astype(float)
            nearby = survey.rows[inside] if len(inside) and free[inside].mean() > 0.5 else inside[:0]
        candidate = None
        if len(nearby) >= tuning.LEAST_ROWS:
            walk = _walk(sample, spaced(nearby, _LOCAL_ROWS), weights, settings, rng)
            candidate = _grow(sample, walk, telling)
        if candidate is not None and candidate.evidence.strong:
            free &= ~candidate.members[survey.rows]
        found.append(candidate)
    return found


def look_inside(
    sample: Sample, telling: np.ndarray, rows: np.ndarray, settings: Settings, seed: list[int]
) -> list[Candidate | None]:
    """An exploiter's tries: the best leads within a cluster, and a walk under all columns."""
    survey = Survey.of(sample, rows)
    return explore(sample, telling, survey, [*survey.pairs[:1], *survey.bumps[:1], None], settings, seed)


def find_again(sample: Sample, balls: Sequence[Candidate], settings: Settings, seed: list[int]) -> list[bool]:
    """For each ball, whether a walk from one of its rows finds it again, with evidence, on a resample."""
    rng, found = np.random.default_rng(seed), []
    for ball in balls:
        # Enough rows to hold some hundreds of the ball's own.
        size = round(tuning.RESAMPLE * sample.n_rows * min(1, tuning.PROBES / ball.size))
        rows = rng.choice(sample.n_rows, size, replace=False, shuffle=False)
        resample, members = sample.resampled(rows, rng), ball.members[rows]
        starts, again = np.flatnonzero(members)[:_LOCAL_ROWS], None
        if len(starts) > 1:
            walk = _walk(resample, starts, ball.weights[sample.owner], settings, rng)
            again = fit_ball(resample, np.unique(walk.rows))
        found.append(bool(again and same(again.members, members, settings.theta) and again.evidence().strong))
    return found


def _around_a_dense_row(sample: Sample, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The rows nearest to a start drawn in proportion to its degree, among a few rows picked at random."""
    if len(rows) < 2 * tuning.LEAST_ROWS:
        return rows[:0]
    if len(rows) > _DENSITY_ROWS:
        rows = rows[rng.integers(len(rows) - _DENSITY_ROWS) :][:_DENSITY_ROWS]
    values = sample.dithered.T[:, rows].T
    starts = rng.choice(len(rows), _STARTS, replace=False)
    distances = np.nan_to_num(
        weighted_distances(values[starts], values, sample.salience, sample.manhattan), nan=1e6
    )
    affinity = np.exp(-np.minimum(20 * distances / (np.median(distances[0]) + 1e-9), 60))
    affinity[np.arange(_STARTS), starts] = 0
    degree = affinity.sum(axis=1, dtype=float)
    count = min(max(len(rows) // 6, tuning.LEAST_ROWS), _LOCAL_ROWS)
    return rows[np.argpartition(distances[rng.choice(_STARTS, p=degree / degree.sum())], count)[:count]]


def _walk(
    sample: Sample, rows: np.ndarray, weights: np.ndarray, settings: Settings, rng: np.random.Generator
) -> Walk:
    values = sample.dithered[rows]
    graph = Graph.of(
        weighted_distances(values, values, weights, sample.manhattan), settings.beta * WALK_SHARPNESS / 4
    )
    walker = Walker(graph.affinity, sample.pc(weights), settings.tau_energy, rng)
    size = settings.walk_size or min(max(2 * len(rows) // 3, tuning.LEAST_ROWS), tuning.WALKED_ROWS)
    return walker.walk(np.ones(len(rows), bool), size, restart=0.3).among(rows)


def _grow(sample: Sample, walk: Walk, telling: np.ndarray) -> Candidate | None:
    ball = fit_ball(sample, np.unique(walk.rows))
    # A bump in one column is a lead that led nowhere; a real gap in one column is found by dividing.
    if ball is None or np.count_nonzero(sample.pc(ball.tightness)) < 2:
        return None
    evidence = ball.evidence()
    if not evidence.z > 0 or (evidence.strong and ball.is_slice(sample)):
        return None
    rows, used = np.flatnonzero(ball.members), ball.precision > 0
    gain = sample.gain(rows) * used
    spread = sample.moments(rows)[1] * sample.salience * telling
    in_subspace = bool(spread[~used].sum() > tuning.SUBSPACE_RATIO * spread[used].sum())
    found_under = sample.pc(ball.precision * sample.stretch**2) ** (0.5 if sample.manhattan else 1)
    return Candidate(
        ball.members, sample.pc(ball.tightness), found_under, gain, evidence, (walk,), in_subspace
    )
