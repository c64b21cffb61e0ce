"""From a search's discoveries on a sample to finished clusters on the whole table."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ldabcd.engine.core.quality import Scorer
from ldabcd.engine.core.space import Space
from ldabcd.engine.equivalents import equivalent_pcs
from ldabcd.engine.guided.assess import assess
from ldabcd.engine.region import fit_region
from ldabcd.engine.rounds import Discovery
from ldabcd.engine.runners.runner import Runner
from ldabcd.model.cluster import PC, Cluster
from ldabcd.model.membership import memberships
from ldabcd.parameters import Settings

# A cluster lies inside a larger one that holds this share of its rows.
_NESTED = 0.9
_MOST_TRIED = 200
_MOST_STEPS = 2000


def assemble(
    space: Space,
    searched: np.ndarray,
    found: list[Discovery],
    settings: Settings,
    leftover: bool,
    run: Runner,
) -> tuple[tuple[Cluster, ...], tuple[Cluster, ...]]:
    """The clusters, best first, and the weak candidates. ``searched`` is the sample's rows in ``space``."""
    sample = space.take(searched)
    described = run(partial(_describe, sample, discovery, settings) for discovery in found)
    described = [replace(c, walk=c.walk.among(searched)) for c in sorted(described, key=lambda c: -c.cq)]
    # The rounded mean of accepted finds can score below any of them.
    described = [replace(c, weak=True) if not settings.accepts(c.cq) else c for c in described]
    if len(searched) < space.n_rows / 2:
        described = [replace(c, estimated=True) for c in described]
    clusters = _nest(_extend(space, [c for c in described if not c.weak], run))
    if leftover:
        clusters = _extend(space, clusters, run, leftover=True)
    return tuple(clusters), tuple(_extend(space, [c for c in described if c.weak], run))


def _describe(sample: Space, discovery: Discovery, settings: Settings) -> Cluster:
    score = Scorer(sample, discovery.members, settings.beta, settings.eigen_solver)
    pcs = []
    for weights, recovery in equivalent_pcs(sample, discovery, settings):
        quality = score(weights)
        pcs.append(PC(weights, quality.cq(settings.quality), quality.cq1, quality.cq2, recovery))
    ranked = sorted(pcs, key=lambda pc: -pc.cq)
    # The paper's searches know a cluster only by its list of PCs; the guided one has learnt the first.
    guided = settings.search == "guided"
    defining = pcs[0] if guided else ranked[0]
    walk, tried = discovery.walk, discovery.finds[:_MOST_TRIED]
    steps = slice(_MOST_STEPS)
    return Cluster(
        members=np.flatnonzero(discovery.members),
        weights=defining.weights,
        cq=defining.cq,
        cq1=defining.cq1,
        cq2=defining.cq2,
        pcs=tuple(ranked),
        evidence=discovery.evidence
        if guided
        else assess(sample, discovery.members, defining.weights, settings),
        inside=(),
        weak=discovery.weak,
        estimated=score.estimated,
        tried_weights=np.array([find.weights for find in tried]),
        tried_cq=np.array([score(f.weights).cq(settings.quality) if np.isnan(f.cq) else f.cq for f in tried]),
        walk=replace(
            walk, rows=walk.rows[steps], energy=walk.energy[steps], conductance=walk.conductance[steps]
        ),
        region=fit_region(
            sample, discovery.members, defining.weights if discovery.rule is None else discovery.rule
        ),
    )


def _extend(space: Space, clusters: list[Cluster], run: Runner, leftover: bool = False) -> list[Cluster]:
    """Members as the regions give them, so that ``predict`` agrees; empty and repeated clusters go."""
    table = memberships(space, [cluster.region for cluster in clusters], run, leftover)
    extended: list[Cluster] = []
    for cluster, column in zip(clusters, table.T, strict=True):
        members = np.flatnonzero(column)
        repeated = any(np.array_equal(members, other.members) for other in extended)
        if leftover or (0 < len(members) < space.n_rows and not repeated):
            extended.append(replace(cluster, members=members))
    return extended


def _nest(clusters: list[Cluster]) -> list[Cluster]:
    """Record who lies inside whom. A cluster comes before those around it, so its rows take its label."""

    def within(inner: Cluster, outer: Cluster) -> bool:
        return (
            inner.size < outer.size and np.isin(inner.members, outer.members, kind="table").mean() >= _NESTED
        )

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
