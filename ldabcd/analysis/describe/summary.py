"""The two tables that sum up a run: its clusters, and their equivalent PCs."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from ldabcd.analysis.compare.overlaps import coverage
from ldabcd.analysis.describe.alternatives import is_own
from ldabcd.analysis.describe.original_values import heaviest_features
from ldabcd.analysis.describe.sentence import describe
from ldabcd.analysis.describe.sufficient import leading_features
from ldabcd.analysis.levels import no_groups_text, standing_text
from ldabcd.data.roles import DATED, ROLE_TITLES
from ldabcd.data.wording import counted, listed, percent, unused_name
from ldabcd.model.cluster import Cluster, Result
from ldabcd.run.record import Run
from ldabcd.run.suggestion import is_suggested, leaves_most_out

_SUMMARY = (
    "name",
    "size",
    "share",
    "CQ",
    "evidence",
    "defining columns",
    "inside",
    "description",
    "estimated",
    "evidence kind",
    "votes",
)
_PCS = ("cluster", "rank", "columns", "defining", "CQ1", "CQ2", "recovery")


def named_clusters(run: Run, weak: bool = False) -> list[tuple[str, Cluster]]:
    """The clusters with their names or, with ``weak``, the weak candidates with theirs."""
    if weak:
        return [(f"Weak candidate {number}", cluster) for number, cluster in enumerate(run.result.weak, 1)]
    return list(zip(run.names, run.result.clusters, strict=True))


def outer_names(run: Run, cluster: Cluster, written: Callable[[str], str] = str) -> str:
    """The clusters that it lies inside. A sample cannot show that all of its rows do."""
    names = []
    for outer in cluster.inside:
        holds_all = not run.whole and np.isin(cluster.members, run.result.clusters[outer].members).all()
        names.append(written(run.names[outer]) + ("" if holds_all else " (mostly)"))
    return ", ".join(names)


def column_names(run: Run, weights: np.ndarray) -> list[str]:
    """The names of the features that a PC uses, heaviest first."""
    return full_names(run, heaviest_features(run, weights))


def full_names(run: Run, positions: list[int]) -> list[str]:
    """Each with the coarser columns that it stands for, as in city/country: a sentence may use either."""
    coarser = {feature.position: feature.coarser for feature in run.preparation.features if feature.copies}
    return [
        "/".join([run.feature_names[p], *(run.columns[c] for c in coarser.get(p, ()))]) for p in positions
    ]


def defining_columns(run: Run, cluster: Cluster) -> str:
    """Their names or, if they are many, the few that suffice and how many more there are."""
    names = full_names(run, leading_features(run, cluster))
    more = len(heaviest_features(run, cluster.weights)) - len(names)
    return ", ".join(names) + f" and {more:,} more" * bool(more)


def alternatives(run: Run, cluster: Cluster) -> list[list[str]]:
    """The other sets of columns that find the cluster too, best first."""
    sets = {frozenset(pc.features.tolist()): pc for pc in cluster.pcs}
    sets.pop(frozenset(cluster.features.tolist()), None)
    return [column_names(run, pc.weights) for pc in sets.values()]


def headline(run: Run) -> str:
    """How many clusters there are and how many rows they leave out, or else why there are none.

    It stands above the figures of a run's own table, so it says if that is a sample.
    """
    if run.whole is None:
        return whole_headline(run)
    return (
        f"{whole_headline(run)} Other figures are of an even sample of {len(run.table):,} of the table's "
        f"{run.whole.n_rows:,} rows."
    )


def whole_headline(run: Run) -> str:
    count, whole = len(run.result.clusters), run.counts
    if not count:
        return run.result.advice
    left = whole.n_unassigned
    part = percent(left / whole.n_rows)
    if run.has_rows and (weights := run.row_weights) is not None:
        part = f"{percent(weights[run.result.unassigned()].sum() / weights.sum())}, weighted"
    rows = f"{left:,} row{' is' if left == 1 else 's are'} in none ({part})."
    early = " The search was stopped early, so there may be more." if run.result.stopped else ""
    noun = group_noun(run.result)
    opening = no_groups_text(run) if is_suggested(run) else f"{count} {noun}{'s' * (count > 1)}."
    text = f"{opening} {rows if left else f'Every row is in a {noun}.'}"
    if run.has_rows and (several := coverage(run.result).in_several):
        text += (
            f" {counted(several, 'sampled row' if run.whole else 'row')} {'is' if several == 1 else 'are'} "
            "in more than one: sizes count such a row in each, the exported cluster column only in its first."
        )
    return text + early


def role_lines(run: Run) -> list[str]:
    """The columns that were not searched, by role and reason."""
    names: dict[tuple[str, str], list[str]] = {}
    for role, title in ROLE_TITLES.items():
        for column in run.roles:
            if column.role == role != "feature":
                names.setdefault((title, column.reason), []).append(str(column.name))
    return [f"{title}: {listed(alike, 12)}. {reason}" for (title, reason), alike in names.items()]


def left_out_dates(run: Run) -> list[int]:
    """Those that were set aside by default, and can be searched as moments in time."""
    return [p for p, c in enumerate(run.roles) if (c.role, c.reason, c.kind) == ("ignored", DATED, "date")]


def dates_text(run: Run) -> str:
    """Empty if none was left out. Each front end adds how to search one."""
    names = listed([run.columns[position] for position in left_out_dates(run)], 4)
    return names and f"Dates were left out ({names}), though one may tell recent rows from lapsed ones."


def minority_text(run: Run) -> str:
    """The way on from clusters that leave most rows out, else empty. Each front end adds how to take it."""
    return leaves_most_out(run) * (
        f"As most rows are in no {group_noun(run.result)}, you may prefer the suggested groups. They divide "
        "the whole table, but may be mere segments."
    )


def group_noun(result: Result) -> str:
    """A chosen level may hold mere cuts, so only the search's own are called clusters."""
    return "segment" if result.is_segmented else "group" if result.supported else "cluster"


