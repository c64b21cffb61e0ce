"""The ways to choose nodes of the tree: the search's own, a count, a split and a merge.

A node is known by its key, which spells the way down: "01" is half 1 of half 0. A cluster that is no group
of the tree hangs beside it. "01(3)" is the search's cluster 3, hung at leaf "01", and "01(3)0" is half of it.
"(3)" hangs at the root, so only a merge of everything would take it in.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.tuning import WITHIN


def lies_inside(inner: np.ndarray, outer: np.ndarray) -> bool:
    """For two sets of row positions."""
    return bool(len(inner) and np.isin(inner, outer, kind="table").mean() >= WITHIN)


def lineage(key: str) -> list[str]:
    """The keys from the root's down to this one."""
    return list(accumulate(re.findall(r"\(\d+\)|.", key), initial=""))


def hung(outside: Mapping[int, np.ndarray], leaves: Mapping[str, np.ndarray]) -> list[str]:
    """Keys for clusters, given their rows by position. A leaf takes the largest of those inside it."""
    keys, free = {}, dict(leaves)
    for position in sorted(outside, key=lambda position: -len(outside[position])):
        leaf = next((key for key, rows in free.items() if lies_inside(outside[position], rows)), "")
        free.pop(leaf, None)
        keys[position] = f"{leaf}({position})"
    return [keys[position] for position in outside]


def with_count(root: Group, n_groups: int, halves: Callable[[str], list[str]]) -> list[str]:
    """This many groups, or as many as can be told apart: by supported divisions, then the search's cuts.

    Cuts that are made on demand come last, so that a count does not depend on which were asked for before.
    """
    keys = [""]
    while len(keys) < n_groups:
        groups = {key: root.path(key)[-1] for key in keys}
        divisible = (
            [key for key in keys if groups[key].supported]
            or [key for key in keys if groups[key].halves and groups[key].priority >= 0]
            or list(filter(halves, keys))
        )
        if not divisible:
            break
        chosen = max(divisible, key=lambda key: groups[key].priority)
        keys = sorted({*keys, *halves(chosen)} - {chosen})
    return keys


def on_demand(tree: Group) -> Group:
    """A tree of cuts, marked as made after the search: its priorities are below 0, in the same order."""
    halves = tree.halves and (on_demand(tree.halves[0]), on_demand(tree.halves[1]))
    return replace(tree, halves=halves, priority=-1 / (1 + tree.priority)) if halves else tree


def showing(keys: Sequence[str], key: str) -> list[str]:
    """With this node in place of those below it (a merge), or cut out of the one above it (a split)."""
    above = next((other for other in keys if key.startswith(other)), key)
    rest = [k[:-1] + "10"[int(k[-1])] for k in lineage(key) if len(k) > len(above) and k[-1] != ")"]
    return [*(other for other in keys if other != above and not other.startswith(key)), key, *rest]


def among(own: Collection[str], key: str) -> str | None:
    """The lowest node with the same rows of the ``own`` clusters as this one; None if it has none."""
    if below := [other for other in own if other.startswith(key)]:
        return next(k for k in reversed(lineage(below[0])) if all(other.startswith(k) for other in below))
    return key if key.startswith(tuple(own)) else None


def merge_target(keys: Collection[str], key: str) -> str:
    """The lowest node that holds this one and another; the root's empty key if no lower one does."""
    shared = (k for k in reversed(lineage(key)) if sum(other.startswith(k) for other in keys) > 1)
    return next(shared, "")
