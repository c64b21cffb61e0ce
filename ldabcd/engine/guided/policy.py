"""The guided search on a table: who tries what in each round."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, islice, repeat, zip_longest
from typing import Any

import numpy as np

from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.guided.background import is_background
from ldabcd.engine.guided.candidate import Candidate, Entry, Form, is_clear, same, union_of
from ldabcd.engine.guided.cloud import Cloud
from ldabcd.engine.guided.compact import LEAST_ROWS
from ldabcd.engine.guided.divide import Division, divide
from ldabcd.engine.guided.flank import split_at_flanks
from ldabcd.engine.guided.leads import Survey
from ldabcd.engine.guided.ledger import Ledger
from ldabcd.engine.guided.prospect import prospect
from ldabcd.engine.guided.tiling import Part
from ldabcd.engine.guided.views import best_division, candidate_of, division_pcs, is_promising, look_inside
from ldabcd.engine.rounds import Discovery
from ldabcd.engine.runners.runner import Task
from ldabcd.parameters import Settings

_TRIES_A_ROUND = 7
_WORTH_SHOWING_Z = 2.0
_TIGHT_GAIN = 0.5

Job = tuple[Task, Callable[[Any], None]]  # a task, and what to do with its report


@dataclass
class _Agent:
    tried: int = 0
    fruitless: int = 0


class GuidedSearch:
    """Explorers divide the table and follow leads among unexplained rows; exploiters work inside clusters."""

    def __init__(self, space: VectorSpace, settings: Settings, seed: int) -> None:
        self._settings = settings
        self._cloud = Cloud.of(space, np.random.default_rng(seed))
        self._ledger = Ledger(space, self._cloud, settings)
        self._seeds = ([seed, number] for number in count())
        self._everyone = np.arange(space.n_rows)
        self._explorers = [_Agent() for _ in range(settings.n_explorers)]
        # With too few agents for a whole exploiter, an explorer takes that role by turns.
        self._exploiters = max(settings.n_agents - settings.n_explorers, int(settings.tau_expl < 1))
        self._examined: list[np.ndarray] = []
        self._jobs: list[Job] = []
        self._divisions: list[Division] = []
        self.n_pcs = 0
        self._look_over(self._everyone)
        self._whole_survey: Survey | None = self._survey  # until the table has been divided

    def plan(self) -> list[Task]:
        self._jobs = list(self._explorations())
        dividing = False
        if self._whole_survey and self.n_pcs:
            if dividing := self._should_divide():
                self._jobs += self._table_divisions(self._whole_survey)
            if dividing or not self._jobs:
                self._whole_survey = None
        self._jobs += self._exploitations(early=dividing or self._whole_survey is not None)
        if not self._jobs:
            self._split_flanks()
            self._offer_the_rest()
        return [task for task, _ in self._jobs]

    def take_in(self, reports: list[Any]) -> None:
        for (_, take), report in zip(self._jobs, reports, strict=True):
            take(report)
        self._ledger.proven |= any(division.proven for division in self._divisions)
        self._take_divisions(self._divisions, self._everyone)
        self._divisions = []
        balls = [entry for entry in self._ledger.selected() if entry.best.is_ball]
        unexplained = np.flatnonzero(~union_of(balls, len(self._everyone)))
        if abs(len(unexplained) - len(self._survey.rows)) >= LEAST_ROWS:
            self._look_over(unexplained if len(unexplained) >= 2 * LEAST_ROWS else self._everyone)

    def fraction(self) -> float:
        left = sum(map(self._tries_left, self._explorers)) + 3 * len(self._unexamined())
        return self.n_pcs / (self.n_pcs + left + 1)

    def mean_cq(self) -> float:
        return self._ledger.mean_cq()

    def discoveries(self) -> list[Discovery]:
        return self._ledger.discoveries()

    def _look_over(self, rows: np.ndarray) -> None:
        """Deal leads in rotation: two columns, one column, all columns."""
        self._survey = survey = Survey.of(self._cloud, rows)
        self._leads = chain(chain.from_iterable(zip_longest(survey.pairs, survey.bumps, [])), repeat(None))

    def _should_divide(self) -> bool:
        """Dividing is the costly step, and needless where subspace clusters and noise are all there is."""
        forms = {entry.best.form for entry in self._ledger.selected()}
        if forms != {Form.SUBSPACE_BALL}:
            return True
        rest = self._survey.rows
        if self._jobs or len(rest) == len(self._everyone):
            return False
        return is_promising(self._survey) or not is_background(self._cloud, rest)

    def _table_divisions(self, survey: Survey) -> Iterator[Job]:
        for weights, log_tries in division_pcs(self._cloud, survey):
            task = partial(divide, self._cloud, weights, log_tries, self._settings, next(self._seeds))
            yield task, self._divisions.append

    def _explorations(self) -> Iterator[Job]:
        for agent in self._explorers:
            if leads := list(islice(self._leads, min(_TRIES_A_ROUND, self._tries_left(agent)))):
                task = partial(prospect, self._cloud, self._survey, leads, self._settings, next(self._seeds))
                yield task, partial(self._take_tries, agent)

    def _exploitations(self, early: bool) -> Iterator[Job]:
        """Until the table's division is settled, only clusters that it cannot overturn are worth the work."""
        waiting = self._unexamined()
        if early:
            waiting = [e for e in waiting if e.best.form is Form.SUBSPACE_BALL and is_clear(e.evidence)]
        for entry in waiting[: self._exploiters * _TRIES_A_ROUND]:
            self._examined.append(entry.members)
            task = partial(
                look_inside, self._cloud, entry.rows, entry.is_part, self._settings, next(self._seeds)
            )
            yield task, partial(self._take_inside, entry.rows)

    def _split_flanks(self) -> None:
        """A part overrules the round balls in it, so those that stand apart have to divide it."""
        selected = self._ledger.selected()
        overruled = [ball for ball in self._ledger.round_balls() if ball not in selected]
        for entry in (entry for entry in selected if entry.is_part):
            for part in split_at_flanks(self._cloud, entry, overruled, self._settings):
                candidate = candidate_of(
                    self._cloud, part, self._everyone, self._cloud.salience, partial=False
                )
                self._ledger.record(candidate, doubtful=False)

    def _offer_the_rest(self) -> None:
        """What balls leave over has no far side to show a gap on, yet may be a cluster; it shares theirs."""
        balls = [entry for entry in self._ledger.selected() if entry.best.is_ball]
        parts = [entry.members for entry in self._ledger.selected() if entry.is_part]
        rest = self._survey.rows
        if balls and len(rest) < len(self._everyone) and not any(part[rest].mean() > 0.1 for part in parts):
            nearest = min(balls, key=lambda entry: entry.evidence.z)
            part = Part(rest, nearest.evidence, nearest.best.walk)
            candidate = candidate_of(self._cloud, part, self._everyone, self._cloud.salience, partial=True)
            if np.count_nonzero(candidate.gain > _TIGHT_GAIN) >= 2:
                self._ledger.record(candidate, doubtful=False)

    def _tries_left(self, agent: _Agent) -> int:
        return max(0, min(self._settings.tau_stop - agent.fruitless, self._settings.max_pcs - agent.tried))

    def _unexamined(self) -> list[Entry]:
        if len(self._examined) >= self._exploiters * self._settings.max_pcs:
            return []
        large = [entry for entry in self._ledger.selected() if len(entry.rows) >= 4 * LEAST_ROWS]
        return [entry for entry in large if not any(same(entry.members, m, 0.05) for m in self._examined)]

    def _take_tries(self, agent: _Agent, candidates: list[Candidate | None]) -> None:
        for candidate in candidates:
            agent.fruitless = 0 if self._take_ball(candidate) else agent.fruitless + 1
            agent.tried += 1

    def _take_ball(self, candidate: Candidate | None) -> bool:
        self.n_pcs += 1
        if candidate is None:
            return False
        self._ledger.proven |= candidate.evidence.strong
        return self._ledger.record(candidate, doubtful=not candidate.evidence.strong)

    def _take_inside(self, rows: np.ndarray, report: tuple[list[Candidate | None], list[Division]]) -> None:
        for candidate in report[0]:
            self._take_ball(candidate)
        self._take_divisions([d for d in report[1] if d.proven or not d.partial], rows)

    def _take_divisions(self, divisions: list[Division], rows: np.ndarray) -> None:
        self.n_pcs += len(divisions)
        if (best := best_division(divisions)) is None:
            return
        for part in best.parts:
            self._ledger.record(
                candidate_of(self._cloud, part, rows, best.weights, best.partial), doubtful=False
            )
        for part in best.doubtful:
            if rows is self._everyone or part.evidence.z > _WORTH_SHOWING_Z:
                self._ledger.record(
                    candidate_of(self._cloud, part, rows, best.weights, best.partial), doubtful=True
                )
