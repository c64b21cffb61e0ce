"""Keeping a division's evidence true of its rows, which a border's test or a classifier may move."""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.discriminant import discriminant
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import same
from ldabcd.engine.guided.nest import Division
from ldabcd.engine.points.neighbours import links
from ldabcd.engine.points.view import View


def redrawn(division: Division, view: View, theta: float) -> Division:
    """A straight border is tested where its line settles. If that is beyond θ, the groups follow it there."""
    labels, test = division.labels.copy(), BorderTest(view, theta)
    for pair in (pair for pair, evidence in division.borders.items() if evidence.test == "saddle"):
        small, large = _by_size(labels, pair)
        rows = np.concatenate([small, large])
        is_low = discriminant(view, rows, len(small)).signed <= 0
        if not same(is_low, np.arange(len(rows)) < len(small), theta) and test(small, large, shared=1).strong:
            labels[rows] = np.where(is_low, labels[small[0]], labels[large[0]])
    followed = relabelled(division, labels, view, theta)
    return followed if followed.stands else division


def relabelled(division: Division, labels: np.ndarray, view: View, theta: float) -> Division:
    """A group that the new labels change by more than θ is another, so its borders are tested anew."""
    moved = {g for g in range(division.n_groups) if not same(division.labels == g, labels == g, theta)}
    if not moved:
        return Division(labels, division.borders)
    test, between = BorderTest(view, theta), links(view.graph.affinity, labels)

    def tested(pair: tuple[int, int]) -> Evidence:
        small, large = _by_size(labels, pair)
        shared = between[pair] / (between[list(pair)].sum(axis=1).min() + 1e-30)
        return test(small, large, shared) if len(small) >= tuning.LEAST_ROWS else Evidence()

    return Division(labels, {p: tested(p) if moved & set(p) else old for p, old in division.borders.items()})


def _by_size(labels: np.ndarray, pair: tuple[int, int]) -> list[np.ndarray]:
    return sorted((np.flatnonzero(labels == group) for group in pair), key=len)
