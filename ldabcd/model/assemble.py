"""From a search's discoveries on a sample to finished clusters on the whole table."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.quality import Quality, Scorer
from ldabcd.engine.core.space import Space
from ldabcd.engine.equivalents import equivalent_pcs, ranking
from ldabcd.engine.guided.assess import assess
from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.engine.region import Region, fit_region
from ldabcd.engine.rounds import Discovery
from ldabcd.engine.runners.runner import Runner
from ldabcd.model.choosing import lies_inside
from ldabcd.model.cluster import PC, Cluster
from ldabcd.model.membership import memberships
from ldabcd.parameters import Settings

_MOST_TRIED = 200
_MOST_STEPS = 2000


def assemble(
    space: Space,
    searched: np.ndarray,
    found: list[Discovery],
    settings: Settings,
    seed: int,
    leftover: bool,
    run: Runner,
) -> tuple[tuple[Cluster, ...], tuple[Cluster, ...]]:
    """The clusters, largest first, and the weak ones. ``searched`` is the sample's rows in ``space``."""
    sample = space.take(searched)
    described = describe(sample, searched, space.n_rows, found, settings, seed, run)
    # The rounded mean of accepted finds can score below any of them.
    described = [replace(c, weak=True) if not settings.accepts(c.cq) else c for c in described]
    described = extended(space, sorted(described, key=lambda cluster: -cluster.cq), run)
    clusters, weak = (_distinct([c for c in described if c.weak == w], space.n_rows) for w in (False, True))
    clusters = nest(sorted(clusters, key=lambda cluster: -cluster.size))
    if leftover:
        clusters = [
            grown
            if grown.size == c.size
            else _rescored(sample, np.isin(searched, grown.members), grown, settings)
            for c, grown in zip(clusters, extended(space, clusters, run, leftover=True), strict=True)
        ]
    return tuple(clusters), tuple(weak)


def describe(
    sample: Space,
    searched: np.ndarray,
    n_rows: int,
    found: list[Discovery],
    settings: Settings,
    seed: int,
    run: Runner,
    covering: bool = False,
) -> list[Cluster]:
    """Each discovery with its PCs, evidence and region. Its members are still positions in the sample."""
    descent = Descent(table.values) if (table := sample.as_table()) else None
    described = run(partial(_describe, sample, d, settings, seed, covering, descent) for d in found)
    sampled = len(searched) < n_rows / 2
    return [
        replace(
            cluster,
            walk=cluster.walk.among(searched),
            estimated=cluster.estimated or sampled,
            # A task on another machine returns copies, and branches must share their dividers.
            region=cluster.region if d.steps is None else replace(cluster.region, steps=d.steps),
        )
        for d, cluster in zip(found, described, strict=True)
    ]


def _describe(
    sample: Space,
    discovery: Discovery,
    settings: Settings,
    seed: int,
    covering: bool,
    descent: Descent | None,
) -> Cluster:
    members, equivalents = discovery.members, equivalent_pcs(sample, discovery, settings)
    score, weights = _Scores(sample, members, settings), equivalents[0][0]
    # The paper's searches know a cluster only by its list of PCs; the guided one has learnt the first.
    if discovery.evidence is None:
        weights = score.ranked(equivalents)[0].weights
    region = _region(sample, discovery, weights, covering)
    # A level's groups, and objects without columns, keep the rows that they come with.
    if not covering and (table := sample.as_table()):
        final = region.contains(table) if isinstance(region, Region) else region.contains(table, descent)
        if final.any() and not final.all() and (final != members).any():
            members, score = final, _Scores(sample, final, settings)
    ranked = score.ranked(equivalents)
    defining = next(pc for pc in ranked if pc.weights is weights)
    # Other PCs that agents tried are not worth scoring for a weak candidate.
    tried = [f for f in discovery.finds[:_MOST_TRIED] if not discovery.weak or score.is_free(f)]
    tried, walk = tried or discovery.finds[:1], discovery.walk
    steps = slice(_MOST_STEPS)
    return Cluster(
        members=np.flatnonzero(members),
        weights=defining.weights,
        cq=defining.cq,
        cq1=defining.cq1,
        cq2=defining.cq2,
        pcs=tuple(ranked),
        evidence=discovery.evidence or assess(sample, members, defining.weights, settings, seed),
        inside=(),
        weak=discovery.weak,
        estimated=score.estimated,
        tried_weights=np.array([find.weights for find in tried]),
        tried_cq=np.array([score.of_find(find) for find in tried]),
        walk=replace(
            walk, rows=walk.rows[steps], energy=walk.energy[steps], conductance=walk.conductance[steps]
        ),
        region=region,
        votes=discovery.votes,
        key=discovery.key,
    )


