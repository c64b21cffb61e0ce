"""The search for balls: the rounds of explorers and exploiters, and what they have found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, count, islice, repeat, zip_longest

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.guided.background import is_background, is_even
from ldabcd.engine.guided.candidate import Candidate, merge_into, same, union_of
from ldabcd.engine.guided.propose.explore import explore, find_again, look_inside
from ldabcd.engine.guided.propose.leads import Lead, Survey
from ldabcd.engine.guided.select import select
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.rounds import Stage
from ldabcd.parameters import Settings


class BallSearch:
    def __init__(self, sample: Sample, whole: Survey, telling: np.ndarray, settings: Settings) -> None:
        self._sample, self._telling, self._settings = sample, telling, settings
        self._whole = self._unexplained = whole
        self._seeds = ([sample.seed, number] for number in count())
        self.found: list[Candidate] = []
        self.near_misses: list[Candidate] = []
        self.votes: dict[Candidate, float] = {}
        self.n_pcs = 0

    def follow_leads(self) -> Stage:
        """Explorers follow leads among the rows that no ball explains, until they run out of patience."""
        settings, leads, tries, fruitless = self._settings, _in_rotation(self._whole), 0, 0
        while fruitless < settings.tau_stop and tries < settings.max_pcs:
            each = min(tuning.TRIES_A_ROUND, settings.max_pcs - tries)
            tries += each
            task = partial(explore, self._sample, self._telling, self._unexplained)
            reports = yield [
                partial(task, list(islice(leads, each)), settings, next(self._seeds))
                for _ in range(settings.n_explorers)
            ]
            news = [self._take(ball) for ball in chain.from_iterable(reports)]
            fruitless = 0 if any(news) else fruitless + len(news)
            rest = np.flatnonzero(~union_of(self._selected(), self._sample.n_rows))
            if abs(len(rest) - len(self._unexplained.rows)) >= tuning.LEAST_ROWS:
                is_enough = len(rest) >= tuning.SURVEYED_ROWS
                self._unexplained = Survey.of(self._sample, rest) if is_enough else self._whole
                leads = _in_rotation(self._unexplained)

    def look_inside(self) -> Stage:
        """Exploiters search the rows of each ball that no smaller ball holds."""
        examined: list[np.ndarray] = []
        most = self._settings.n_exploiters * self._settings.max_pcs
        while len(examined) < most:
            balls = [ball for ball in self._selected() if ball.in_subspace]
            own = [_without_smaller(ball, balls) for ball in balls]
            fresh = [
                m
                for m in own
                if m.sum() >= tuning.SURVEYED_ROWS and not any(same(m, o, tuning.SAME_ROWS) for o in examined)
            ]
            if not fresh:
                break
            examined += fresh
            inside = partial(look_inside, self._sample, self._telling)
            reports = yield [
                partial(inside, np.flatnonzero(m), self._settings, next(self._seeds)) for m in fresh
            ]
            for ball in chain.from_iterable(reports):
                self._take(ball)

    def beside(self, groups: Sequence[Candidate]) -> list[Candidate]:
        """The groups, and the balls that add to them. A group that is only balls and noise is left out."""
        balls = self.found
        free = ~union_of(balls, self._sample.n_rows)
        real = [g for g in groups if not (balls and is_background(self._sample, g.members & free))]
        new = [b for b in balls if not any(same(b.members, g.members, self._settings.theta) for g in real)]
        return select(new, real)

    def count_votes(self, selected: list[Candidate]) -> Stage:
        """Leads are dealt out, so few agents meet each ball. Now every agent tries to find each one."""
        if balls := [ball for ball in selected if ball.key is None]:
            task = partial(find_again, self._sample, balls, self._settings)
            reports = yield [partial(task, next(self._seeds)) for _ in range(self._settings.n_agents)]
            self.votes = dict(zip(balls, np.mean(reports, axis=0).tolist(), strict=True))

    def settle(self) -> bool:
        """Keep the balls that the table needs. True if they and noise are all of it, so it needs no vote."""
        selected = self._selected()
        # Faint balls may be chance, and then only cut holes in the noise.
        for balls in (selected, [ball for ball in selected if ball.is_plain]):
            if balls and self._explain_the_table(balls):
                self.found = balls
                return True
        # A division knows round groups better, and unless noise surrounds it, a faint ball may be a bend.
        self.found = [ball for ball in self.found if ball.in_subspace and ball.is_plain]
        return False

    def _explain_the_table(self, balls: list[Candidate]) -> bool:
        rest, in_subspaces = ~union_of(balls, self._sample.n_rows), all(ball.in_subspace for ball in balls)
        if rest.mean() <= tuning.LEFTOVER_SHARE:
            # Where one column defines them all, a division under one PC tells them apart as well, and finer.
            return in_subspaces and not np.all([ball.weights for ball in balls], axis=0).any()
        # Around round balls, rows that thin outwards are their tails, or a loose group.
        return is_background(self._sample, rest) and (in_subspaces or is_even(self._sample, rest))

    def _take(self, ball: Candidate | None) -> bool:
        """Record one try. True if it brought a new ball with evidence."""
        self.n_pcs += 1
        if ball is None:
            return False
        strong = ball.evidence.strong
        return merge_into(self.found if strong else self.near_misses, ball, self._settings.theta) and strong

    def _selected(self) -> list[Candidate]:
        return select(self.found)


def _without_smaller(ball: Candidate, balls: list[Candidate]) -> np.ndarray:
    return ball.members & ~union_of((other for other in balls if other.size < ball.size), len(ball.members))


def _in_rotation(survey: Survey) -> Iterator[Lead | None]:
    """Leads in two columns, in one, and None, which stands for all columns."""
    return chain(chain.from_iterable(zip_longest(survey.pairs, survey.bumps, [])), repeat(None))
