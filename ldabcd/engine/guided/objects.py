"""The guided search without columns: each PC gives coordinates, which are searched like a small table."""

from __future__ import annotations

import math
from bisect import insort
from dataclasses import replace
from functools import partial
from itertools import chain, combinations

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.pcs import neighbouring_pc, random_pc
from ldabcd.engine.core.space import Space
from ldabcd.engine.evidence.calibration import chance_of
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import same
from ldabcd.engine.guided.search import GuidedSearch, cq_of
from ldabcd.engine.points.coordinates import flattened
from ldabcd.engine.rounds import Discovery, run_rounds
from ldabcd.engine.runners.runner import Runner, Task, run_in_turn
from ldabcd.parameters import Settings

# Searching one PC's coordinates takes about this many tries, and counts as such towards τ_stop.
_TRIES_A_PC = 7
# Another PC draws a cluster's edge less exactly than another resample, so this θ makes two clusters one.
_NEAR_COPY = 0.25


def search_under(space: Space, weights: np.ndarray, settings: Settings, seed: int) -> list[Discovery]:
    """The clusters that show under one PC, and the weak candidates."""
    flat = flattened(space, weights)
    if not flat.values.any():
        return []
    inner = replace(settings, tau_expl=1.0, tau_stop=1, tau_cq=0.0, pc_space="real")
    search = GuidedSearch(flat, inner, seed)
    run_rounds(search, run_in_turn, None, flat.n_rows)

    def under_pc(found: Discovery) -> Discovery:
        # Each weight is one more view in which chance could show a gap.
        score = _evidence(found).score - math.log(1 + len(space.active))
        evidence = replace(_evidence(found), score=score, chance=chance_of(score))
        cq, walk = cq_of(space, found.members, weights, settings), replace(found.walk, weights=weights)
        finds = [Find(found.members, weights, cq, walk)]
        return Discovery(found.members, weights, cq, walk, finds, evidence, found.weak, votes=found.votes)

    return list(map(under_pc, search.discoveries()))


def _evidence(found: Discovery) -> Evidence:
    return found.evidence or Evidence()


def _doubt(found: Discovery) -> float:
    return -_evidence(found).score


class GuidedObjectSearch:
    """Explorers try each weight alone, then all, then random PCs; exploiters step from a cluster's best."""

    def __init__(self, space: Space, settings: Settings, seed: int) -> None:
        self._space, self._settings = space, settings
        self._rng = np.random.default_rng(seed)
        singles = list(np.eye(space.n_weights)[space.active])
        self._opening = [*singles, np.sum(singles, axis=0)] if len(singles) > 1 else singles
        self._metas: list[list[Discovery]] = []  # each with its most convincing find first
        self._doubtful: list[Discovery] = []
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

    def take_in(self, reports: list[list[Discovery]]) -> None:
        self.n_pcs += len(reports)
        before, theta = len(self._selected()), self._settings.theta
        for found in chain.from_iterable(reports):
            if found.weak:
                self._doubtful.append(found)
            elif meta := next((m for m in self._metas if same(m[0].members, found.members, theta)), None):
                insort(meta, found, key=_doubt)
            else:
                self._metas.append([found])
        if len(self._selected()) > before:
            self._fruitless = 0

    def fraction(self) -> float:
        return self.n_pcs / (
            self.n_pcs + len(self._opening) + self._rounds_left() * self._settings.n_agents + 1
        )

    def mean_cq(self, run: Runner = run_in_turn) -> float:
        accepted = [discovery.cq for discovery in self.discoveries() if not discovery.weak]
        return sum(accepted) / len(accepted) if accepted else math.nan

    def hierarchy(self) -> None:
        return None

    def discoveries(self, final: bool = True) -> list[Discovery]:
        shown = []
        for meta in self._selected():
            # CQ2 often rises with a useless weight, so the sparsest convincing PC defines the cluster.
            convincing = [found for found in meta if not _evidence(found).z < 0.9 * _evidence(meta[0]).z]
            best = min(convincing, key=lambda found: found.weights.sum() / found.weights.max())
            finds = [
                found.finds[0] for found in sorted(meta, key=lambda found: (found is not best, -found.cq))
            ]
            shown.append(replace(best, finds=finds, weak=not self._settings.accepts(best.cq)))
        most = len(shown) + tuning.MOST_WEAK
        for found in sorted([*self._doubtful, *(meta[0] for meta in self._metas)], key=_doubt):
            if len(shown) < most and not any(
                same(found.members, other.members, _NEAR_COPY) for other in shown
            ):
                shown.append(replace(found, evidence=_evidence(found).as_cut(), weak=True))
        return shown

    def _rounds_left(self) -> int:
        settings = self._settings
        if self.n_pcs >= settings.max_pcs * settings.n_agents:
            return 0
        return max(0, math.ceil((settings.tau_stop - self._fruitless) / _TRIES_A_PC))

    def _next_pc(self, agent: int) -> np.ndarray:
        known = self._selected()
        if agent < self._settings.n_explorers or not known:
            return random_pc(self._space, self._settings.pc_space, self._rng)
        best = max(known[self._rng.integers(len(known))], key=lambda found: found.cq)
        return neighbouring_pc(self._space, best.weights, self._settings.pc_space, self._rng)

    def _selected(self) -> list[list[Discovery]]:
        """By falling evidence, leaving out near-copies, overlaps of two others, and unions of others."""
        metas = sorted(self._metas, key=lambda meta: _doubt(meta[0]))
        if not metas or _evidence(metas[0][0]).score < 0:
            return []
        kept: dict[int, np.ndarray] = {}
        for place, (found, *_) in enumerate(metas):
            around = [other for other in kept.values() if _within(found.members, other)]
            is_overlap = any(not _within(a, b) and not _within(b, a) for a, b in combinations(around, 2))
            is_faint_child = bool(around) and _evidence(found).score < tuning.BEYOND_DOUBT
            is_copy = any(same(found.members, other, _NEAR_COPY) for other in kept.values())
            if not (is_overlap or is_faint_child or is_copy):
                kept[place] = found.members

        def is_union(members: np.ndarray) -> bool:
            inside = [other for other in kept.values() if other is not members and _within(other, members)]
            return len(inside) > 1 and _within(members, np.any(inside, axis=0))

        return [metas[place] for place, members in kept.items() if not is_union(members)]


def _within(inner: np.ndarray, outer: np.ndarray) -> bool:
    return bool(outer[inner].mean() >= tuning.WITHIN)