class _Scores:
    """The quality of some rows (a mask) under PCs, each of which is scored once."""

    def __init__(self, sample: Space, members: np.ndarray, settings: Settings) -> None:
        self._sample, self._members, self._measure = sample, members, settings.quality
        self._score = Scorer(sample, members, settings.beta, settings.eigen_solver)
        self._known: dict[bytes, Quality] = {}
        self.estimated = self._score.estimated

    def ranked(self, equivalents: list[tuple[np.ndarray, float]]) -> list[PC]:
        """Each (weights, recovery) as a PC, best first."""
        pcs = []
        for weights, recovery in equivalents:
            quality = self._quality(weights)
            pcs.append(PC(weights, quality.cq(self._measure), quality.cq1, quality.cq2, recovery))
        return [pcs[p] for p in ranking(self._sample, self._members, equivalents, [pc.cq for pc in pcs])]

    def is_free(self, find: Find) -> bool:
        return find.weights.tobytes() in self._known or not np.isnan(find.cq)

    def of_find(self, find: Find) -> float:
        """Its CQ on these rows where that is at hand or it has none, and else the one that its agent saw."""
        if find.weights.tobytes() in self._known or np.isnan(find.cq):
            return self._quality(find.weights).cq(self._measure)
        return find.cq

    def _quality(self, weights: np.ndarray) -> Quality:
        if (key := weights.tobytes()) not in self._known:
            self._known[key] = self._score(weights)
        return self._known[key]


def _rescored(sample: Space, members: np.ndarray, cluster: Cluster, settings: Settings) -> Cluster:
    """The cluster with the quality that its PCs have on these rows."""
    if members.all():
        return cluster
    pcs = _Scores(sample, members, settings).ranked([(pc.weights, pc.recovery) for pc in cluster.pcs])
    own = next(pc for pc in pcs if np.array_equal(pc.weights, cluster.weights))
    return replace(cluster, pcs=tuple(pcs), cq=own.cq, cq1=own.cq1, cq2=own.cq2)


def _region(sample: Space, discovery: Discovery, weights: np.ndarray, covering: bool) -> Region | Branch:
    if discovery.steps is None:
        under = weights if discovery.found_under is None else discovery.found_under
        return fit_region(sample, discovery.members, under)
    centre = table.centre(np.flatnonzero(discovery.members)) if (table := sample.as_table()) else np.zeros(0)
    return Branch(discovery.steps, weights, centre, covering)


def extended(space: Space, clusters: list[Cluster], run: Runner, leftover: bool = False) -> list[Cluster]:
    """Members among all rows, as the regions give them, so that ``predict`` agrees."""
    table = memberships(space, [cluster.region for cluster in clusters], run, leftover)
    return [replace(c, members=np.flatnonzero(column)) for c, column in zip(clusters, table.T, strict=True)]


def _distinct(clusters: list[Cluster], n_rows: int) -> list[Cluster]:
    """Without those that have no rows, all rows, or an earlier one's."""
    kept: list[Cluster] = []
    for cluster in clusters:
        if 0 < cluster.size < n_rows and not any(np.array_equal(cluster.members, k.members) for k in kept):
            kept.append(cluster)
    return kept


def nest(clusters: list[Cluster]) -> list[Cluster]:
    """Record who lies inside whom. A cluster comes before those around it, so its rows take its label."""

    def within(inner: Cluster, outer: Cluster) -> bool:
        if isinstance(inner.region, Branch) and isinstance(outer.region, Branch):
            return False  # the groups of one level do not overlap
        return inner.size < outer.size and lies_inside(inner.members, outer.members)

    parents = {inner: [outer for outer in clusters if within(inner, outer)] for inner in clusters}
    ordered: list[Cluster] = []

    def place(cluster: Cluster) -> None:
        if cluster not in ordered:
            for child in clusters:
                if cluster in parents[child]:
                    place(child)
            ordered.append(cluster)

    for cluster in clusters:
        place(cluster)
    return [replace(c, inside=tuple(sorted(map(ordered.index, parents[c])))) for c in ordered]
