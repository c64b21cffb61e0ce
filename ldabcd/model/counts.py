"""Comparing the numbers of groups that a tree offers, and suggesting one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ldabcd.engine.core.distances import weighted_distances

MOST_COMPARED = 10
_MEASURED_ROWS = 600


@dataclass(frozen=True)
class Count:
    """A division into ``n_groups``, which is ``supported`` if it is the evidence's own.

    ``steadiness`` is the share of agents that found a group, averaged over the groups; NaN unless they
    voted on each. ``separation`` is the mean silhouette, and ``smallest`` the smallest group's share of rows.
    ``known_votes`` is that average over the groups that have votes, or 1. It only serves to rank.
    """

    n_groups: int
    steadiness: float
    separation: float
    smallest: float
    supported: bool
    known_votes: float = 1.0

    @property
    def merit(self) -> float:
        """Splitting off a few odd rows always raises separation, so an uneven division counts for less."""
        evenness = (self.smallest * self.n_groups) ** 0.5
        votes = np.nan_to_num(self.steadiness, nan=self.known_votes)
        return float(votes * max(self.separation, 0) * evenness)


def compared(
    values: np.ndarray, divisions: Sequence[Sequence[tuple[np.ndarray, float]]], n_supported: int
) -> tuple[Count, ...]:
    """Divisions of the rows, as (rows, votes) for each group: the evidence's own, then by falling merit."""
    measured = values[:_MEASURED_ROWS]
    distances = weighted_distances(measured, measured, np.ones(values.shape[1]), False)
    distances = np.nan_to_num(distances, nan=np.nanmean(distances))
    counts = []
    for groups in divisions:
        members = np.array([np.isin(np.arange(len(measured)), rows) for rows, _ in groups])
        sizes, votes = np.array([(len(rows), votes) for rows, votes in groups]).T
        steadiness, known = float(votes.mean()), float(np.nanmean(votes)) if np.isfinite(votes).any() else 1.0
        separation, smallest = _silhouette(distances, members), float(sizes.min() / sizes.sum())
        counts.append(Count(len(groups), steadiness, separation, smallest, len(groups) == n_supported, known))
    return tuple(sorted(counts, key=lambda count: (not count.supported, -count.merit, count.n_groups)))


def _silhouette(distances: np.ndarray, members: np.ndarray) -> float:
    """Rousseeuw's: how much nearer rows are to their own group than to the next, from −1 to 1."""
    others = members.sum(axis=1)[:, None] - members
    means = np.where(others > 0, members.astype(np.float32) @ distances / np.maximum(others, 1), np.inf)
    own, nearest = (np.where(side, means, np.inf).min(axis=0) for side in (members, ~members))
    known = np.isfinite(own + nearest) & (own + nearest > 0)
    return float(np.sum((nearest[known] - own[known]) / np.maximum(own, nearest)[known]) / len(own))
