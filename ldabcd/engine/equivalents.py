"""Equivalent PCs: the distinct small sets of columns that each recover a cluster."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from ldabcd.engine.core.kernel import brief_kernel
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import Space
from ldabcd.engine.rounds import Discovery
from ldabcd.parameters import Settings

_MOST_FOUND = 12
_MOST_ALTERNATIVES = 5
_PAIRED_COLUMNS = 6
_LARGEST_SET = 6
# An alternative recovers the cluster at least this well, relative to the defining PC.
_GOOD_ENOUGH = 0.93
_PROBES = 120
_OUTSIDERS = 1200
_VOTERS, _VOTING_ROWS = 3, 300
# CQs this close are the same to the two decimals that are shown.
_ALIKE_CQ = 0.005
# A column is idle for a cluster whose rows differ in it at least this much, beside how they differ from
# other rows. On three of the paper's designs, its own columns give under 0.2 and noise over 0.7.
_IDLE = 0.5


def equivalent_pcs(space: Space, discovery: Discovery, settings: Settings) -> list[tuple[np.ndarray, float]]:
    """PCs for a cluster, its own first, each with the F1 at which it recovers the cluster."""
    recovery = Recovery(space, discovery.members)
    if discovery.found_under is None:
        return [(weights, recovery.by_neighbours(weights)) for weights in _distinct(discovery)]
    own = discovery.weights
    # Distance from the centre is far cheaper, and serves wherever the cluster is round enough.
    by_centre = recovery.by_centre(own)
    measure = recovery.by_centre if by_centre >= 0.85 else recovery.by_neighbours
    full = by_centre if by_centre >= 0.85 else measure(own)
    if full < _GOOD_ENOUGH:
        # A ring is tight in no column that matters: then the PC it was found under defines it.
        found_under = (
            np.ceil(discovery.found_under) if settings.pc_space == "boolean" else discovery.found_under
        )
        if full < _GOOD_ENOUGH * (better := measure(found_under)):
            blend, own, full = (own + found_under) / 2, found_under, better
            # Where a blend does as well, the columns in which it is tight still lead.
            if settings.pc_space != "boolean" and (blended := measure(blend)) >= _GOOD_ENOUGH * better:
                own, full = blend, blended
    columns = [int(c) for c in space.active[np.argsort(-own[space.active], kind="stable")] if own[c]]
    known: dict[frozenset[int], float] = {}

    def switched_on(chosen: frozenset[int]) -> np.ndarray:
        return np.bincount(list(chosen), minlength=space.n_weights).astype(float)

    def score(chosen: frozenset[int]) -> float:
        if chosen not in known:
            known[chosen] = measure(switched_on(chosen))
        return known[chosen]

    def suffices(chosen: frozenset[int]) -> bool:
        return score(chosen) >= _GOOD_ENOUGH * full > 0

    sets: list[frozenset[int]] = []
    if len(columns) > 1 and not discovery.weak:
        sets = [
            single for single in (frozenset([c]) for c in columns[: 3 * _PAIRED_COLUMNS]) if suffices(single)
        ]
        rest = [c for c in columns if frozenset([c]) not in sets]
        rest.sort(key=lambda c: -known.get(frozenset([c]), 0))
        for size in range(2, _LARGEST_SET + 1):
            if len(sets) >= _MOST_ALTERNATIVES or size >= len(columns) or not rest:
                break
            # Every pair of the best columns; larger sets from a shorter list.
            pool = rest[: _PAIRED_COLUMNS if size == 2 else size + 2]
            # Few columns seldom do what all of them together cannot.
            if score(frozenset(pool)) < _GOOD_ENOUGH**2 * full:
                continue
            trials = [frozenset(group) for group in combinations(pool, size)]
            fresh = [trial for trial in trials if not any(smaller <= trial for smaller in sets)]
            sets += sorted(filter(suffices, fresh), key=lambda chosen: -score(chosen))
            if size >= 3 and sets:
                break
    return [(own, full)] + [(switched_on(chosen), score(chosen)) for chosen in sets[:_MOST_ALTERNATIVES]]


def ranking(
    space: Space, members: np.ndarray, pcs: Sequence[tuple[np.ndarray, float]], cqs: Sequence[float]
) -> list[int]:
    """The order in which to list ``equivalent_pcs``: by falling CQ, fewest columns first where it is alike.

    Last come the PCs that only add idle columns to another. Noise blurs a cluster's rivals as well as the
    cluster, so CQ2 can rise with it.
    """
    inside, outside = (spaced(np.flatnonzero(side), _PROBES) for side in (members, ~members))
    sets = [frozenset(np.flatnonzero(weights).tolist()) for weights, _ in pcs]

    @cache
    def is_idle(column: int) -> bool:
        alone, cluster = np.bincount([column], minlength=space.n_weights).astype(float), space.take(inside)
        within, between = (
            np.nan_to_num(space.take(rows).dissimilarities(alone, cluster)) for rows in (inside, outside)
        )
        return bool(within.sum() * between.size >= _IDLE * between.sum() * within.size)

    def is_padded(pc: int) -> bool:
        return any(
            smaller < sets[pc]
            and recovery >= _GOOD_ENOUGH * pcs[pc][1]
            and all(map(is_idle, sets[pc] - smaller))
            for smaller, (_, recovery) in zip(sets, pcs, strict=True)
        )

    keys, tier = {}, np.inf
    for pc in sorted(range(len(pcs)), key=lambda pc: -cqs[pc]):
        tier = cqs[pc] if cqs[pc] < tier - _ALIKE_CQ else tier
        keys[pc] = is_padded(pc), -tier, len(sets[pc])
    return sorted(keys, key=keys.__getitem__)


def _distinct(discovery: Discovery) -> list[np.ndarray]:
    """The best PCs that agents found, leaving out near-copies."""
    kept: list[np.ndarray] = []
    for find in discovery.finds:
        shape = find.weights / find.weights.max()
        if all(np.abs(shape - other / other.max()).max() > 0.25 for other in kept):
            kept.append(find.weights)
        if len(kept) == _MOST_FOUND:
            break
    return kept


class Recovery:
    """How well a PC tells one cluster's rows from the others, as an F1 score on a sample.

    The others count at least as much as the cluster, or any column would recover one that holds most rows.
    """

    def __init__(self, space: Space, members: np.ndarray) -> None:
        inside, outside = np.flatnonzero(members), np.flatnonzero(~members)
        thinning = min(1, _VOTING_ROWS / len(members))
        voting = [spaced(side, max(round(len(side) * thinning), 20)) for side in (inside, outside)]
        self._voting, self._n_voting_members = space.take(np.concatenate(voting)), len(voting[0])
        self._voting_mass = max(1, len(voting[0]) / max(len(voting[1]), 1))
        probes = spaced(inside, _PROBES), spaced(outside, _OUTSIDERS)
        self._n_probes = len(probes[0])
        # The outsiders that one probe stands for, in units of what a member's does.
        self._mass = max(len(outside), len(inside)) / max(len(probes[1]), 1) * self._n_probes / len(inside)
        if table := space.as_table():
            offsets = table.values[np.concatenate(probes)] - table.centre(probes[0])
            self._squares = np.nan_to_num(np.square(offsets.T, dtype=float, order="C"))
            self._owner = table.owner

    def by_centre(self, weights: np.ndarray) -> float:
        """The best F1 of a ball around the cluster's centre. Only a table has centres."""
        return float(_best_ball(self._squares, weights[self._owner], self._n_probes, self._mass))

    def by_neighbours(self, weights: np.ndarray) -> float:
        """The F1 of giving each row the side of most of its nearest neighbours."""
        members, n_rows = self._n_voting_members, self._voting.n_rows
        # The side whose k-th nearest row is closer wins a vote among 2k − 1 neighbours.
        k = max(min(_VOTERS, members - 1, n_rows - members - 1), 1)
        distances = self._voting.dissimilarities(weights)
        near, far = _kth_nearest(distances, 0, members, k), _kth_nearest(distances, members, n_rows, k)
        voted = (near < far) + 0.5 * (near == far)
        held, strangers = voted[:members].sum(), voted[members:].sum()
        return float(2 * held / (held + self._voting_mass * strangers + members))


