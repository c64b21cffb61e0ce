"""One run at other levels of its tree: fewer or more groups, with no new search."""

from __future__ import annotations

import re
import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from ldabcd.data.wording import unused_name
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.errors import InputError
from ldabcd.model.choosing import among, lies_inside, lineage, showing, with_count
from ldabcd.model.cluster import Result
from ldabcd.model.counts import Count
from ldabcd.model.fit import rows_to_search
from ldabcd.model.levels import Regrouper
from ldabcd.run.record import Run, default_name, has_default_name

_MOST_UNDOS = 10


@dataclass(frozen=True)
class Node:
    """A group as it is drawn, at ``place``. ``position`` is that of the run's cluster that it is, if any.

    ``key`` is None where it cannot be shown as a cluster. ``share`` is of the searched rows. ``on_request``
    says that no search divided it from its sibling, and ``is_supported`` that it is one of the search's own.
    """

    place: str
    key: str | None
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
    """Whether today's search would not repeat it. The paper's searches stay as the paper has them."""
    return run.settings.is_guided and run.earlier_search


def repeatable_parameters(run: Run) -> dict[str, Any]:
    """The run's parameters, with the count of its groups if they were made by hand: the nearest to it."""
    return run.parameters | ({"n_clusters": len(run.result.clusters)} if is_hand_made(run) else {})


def regrouper_of(run: Run) -> Regrouper:
    searched = rows_to_search(run.space, run.settings, run.result.seed)
    return Regrouper(run.space, searched, run.result, run.settings)


def keep_names(history: Sequence[Run], run: Run) -> None:
    """Give a new run the names that the same table's last run has for the very same rows.

    ``history`` has the latest first. A run with nothing to name, as under a τ_CQ too high, is passed over.
    After the same search, as when only the label differs, names are kept at every level. After another, they
    are kept at the level shown and at the supported one.
    """
    earlier = next((one for one in history if supported_result(one).clusters or _has_names(one)), None)
    if earlier is None or not _has_names(earlier):
        return
    regrouping = Regrouping(run)
    if _is_same_search(earlier, run):
        run.kept_names = Regrouping(earlier).names(earlier)
    else:
        given = {
            cluster.members.tobytes(): name
            for level in (Regrouping(earlier).with_count(earlier, None), earlier)
            for cluster, name in zip(level.result.clusters, _given(level), strict=True)
        }
        run.kept_names = {
            key: name
            for level in (regrouping.with_count(run, None), run)
            for cluster, key in zip(level.result.clusters, regrouping.name_keys(level), strict=True)
            if (name := given.get(cluster.members.tobytes())) is not None
        }
    run.names = _distinct(run.result, [run.kept_names.get(key) for key in regrouping.name_keys(run)])


def _has_names(run: Run) -> bool:
    return bool(run.kept_names) or any(_given(run))


