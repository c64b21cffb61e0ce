"""Choosing a level of the hierarchy: by evidence, by τ_CQ or by count."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.quality import Scorer
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.guided.candidate import Candidate, group_candidate
from ldabcd.engine.guided.cuts import cut
from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.rounds import Discovery
from ldabcd.parameters import Settings


class Levels:
    """A hierarchy on the searched rows, by key. Below the supported groups it grows on demand."""

    def __init__(self, space: VectorSpace, root: Group, settings: Settings) -> None:
        self.space, self.root, self.sample = space, root, Sample.of(space)
        self._settings, self._descent = settings, Descent(space.values)
        self._candidates: dict[str, Candidate] = {}
        self._cq: dict[Candidate, float] = {}
        self._indivisible: set[str] = set()

    def group(self, key: str) -> Group:
        return self.root.path(key)[-1]

    def rows(self, key: str) -> np.ndarray:
        return self._descent.rows(self.root.steps(key))

    def divide(self, key: str, tree: Group) -> None:
        """Give a group these halves, in place of any that it had."""
        self.group(key).divide_like(tree)
        self._candidates = {k: c for k, c in self._candidates.items() if k == key or not k.startswith(key)}

    def halves(self, key: str) -> list[str]:
        """A group's two halves, cutting it if need be; none if its rows cannot be told apart."""
        group = self.group(key)
        if group.halves is None and key not in self._indivisible:
            if tree := cut(self.space, self.sample, self.rows(key), self._settings):
                self.divide(key, tree)
            else:
                self._indivisible.add(key)
        return [f"{key}0", f"{key}1"] if group.halves else []

    def supported(self) -> list[str]:
        """The finest groups that evidence supports; only the root's empty key if there are none."""
        return [key for key, _ in self.root.supported_leaves()]

    def reaching_tau_cq(self, key: str = "") -> list[str]:
        """The supported groups. Those that fall short of τ_CQ give way to a coarser one that reaches it."""
        if not self.group(key).supported:
            return [key]
        finer = [below for half in self.halves(key) for below in self.reaching_tau_cq(half)]
        return [key] if key and not all(map(self._reaches, finer)) and self._reaches(key) else finer

    def with_count(self, count: int) -> list[str]:
        """This many groups, or as many as can be told apart. Supported divisions come before any cut."""
        keys = [""]
        while len(keys) < count:
            divisible = [key for key in keys if self.group(key).supported] or list(filter(self.halves, keys))
            if not divisible:
                break
            chosen = max(divisible, key=lambda key: self.group(key).priority)
            keys = sorted({*keys, *self.halves(chosen)} - {chosen})
        return keys

    def candidate(self, key: str) -> Candidate:
        if key not in self._candidates:
            group, rows = self.group(key), self.rows(key)
            unwalked = Walk(rows[:1], np.zeros(1), np.ones(1), self.sample.pc(self.sample.salience))
            self._candidates[key] = group_candidate(
                self.sample, rows, group.evidence, group.walk or unwalked, key
            )
        return self._candidates[key]

    def cq(self, candidate: Candidate) -> float:
        if candidate not in self._cq:
            settings = self._settings
            score = Scorer(self.space, candidate.members, settings.beta, settings.eigen_solver)
            self._cq[candidate] = score(self._pc(candidate)).cq(settings.quality)
        return self._cq[candidate]

    def discovery(self, candidate: Candidate, weak: bool = False) -> Discovery:
        members, weights = candidate.members, self._pc(candidate)
        cq = math.nan if weak else self.cq(candidate)
        walk = max(candidate.walks, key=lambda walk: members[walk.visited()].sum())
        others = {w.weights.tobytes(): Find(members, w.weights, math.nan, w) for w in candidate.walks}
        return Discovery(
            members=members,
            weights=weights,
            cq=cq,
            walk=walk,
            finds=[Find(members, weights, cq, walk), *others.values()],
            evidence=replace(candidate.evidence, strong=False, kind="cut") if weak else candidate.evidence,
            weak=weak or not self._settings.accepts(cq),
            found_under=candidate.found_under,
            key=candidate.key,
            steps=None if candidate.key is None else self.root.steps(candidate.key),
        )

    def _pc(self, candidate: Candidate) -> np.ndarray:
        return np.ceil(candidate.weights) if self._settings.pc_space == "boolean" else candidate.weights

    def _reaches(self, key: str) -> bool:
        return not self._settings.tau_cq or self._settings.accepts(self.cq(self.candidate(key)))
