"""What guided agents report, and how reports of the same rows become one meta-cluster."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import reduce

import numpy as np

from ldabcd.engine.core.metacluster import alike
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.evidence.verdict import Evidence

# Its own tails loosen a cluster by less than this many nats a column; stray rows, by more.
# A ball in a subspace has more rows to stray in, and is allowed half.
_TAILS = 0.3


class Form(Enum):
    """How a candidate was told from the other rows."""

    SUBSPACE_BALL = auto()  # compact in some columns, and mostly spread in the others
    ROUND_BALL = auto()  # compact all round
    PART = auto()  # of a division under all columns
    PARTIAL_PART = auto()  # of a division under some columns


@dataclass(frozen=True, eq=False)
class Candidate:
    """Sorted rows, their PC, and the weights (``rule``) under which they were told from the rest.

    ``gain`` is, for each dimension, the nats by which membership narrows down a row's value.
    """

    form: Form
    rows: np.ndarray
    weights: np.ndarray
    rule: np.ndarray
    gain: np.ndarray
    evidence: Evidence
    walk: Walk

    @property
    def is_ball(self) -> bool:
        return self.form in (Form.SUBSPACE_BALL, Form.ROUND_BALL)

    @property
    def worth(self) -> float:
        return len(self.rows) * float(self.gain.sum())


@dataclass(eq=False)
class Entry:
    """A meta-cluster: its best candidate's members (a mask), and every candidate merged into it."""

    best: Candidate
    members: np.ndarray
    merged: list[Candidate]

    @property
    def rows(self) -> np.ndarray:
        return self.best.rows

    @property
    def evidence(self) -> Evidence:
        return min((candidate.evidence for candidate in self.merged), key=lambda e: (e.chance, -e.z))

    @property
    def is_part(self) -> bool:
        """Whether a division under all columns has it, whichever candidate stands for it."""
        return any(candidate.form is Form.PART for candidate in self.merged)

    @property
    def is_round_ball(self) -> bool:
        """Whether it is compact all round, and no division under all columns has it."""
        return self.best.form is Form.ROUND_BALL and not self.is_part


def is_clear(evidence: Evidence) -> bool:
    """Whether a gap is all but empty."""
    return evidence.observed < 0.1 * evidence.expected


def mask_of(rows: np.ndarray, n_rows: int) -> np.ndarray:
    members = np.zeros(n_rows, bool)
    members[rows] = True
    return members


def union_of(entries: Iterable[Entry], n_rows: int) -> np.ndarray:
    return reduce(np.logical_or, (entry.members for entry in entries), np.zeros(n_rows, bool))


def same(a: np.ndarray, b: np.ndarray, theta: float) -> bool:
    """Alike, and differing on at most 2θ of their union, so that a cluster nested in another survives."""
    return alike(a, b, theta) and bool(np.count_nonzero(a ^ b) <= 2 * theta * np.count_nonzero(a | b))


def enter(entries: list[Entry], candidate: Candidate, n_rows: int, theta: float) -> bool:
    """Merge into the most similar entry, or make a new one and return True."""
    members = mask_of(candidate.rows, n_rows)
    similar = [entry for entry in entries if same(entry.members, members, theta)]
    if not similar:
        entries.append(Entry(candidate, members, [candidate]))
        return True
    entry = min(similar, key=lambda entry: int(np.count_nonzero(entry.members ^ members)))
    entry.merged.append(candidate)
    if _preferred(candidate, entry.best):
        entry.best, entry.members = candidate, members
    return False


def _preferred(new: Candidate, old: Candidate) -> bool:
    """The worthier one, but a ball yields to a part with a clearer gap, or one that adds its tails."""
    if new.is_ball == old.is_ball:
        if {new.form, old.form} == {Form.PART, Form.PARTIAL_PART}:
            return new.worth * (1.1 if new.form is Form.PART else 1 / 1.1) > old.worth
        # A round cluster's core is tighter than the whole of it, which must not make the core win.
        growth = len(new.rows) / len(old.rows) if new.form is Form.ROUND_BALL else 1
        return new.worth * growth > 1.001 * old.worth
    ball, part = (new, old) if new.is_ball else (old, new)
    if is_clear(part.evidence) and not is_clear(ball.evidence) and part.evidence.z > ball.evidence.z:
        return part is new
    fuller = len(part.rows) > (1.01 if ball.form is Form.ROUND_BALL else 1.04) * len(ball.rows)
    tails = (_TAILS + 1.5 / len(ball.rows) ** 0.5) / (1 if ball.form is Form.ROUND_BALL else 2)
    looser = (ball.gain - part.gain)[ball.gain > 0].mean() if ball.gain.any() else 0
    return (part if (fuller and looser < tails) or part.worth > 1.1 * ball.worth else ball) is new