class Regrouping:
    """Moves a run to another level, which is a new ``Run``. Methods take the run to move from.

    It holds the tree, and what Undo returns to. A name stays with its group, and comes back with it.
    """

    def __init__(self, run: Run) -> None:
        self._first = run
        # Each result that was left, with the n_clusters that gave it.
        self.earlier: deque[tuple[Result, Any]] = deque(maxlen=_MOST_UNDOS)
        # An interrupted rerun of a page may still be at work on another thread.
        self._lock = threading.RLock()

    def copy(self, run: Run) -> Regrouping:
        other = Regrouping(run)
        other.earlier.extend(self.earlier)
        return other

    @property
    def has_counts(self) -> bool:
        return "_tree" in vars(self) and "counts" in vars(self._tree)

    def with_count(self, run: Run, n_clusters: int | str | None) -> Run:
        """The groups that a search with this ``n_clusters`` gives, in its order. InputError if none."""
        with self._lock:
            tree, leftover = self._tree, run.parameters["assign_leftover"]
            if n_clusters is None:
                return self._moved(run, tree.supported, None)
            result = tree.result_for(n_clusters, leftover=leftover)
            return self._moved(run, self._renumbered(result, run), n_clusters)

    def numbered_as_found(self, run: Run) -> Run:
        """A new search's run at a count, numbered as if the count had been chosen afterwards."""
        if run.result.supported is None:
            return run
        return self._moved(run, self._renumbered(run.result, None), run.parameters["n_clusters"])

    def counts(self) -> tuple[Count, ...]:
        """The numbers of groups worth comparing, best first."""
        with self._lock:
            return self._tree.counts

    def split(self, run: Run, key: str) -> Run:
        """The level with this group's halves in its place."""
        with self._lock:
            halves = self._tree.halves(key)
            if not halves or not all(len(self._tree.rows(half, _covers(run))) for half in halves):
                raise InputError("This group cannot be split: its rows differ too little to be told apart.")
            return self.merge(run, halves[0])

    def merge(self, run: Run, key: str) -> Run:
        """The level with this node as one group."""
        with self._lock:
            tree, covering, leftover = self._tree, _covers(run), run.parameters["assign_leftover"]
            own, keys = [] if covering else list(tree.own), showing(self.keys(run), key)
            if not covering:
                keys = [k for each in keys if (k := among(own, each)) is not None]
                if set(keys) == set(own):
                    return self.with_count(run, None)
            elif set(keys) == set(with_count(tree.root, len(keys), tree.halves)):
                return self.with_count(run, len(keys))
            keys.sort(key=lambda each: -len(tree.rows(each, covering)))
            return self._moved(run, tree.result_by_hand(self._numbers(keys, run), covering, leftover), None)

    def undo(self, run: Run) -> Run:
        """The level before the last move, with the names as they now are."""
        with self._lock:
            moved = self._moved(run, *self.earlier.pop())
            self.earlier.pop()  # going back is no move to undo
            return moved

    def keys(self, run: Run) -> list[str]:
        """Each cluster's node."""
        with self._lock:
            return [
                list(self._tree.own)[run.result.number(position)] if cluster.key is None else cluster.key
                for position, cluster in enumerate(run.result.clusters)
            ]

    def name_keys(self, run: Run) -> list[str]:
        return [self._name_key(key) for key in self.keys(run)]

    def names(self, run: Run) -> dict[str, str]:
        """The names that the user gave, at every level."""
        names = run.kept_names | dict(zip(self.name_keys(run), _given(run), strict=True))
        return {key: name for key, name in names.items() if name is not None}

    def outline(self, run: Run) -> list[Node]:
        """The tree down to the run's level, or the supported one where that is finer; parents first."""
        with self._lock:
            tree, shown, covering = self._tree, self.keys(run), _covers(run)
            hanging = [key for key in (*tree.own, *shown) if not key.startswith("(")]
            # A cluster is drawn in place of the leaf that it hangs at.
            keys = {_place(k): _place(k) if covering else k for key in hanging for k in lineage(key)}
            keys = {place[:-1] + side: place[:-1] + side for place in keys if place for side in "01"} | keys
            # A leaf that is much more than the cluster that hangs at it has none of its evidence.
            own = {
                _place(key)
                for key, cluster in tree.own.items()
                if not covering or tree.group(_place(key)).evidence.kind == cluster.evidence.kind
            }
            return [
                Node(
                    place,
                    key if key and (covering or among(tree.own, key) == key) else None,
                    len(tree.rows(key)) / len(tree.rows("")),
                    tree.group(key).evidence,
                    shown.index(key) if key in shown else None,
                    on_request=bool(place) and not tree.group(keys[place[:-1]]).supported,
                    is_supported=bool(place) and place in own,
                )
                for place, key in sorted(keys.items())
            ]

    @cached_property
    def _tree(self) -> Regrouper:
        return regrouper_of(self._first)

    def _name_key(self, key: str) -> str:
        """A cluster beside the tree shares its name and number with the leaf that it fills, if any."""
        if not key.endswith(")") or not (leaf := lineage(key)[-2]):
            return key
        return leaf if lies_inside(self._tree.rows(leaf), self._tree.rows(key)) else key

    def _numbers(self, keys: Sequence[str], left: Run | None) -> dict[str, int]:
        """A number for each node, given largest first. One that was in the level ``left`` keeps its own.

        Any other takes that of a group that it is, holds or is part of, or else one that none will want back.
        """
        own = dict(enumerate(map(self._name_key, self._tree.own)))
        before = {key: left.result.number(p) for p, key in enumerate(self.keys(left))} if left else {}
        numbers = {key: before[key] for key in keys if key in before}
        for number, other in (*sorted((number, key) for key, number in before.items()), *own.items()):
            heirs = [key for key in keys if key not in numbers and _are_nested(key, other)]
            if heirs and number not in numbers.values():
                # Of a merged group's parts, the one that it had its number from.
                numbers[max(heirs, key=lambda key: _are_nested(key, own.get(number, "")))] = number
        spare = (number for number in count(len(own)) if number not in numbers.values())
        return numbers | {key: next(spare) for key in keys if key not in numbers}

    def _renumbered(self, result: Result, left: Run | None) -> Result:
        numbers = self._numbers([str(cluster.key) for cluster in result.clusters], left)
        return replace(
            result, clusters=tuple(replace(c, number=numbers[str(c.key)]) for c in result.clusters)
        )

    def _moved(self, run: Run, result: Result, n_clusters: Any) -> Run:
        # The rest of a larger table is not at hand, so its counts hold only at the level they were made at.
        first, whole = self._first, self._first.whole
        if whole and _sizes(result) != _sizes(first.result):
            note = (
                f"The run holds an even sample of {len(run.table):,} of the table's {whole.n_rows:,} rows. "
                "These groups were made after all rows were counted, so every count is now of the sample."
            )
            result, whole = replace(result, notes=tuple(dict.fromkeys((*result.notes, note)))), None
        parameters = run.parameters | {"n_clusters": n_clusters}
        moved = replace(run, result=result, parameters=parameters, whole=whole, kept_names=self.names(run))
        moved.space = run.space
        moved.names = _distinct(result, [moved.kept_names.get(key) for key in self.name_keys(moved)])
        self.earlier.append((run.result, run.parameters["n_clusters"]))
        return moved


