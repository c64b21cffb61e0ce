"""The paper's two searches: uniform, and explore-exploit."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ldabcd.engine.agent import exploit, explore
from ldabcd.engine.metacluster import Find, MetaCluster, absorb, merge
from ldabcd.engine.runners import Task
from ldabcd.engine.search import Discovery
from ldabcd.engine.space import Space
from ldabcd.parameters import Settings


@dataclass
class _Agent:
    number: int
    metas: list[MetaCluster] = field(default_factory=list)
    tried: int = 0
    fruitless: int = 0


class PaperSearch:
    """Each round, every agent that has not stopped tries one PC."""

    def __init__(self, space: Space, settings: Settings, seed: int) -> None:
        self._space, self._settings, self._seed = space, settings, seed
        self._rng = np.random.default_rng(seed)
        self._agents = [_Agent(number) for number in range(settings.n_agents)]
        self._pool: list[Find] = []  # the relevant PCs, each with its cluster
        self._round: list[tuple[_Agent, int | None]] = []  # who is at work, and on which entry of the pool
        self.n_pcs = 0

    def plan(self) -> list[Task]:
        settings = self._settings
        self._round = []
        tasks: list[Task] = []
        for agent in self._agents:
            if agent.fruitless >= settings.tau_stop or agent.tried >= settings.max_pcs:
                continue
            seed = [self._seed, agent.number, agent.tried]
            entry = None
            if agent.number >= settings.n_explorers and self._pool:
                entry = int(self._rng.integers(len(self._pool)))
                tasks.append(partial(exploit, self._space, self._pool[entry], settings, seed))
            else:
                tasks.append(partial(explore, self._space, settings, seed))
            self._round.append((agent, entry))
        return tasks

    def take_in(self, reports: list) -> None:
        for (agent, entry), report in zip(self._round, reports, strict=True):
            if entry is None:
                finds = report
                self._pool += finds
            else:
                finds = [report] if report.cq > self._pool[entry].cq else []
                self._pool[entry] = finds[0] if finds else self._pool[entry]
            news = [absorb(agent.metas, MetaCluster([find]), self._settings.theta) for find in finds]
            agent.fruitless = 0 if any(news) else agent.fruitless + 1
            agent.tried += 1
            self.n_pcs += 1

    def fraction(self) -> float:
        settings = self._settings
        left = sum(min(settings.tau_stop - a.fruitless, settings.max_pcs - a.tried) for a in self._agents)
        return self.n_pcs / (self.n_pcs + left)

    def mean_cq(self) -> float:
        return sum(find.cq for find in self._pool) / len(self._pool) if self._pool else math.nan

    def discoveries(self) -> list[Discovery]:
        metas = merge((meta for agent in self._agents for meta in agent.metas), self._settings.theta)
        return [Discovery(m.members, m.best.weights, m.best.cq, m.best.walk, m.finds) for m in metas]