@brief_kernel
def _best_ball(squares: np.ndarray, weights: np.ndarray, n_members: int, mass: float) -> float:
    """``squares`` is dimensions × rows, members first. The best ball ends at a member."""
    radius, best = np.zeros(squares.shape[1]), 0.0
    for dimension in range(len(weights)):
        for row in range(len(radius) if weights[dimension] else 0):
            radius[row] += weights[dimension] * squares[dimension, row]
    members, outsiders = radius[:n_members], radius[n_members:]
    for edge in members:
        held = strangers = 0
        for row in range(len(members)):
            held += members[row] <= edge
        for row in range(len(outsiders)):
            strangers += outsiders[row] <= edge
        best = max(best, 2 * held / (held + mass * strangers + n_members))
    return best


@brief_kernel
def _kth_nearest(distances: np.ndarray, start: int, end: int, k: int) -> np.ndarray:
    """Each row's distance to its k-th nearest other row from ``start`` up to ``end``.

    The matrix is symmetric, so all rows are ranked at once against each other row, on the vector units.
    """
    n = len(distances)
    least, offered = np.full((k, n), np.inf, np.float32), np.empty(n, np.float32)
    for other in range(start, end):
        for row in range(n):
            offered[row] = distances[other, row] if distances[other, row] >= 0 else np.inf  # not NaN
        offered[other] = np.inf
        for place in range(k):
            held = least[place]
            for row in range(n):
                held[row], offered[row] = min(held[row], offered[row]), max(held[row], offered[row])
    return least[k - 1]
