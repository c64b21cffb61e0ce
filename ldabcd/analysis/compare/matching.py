"""Which cluster of one run is which cluster of another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from ldabcd.errors import InputError
from ldabcd.run.record import Run

# Overlap is the rows that two clusters share, over the rows in either.
SAME_CLUSTER = 0.5
NEARLY_IDENTICAL = 0.9
_RELATED = 0.2


class Fate(NamedTuple):
    """The clusters at the positions ``sources`` were "merged" or "split" ``into`` those of another run."""

    word: str
    sources: list[int]
    into: list[int]


@dataclass(frozen=True)
class Pair:
    """Positions of a cluster in each run; None on the side that has no match. ``fate`` is the first's."""

    first: int | None
    second: int | None
    overlap: float = 0.0
    fate: str = ""

    @property
    def verdict(self) -> str:
        if self.fate or self.first is None or self.second is None:
            return self.fate or "no match"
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


def fates(own: list[np.ndarray], found: list[np.ndarray], n_rows: int) -> dict[int, Fate]:
    """By position, those of ``own`` that were merged or split among the ``found`` clusters."""

    def mostly_in(inner: list[np.ndarray], outer: list[np.ndarray]) -> np.ndarray:
        sizes = np.array([len(rows) for rows in inner])
        return shared_rows(inner, outer, n_rows) > SAME_CLUSTER * sizes[:, None]

    if not own or not found:
        return {}
    held, parts, met = mostly_in(own, found), mostly_in(found, own).T, {}
    # A cluster that lies inside another is neither its partner nor its other half.
    own_apart, found_apart = (~(nested | nested.T) for nested in (mostly_in(s, s) for s in (own, found)))
    for position, match in enumerate(overlaps(own, found, n_rows).argmax(axis=1)):
        if held[position, match] and (held[:, match] & own_apart[position]).any():
            met[position] = Fate("merged", [*np.flatnonzero(held[:, match])], [match])
        elif parts[position, match] and (others := parts[position] & found_apart[match]).any():
            met[position] = Fate("split", [position], [match, *np.flatnonzero(others)])
    return met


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
    pairs = pair_up(overlaps(ours, theirs, len(second.table)), _RELATED)
    for position, fate in fates(ours, theirs, len(second.table)).items():
        pairs[position] = replace(pairs[position], fate=fate.word)
    return Comparison(basis, tuple(pairs))
