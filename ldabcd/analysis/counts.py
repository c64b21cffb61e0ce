"""The numbers of groups side by side: as a table, and why the best is suggested."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ldabcd.analysis.compare.overlaps import coverage
from ldabcd.analysis.levels import supporter
from ldabcd.data.wording import counted, joined
from ldabcd.engine.tuning import SAME_ROWS
from ldabcd.model.counts import Count
from ldabcd.run.record import Run
from ldabcd.run.regroup import supported_result

_COLUMNS = ["steadiness", "separation", "smallest", "supported"]


def best_counts(counts: Sequence[Count]) -> list[int]:
    """The suggested number and up to two runners-up. One with no merit is not worth marking."""
    return [count.n_groups for place, count in enumerate(counts[:3]) if not place or count.merit > 0]


def counts_table(counts: Sequence[Count]) -> pd.DataFrame:
    """A row for each number of groups, best first."""
    index = pd.Index([count.n_groups for count in counts], dtype=int, name="n_clusters")
    return pd.DataFrame([[getattr(count, name) for name in _COLUMNS] for count in counts], index, _COLUMNS)


def _has_own_tree(run: Run) -> bool:
    found = supported_result(run)
    return any(c.key for c in (*found.clusters, *found.weak))


def differs_from_tree(run: Run) -> bool:
    """Whether no count gives the search's clusters: some lie beside its tree, or they are no division."""
    found = supported_result(run)
    if all(c.key is not None for c in found.clusters):
        return False
    if _has_own_tree(run):
        return True
    # A tree that is built around balls moves each row that lies in none of them, or in several.
    moved = (found.memberships().sum(axis=1) != 1).sum()
    return bool(moved > SAME_ROWS * min(c.size for c in found.clusters))


def is_own_answer(run: Run, count: Count) -> bool:
    is_as_many = count.n_groups == len(supported_result(run).clusters)
    return count.supported and is_as_many and not differs_from_tree(run)


def joined_sentence(run: Run) -> str:
    """Which of the search's clusters stand for finer groups because of τ_CQ. Empty at any other level."""
    root, least = run.result.hierarchy, run.settings.tau_cq
    if root is None or run.result.supported or not least:
        return ""
    return " ".join(
        f"{name} joins {n_groups} groups that the evidence tells apart, because at least one of them falls "
        f"short of the minimum quality of {least:g}."
        for name, cluster in zip(run.names, run.result.clusters, strict=True)
        if cluster.key and (n_groups := len(list(root.path(cluster.key)[-1].supported_leaves()))) > 1
    )


def counts_sentence(run: Run, counts: Sequence[Count]) -> str:
    """Why the first is suggested, as far as the figures bear it out."""
    first, others = counts[0], best_counts(counts)[1:]
    if is_own_answer(run, first):
        why = f"it is the division that {supporter(run)} supports"
    elif first.supported:  # the clusters are then not all groups of the tree
        why = "it follows the borders that the search found"
        if not _has_own_tree(run) and differs_from_tree(run):
            why = "it puts each row with the likeliest of the clusters found"
    elif not first.merit > 0:
        why = "no number stands out"
    else:
        leads = [
            word
            for word, name in (("steadiest", "steadiness"), ("best separated", "separation"))
            if all(getattr(first, name) >= getattr(other, name) for other in counts)
        ]
        is_voted = first.steadiness >= 0 or first.known_votes < 1
        balanced = "steadiness, separation" if is_voted else "separation"
        why = f"it is the {' and '.join(leads)}" if leads else f"it best balances {balanced} and even sizes"
        if first.steadiness < 0.5:
            why += ", though on average fewer than half of the agents found its groups"
        elif first.known_votes < 0.5:
            why += ", though on average fewer than half of the agents found the groups that they voted on"
    rest = f" Next best: {' and '.join(map(str, others))}." if others else ""
    return f"{first.n_groups} is suggested: {why}.{rest}{_twin_sentence(run)}"


def _twin_sentence(run: Run) -> str:
    """What differs, where the search's own number is also offered without ✓."""
    found = supported_result(run)
    if (count := len(found.clusters)) < 2 or not differs_from_tree(run):
        return ""
    covered, n_blank = coverage(found), np.isnan(run.space.values).all(axis=1).sum()
    parts = [f"{counted(covered.in_none, 'row')} in none"] * bool(covered.in_none > n_blank)
    parts += [f"{counted(covered.in_several, 'row')} in more than one"] * bool(covered.in_several)
    if not parts:
        return f" The plain {count} takes all its groups from the hierarchy, while {count} ✓ does not."
    rows = "every row that has a value" if n_blank else "every row"
    return f" The plain {count} puts {rows} in exactly one group, while {count} ✓ has {joined(parts)}."
