"""Showing a finished search at another level of its hierarchy, with no new search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ldabcd.engine.core.space import Space
from ldabcd.engine.guided.cuts import tree_around
from ldabcd.engine.guided.levels import Levels
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.coordinates import Landmarks
from ldabcd.engine.rounds import Discovery
from ldabcd.engine.runners.runner import Runner, run_in_turn
from ldabcd.errors import InputError
from ldabcd.model.assemble import describe, extended
from ldabcd.model.cluster import Cluster, Result
from ldabcd.model.membership import PlacedBranch
from ldabcd.parameters import Settings


class Regrouper:
    """Gives a search's result at any level. ``searched`` is the sample's rows in ``space``.

    A search that built no hierarchy gets one around its clusters. Objects without columns are divided on
    their coordinates under the mean of their clusters' PCs.
    """

    def __init__(self, space: Space, searched: np.ndarray, result: Result, settings: Settings) -> None:
        self._space, self._searched = space, searched
        self._settings = replace(settings, tau_cq=0.0)  # a level is asked for whole
        self.supported = found = result.supported or result
        self._sample = sample = space.take(searched)
        self._landmarks = None
        if (columns := sample.as_table()) is None:
            pc = sum(cluster.weights for cluster in found.clusters) + np.zeros(space.n_weights)
            pc[space.active] += not pc.any()
            self._landmarks = Landmarks.of(
                sample, np.ceil(pc / pc.max()) if settings.pc_space == "boolean" else pc / pc.max()
            )
            columns = self._landmarks.place(sample)
        self.levels = Levels(columns, result.hierarchy or Group(), self._settings)
        if result.hierarchy is None:
            clusters = [
                (rows, np.ones(columns.n_weights) if self._landmarks else cluster.weights, cluster.evidence)
                for cluster in found.clusters
                if len(rows := np.flatnonzero(np.isin(searched, cluster.members))) > 1
            ]
            self.levels.root = tree_around(columns, self.levels.sample, clusters, self._settings)
        self._described: dict[str, Cluster] = {}

    def keys_for(self, count: int) -> list[str]:
        keys = self.levels.with_count(count)
        if len(keys) < count:
            raise InputError(
                f"n_clusters is {count:,}, but the searched rows have only {len(keys):,} sets of values that "
                f"can be told apart. Ask for at most {len(keys):,} groups, or add rows or columns."
            )
        return keys

    def result_at(self, keys: Sequence[str], run: Runner = run_in_turn) -> Result:
        """The result whose clusters are these groups, which together must hold every row once."""
        found = [self._discovery(key) for key in keys if key not in self._described]
        for cluster in describe(
            self._sample, self._searched, self._space.n_rows, found, self._settings, run, True
        ):
            assert cluster.key is not None
            self._described[cluster.key] = cluster
        clusters = sorted(
            (self._placed(self._described[key]) for key in keys), key=lambda cluster: -cluster.cq
        )
        return replace(
            self.supported,
            clusters=tuple(extended(self._space, clusters, run)),
            weak=(),
            notes=(*self.supported.notes, _note(clusters, len(self.supported.clusters))),
            advice="",
            hierarchy=self.levels.root,
            supported=self.supported,
        )

    def _discovery(self, key: str) -> Discovery:
        found = self.levels.discovery(self.levels.candidate(key))
        if self._landmarks is None:
            return found
        pc = self._landmarks.weights
        walk = replace(found.walk, weights=pc)
        finds = [replace(found.finds[0], weights=pc, cq=np.nan, walk=walk)]
        return replace(found, weights=pc, walk=walk, finds=finds, found_under=None)

    def _placed(self, cluster: Cluster) -> Cluster:
        if self._landmarks is None:
            return cluster
        return replace(cluster, region=PlacedBranch(cluster.region, self._landmarks))  # type: ignore[arg-type]


def _note(clusters: Sequence[Cluster], supported: int) -> str:
    cuts = sum(cluster.evidence.kind == "cut" for cluster in clusters)
    note = f"The number of groups was set to {len(clusters):,}; the search found {supported or 'none'}."
    return f"{note} Groups that are only convenient cuts: {cuts:,}." if cuts else note
