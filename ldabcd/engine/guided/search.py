"""The guided search on a table. ``GuidedSearch._stages`` is the whole algorithm."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.quality import Scorer
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.guided.balls import BallSearch
from ldabcd.engine.guided.candidate import Candidate, group_candidate, union_of
from ldabcd.engine.guided.divide import divide
from ldabcd.engine.guided.grower import Grower
from ldabcd.engine.guided.propose.leads import Survey
from ldabcd.engine.hierarchy.descent import Descent, Step
from ldabcd.engine.hierarchy.fitting import source_divider
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.rounds import Discovery, Stage
from ldabcd.engine.runners.runner import Task
from ldabcd.parameters import Settings

_USUAL_ROUNDS = 3


class GuidedSearch:
    """Explorers look for balls, all agents vote on the groups, and exploiters look inside what was found."""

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
        self._balls.take_remainder()
        if not self._balls.explain_the_table():
            self._balls.drop_round_ones()
            yield from self._divide_each_source("", self._telling)
            for key, rows in self._fresh_groups() if self._telling.sum() > tuning.FLAT_COLUMNS else ():
                # A valley in a few columns is lost among many that go together.
                dipping = (
                    Survey.of(self._sample, rows[: tuning.GRAPH_ROWS]).dipping & self._sample.is_measured
                )
                if dipping.any():
                    yield from self._divide(key, dipping, gaps_only=True)
        yield from self._balls.count_votes(self._selected())

    def _divide_each_source(self, key: str, telling: np.ndarray) -> Stage:
        """Rows of stacked tables that share no column cannot be compared, so each table has its own vote."""
        if not (divider := self._sample.has_blanks and source_divider(self._space, self._rows(key))):
            yield from self._divide(key, telling, gaps_only=False)
            return
        sources = Group(Step(divider, frozenset([0]))), Group(Step(divider, frozenset([1])))
        self._root.path(key)[-1].divide_like(Group(halves=sources, supported=True))
        for source in (f"{key}0", f"{key}1"):
            survey = Survey.of(self._sample, self._rows(source))
            yield from self._divide_each_source(source, survey.telling(self._sample))

    def _divide(self, key: str, used: np.ndarray, gaps_only: bool) -> Stage:
        """Vote on a group's rows. Cuts give way to a division that has evidence."""
        self._n_voted += self._settings.n_agents
        tree = yield from divide(self._space, self._sample, self._rows(key), used, self._settings, gaps_only)
        group = self._root.path(key)[-1]
        if tree and (tree.supported or group.halves is None):
            group.divide_like(tree)

    def _fresh_groups(self) -> Iterator[tuple[str, np.ndarray]]:
        """Each finest supported group once, also those that arise meanwhile."""
        examined: set[str] = set()
        while self._settings.n_exploiters and (
            fresh := sorted(dict(self._root.supported_leaves()).keys() - examined)
        ):
            examined.update(fresh)
            yield from ((key, self._rows(key)) for key in fresh)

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

    def mean_cq(self) -> float:
        accepted = [cq for cq in map(self._quality, self._selected()) if self._settings.accepts(cq)]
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

    def _quality(self, candidate: Candidate) -> float:
        if candidate not in self._cq:
            settings = self._settings
            score = Scorer(self._space, candidate.members, settings.beta, settings.eigen_solver)
            self._cq[candidate] = score(self._grower.pc(candidate)).cq(settings.quality)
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
