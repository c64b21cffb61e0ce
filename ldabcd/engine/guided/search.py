"""The guided search on a table. ``GuidedSearch._stages`` is the whole algorithm."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.quality import Scorer
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.guided.balls import BallSearch
from ldabcd.engine.guided.candidate import Candidate, union_of
from ldabcd.engine.guided.divide import Division, begin, could_be_notable, divide_overlapping, judge, propose
from ldabcd.engine.guided.join import Partition
from ldabcd.engine.guided.levels import Grower
from ldabcd.engine.guided.propose.leads import Survey
from ldabcd.engine.guided.select import select
from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.rounds import Discovery, Stage
from ldabcd.engine.runners.runner import Task
from ldabcd.parameters import Settings

_USUAL_DIVISIONS = 4


class GuidedSearch:
    """Explorers look for balls and divide the table; exploiters do the same inside what they found."""

    def __init__(self, space: VectorSpace, settings: Settings, seed: int) -> None:
        self._settings, self._levels = settings, Levels(space, Group(), settings)
        self._space, self._sample = space, self._levels.sample
        self._whole = Survey.of(self._sample, np.arange(space.n_rows))
        self._balls = BallSearch(self._sample, self._whole, settings, seed)
        self._divisions: dict[str, Division] = {}
        self._all_columns = np.ones(len(space.owner), bool)
        self._running, self._n_divided = self._stages(), 0
        self._reports: Any = None

    def _stages(self) -> Stage:
        # Subspace clusters, which may overlap.
        yield from self._balls.follow_leads()
        if self._settings.n_exploiters:
            yield from self._balls.look_inside()
        self._balls.take_remainder()
        if self._balls.explain_the_table():
            return
        self._balls.drop_round_ones()
        # The top of the hierarchy.
        yield from self._divide(self._pcs_for_table())
        if self._divisions:
            yield from self._divide(self._learnt_pc())
        else:
            yield from self._divide_where_groups_overlap()
        # The same again inside each group, until none divides.
        examined = {""}
        while self._settings.n_exploiters and (fresh := sorted(set(self._levels.supported()) - examined)):
            examined.update(fresh)
            yield from self._divide(self._pcs_inside(fresh))

    def _divide(self, key_pcs: list[tuple[str, np.ndarray, float]]) -> Stage:
        """Divide groups under PCs: (key, mask of dimensions, log tries). Each keeps its best division."""
        sample, settings = self._sample, self._settings
        self._n_divided += len(key_pcs)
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
        self._n_divided += 1
        (tree,) = yield [partial(divide_overlapping, self._space, self._sample, self._settings)]
        if tree:
            self._levels.divide("", tree)

    def _pcs_for_table(self) -> list[tuple[str, np.ndarray, float]]:
        """All columns; the subspaces that promise most, with a pair for every three explorers; the balls'."""
        subspaces = self._whole.subspaces(math.ceil(self._settings.n_explorers / 3))
        tight = self._balls.tight_dimensions()
        if 0 < tight.mean() <= tuning.MOST_OF_COLUMNS:
            subspaces = [*(pair for pair in subspaces if not np.array_equal(pair[0], tight)), (tight, 1.0)]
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

    # The Policy protocol.

    @property
    def n_pcs(self) -> int:
        return self._balls.n_pcs + self._n_divided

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
        return 0.4 * self._balls.done + 0.6 * self._n_divided / (self._n_divided + _USUAL_DIVISIONS)

    def mean_cq(self) -> float:
        accepted = [cq for cq in map(self._levels.cq, self._selected()) if self._settings.accepts(cq)]
        return sum(accepted) / len(accepted) if accepted else math.nan

    def hierarchy(self) -> Group | None:
        return self._levels.root if self._levels.root.supported else None

    def discoveries(self, final: bool = True) -> list[Discovery]:
        """The selected candidates; at the end also the best few weak ones that are no pieces of them."""
        shown = self._selected()
        weak = sorted(self._balls.near_misses, key=lambda ball: ball.evidence.rank()) if final else []
        if final and not shown:
            weak = [*map(self._levels.candidate, self._levels.halves("")), *weak]
        covered = union_of(shown, self._space.n_rows)
        weak = [candidate for candidate in weak if covered[candidate.members].mean() < 0.5][
            : tuning.MOST_WEAK
        ]
        return [*map(self._levels.discovery, shown), *(self._levels.discovery(c, weak=True) for c in weak)]

    def _selected(self) -> list[Candidate]:
        groups = [self._levels.candidate(key) for key in self._levels.reaching_tau_cq() if key]
        return select(self._sample, self._balls.found, groups)


class Levels:
    """The tree that a running search divides, by key."""

    def __init__(self, space: VectorSpace, root: Group, settings: Settings) -> None:
        self._grower = Grower(space, settings)
        self.space, self.root, self.sample = space, root, self._grower.sample
        self._settings, self._descent = settings, Descent(space.values)
        self._candidates: dict[str, Candidate] = {}
        self._cq: dict[Candidate, float] = {}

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
        if group.halves is None and (tree := self._grower.halve(self.rows(key))):
            self.divide(key, tree)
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

    def candidate(self, key: str) -> Candidate:
        if key not in self._candidates:
            self._candidates[key] = self._grower.candidate(self.group(key), self.rows(key), key)
        return self._candidates[key]

    def cq(self, candidate: Candidate) -> float:
        if candidate not in self._cq:
            settings = self._settings
            score = Scorer(self.space, candidate.members, settings.beta, settings.eigen_solver)
            self._cq[candidate] = score(self._grower.pc(candidate)).cq(settings.quality)
        return self._cq[candidate]

    def discovery(self, candidate: Candidate, weak: bool = False) -> Discovery:
        cq = math.nan if weak else self.cq(candidate)
        return replace(
            self._grower.handed_over(candidate, cq),
            evidence=replace(candidate.evidence, strong=False, kind="cut") if weak else candidate.evidence,
            weak=weak or not self._settings.accepts(cq),
            key=candidate.key,
            steps=None if candidate.key is None else self.root.steps(candidate.key),
        )

    def _reaches(self, key: str) -> bool:
        return not self._settings.tau_cq or self._settings.accepts(self.cq(self.candidate(key)))


def _outweighs(new: Division, used: np.ndarray, old: Division) -> bool:
    """A new division must win more clearly, the more of the old one's differences its columns leave out."""
    seen = old.explained[old.telling & used].sum() / old.explained[old.telling].sum()
    return bool(new.total_z * max(seen, tuning.PARTIAL_VIEW) > old.total_z)
