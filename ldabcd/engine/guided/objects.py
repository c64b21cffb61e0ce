"""The guided search without columns: each PC gives coordinates, which are searched like a small table."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.pcs import neighbouring_pc, random_pc
from ldabcd.engine.core.quality import Scorer
from ldabcd.engine.core.space import Space
from ldabcd.engine.evidence.calibration import chance_of
from ldabcd.engine.guided.candidate import same
from ldabcd.engine.guided.search import GuidedSearch
from ldabcd.engine.points.coordinates import flattened
from ldabcd.engine.rounds import Discovery, run_rounds
from ldabcd.engine.runners.runner import Task, run_in_turn
from ldabcd.parameters import Settings

# Searching one PC's coordinates takes about this many tries, and counts as such towards τ_stop.
_TRIES_A_PC = 7


def search_under(space: Space, weights: np.ndarray, settings: Settings, seed: int) -> list[tuple[Find, bool]]:
    """The clusters that show under one PC, each with whether it is weak."""
    flat = flattened(space, weights)
    if not flat.values.any():
        return []
    inner = replace(settings, tau_expl=1.0, tau_stop=1, tau_cq=0.0, pc_space="real")
    search = GuidedSearch(flat, inner, seed)
    run_rounds(search, run_in_turn, None, flat.n_rows)
    found = []
    for discovery in search.discoveries():
        assert discovery.evidence is not None
        # Each weight is one more view in which chance could show a gap.
        score = discovery.evidence.score - math.log(1 + len(space.active))
        evidence = replace(discovery.evidence, score=score, chance=chance_of(score))
        cq = Scorer(space, discovery.members, settings.beta, settings.eigen_solver)(weights).cq(
            settings.quality
        )
        walk = replace(discovery.walk, weights=weights)
        found.append((Find(discovery.members, weights, cq, walk, evidence, discovery.votes), discovery.weak))
    return found


class GuidedObjectSearch:
    """Explorers try each weight alone, then all, then random PCs; exploiters step from a cluster's best."""

    def __init__(self, space: Space, settings: Settings, seed: int) -> None:
        self._space, self._settings = space, settings
        self._rng = np.random.default_rng(seed)
        singles = list(np.eye(space.n_weights)[space.active])
        self._opening = [*singles, np.sum(singles, axis=0)] if len(singles) > 1 else singles
        self._metas: list[list[Find]] = []  # each with its most convincing find first
        self._doubtful: list[Find] = []
        self._tried: set[bytes] = set()
        self._fruitless = 0
        self.n_pcs = 0

    def plan(self) -> list[Task]:
        settings = self._settings
        while self._opening or self._rounds_left():
            pcs, self._opening = self._opening[: settings.n_agents], self._opening[settings.n_agents :]
            self._fruitless += _TRIES_A_PC * (not pcs)
            pcs = pcs or [self._next_pc(agent) for agent in range(settings.n_agents)]
            fresh = {key: pc for pc in pcs if (key := (pc / pc.max()).tobytes()) not in self._tried}
            self._tried.update(fresh)
            if fresh:
                seed = int(self._rng.integers(2**31))
                return [partial(search_under, self._space, pc, settings, seed) for pc in fresh.values()]
        return []

    def take_in(self, reports: list[list[tuple[Find, bool]]]) -> None:
        self.n_pcs += len(reports)
        before = len(self._selected())
        for find, weak in (pair for report in reports for pair in report):
            meta = next(
                (m for m in self._metas if same(m[0].members, find.members, self._settings.theta)), None
            )
            if weak:
                self._doubtful.append(find)
            elif meta is None:
                self._metas.append([find])
            else:
                meta.append(find)
                meta.sort(key=lambda find: -find.evidence.score)
        if len(self._selected()) > before:
            self._fruitless = 0

    def fraction(self) -> float:
        return self.n_pcs / (
            self.n_pcs + len(self._opening) + self._rounds_left() * self._settings.n_agents + 1
        )

    def mean_cq(self) -> float:
        accepted = [discovery.cq for discovery in self.discoveries() if not discovery.weak]
        return sum(accepted) / len(accepted) if accepted else math.nan

    def hierarchy(self) -> None:
        return None

    def discoveries(self, final: bool = True) -> list[Discovery]:
        found = []
        for meta in self._selected():
            # CQ2 often rises with a useless weight, so the sparsest convincing PC defines the cluster.
            convincing = [find for find in meta if not find.evidence.z < 0.9 * meta[0].evidence.z]
            best = min(convincing, key=lambda find: find.weights.sum() / find.weights.max())
            finds = [best, *sorted((f for f in meta if f is not best), key=lambda find: -find.cq)]
            weak = not self._settings.accepts(best.cq)
            found.append(
                Discovery(
                    best.members,
                    best.weights,
                    best.cq,
                    best.walk,
                    finds,
                    best.evidence,
                    weak,
                    votes=best.votes,
                )
            )
        most = len(found) + tuning.MOST_WEAK
        for find in sorted(
            [*self._doubtful, *(m[0] for m in self._metas)], key=lambda find: -find.evidence.score
        ):
            if len(found) < most and not any(same(find.members, other.members, 0.25) for other in found):
                evidence = find.evidence.as_cut()
                found.append(
                    Discovery(
                        find.members,
                        find.weights,
                        find.cq,
                        find.walk,
                        [find],
                        evidence,
                        True,
                        votes=find.votes,
                    )
                )
        return found

    def _rounds_left(self) -> int:
        settings = self._settings
        if self.n_pcs >= settings.max_pcs * settings.n_agents:
            return 0
        return max(0, math.ceil((settings.tau_stop - self._fruitless) / _TRIES_A_PC))

    def _next_pc(self, agent: int) -> np.ndarray:
        known = self._selected()
        if agent < self._settings.n_explorers or not known:
            return random_pc(self._space, self._settings.pc_space, self._rng)
        best = max(known[self._rng.integers(len(known))], key=lambda find: find.cq)
        return neighbouring_pc(self._space, best.weights, self._settings.pc_space, self._rng)

    def _selected(self) -> list[list[Find]]:
        """By falling evidence, leaving out near-copies, overlaps of two others, and unions of others."""
        if not any(meta[0].evidence.score >= 0 for meta in self._metas):
            return []
        kept: list[list[Find]] = []
        for meta in sorted(self._metas, key=lambda meta: -meta[0].evidence.score):
            members = meta[0].members
            around = [other[0].members for other in kept if other[0].members[members].mean() >= 0.8]
            overlap = any(np.mean(a[b]) < 0.8 and np.mean(b[a]) < 0.8 for a in around for b in around)
            faint_child = bool(around) and meta[0].evidence.score < tuning.BEYOND_DOUBT
            if not (overlap or faint_child) and not any(
                same(members, other[0].members, 0.25) for other in kept
            ):
                kept.append(meta)

        def is_union(members: np.ndarray) -> bool:
            inside = [
                m[0].members
                for m in kept
                if m[0].members is not members and members[m[0].members].mean() >= 0.8
            ]
            return len(inside) > 1 and np.any(inside, axis=0)[members].mean() >= 0.8

        return [meta for meta in kept if not is_union(meta[0].members)]
