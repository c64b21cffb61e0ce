"""A cluster's equivalent PCs in words: which columns suffice and which can be swapped."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from ldabcd.data.wording import joined
from ldabcd.model.cluster import PC, Cluster

# A PC counts as an alternative if it recovers the cluster this well, relative to the cluster's own.
_ABOUT_AS_WELL = 0.9
_MOST_NAMED = 4
_LINE = 95


def is_own(pc: PC, cluster: Cluster) -> bool:
    return np.array_equal(pc.weights, cluster.weights)


def heaviest_first(weights: np.ndarray) -> list[int]:
    """The columns that a PC uses."""
    return [int(column) for column in np.argsort(-weights, kind="stable") if weights[column]]


def pc_label(weights: np.ndarray, columns: Sequence[str]) -> str:
    """The columns that a PC uses, heaviest first, as many as fit on a line."""
    names = [columns[column] for column in heaviest_first(weights)]
    fitting = max(1, int(np.searchsorted(np.cumsum([len(name) + 3 for name in names]), _LINE)))
    more = [f"{len(names) - fitting:,} more"] if len(names) > fitting else []
    return " + ".join(names[:fitting] + more)


def stand_in_sentence(cluster: Cluster, columns: Sequence[str], n_rows: int | None = None) -> str:
    """Plain text. It claims only what the listed PCs show. ``n_rows`` is the table's."""
    if cluster.size == n_rows:
        return "This group holds every row, so no column sets it apart."
    own = frozenset(cluster.features.tolist())
    bar = _ABOUT_AS_WELL * max((pc.recovery for pc in cluster.pcs if is_own(pc, cluster)), default=0)
    good = [pc for pc in cluster.pcs if pc.recovery >= bar]
    sets = list(dict.fromkeys(frozenset(pc.features.tolist()) for pc in good))
    smallest = sorted((s for s in sets if not any(other < s for other in sets)), key=len)

    def named(chosen: Iterable[int], word: str = "and") -> str:
        return _named(sorted(chosen, key=lambda column: (-cluster.weights[column], column)), columns, word)

    if len(smallest) == 1 and smallest[0] == own:
        if cluster.weak:
            return f"This candidate was met in {named(own)}."
        if len(own) == 1:
            return f"One column, {named(own)}, defines this cluster. No stand-in for it was found."
        if len(good) == 1:
            return f"This cluster rests on {named(own)} together. No smaller set was found that does as well."
        heavy = np.flatnonzero(np.all([pc.weights >= pc.weights.max() / 2 for pc in good], axis=0))
        shared = (
            f"All of them lean on {named(heavy)}." if len(heavy) else "No one column is heavy in all of them."
        )
        return f"{len(good)} weightings of the same {len(own)} columns pick out this cluster. {shared}"
    if len(smallest) == 1:
        only = smallest[0]
        return f"{_enough(named(only), len(only))} to pick out this cluster; its other columns add little."
    singles = [column for chosen in smallest if len(chosen) == 1 for column in chosen]
    if len(singles) > 1:
        return (
            f"{'Either' if len(singles) == 2 else 'Any one of'} {named(singles, 'or')} alone is enough to "
            "pick out this cluster, so they can stand in for each other."
        )
    opening = (
        f"{_enough(named(smallest[0]), len(smallest[0]))} to pick out this cluster, and so "
        f"{'is 1 other set' if len(smallest) == 2 else f'are {len(smallest) - 1} other sets'} of columns."
    )
    swaps = [(a & b, a ^ b) for a, b in combinations(smallest, 2) if len(a - b) == len(b - a) == 1]
    if not swaps:
        return f"{opening} For one, {named(smallest[1])} can stand in for {named(smallest[0])}."
    kept = swaps[0][0]
    swappable = frozenset().union(*(pair for shared_columns, pair in swaps if shared_columns == kept))
    in_use = f"Once {named(kept)} {'is' if len(kept) == 1 else 'are'} in use"
    return f"{opening} {in_use}, {named(swappable)} can stand in for each other."


def _enough(names: str, count: int) -> str:
    return f"The column {names} alone is enough" if count == 1 else f"The columns {names} are enough"


def _named(positions: Sequence[int], columns: Sequence[str], word: str) -> str:
    names = [columns[position] for position in positions]
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} more"]
    return joined(names, word)