def whole_size(run: Run, cluster: Cluster) -> int | None:
    """Its rows in the whole table. Those of a weak candidate are counted only in the run's own."""
    if run.whole is None:
        return cluster.size
    return next((n for c, n in zip(run.result.clusters, run.whole.sizes, strict=True) if c is cluster), None)


def share_of(run: Run, cluster: Cluster) -> float:
    """Its share of the rows or, if they have weights, of the population that they stand for."""
    if run.has_rows and (weights := run.row_weights) is not None:
        return float(weights[cluster.members].sum() / weights.sum())
    if run.whole and (size := whole_size(run, cluster)) is not None:
        return size / run.whole.n_rows
    return cluster.size / len(run.table)


def summary_table(run: Run, weak: bool = False) -> pd.DataFrame:
    """A row for each cluster or, with ``weak``, for each weak candidate."""
    named = named_clusters(run, weak)
    sizes = run.whole.sizes if run.whole and not weak else [cluster.size for _, cluster in named]
    rows = [
        (
            name,
            size,
            share_of(run, cluster),
            cluster.cq,
            cluster.evidence.verdict,
            defining_columns(run, cluster),
            ", ".join(run.names[outer] for outer in cluster.inside),
            describe(run, cluster),
            bool(cluster.estimated),
            cluster.evidence.kind,
            cluster.votes,
        )
        for (name, cluster), size in zip(named, sizes, strict=True)
    ]
    table = pd.DataFrame(rows, columns=list(_SUMMARY))
    if run.whole:
        table["size in sample"] = [cluster.size for _, cluster in named]
        if weak:
            table["size"] = np.nan
    table["standing"] = [standing_text(cluster) for _, cluster in named]
    return table


def pc_table(run: Run) -> pd.DataFrame:
    """A row for each equivalent PC of each cluster, best first.

    After the fixed columns comes "weight of NAME" for each column that one of these PCs uses.
    """
    entries = [(name, c, rank, pc) for name, c in named_clusters(run) for rank, pc in enumerate(c.pcs, 1)]
    used = [position for position in run.features if any(pc.weights[position] for *_, pc in entries)]
    rows = [
        (
            name,
            rank,
            ", ".join(column_names(run, pc.weights)),
            is_own(pc, c),
            pc.cq1,
            pc.cq2,
            pc.recovery,
            *pc.weights[used].astype(float),
        )
        for name, c, rank, pc in entries
    ]
    headers = list(_PCS)
    for position in used:
        headers.append(unused_name(f"weight of {run.feature_names[position]}", headers))
    return pd.DataFrame(rows, columns=headers)
