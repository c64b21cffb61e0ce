"""Turning chosen nodes of a finished search's tree into a result, with no new search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np

from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import Space
from ldabcd.engine.guided.grower import Grower
from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.engine.hierarchy.descent import Descent, Step
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.coordinates import Landmarks
from ldabcd.engine.region import Region
from ldabcd.engine.rounds import Discovery
from ldabcd.engine.runners.runner import Runner, run_in_turn
from ldabcd.errors import InputError
from ldabcd.model.assemble import describe, extended, nest
from ldabcd.model.choosing import hung, lies_inside, on_demand, with_count
from ldabcd.model.cluster import Cluster, Result
from ldabcd.model.counts import MOST_COMPARED, Count, compared
from ldabcd.model.membership import PlacedBranch
from ldabcd.model.pieces import Pieces, taking
from ldabcd.parameters import Settings

_COUNTED_ROWS = 50_000


class Regrouper:
    """A search's tree, which grows on demand. ``searched`` is the sample's rows in ``space``.

    A search that built no tree gets one around its clusters. Objects without columns are divided on their
    coordinates under the mean of their clusters' PCs. ``own`` has the search's clusters by key, in order.
    """

    def __init__(self, space: Space, searched: np.ndarray, result: Result, settings: Settings) -> None:
        self._space, self._searched = space, searched
        self._settings = replace(settings, tau_cq=0.0)  # a level is asked for whole
        found = result.supported or result
        self._sample = sample = space.take(searched)
        self._landmarks = None
        if (columns := sample.as_table()) is None:
            pc = sum(cluster.weights for cluster in found.clusters) + np.zeros(space.n_weights)
            pc[space.active] += not pc.any()
            self._landmarks = Landmarks.of(
                sample, np.ceil(pc / pc.max()) if settings.pc_space == "boolean" else pc / pc.max()
            )
            columns = self._landmarks.place(sample)
        self.values, self._descent = columns.values, Descent(columns.values)
        self._grower = Grower(columns, self._settings, result.seed)
        self._members = [np.flatnonzero(np.isin(searched, c.members)) for c in found.clusters]
        self.root = result.hierarchy or self._grower.tree_around(
            [
                (rows, np.ones(columns.n_weights) if self._landmarks else c.weights, c.evidence, c.votes)
                for c, rows in zip(found.clusters, self._members, strict=True)
                if len(rows) > 1
            ]
        )
        self._beside = result.beside or self._hang(found.clusters)
        keys = {key.lstrip("01"): key for key in self._beside}
        self.own = {keys[f"({p})"] if c.key is None else c.key: c for p, c in enumerate(found.clusters)}
        is_whole = found.hierarchy is self.root and found.beside == self._beside
        self.supported = found if is_whole else replace(found, hierarchy=self.root, beside=self._beside)
        self._indivisible: set[str] = set()
        self._described: dict[tuple[str, bool], Cluster] = {
            (key, False): replace(cluster, region=self._pieces(key)) for key, cluster in self.own.items()
        }

    def group(self, key: str) -> Group:
        top, below = self._top(key)
        return top.path(below)[-1]

    def rows(self, key: str, covering: bool = True) -> np.ndarray:
        """A node's rows in the sample. Unless ``covering``, only those of the search's own clusters."""
        if covering and "(" not in key:
            return self._descent.rows(self._steps(key))
        pieces = self._pieces(key)
        rows = np.unique(np.concatenate([self._members[position] for position in pieces.positions]))
        return taking(pieces.steps, self.values, rows)

    def halves(self, key: str) -> list[str]:
        """A node's two halves, cutting it if need be; none if its rows cannot be told apart."""
        group = self.group(key)
        if group.halves is None and key not in self._indivisible:
            if tree := self._grower.halve(self.rows(key)):
                group.divide_like(on_demand(tree))
            else:
                self._indivisible.add(key)
        return [f"{key}0", f"{key}1"] if group.halves else []

    @cached_property
    def counts(self) -> tuple[Count, ...]:
        """The numbers of groups worth comparing, best first. The first is the one to suggest."""
        supported = len(list(self.root.supported_leaves()))
        levels = [
            with_count(self.root, k, self.halves) for k in sorted({*range(2, MOST_COMPARED + 1), supported})
        ]
        divisions = {len(keys): [(self.rows(key), self.group(key).votes) for key in keys] for keys in levels}
        # Columns that the division left out are noise, and would make any groups look close.
        walk = self.root.halves[0].walk if self.root.halves else None
        used = self.values[:, walk.weights[self._grower.space.owner] > 0] if walk else self.values
        counts = compared(used, [level for level in divisions.values() if len(level) > 1], supported)
        if len(self._searched) == self._space.n_rows or (table := self._space.as_table()) is None:
            return counts
        # The search counts repeats once, but the share that is shown must be the one on a group's card.
        values = table.values[spaced(np.arange(table.n_rows), _COUNTED_ROWS)]
        descent = Descent(values)
        sizes = {len(keys): [len(descent.rows(self._steps(key))) for key in keys] for keys in levels}
        return tuple(replace(count, smallest=min(sizes[count.n_groups]) / len(values)) for count in counts)

    def keys_for(self, count: int | str) -> list[str]:
        if isinstance(count, str):
            if not self.counts:
                raise InputError(
                    "The searched rows differ too little to be divided into groups. Add rows or columns."
                )
            count = self.counts[0].n_groups
        keys = with_count(self.root, count, self.halves)
        if len(keys) < count:
            raise InputError(
                f"n_clusters is {count:,}, but the searched rows have only {len(keys):,} sets of values that "
                f"can be told apart. Ask for at most {len(keys):,} groups, or add rows or columns."
            )
        return keys

    def result_for(self, count: int | str, run: Runner = run_in_turn, leftover: bool = False) -> Result:
        """The result with this many groups or, for "auto", the suggested number; largest first."""
        keys = self.keys_for(count)
        clusters = extended(self._space, self._clusters(sorted(keys), True, run), run, leftover)
        clusters.sort(key=lambda cluster: -cluster.size)
        how = (
            f"was set to {len(keys):,}"
            if count != "auto"
            else f"was not set, and {len(keys):,} was suggested"
        )
        return self._result(clusters, f"The number of groups {how}")

    def result_by_hand(self, numbers: Mapping[str, int], covering: bool, leftover: bool) -> Result:
        """The result with these nodes under these numbers."""
        keys = sorted(numbers, key=numbers.__getitem__)
        if not covering:  # a row in several clusters keeps the label of the one that it had
            keys.sort(key=lambda key: self._pieces(key).positions[0])
        described = self._clusters(keys, covering, run_in_turn)
        clusters = [replace(c, number=numbers[key]) for key, c in zip(keys, described, strict=True)]
        clusters = nest(extended(self._space, clusters, run_in_turn, leftover))
        return self._result(clusters, f"Groups were split or merged by hand, to make {len(keys):,}")

    def _result(self, clusters: Sequence[Cluster], how: str) -> Result:
        found, cuts = self.supported, sum(cluster.evidence.kind == "cut" for cluster in clusters)
        note = f"{how}; the search found {len(found.clusters) or 'none'}."
        note += f" Groups that are only segments, with no gap shown around them: {cuts:,}." if cuts else ""
        notes = (*found.notes, note)
        return replace(found, clusters=tuple(clusters), weak=(), notes=notes, advice="", supported=found)

    def _clusters(self, keys: Sequence[str], covering: bool, run: Runner) -> list[Cluster]:
        for key in keys if covering else ():
            if (key, True) not in self._described and (cluster := self._already_covering(key)):
                self._described[key, True] = cluster
        new = [key for key in keys if (key, covering) not in self._described]
        found = [self._discovery(key, covering) for key in new]
        described = describe(
            self._sample,
            self._searched,
            self._space.n_rows,
            found,
            self._settings,
            self.supported.seed,
            run,
            True,
        )
        for key, cluster in zip(new, described, strict=True):
            region = cluster.region
            if not covering:
                region = self._pieces(key)
            elif self._landmarks:
                region = PlacedBranch(cast(Branch, region), self._landmarks)
            self._described[key, covering] = replace(cluster, region=region)
        return [self._described[key, covering] for key in keys]

    def _already_covering(self, key: str) -> Cluster | None:
        """The search's cluster at this node, if it has all the node's rows and so needs no new scores."""
        own = self.own.get(key)
        if own is None or not isinstance(own.region, Branch):
            return None
        if not np.array_equal(self._members[list(self.own).index(key)], self.rows(key)):
            return None
        return replace(own, region=replace(own.region, covering=True), inside=())

    def _discovery(self, key: str, covering: bool) -> Discovery:
        rows = self.rows(key, covering)
        found = replace(self._grower.discovery(self.group(key), rows), key=key, steps=self._steps(key))
        if not covering and not lies_inside(self.rows(key), rows):
            # The node's evidence and votes are of other rows, so it is tested anew.
            return replace(found, evidence=None, votes=np.nan)
        if self._landmarks is None:
            return found
        pc = self._landmarks.weights
        walk = replace(found.walk, weights=pc)
        finds = [replace(found.finds[0], weights=pc, cq=np.nan, walk=walk)]
        return replace(found, weights=pc, walk=walk, finds=finds, found_under=None)

    def _hang(self, clusters: Sequence[Cluster]) -> dict[str, Group]:
        """Where the search's clusters are groups of the tree, merging those must leave the others alone."""
        outside = {p: self._members[p] for p, c in enumerate(clusters) if c.key is None}
        leaves = self.root.supported_leaves() if len(outside) == len(clusters) else ()
        keys = hung(outside, {key: self.rows(key) for key, _ in leaves})
        return {
            key: Group(evidence=clusters[p].evidence, votes=clusters[p].votes)
            for key, p in zip(keys, outside, strict=True)
        }

    def _top(self, key: str) -> tuple[Group, str]:
        """The root that a node is under, and its key from there."""
        start = key.find(")") + 1
        return self._beside[key[:start]] if start else self.root, key[start:]

    def _steps(self, key: str) -> tuple[Step, ...]:
        top, below = self._top(key)
        return top.steps(below)

    def _pieces(self, key: str) -> Pieces:
        """The search's clusters that a node joins, or the one that it is part of and the steps from there."""
        related = {p: own for p, own in enumerate(self.own) if own.startswith(key) or key.startswith(own)}
        wholes = tuple(cast(Region | Branch, self.own[own].region) for own in related.values())
        above = min(key, *related.values(), key=len)
        steps = tuple(step for step in self._steps(key) if step not in self._steps(above))
        return Pieces(wholes, tuple(related), steps)
