"""An explorer's tries for compact clusters: PC, graph, walk, then cluster and PC improve each other."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ldabcd.engine.core.distances import weighted_distances
from ldabcd.engine.core.graph import Graph
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.walk import WALK_SHARPNESS, Walk, Walker
from ldabcd.engine.guided.candidate import Candidate, Form, mask_of
from ldabcd.engine.guided.cloud import Cloud
from ldabcd.engine.guided.compact import LEAST_ROWS, settle
from ldabcd.engine.guided.leads import Lead, Survey, follow
from ldabcd.parameters import Settings

_LOCAL_ROWS = 64
_WALKED_ROWS = 32
_STARTS = 12
_DENSITY_ROWS = 5000
# A ball lives in a subspace if its other columns hold this many times the spread of its own.
_SUBSPACE = 3.0
_LEAST_GAIN = 0.4


def prospect(
    cloud: Cloud, survey: Survey, leads: Sequence[Lead | None], settings: Settings, seed: list[int]
) -> list[Candidate | None]:
    """One try for each lead among the surveyed rows; None stands for a PC over all columns."""
    rng = np.random.default_rng(seed)
    free = np.ones(len(survey.rows), bool)
    found: list[Candidate | None] = []
    for lead in leads:
        if lead is None:
            weights, nearby = cloud.salience, _around_a_dense_row(cloud, survey.rows[free], rng)
        else:
            dimensions, inside = follow(lead, survey)
            weights = np.bincount(dimensions, minlength=len(cloud.owner)).astype(float)
            nearby = survey.rows[inside] if len(inside) and free[inside].mean() > 0.5 else inside[:0]
        candidate = None
        if len(nearby) >= LEAST_ROWS:
            walk = _walk(cloud, spaced(nearby, _LOCAL_ROWS), weights, settings, rng)
            candidate = _grow(cloud, walk)
        if candidate is not None and candidate.evidence.strong:
            free &= ~mask_of(candidate.rows, len(cloud.values))[survey.rows]
        found.append(candidate)
    return found


def _around_a_dense_row(cloud: Cloud, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The rows nearest to a start drawn in proportion to its degree, among a few rows picked at random."""
    if len(rows) < 2 * LEAST_ROWS:
        return rows[:0]
    if len(rows) > _DENSITY_ROWS:
        rows = rows[rng.integers(len(rows) - _DENSITY_ROWS) :][:_DENSITY_ROWS]
    values = cloud.values.T[:, rows].T
    starts = rng.choice(len(rows), _STARTS, replace=False)
    distances = np.nan_to_num(
        weighted_distances(values[starts], values, cloud.salience, cloud.manhattan), nan=1e6
    )
    affinity = np.exp(-np.minimum(20 * distances / (np.median(distances[0]) + 1e-9), 60))
    affinity[np.arange(_STARTS), starts] = 0
    degree = affinity.sum(axis=1, dtype=float)
    count = int(np.clip(len(rows) // 6, LEAST_ROWS, _LOCAL_ROWS))
    return rows[np.argpartition(distances[rng.choice(_STARTS, p=degree / degree.sum())], count)[:count]]


def _walk(
    cloud: Cloud, rows: np.ndarray, weights: np.ndarray, settings: Settings, rng: np.random.Generator
) -> Walk:
    values = cloud.values[rows]
    graph = Graph.of(
        weighted_distances(values, values, weights, cloud.manhattan), settings.beta * WALK_SHARPNESS / 4
    )
    walker = Walker(graph.affinity, cloud.pc(weights), settings.tau_energy, rng)
    size = settings.walk_size or int(np.clip(2 * len(rows) // 3, LEAST_ROWS, _WALKED_ROWS))
    return walker.walk(np.ones(len(rows), bool), size, restart=0.3).among(rows)


def _grow(cloud: Cloud, walk: Walk) -> Candidate | None:
    ball = settle(cloud, np.unique(walk.rows))
    # A bump in one column is a lead that led nowhere; a real gap in one column is found by dividing.
    if ball is None or np.count_nonzero(cloud.pc(ball.tightness)) < 2:
        return None
    evidence = ball.evidence()
    if evidence.strong and ball.is_slice(cloud):
        return None
    rows = np.flatnonzero(ball.members)
    used = ball.precision > 0
    gain = cloud.profile(rows, cloud.others(rows))[1] * used
    if gain.max() < _LEAST_GAIN:  # most of the table, less a few rows to one side
        return None
    spread = cloud.moments(rows)[1] * cloud.salience
    form = Form.SUBSPACE_BALL if spread[~used].sum() > _SUBSPACE * spread[used].sum() else Form.ROUND_BALL
    rule = cloud.pc(ball.precision * cloud.stretch**2) ** (0.5 if cloud.manhattan else 1)
    return Candidate(form, rows, cloud.pc(ball.tightness), rule, gain, evidence, walk)
