"""The paper's two searches: uniform, and explore-exploit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ldabcd.engine.core.metacluster import Find, MetaCluster, absorb, alike, by_products, merge
from ldabcd.engine.core.space import Space
from ldabcd.engine.paper.advice import NearMiss, after_merging, after_rejecting
from ldabcd.engine.paper.agent import exploit, explore
from ldabcd.engine.rounds import Discovery
from ldabcd.engine.runners.runner import Runner, Task, run_in_turn
from ldabcd.parameters import Settings

# The global merge is quadratic, and a low τ_CQ leaves an agent with thousands of scraps.
_MOST_HANDED_IN = 50
_MOST_WEAK = 8
# The share of their union that two finds must have in common. A walk of a set size is only a sample of its
# cluster: two that each visit 40% of it share a quarter.
_OVERLAP_OF_CLUSTERS, _OVERLAP_OF_WALKS = 0.5, 0.25


@dataclass
class _Agent:
    number: int
    clustered: np.ndarray  # the rows in any cluster that it has accepted
    metas: list[MetaCluster] = field(default_factory=list)
    tried: int = 0
    fruitless: int = 0
    # What it is trying to improve this round; None while it explores.
    exploiting: Find | None = None

    def keep(self, find: Find, theta: float, overlap: float) -> bool:
        """Add a find to its meta-clusters. True if that is news.

        There is no end to new ways of cutting rows that it knows, so a new meta-cluster needs new rows.
        """
        count, fresh = len(self.metas), find.members & ~self.clustered
        changed = absorb(self.metas, MetaCluster([find]), theta, overlap)
        self.clustered |= find.members
        return changed and (len(self.metas) == count or 2 * fresh.sum() > find.members.sum())


class PaperSearch:
    """Each round, every agent that has not stopped tries one PC."""

    def __init__(self, space: Space, settings: Settings, seed: int) -> None:
        self._space, self._settings, self._seed = space, settings, seed
        self._likeness = settings.theta, _OVERLAP_OF_WALKS if settings.walk_size else _OVERLAP_OF_CLUSTERS
        self._rng = np.random.default_rng(seed)
        self._agents = [_Agent(number, np.zeros(space.n_rows, bool)) for number in range(settings.n_agents)]
        self._pool: list[MetaCluster] = []  # shared: every accepted cluster, with its relevant PCs
        self._turns = self._explored = 0  # counted from when there is something to exploit
        self._nearest: NearMiss | None = None
        self.n_pcs = 0

    def plan(self) -> list[Task]:
        tasks: list[Task] = []
        for agent in self._at_work():
            seed = self._seed_of(agent)
            agent.exploiting = known = self._draw_relevant() if self._exploits_next() else None
            if known is None:
                tasks.append(partial(explore, self._space, self._settings, seed))
            else:
                tasks.append(
                    partial(exploit, self._space, known.members, known.weights, self._settings, seed)
                )
        return tasks

    def take_in(self, reports: list) -> None:
        for agent, report in zip(self._at_work(), reports, strict=True):
            if (known := agent.exploiting) is not None:
                weights, cq = report
                finds = [replace(known, weights=weights, cq=cq)] if cq > known.cq else []
            else:
                finds, rejected = report
                if rejected and (self._nearest is None or rejected.cq > self._nearest.find.cq):
                    self._nearest = NearMiss(rejected, self._seed_of(agent))
            news = False
            for find in finds:
                news |= agent.keep(find, *self._likeness)
                absorb(self._pool, MetaCluster([find]), *self._likeness)
            agent.fruitless = 0 if news else agent.fruitless + 1
            agent.tried += 1
            self.n_pcs += 1

    def fraction(self) -> float:
        settings = self._settings
        left = sum(min(settings.tau_stop - a.fruitless, settings.max_pcs - a.tried) for a in self._agents)
        return self.n_pcs / (self.n_pcs + left)

    def mean_cq(self, run: Runner = run_in_turn) -> float:
        """Each accepted cluster counts with the best PC found for it so far."""
        if not self._pool:
            return math.nan
        return float(np.average([m.best.cq for m in self._pool], weights=[m.n_walks for m in self._pool]))

    def hierarchy(self) -> None:
        return None

    def discoveries(self, final: bool = True) -> list[Discovery]:
        handed_in = (
            meta for agent in self._agents for meta in _commonest_first(agent.metas)[:_MOST_HANDED_IN]
        )
        metas = _commonest_first(merge(handed_in, *self._likeness))
        found = [self._discovery(meta, weak) for meta, weak in zip(metas, by_products(metas), strict=True)]
        return [d for d in found if not d.weak] + [d for d in found if d.weak][:_MOST_WEAK]

    def advice(self, weak_cqs: Sequence[float]) -> str:
        """What to change when the result has no cluster. ``weak_cqs`` are its weak candidates' CQs."""
        if short := [cq for cq in weak_cqs if not self._settings.accepts(cq)]:
            return after_merging(max(short), self._settings)
        return after_rejecting(self._nearest, self._space, self._settings)

    def _seed_of(self, agent: _Agent) -> list[int]:
        return [self._seed, agent.number, agent.tried]

    def _discovery(self, meta: MetaCluster, weak: bool) -> Discovery:
        # The mean moves as finds come in, and can leave early ones behind: their PCs are not equivalent.
        finds = [f for f in meta.finds if alike(f.members, meta.members, *self._likeness)] or meta.finds
        return Discovery(meta.members, finds[0].weights, finds[0].cq, finds[0].walk, finds, weak=weak)

    def _at_work(self) -> list[_Agent]:
        settings = self._settings
        return [a for a in self._agents if a.fruitless < settings.tau_stop and a.tried < settings.max_pcs]

    def _exploits_next(self) -> bool:
        """Whether one more explorer would take the explorers' share of the turns above τ_EXPL."""
        if self._settings.search == "uniform" or not self._pool:
            return False
        self._turns += 1
        too_many = (self._explored + 1) / self._turns > self._settings.tau_expl
        self._explored += not too_many
        return too_many

    def _draw_relevant(self) -> Find:
        """One of the accepted clusters at random, with its best PC."""
        walks = np.array([meta.n_walks for meta in self._pool])
        return self._pool[self._rng.choice(len(walks), p=walks / walks.sum())].best


def _commonest_first(metas: list[MetaCluster]) -> list[MetaCluster]:
    return sorted(metas, key=lambda meta: (-meta.n_walks, -meta.best.cq))
