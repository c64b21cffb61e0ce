"""The guided search on a table. ``GuidedSearch._stages`` is the whole algorithm."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.quality import Scorer
from ldabcd.engine.core.space import Space, VectorSpace
from ldabcd.engine.guided.balls import BallSearch
from ldabcd.engine.guided.candidate import Candidate, group_candidate, union_of
from ldabcd.engine.guided.divide import divide
from ldabcd.engine.guided.grower import Grower
from ldabcd.engine.guided.propose.leads import Survey
from ldabcd.engine.hierarchy.descent import Descent, Step
from ldabcd.engine.hierarchy.fitting import source_divider
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.rounds import Discovery, Stage
from ldabcd.engine.runners.runner import Runner, Task, run_in_turn
from ldabcd.parameters import Settings

_USUAL_ROUNDS = 3


def cq_of(space: Space, members: np.ndarray, weights: np.ndarray, settings: Settings) -> float:
    return Scorer(space, members, settings.beta, settings.eigen_solver)(weights).cq(settings.quality)


class GuidedSearch:
    """Explorers look for balls, exploiters look inside those, and all agents vote on the groups."""

    def __init__(self, space: VectorSpace, settings: Settings, seed: int) -> None:
        self._space, self._settings, self._grower = space, settings, Grower(space, settings, seed)
        self._sample = self._grower.sample
        whole = Survey.of(self._sample, np.arange(space.n_rows))
        self._telling = whole.telling(self._sample)
        self._balls = BallSearch(self._sample, whole, self._telling, settings)
        self._root, self._descent = Group(), Descent(space.values)
        self._candidates: dict[Group, Candidate] = {}
        self._cq: dict[Candidate, float] = {}
        self._running, self._n_voted, self._n_rounds = self._stages(), 0, 0
        self._reports: Any = None

    def _stages(self) -> Stage:
        yield from self._balls.follow_leads()
        if self._settings.n_exploiters:
            yield from self._balls.look_inside()
        if not self._balls.settle():
            yield from self._divide("", self._telling)
        yield from self._balls.count_votes(self._selected())

    def _divide(self, key: str, telling: np.ndarray) -> Stage:
        """Vote on a group's rows. Stacked tables that share no column each get a vote of their own."""
        group, rows = self._root.path(key)[-1], self._rows(key)
        if divider := self._sample.has_blanks and source_divider(self._space, rows):
            group.halves = Group(Step(divider, frozenset([0]))), Group(Step(divider, frozenset([1])))
            group.supported = True
            for source in (f"{key}0", f"{key}1"):
                survey = Survey.of(self._sample, self._rows(source))
                yield from self._divide(source, survey.telling(self._sample))
        else:
            dividing = divide(
                self._space, self._sample, rows, telling, self._settings, on_vote=self._count_vote
            )
            if tree := (yield from dividing):
                group.divide_like(tree)

    def _count_vote(self) -> None:
        self._n_voted += self._settings.n_agents

    @property
    def shared_columns(self) -> list[int]:
        return sorted(set(self._sample.owner[self._sample.is_shared].tolist()))

    # The Policy protocol.

    @property
    def n_pcs(self) -> int:
        return self._balls.n_pcs + self._n_voted

    def plan(self) -> list[Task]:
        try:
            while not (tasks := self._running.send(self._reports)):
                self._reports = []
        except StopIteration:
            return []
        return tasks

    def take_in(self, reports: list[Any]) -> None:
        self._reports = reports
        self._n_rounds += 1

    def fraction(self) -> float:
        return self._n_rounds / (self._n_rounds + _USUAL_ROUNDS)

    def mean_cq(self, run: Runner = run_in_turn) -> float:
        selected = self._selected()
        new = [candidate for candidate in selected if candidate not in self._cq]
        self._cq.update(zip(new, run(map(self._scoring, new)), strict=True))
        accepted = [cq for cq in map(self._quality, selected) if self._settings.accepts(cq)]
        return sum(accepted) / len(accepted) if accepted else math.nan

    def hierarchy(self) -> Group | None:
        """None where the clusters are balls alone, since a tree is then built around those."""
        selected = self._selected()
        return self._root if self._root.halves and (not selected or any(c.key for c in selected)) else None

    def discoveries(self, final: bool = True) -> list[Discovery]:
        """The selected candidates; at the end also the best few weak ones that are no pieces of them."""
        shown = self._selected()
        weak = sorted(self._balls.near_misses, key=lambda ball: -ball.evidence.score) if final else []
        if final and not shown and self._root.halves:
            weak = [self._candidate("0"), self._candidate("1"), *weak]
        covered = union_of(shown, self._space.n_rows)
        weak = [candidate for candidate in weak if covered[candidate.members].mean() < 0.5]
        return [*map(self._discovery, shown), *(self._discovery(c, True) for c in weak[: tuning.MOST_WEAK])]

    def _selected(self) -> list[Candidate]:
        keys = [key for key in self._reaching_tau_cq("") if self._root.path(key)[-1].evidence.strong]
        return self._balls.beside(list(map(self._candidate, keys)))

    def _reaching_tau_cq(self, key: str) -> list[str]:
        """The supported groups. Those that fall short of τ_CQ give way to a coarser one that reaches it."""

        def reaches(key: str) -> bool:
            return not self._settings.tau_cq or self._settings.accepts(self._quality(self._candidate(key)))

        if not self._root.path(key)[-1].supported:
            return [key]
        finer = [below for side in "01" for below in self._reaching_tau_cq(key + side)]
        return [key] if key and not all(map(reaches, finer)) and reaches(key) else finer

    def _rows(self, key: str) -> np.ndarray:
        return self._descent.rows(self._root.steps(key))

    def _candidate(self, key: str) -> Candidate:
        if (group := self._root.path(key)[-1]) not in self._candidates:
            self._candidates[group] = group_candidate(self._sample, self._rows(key), group, key)
        return self._candidates[group]

    def _scoring(self, candidate: Candidate) -> Task:
        return partial(cq_of, self._space, candidate.members, self._grower.pc(candidate), self._settings)

    def _quality(self, candidate: Candidate) -> float:
        if candidate not in self._cq:
            self._cq[candidate] = self._scoring(candidate)()
        return self._cq[candidate]

    def _discovery(self, candidate: Candidate, weak: bool = False) -> Discovery:
        cq = math.nan if weak else self._quality(candidate)
        return replace(
            self._grower.handed_over(candidate, cq),
            evidence=candidate.evidence.as_cut() if weak else candidate.evidence,
            weak=weak or not self._settings.accepts(cq),
            key=candidate.key,
            steps=None if candidate.key is None else self._root.steps(candidate.key),
            votes=self._balls.votes.get(candidate, candidate.votes),
        )
