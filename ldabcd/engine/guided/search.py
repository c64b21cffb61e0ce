"""The guided search on a table. ``GuidedSearch._stages`` is the whole algorithm."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Generator, Iterator
from functools import partial
from itertools import chain, count, islice, repeat, zip_longest
from typing import Any

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.guided.background import is_background
from ldabcd.engine.guided.candidate import Candidate, merge_into, same, union_of
from ldabcd.engine.guided.divide import Division, begin, could_be_notable, divide_overlapping, judge, propose
from ldabcd.engine.guided.join import Partition
from ldabcd.engine.guided.levels import Levels
from ldabcd.engine.guided.propose.explore import explore, look_inside
from ldabcd.engine.guided.propose.leads import Lead, Survey
from ldabcd.engine.guided.select import is_plain, remainder, select
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.rounds import Discovery
from ldabcd.engine.runners.runner import Task
from ldabcd.parameters import Settings

# A stage yields each round's tasks, and is sent their reports.
Stage = Generator[list[Task], list[Any], None]


class GuidedSearch:
    """Explorers look for balls and divide the table; exploiters do the same inside what they found."""

    def __init__(self, space: VectorSpace, settings: Settings, seed: int) -> None:
        self._settings, self._levels = settings, Levels(space, Group(), settings)
        self._space, self._sample = space, self._levels.sample
        self._seeds = ([seed, number] for number in count())
        self._balls: list[Candidate] = []
        self._near_misses: list[Candidate] = []
        self._divisions: dict[str, Division] = {}
        self._all_columns = np.ones(len(space.owner), bool)
        self._whole = self._unexplained = Survey.of(self._sample, np.arange(space.n_rows))
        self._running, self._done = self._stages(), 0.0
        self._reports: Any = None
        self.n_pcs = 0

    def _stages(self) -> Stage:
        yield from self._find_balls()
        if self._settings.n_exploiters:
            yield from self._find_balls_inside_balls()
        self._balls += remainder(self._sample, select(self._sample, self._balls), self._near_misses)
        if self._balls_explain_the_table():
            return
        self._balls = [ball for ball in self._balls if ball.in_subspace]  # divisions know round groups better
        self._done = 0.4
        yield from self._divide(self._pcs_for_table())
        if self._divisions:
            yield from self._divide(self._learnt_pc())
        else:
            yield from self._divide_where_groups_overlap()
        self._done = 0.7
        examined = {""}
        while self._settings.n_exploiters and (fresh := sorted(set(self._levels.supported()) - examined)):
            examined.update(fresh)
            yield from self._divide(self._pcs_inside(fresh))

    def _find_balls(self) -> Stage:
        """Explorers follow leads among the rows that no ball explains, until each runs out of patience."""
        settings, leads = self._settings, _in_rotation(self._whole)
        tried, fruitless = np.zeros((2, settings.n_explorers), int)
        while (left := np.minimum(settings.tau_stop - fruitless, settings.max_pcs - tried)).max() > 0:
            agents = np.flatnonzero(left > 0)
            dealt = [list(islice(leads, min(tuning.TRIES_A_ROUND, left[agent]))) for agent in agents]
            self._done = 0.4 * tried.sum() / (tried + left.clip(0)).sum()
            reports = yield [
                partial(explore, self._sample, self._unexplained, own, settings, next(self._seeds))
                for own in dealt
            ]
            for agent, balls in zip(agents, reports, strict=True):
                for ball in balls:
                    tried[agent], fruitless[agent] = (
                        tried[agent] + 1,
                        0 if self._take(ball) else fruitless[agent] + 1,
                    )
            rest = np.flatnonzero(~union_of(select(self._sample, self._balls), self._space.n_rows))
            if abs(len(rest) - len(self._unexplained.rows)) >= tuning.LEAST_ROWS:
                enough = len(rest) >= 2 * tuning.LEAST_ROWS
                self._unexplained = Survey.of(self._sample, rest) if enough else self._whole
                leads = _in_rotation(self._unexplained)

    def _find_balls_inside_balls(self) -> Stage:
        examined: list[np.ndarray] = []
        most = self._settings.n_exploiters * self._settings.max_pcs
        while len(examined) < most:
            balls = [ball for ball in select(self._sample, self._balls) if ball.in_subspace]
            own = [_without_smaller(ball, balls) for ball in balls]
            fresh = [
                m
                for m in own
                if m.sum() >= 4 * tuning.LEAST_ROWS and not any(same(m, o, 0.05) for o in examined)
            ]
            if not fresh:
                break
            examined += fresh
            inside = partial(look_inside, self._sample)
            reports = yield [
                partial(inside, np.flatnonzero(m), self._settings, next(self._seeds)) for m in fresh
            ]
            for ball in chain.from_iterable(reports):
                self._take(ball)

    def _balls_explain_the_table(self) -> bool:
        """Dividing is the costly step, and needless where balls and noise are all there is."""
        balls = select(self._sample, self._balls)
        rest = np.flatnonzero(~union_of(balls, self._space.n_rows))
        if len(rest) <= tuning.LEFTOVER_SHARE * self._space.n_rows:
            return all(ball.in_subspace for ball in balls) and 2 * sum(map(is_plain, balls)) > len(balls)
        return (
            bool(balls)
            # A loose round ball, or one with a few rows around it, has only left out its own tails.
            and all(ball.in_subspace or _stands_in_noise(ball, len(rest)) for ball in balls)
            and is_background(self._sample, rest, around_subspaces=all(map(is_plain, balls)))
            and not Survey.of(self._sample, rest).is_promising
        )

    def _divide(self, key_pcs: list[tuple[str, np.ndarray, float]]) -> Stage:
        """Divide groups under PCs: (key, mask of dimensions, log tries). Each keeps its best division."""
        sample, settings = self._sample, self._settings
        self.n_pcs += len(key_pcs)
        attempts = yield [
            partial(begin, sample, self._levels.rows(key), sample.salience * used, log_tries, settings)
            for key, used, log_tries in key_pcs
        ]
        jobs = [(n, ladder) for n, a in enumerate(attempts) if a for ladder in a.ladders]
        rivals: defaultdict[int, list[Partition]] = defaultdict(list)
        for (n, _), partitions in zip(
            jobs, (yield [partial(propose, attempts[n], k) for n, k in jobs]), strict=True
        ):
            rivals[n] += partitions
        proposed = [n for n in rivals if rivals[n]]
        divisions = yield [partial(judge, self._space, sample, attempts[n], rivals[n]) for n in proposed]
        for n, division in zip(proposed, divisions, strict=True):
            key, used, _ = key_pcs[n]
            if division and (key not in self._divisions or _outweighs(division, used, self._divisions[key])):
                self._divisions[key] = division
                self._levels.divide(key, division.tree)

    def _divide_where_groups_overlap(self) -> Stage:
        self.n_pcs += 1
        (tree,) = yield [partial(divide_overlapping, self._space, self._sample, self._settings)]
        if tree:
            self._levels.divide("", tree)

    def _pcs_for_table(self) -> list[tuple[str, np.ndarray, float]]:
        """All columns, and the subspaces that promise most: one more pair for every three explorers."""
        subspaces = self._whole.subspaces(math.ceil(self._settings.n_explorers / 3))
        return [("", used, log_tries) for used, log_tries in [(self._all_columns, 0.0), *subspaces]]

    def _learnt_pc(self) -> list[tuple[str, np.ndarray, float]]:
        """The columns in which the table's groups differ, unless that is most of them or was tried."""
        telling = self._divisions[""].telling
        tried = any(np.array_equal(telling, used) for _, used, _ in self._pcs_for_table())
        return (
            []
            if tried or len(telling) <= 2 or telling.mean() > tuning.MOST_OF_COLUMNS
            else [("", telling, 1.0)]
        )

    def _pcs_inside(self, keys: list[str]) -> list[tuple[str, np.ndarray, float]]:
        """For each group, all columns, and one subspace for each exploiter."""
        return [
            (key, used, tuning.INSIDE_LOG_TRIES + log_tries)
            for key in keys
            if could_be_notable(self._sample, rows := self._levels.rows(key))
            for used, log_tries in [
                (self._all_columns, 0.0),
                *Survey.of(self._sample, rows[: tuning.GRAPH_ROWS]).subspaces(1)[
                    : self._settings.n_exploiters
                ],
            ]
        ]

    def _take(self, ball: Candidate | None) -> bool:
        """Record one try. True if it brought a new ball with evidence."""
        self.n_pcs += 1
        if ball is not None and not ball.evidence.strong and ball.evidence.chance < 1:
            merge_into(self._near_misses, ball, self._settings.theta)
        return (
            ball is not None and ball.evidence.strong and merge_into(self._balls, ball, self._settings.theta)
        )

    # The Policy protocol.

    def plan(self) -> list[Task]:
        try:
            while not (tasks := self._running.send(self._reports)):
                self._reports = []
        except StopIteration:
            return []
        return tasks

    def take_in(self, reports: list[Any]) -> None:
        self._reports = reports

    def fraction(self) -> float:
        return self._done

    def mean_cq(self) -> float:
        accepted = [cq for cq in map(self._levels.cq, self._selected()) if self._settings.accepts(cq)]
        return sum(accepted) / len(accepted) if accepted else math.nan

    def hierarchy(self) -> Group | None:
        return self._levels.root if self._levels.root.supported else None

    def discoveries(self, final: bool = True) -> list[Discovery]:
        """The selected candidates; at the end also the best few weak ones that are no pieces of them."""
        shown = self._selected()
        weak = sorted(self._near_misses, key=lambda ball: ball.evidence.rank()) if final else []
        if final and not shown:
            weak = [*map(self._levels.candidate, self._levels.halves("")), *weak]
        covered = union_of(shown, self._space.n_rows)
        weak = [candidate for candidate in weak if covered[candidate.members].mean() < 0.5][
            : tuning.MOST_WEAK
        ]
        return [*map(self._levels.discovery, shown), *(self._levels.discovery(c, weak=True) for c in weak)]

    def _selected(self) -> list[Candidate]:
        groups = [self._levels.candidate(key) for key in self._levels.reaching_tau_cq() if key]
        return select(self._sample, self._balls, groups)


def _outweighs(new: Division, used: np.ndarray, old: Division) -> bool:
    """A division that leaves out columns which tell the old one's parts apart has to win clearly."""
    return new.total_z * (1 if used[old.telling].all() else tuning.PARTIAL_VIEW) > old.total_z


def _stands_in_noise(ball: Candidate, n_unexplained: int) -> bool:
    return n_unexplained >= 4 * tuning.LEAST_ROWS and ball.gain.max() >= tuning.PLAIN_GAIN


def _without_smaller(ball: Candidate, balls: list[Candidate]) -> np.ndarray:
    return ball.members & ~union_of((other for other in balls if other.size < ball.size), len(ball.members))


def _in_rotation(survey: Survey) -> Iterator[Lead | None]:
    """Leads in two columns, in one, and None, which stands for all columns."""
    return chain(chain.from_iterable(zip_longest(survey.pairs, survey.bumps, [])), repeat(None))
