"""One run at other levels of its hierarchy: fewer or more groups, with no new search."""

from __future__ import annotations

import threading
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.errors import InputError
from ldabcd.model.cluster import Result
from ldabcd.model.fit import rows_to_search
from ldabcd.model.levels import Regrouper
from ldabcd.run.record import Run

# A cluster from outside the tree is taken for the group built around it at this overlap: halfway from a
# group that was halved, or merged with its like, to the same rows.
_SAME_GROUP = 0.75


@dataclass(frozen=True)
class Node:
    """A group of the hierarchy. ``position`` is that of the run's cluster that it is, if any.

    ``share`` is of the searched rows. ``on_request`` says that no search divided it from its sibling, and
    ``is_supported`` that it is one of the clusters that the evidence supports.
    """

    key: str
    share: float
    evidence: Evidence
    position: int | None
    on_request: bool
    is_supported: bool


def supported_result(run: Run) -> Result:
    return run.result.supported or run.result


def is_hand_made(run: Run) -> bool:
    """Whether single groups were split or merged, so that no value of ``n_clusters`` gives this level."""
    return run.result.supported is not None and run.parameters["n_clusters"] is None


def is_from_earlier_search(run: Run) -> bool:
    """Whether the guided search made it before it had a hierarchy. Its evidence then names no test."""
    found = supported_result(run)
    evidence = [cluster.evidence for cluster in (*found.clusters, *found.weak)]
    return run.settings.is_guided and any(each.z and not each.test for each in evidence)


def repeatable_parameters(run: Run) -> dict[str, Any]:
    """The run's parameters, with the count of its groups if they were made by hand: the nearest to it."""
    return run.parameters | ({"n_clusters": len(run.result.clusters)} if is_hand_made(run) else {})


def regrouper_of(run: Run) -> Regrouper:
    searched = rows_to_search(run.space, run.settings, run.result.seed)
    return Regrouper(run.space, searched, run.result, run.settings)


