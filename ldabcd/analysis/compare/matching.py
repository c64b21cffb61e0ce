"""Which cluster of one run is which cluster of another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from ldabcd.errors import InputError
from ldabcd.run.record import Run

# Overlap is the rows that two clusters share, over the rows in either.
SAME_CLUSTER = 0.5
NEARLY_IDENTICAL = 0.9
_RELATED = 0.2


@dataclass(frozen=True)
class Pair:
    """Positions of a cluster in each run; None on the side that has no match for it."""

    first: int | None
    second: int | None
    overlap: float = 0.0

    @property
    def verdict(self) -> str:
        if self.first is None or self.second is None:
            return "no match"
        if self.overlap == 1:
            return "identical"
        if self.overlap >= NEARLY_IDENTICAL:
            return "nearly identical"
        return "similar" if self.overlap >= SAME_CLUSTER else "partly shared"


@dataclass(frozen=True)
class Comparison:
    """``basis`` says what overlaps were counted on.

    "rows": the runs share a table. "carried": they do not, so the first run's clusters were applied to the
    second's rows by column name. "none": that was impossible too, and nothing is paired.
    """

    basis: Literal["rows", "carried", "none"]
    pairs: tuple[Pair, ...]


def overlaps(first: Sequence[np.ndarray], second: Sequence[np.ndarray], n_rows: int) -> np.ndarray:
    """The Jaccard index of each set of row positions in ``first`` with each in ``second``."""
    shared = shared_rows(first, second, n_rows)
    either = np.add.outer([len(rows) for rows in first], [len(rows) for rows in second]) - shared
    return shared / np.maximum(either, 1)


def shared_rows(first: Sequence[np.ndarray], second: Sequence[np.ndarray], n_rows: int) -> np.ndarray:
    def incidence(sets: Sequence[np.ndarray]) -> csr_array:
        rows = np.concatenate([np.empty(0, int), *sets])
        ends = np.cumsum([0, *map(len, sets)])
        return csr_array((np.ones(len(rows)), rows, ends), shape=(len(sets), n_rows))

    return (incidence(first) @ incidence(second).T).toarray()


def pair_up(overlap: np.ndarray, least: float) -> list[Pair]:
    """One-to-one pairs of the greatest total overlap, none below ``least``; then the second's leftovers."""
    eligible = np.where(overlap >= least, overlap, 0)
    # Squares, so that one true match is not broken up to make two loose ones.
    chosen = zip(*linear_sum_assignment(eligible**2, maximize=True), strict=True)
    partner = {int(i): int(j) for i, j in chosen if eligible[i, j]}
    pairs = [
        Pair(i, partner[i], float(overlap[i, partner[i]])) if i in partner else Pair(i, None)
        for i in range(overlap.shape[0])
    ]
    return pairs + [Pair(None, j) for j in range(overlap.shape[1]) if j not in partner.values()]


def compare_runs(first: Run, second: Run) -> Comparison:
    ours, theirs = ([cluster.members for cluster in run.result.clusters] for run in (first, second))
    basis: Literal["rows", "carried"] = "rows"
    if not (first.table is second.table or first.table.equals(second.table)):
        try:
            space = first.preparation.space_by_name(second.table)
        except InputError:
            return Comparison("none", tuple(pair_up(np.zeros((len(ours), len(theirs))), _RELATED)))
        carried = first.scorer.memberships(space)
        ours, basis = [np.flatnonzero(column) for column in carried.T], "carried"
    return Comparison(basis, tuple(pair_up(overlaps(ours, theirs, len(second.table)), _RELATED)))