def _covers(run: Run) -> bool:
    """Whether its groups come from a count, and so share out every row, and not from the search's own."""
    regions = [cluster.region for cluster in run.result.clusters]
    return run.result.supported is not None and all(isinstance(region, Branch) for region in regions)


def _are_nested(one: str, other: str) -> bool:
    return one.startswith(other) or other.startswith(one)


def _place(key: str) -> str:
    return re.sub(r"\(\d+\)", "", key)


def _sizes(result: Result) -> list[tuple[str | None, int]]:
    return [(cluster.key, cluster.size) for cluster in result.clusters]


def _is_same_search(one: Run, other: Run) -> bool:
    first, second = (
        (
            run.parameters | {"n_clusters": None, "n_jobs": None},
            [(cluster.key, cluster.members.tobytes()) for cluster in supported_result(run).clusters],
        )
        for run in (one, other)
    )
    return first == second and np.array_equal(one.space.values, other.space.values, equal_nan=True)


def _given(run: Run) -> list[str | None]:
    return [None if has_default_name(run, p) else name for p, name in enumerate(run.names)]


def _distinct(result: Result, given: Sequence[str | None]) -> list[str]:
    """Default names where none is given. Names from different levels may clash, and then get a number."""
    names = [
        default_name(result, position, result.is_segmented) if name is None else ""
        for position, name in enumerate(given)
    ]
    for position, name in enumerate(given):
        if name is not None:
            names[position] = unused_name(name, names)
    return names