class Regrouping:
    """Moves a run between levels, each of which is a new ``Run``. Methods take the level to move from.

    A name that the user gave stays with its group, and comes back with it.
    """

    def __init__(self, run: Run) -> None:
        self._first = run
        # By key or, for a supported cluster that is no group of the tree, by position.
        self._names: dict[str | int, str] = {}
        # An interrupted rerun of a page may still be at work on another thread.
        self._lock = threading.RLock()

    def copy(self, run: Run) -> Regrouping:
        other = Regrouping(run)
        other._names = dict(self._names)
        return other

    @property
    def sample(self) -> np.ndarray | None:
        """The searched rows' values, once it holds them."""
        return self._tree.levels.space.values if "_tree" in vars(self) else None

    def with_count(self, run: Run, n_clusters: int | None) -> Run:
        """The level that a search with this ``n_clusters`` gives. InputError if there is none."""
        with self._lock:
            if n_clusters is None:
                return self._moved(run, supported_result(self._first), None)
            return self._moved(run, self._tree.result_at(self._tree.keys_for(n_clusters)), n_clusters)

    def split(self, run: Run, key: str) -> Run:
        """The level with this group's halves in its place."""
        with self._lock:
            if not (halves := self._tree.levels.halves(key)):
                raise InputError(
                    "This group cannot be split: its rows do not differ in the searched columns."
                )
            return self._at(run, [*(k for k in self._level(run) if not _related(k, key)), *halves])

    def merge(self, run: Run, key: str) -> Run:
        """The level with this group in place of those below it."""
        with self._lock:
            return self._at(run, [*(k for k in self._level(run) if not _related(k, key)), key])

    def keys(self, run: Run) -> list[str | None]:
        """Each cluster's place in the hierarchy, or None if it has none."""
        with self._lock:
            if run.result.supported is None:
                return list(self._supported_keys)
            return [cluster.key for cluster in run.result.clusters]

    def outline(self, run: Run) -> list[Node]:
        """The tree down to the run's level, or the supported one where that is finer; parents first."""
        with self._lock:
            levels, shown = self._tree.levels, self.keys(run)
            return [
                Node(
                    key,
                    len(levels.rows(key)) / len(levels.rows("")),
                    levels.group(key).evidence,
                    shown.index(key) if key in shown else None,
                    on_request=bool(key) and not levels.group(key[:-1]).supported,
                    is_supported=key in self._supported_keys,
                )
                for key in sorted(with_ancestors([*self._level(run), *self._supported_level]))
            ]

    @cached_property
    def _tree(self) -> Regrouper:
        return regrouper_of(self._first)

    @cached_property
    def _supported_keys(self) -> list[str | None]:
        clusters = supported_result(self._first).clusters
        keys = [cluster.key for cluster in clusters]
        if len(clusters) < 2 or any(keys):
            return keys
        levels = self._tree.levels
        searched = rows_to_search(self._first.space, self._first.settings, self._first.result.seed)
        members = np.array([np.isin(searched, cluster.members) for cluster in clusters])
        for key in filter(None, levels.supported()):
            rows = levels.rows(key)
            shared = members[:, rows].sum(axis=1)
            overlap = shared / np.maximum(members.sum(axis=1) + len(rows) - shared, 1)
            if overlap.max() >= _SAME_GROUP:
                keys[int(overlap.argmax())] = key
        return keys

    @cached_property
    def _supported_level(self) -> list[str]:
        own = [cluster.key for cluster in supported_result(self._first).clusters if cluster.key]
        return _covering(own) if own else self._tree.levels.supported()

    def _level(self, run: Run) -> list[str]:
        """The keys of groups that hold every row once, the run's clusters among them."""
        if run.result.supported is None:
            return self._supported_level
        return [key for key in self.keys(run) if key is not None]

    def _at(self, run: Run, keys: Sequence[str]) -> Run:
        keys = _covering(keys)
        if keys == sorted(self._supported_level) and any(self._supported_keys):
            return self.with_count(run, None)
        is_a_count = keys == sorted(self._tree.levels.with_count(len(keys)))
        return self._moved(run, self._tree.result_at(keys), len(keys) if is_a_count else None)

    def _moved(self, run: Run, result: Result, n_clusters: int | None) -> Run:
        for position, (group, name) in enumerate(zip(self._groups(run), run.names, strict=True)):
            self._names.pop(group, None)
            if name != _default_name(position):
                self._names[group] = name
        # The rest of a larger table is not at hand, so its counts hold only at the level they were made at.
        first, whole = self._first, self._first.whole
        if whole and _level_of(result) != _level_of(first.result):
            note = (
                f"The run holds an even sample of {len(run.table):,} of the table's {whole.n_rows:,} rows. "
                "The groups were changed after all rows were counted, so every count is now of the sample."
            )
            result, whole = replace(result, notes=(*result.notes, note)), None
        parameters = run.parameters | {"n_clusters": n_clusters}
        moved = replace(run, result=result, parameters=parameters, whole=whole)
        moved.space = run.space
        moved.names = _distinct([self._names.get(group) for group in self._groups(moved)])
        return moved

    def _groups(self, run: Run) -> list[str | int]:
        return [position if key is None else key for position, key in enumerate(self.keys(run))]


def with_ancestors(keys: Collection[str]) -> set[str]:
    return {key[:length] for key in keys for length in range(len(key) + 1)}


def _level_of(result: Result) -> list[str | None] | None:
    return [cluster.key for cluster in result.clusters] if result.supported else None


def _related(key: str, other: str) -> bool:
    return key.startswith(other) or other.startswith(key)


def _covering(keys: Collection[str]) -> list[str]:
    """These groups, and the largest that hold the other rows."""
    above = with_ancestors(keys) - set(keys)
    return sorted({*keys, *(key + side for key in above for side in "01")} - above)


def _default_name(position: int) -> str:
    return f"Cluster {position + 1}"


def _distinct(given: Sequence[str | None]) -> list[str]:
    """Default names where none is given. Names from different levels may clash, and then get a number."""
    names = [_default_name(position) if name is None else "" for position, name in enumerate(given)]
    for position, name in enumerate(given):
        if name is not None:
            variants = (f"{name} ({number})" if number > 1 else name for number in count(1))
            names[position] = next(variant for variant in variants if variant not in names)
    return names
