"""The agents' shared record: meta-clusters, which of them stand, and their CQ."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.quality import Scorer
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.guided.candidate import Candidate, Entry, enter, same, union_of
from ldabcd.engine.guided.cloud import Cloud
from ldabcd.engine.guided.selection import Selector
from ldabcd.engine.rounds import Discovery
from ldabcd.parameters import Settings

_MOST_WEAK = 4
_MOST_TRIED = 4


class Ledger:
    """Nothing stands until the table is ``proven``: some candidate has met the strict standard."""

    def __init__(self, space: VectorSpace, cloud: Cloud, settings: Settings) -> None:
        self._space, self._settings = space, settings
        self._selector = Selector(cloud)
        self._entries: list[Entry] = []
        self._doubtful: list[Entry] = []
        self._cq: dict[Candidate, float] = {}
        self._selected: list[Entry] = []
        self._changed = False
        self.proven = False

    def record(self, candidate: Candidate, doubtful: bool) -> bool:
        """Merge a candidate into the meta-clusters. True if it is a new one, and not doubtful."""
        if self._is_lone_value(candidate):
            return False
        if self._settings.pc_space == "boolean":
            candidate = replace(candidate, weights=(candidate.weights > 0).astype(float))
        self._changed |= not doubtful
        new = enter(
            self._doubtful if doubtful else self._entries, candidate, self._space.n_rows, self._settings.theta
        )
        return new and not doubtful

    def selected(self) -> list[Entry]:
        """The meta-clusters that have evidence and add something, whatever their CQ."""
        if self.proven and self._changed:
            self._selected, self._changed = self._selector.select(self._entries), False
        return self._selected

    def round_balls(self) -> list[Entry]:
        """The meta-clusters that only a ball has shown, selected or not."""
        return [e for e in self._entries if e.is_round_ball]

    def mean_cq(self) -> float:
        accepted = [cq for cq in map(self._score, self.selected()) if self._settings.accepts(cq)]
        return sum(accepted) / len(accepted) if accepted else math.nan

    def discoveries(self) -> list[Discovery]:
        """The selected clusters, then the best few doubtful ones that are not just pieces of them."""
        shown = list(self.selected())
        found = [self._discovery(entry, proven=True) for entry in shown]
        covered = union_of(shown, self._space.n_rows)
        unproven = self._doubtful + ([] if self.proven else self._entries)
        for entry in sorted(unproven, key=lambda e: (e.evidence.chance, -(e.evidence.z**2) * len(e.rows))):
            if len(shown) == len(self._selected) + _MOST_WEAK:
                break
            new = covered[entry.rows].mean() < 0.5 or not entry.best.is_ball
            # Beside real clusters only near misses are of interest; without any, the best there is.
            informative = new and (entry.evidence.chance < 1 or not self._selected)
            if informative and not any(same(entry.members, other.members, 0.25) for other in shown):
                shown.append(entry)
                found.append(self._discovery(entry, proven=False))
        return found

    def _discovery(self, entry: Entry, proven: bool) -> Discovery:
        best = entry.best
        cq = self._score(entry) if proven else math.nan
        walked = {c.walk.weights.tobytes(): c.walk for c in entry.merged[:_MOST_TRIED]}
        walk = max((c.walk for c in entry.merged), key=lambda walk: entry.members[walk.visited()].sum())
        finds = [Find(entry.members, best.weights, cq, walk)]
        finds += [Find(entry.members, w.weights, math.nan, w) for w in walked.values()]
        weak = not (proven and self._settings.accepts(cq))
        evidence = replace(entry.evidence, strong=proven)
        return Discovery(entry.members, best.weights, cq, walk, finds, evidence, weak, best.rule)

    def _score(self, entry: Entry) -> float:
        if entry.best not in self._cq:
            settings = self._settings
            score = Scorer(self._space, entry.members, settings.beta, settings.eigen_solver)
            self._cq[entry.best] = score(entry.best.weights).cq(settings.quality)
        return self._cq[entry.best]

    def _is_lone_value(self, candidate: Candidate) -> bool:
        """One category or value of one column, or all but that one, is there for anyone to see."""
        columns = np.flatnonzero(candidate.weights)
        if len(columns) > 1:
            return False
        values = self._space.values[:, self._space.owner == columns[0]]
        sides = values[candidate.rows], np.delete(values, candidate.rows, axis=0)
        return values.shape[1] > 1 or any(
            2 * np.unique(side, return_counts=True)[1].max(initial=0) > len(side) for side in sides
        )
