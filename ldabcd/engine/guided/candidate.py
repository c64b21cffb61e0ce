"""The one type that passes between the guided search's stages, and how near-copies become one."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.sample import Sample

_MOST_WALKS = 4


@dataclass(frozen=True, eq=False)
class Candidate:
    """Some of the sample's rows (``members``, a mask), their PC, and their own evidence.

    ``found_under`` is the PC under which they were told from the other rows. ``gain`` is, for each dimension,
    the nats by which membership narrows down a row's value. ``walks`` are those that led to these rows.
    ``key`` is the candidate's place in the hierarchy, if it has one.
    """

    members: np.ndarray
    weights: np.ndarray
    found_under: np.ndarray
    gain: np.ndarray
    evidence: Evidence
    walks: tuple[Walk, ...]
    # Compact in some columns, and mostly spread in the others.
    in_subspace: bool = False
    key: str | None = None
    votes: float = math.nan

    @property
    def rows(self) -> np.ndarray:
        return np.flatnonzero(self.members)

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.members))

    @property
    def is_plain(self) -> bool:
        """Whether it is narrow in some column, with a plain valley around it."""
        return bool(self.evidence.is_plain_valley and self.gain.max() >= tuning.PLAIN_GAIN)

    @property
    def score(self) -> float:
        """How much it says about the table, in nats."""
        return self.size * float(self.gain.sum())


def group_candidate(sample: Sample, rows: np.ndarray, group: Group, key: str) -> Candidate:
    """A group of the hierarchy. Its PC weights the columns in which it is tight, or lies to one side."""
    members = mask_of(rows, sample.n_rows)
    walk = group.walk or Walk(rows[:1], np.zeros(1), np.ones(1), sample.pc(sample.salience))
    relevance, gain = np.zeros((2, len(sample.owner)))
    if not members.all():
        relevance, gain = sample.relevance(rows), sample.gain(rows)
    own = np.where(relevance >= tuning.DEFINING * relevance.max(), relevance, 0)
    weights = sample.pc(own) if own.any() else walk.weights
    found_under = np.maximum(walk.weights, weights)
    return Candidate(members, weights, found_under, gain, group.evidence, (walk,), key=key, votes=group.votes)


def mask_of(rows: np.ndarray, n_rows: int) -> np.ndarray:
    members = np.zeros(n_rows, bool)
    members[rows] = True
    return members


def union_of(candidates: Iterable[Candidate], n_rows: int) -> np.ndarray:
    return reduce(np.logical_or, (candidate.members for candidate in candidates), np.zeros(n_rows, bool))


def same(a: np.ndarray, b: np.ndarray, theta: float) -> bool:
    """Whether two masks are within θ: the rows that differ are at most that share of their sizes' sum."""
    return bool(np.count_nonzero(a ^ b) <= theta * (np.count_nonzero(a) + np.count_nonzero(b)))


def merge_into(known: list[Candidate], new: Candidate, theta: float) -> bool:
    """Add a candidate and return True; or, if one has nearly its rows, keep the better of the two."""
    similar = [place for place, old in enumerate(known) if same(old.members, new.members, theta)]
    if not similar:
        known.append(new)
        return True
    place = min(similar, key=lambda place: int(np.count_nonzero(known[place].members ^ new.members)))
    old = known[place]
    # A round cluster's core is tighter than the whole of it, which must not make the core win.
    # Nor must a cluster lose rows to one nested in it, when a wide θ makes them one.
    growth = 1 if new.in_subspace else new.size / old.size
    nested = min(new.size, old.size) < tuning.WITHIN * max(new.size, old.size)
    better = new.size > old.size if nested else new.score * growth > old.score
    if new.evidence.is_plain_valley != old.evidence.is_plain_valley:
        better = new.evidence.is_plain_valley
    known[place] = replace(new if better else old, walks=(old.walks + new.walks)[:_MOST_WALKS])
    return False
