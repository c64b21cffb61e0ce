"""From overlapping candidates to a set of clusters in which each adds something."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ldabcd.engine.core.quality import spaced
from ldabcd.engine.guided.background import is_background
from ldabcd.engine.guided.candidate import Candidate, Entry, Form, is_clear, union_of
from ldabcd.engine.guided.cloud import Cloud

_PROBES = 200
# The share of its rows that must be in no rival: for an entry to be taken, and to stay.
_NEW_ROWS, _OWN_ROWS = 0.6, 0.35
# Under a few columns the shadows of known clusters make borders in the noise, so such a part must be all new.
_NEW_ROWS_IF_PARTIAL = 0.9
# Or a ball must narrow its rows down by this many nats more than the others do.
_NEW_GAIN = 0.7
# Gains in one dimension that differ by less than this are one gain, measured on different rows.
_GAIN_NOISE = 0.2
# A child is distinctly narrower than its parent from this ratio of gains on.
_NARROWER = 1.2
_AS_TIGHT = 0.7
_WITHIN = 0.8
_BEYOND_DOUBT = 1e-4


class Selector:
    """Takes entries by worth while they add something, then drops those that later ones explain."""

    def __init__(self, cloud: Cloud) -> None:
        self._cloud = cloud
        self._backgrounds: dict[bytes, bool] = {}
        self._children: dict[tuple[Candidate, Candidate], bool] = {}

    def select(self, entries: Sequence[Entry]) -> list[Entry]:
        return self._sift(self._admitted(_not_outdone(entries)))

    def _sift(self, entries: Sequence[Entry]) -> list[Entry]:
        kept: list[Entry] = []
        for entry in sorted(entries, key=lambda entry: -entry.best.worth):
            if self._adds(entry, kept, _NEW_ROWS):
                kept.append(entry)
        for entry in sorted(kept, key=lambda entry: -len(entry.rows)):
            rest = [other for other in kept if other is not entry]
            if not self._adds(entry, rest, _OWN_ROWS):
                kept = rest
        return kept

    def _admitted(self, entries: Sequence[Entry]) -> list[Entry]:
        """In noise, balls know better than parts; elsewhere, parts know round clusters better than balls."""
        parts = [entry for entry in entries if entry.is_part]
        round_balls = [e for e in entries if e.is_round_ball]

        def straddles(ball: Entry) -> bool:
            return sum(p.members[ball.rows].mean() >= 0.1 and not _within(ball, p) for p in parts) >= 2

        balls = [e for e in entries if e.best.is_ball and not (e in round_balls and straddles(e))]
        rest = ~self._union(self._sift(balls))
        if balls and rest.mean() > 0.05 and self._is_background(np.flatnonzero(rest)):
            cuts = [
                e
                for e in entries
                if rest[e.rows].mean() > 0.5 and e.best.gain.max() < _NEW_GAIN + _GAIN_NOISE
            ]
            return [e for e in entries if e in balls or not (e.best.is_ball or e in cuts)]
        parted = self._union(parts if len(parts) > 1 else [])
        return [e for e in entries if e not in round_balls or parted[e.rows].mean() < 0.5]

    def _union(self, entries: Sequence[Entry]) -> np.ndarray:
        return union_of(entries, len(self._cloud.values))

    def _adds(self, entry: Entry, kept: Sequence[Entry], new_rows: float) -> bool:
        candidate = entry.best
        probes = spaced(entry.rows, _PROBES)
        met = [other for other in kept if other.members[probes].any()]
        parent = min((o for o in met if _within(entry, o)), key=lambda other: len(other.rows), default=None)
        if parent is not None and not self._is_child(entry, parent):
            return False
        held = self._union([other for other in met if _within(other, entry)])[probes]
        if candidate.is_ball and held.mean() < 1 - _OWN_ROWS and _narrows(candidate, probes, met):
            return True
        # What encloses an entry is no rival. A second, unrelated cluster is: then it is their overlap.
        rivals = [o for o in met if parent is None or not (o is parent or _within(parent, o))]
        own = entry.rows[~self._union(rivals)[entry.rows]]
        partial = candidate.form is Form.PARTIAL_PART and not entry.is_part
        if len(own) < (_NEW_ROWS_IF_PARTIAL if partial else new_rows) * len(entry.rows):
            return False
        return candidate.is_ball or parent is not None or not self._is_background(own)

    def _is_background(self, rows: np.ndarray) -> bool:
        key = rows.tobytes()
        if key not in self._backgrounds:
            self._backgrounds[key] = is_background(self._cloud, rows)
        return self._backgrounds[key]

    def _is_child(self, entry: Entry, parent: Entry) -> bool:
        """Whether rows inside a cluster are one too, and not its fine texture or what a sibling leaves."""
        child = entry.best
        gain, parent_gain = child.gain, parent.best.gain
        new_column = gain[parent_gain == 0].max(initial=0) >= _AS_TIGHT * parent_gain.max() > 0
        narrower = new_column or gain.sum() >= _NARROWER * parent_gain.sum()
        # Among the many corners of a cluster, a ball or a small piece needs more than usual evidence.
        picked = (child.is_ball and not entry.is_part) or 10 * len(entry.rows) < len(parent.rows)
        if not (narrower or entry.is_part) or (picked and entry.evidence.chance > _BEYOND_DOUBT):
            return False
        key = (child, parent.best)
        if key not in self._children:
            cloud, rows = self._cloud.take(parent.rows), np.flatnonzero(entry.members[parent.rows])
            if not narrower:
                spread = cloud.moments(np.arange(len(parent.rows)))[1] * cloud.salience
                coarse = spread > 0.05 * spread.max()
                cloud = replace(cloud, values=cloud.values[:, coarse], salience=cloud.salience[coarse])
            # Where it differs from its siblings, it must be about as tight as the parent is in its columns.
            apart = cloud.profile(rows, cloud.others(rows))[0]
            variance = cloud.moments(rows)[1][apart >= apart.max() - 0.2 * abs(apart.max())].min()
            as_tight = -0.5 * np.log(variance) >= _AS_TIGHT * parent_gain.max() - 0.4 + 1.5 / len(rows) ** 0.5
            self._children[key] = bool(as_tight) and not is_background(cloud, rows)
        return self._children[key]


def _not_outdone(entries: Sequence[Entry]) -> list[Entry]:
    """Drop a ball with a half-full gap if it lies mostly in a part with a clear and more significant one."""
    clear = [
        entry for entry in entries if not all(c.is_ball for c in entry.merged) and is_clear(entry.evidence)
    ]

    def outdone(entry: Entry) -> bool:
        if not entry.best.is_ball or entry.is_part or is_clear(entry.evidence):
            return False
        return any(p.evidence.z > entry.evidence.z and p.members[entry.rows].mean() > 0.5 for p in clear)

    return [entry for entry in entries if not outdone(entry)]


def _within(inner: Entry, outer: Entry) -> bool:
    return (
        len(inner.rows) < 0.9 * len(outer.rows)
        and outer.members[spaced(inner.rows, _PROBES)].mean() >= _WITHIN
    )


def _narrows(candidate: Candidate, probes: np.ndarray, others: Sequence[Entry]) -> bool:
    """Whether it says much more than the others about most of its rows, or nearly all about a third."""
    used = np.flatnonzero(candidate.gain)
    explained = np.zeros((len(probes), len(used)))
    for other in others:
        shared = other.members[probes]
        explained[shared] = np.maximum(explained[shared], other.best.gain[used])
    added = np.sort(np.maximum(candidate.gain[used] - explained - _GAIN_NOISE, 0).sum(axis=1))
    whole = candidate.gain.sum()
    most, third = added[len(added) // 2], added[2 * len(added) // 3]
    return bool(most >= max(_NEW_GAIN, 0.1 * whole) or third >= max(_NEW_GAIN, 0.5 * whole))
