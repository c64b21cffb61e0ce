"""Does a group hold? The search is repeated on resamples, and groups are then looked for in the repeats.

The repeats know nothing of the groups on the screen, so those can change without a new search.
"""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.analysis.compare.matching import overlaps
from ldabcd.data.roles import ColumnRole
from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.errors import InputError
from ldabcd.model.choosing import lineage, with_count
from ldabcd.model.cluster import Cluster
from ldabcd.run.make import make_run
from ldabcd.run.record import Run, Source
from ldabcd.run.regroup import is_hand_made, regrouper_of

N_REFITS = 10
# Without replacement, since the search counts copies of a row once.
_SHARE = 0.8
_MOST_ROWS, _MOST_CELLS, _ROWS_IF_WIDE = 5000, 500_000, 300
# A group that is halved, or merged with its like, overlaps by 0.5. Found again is halfway from there to 1.
FOUND_AGAIN = 0.75
# Where the bound on rows leaves a group fewer than this, not finding it says little about the group.
_LEAST_MEMBERS = 30
# A repeat may make the same divisions in another order, so it gets this many times the groups.
_SPARE_GROUPS = 1.5


@dataclass(frozen=True)
class Resample:
    """A search to repeat: some ``rows`` of a run's table, and its settings with another seed."""

    rows: np.ndarray
    table: pd.DataFrame
    roles: tuple[ColumnRole, ...]
    parameters: dict[str, Any]
    # Its hierarchy is followed down to this many groups.
    depth: int = 0


@dataclass(frozen=True)
class Refit:
    """The clusters and weak candidates of a repeated search, and the ``nested`` groups of its hierarchy.

    All rows are positions in the run's table.
    """

    rows: np.ndarray
    groups: tuple[np.ndarray, ...]
    nested: tuple[np.ndarray, ...] = ()


@dataclass(frozen=True)
class Recurrence:
    """A group was found again in ``n_found`` of ``n_refits``. ``overlap`` is its best match's, on average."""

    n_found: int
    n_refits: int
    overlap: float


def resample_size(run: Run) -> int:
    most = min(_MOST_ROWS, max(_MOST_CELLS // len(run.features), _ROWS_IF_WIDE))
    return min(round(_SHARE * len(run.table)), most)


def resample(run: Run, number: int, depth: int = 0) -> Resample:
    """The same run and number always give the same resample."""
    rng = np.random.default_rng([run.result.seed, number])
    rows = np.sort(rng.choice(len(run.table), resample_size(run), replace=False))
    parameters = run.parameters | {"random_state": int(rng.integers(2**31)), "n_jobs": 1, "n_clusters": None}
    columns = run.preparation.positions
    roles = tuple(run.roles[p] for p in columns)
    return Resample(rows, run.table.iloc[rows, columns], roles, parameters, depth)


def depth_needed(run: Run, cluster: Cluster) -> int:
    """To how many groups a repeat must be divided for this one to have its chance; 0 if it is supported."""
    if run.result.supported is None or cluster.key in {c.key for c in run.result.supported.clusters}:
        return 0
    count = len(run.result.clusters)
    if is_hand_made(run):  # a count of groups this small
        count = max(count, len(run.table) // max(cluster.size, 1))
    return math.ceil(_SPARE_GROUPS * count)


def refit(sample: Resample, seconds: float = np.inf) -> Refit | None:
    """None if the sample cannot be searched, or not within these seconds of the process's CPU time."""
    deadline = time.process_time() + seconds
    try:
        run = make_run(
            sample.table, sample.roles, Source(), sample.parameters, lambda _: time.process_time() > deadline
        )
    except InputError:
        return None
    # A search that was cut short would make groups look fragile.
    if run.result.stopped:
        return None
    groups = tuple(sample.rows[group.members] for group in (*run.result.clusters, *run.result.weak))
    return Refit(sample.rows, groups, tuple(sample.rows[rows] for rows in _nested(run, sample.depth)))


def _nested(run: Run, depth: int) -> list[np.ndarray]:
    if not depth:
        return []
    tree, descent = regrouper_of(run), Descent(run.space.values)
    keys = {above for key in with_count(tree.root, depth, tree.halves) for above in lineage(key)[1:]}
    return [descent.rows(tree.root.steps(key)) for key in sorted(keys)]


def recurrence(
    members: np.ndarray, refits: Sequence[Refit], n_rows: int, nested: bool = False
) -> Recurrence | None:
    """A group against its best match in each refit, on that refit's rows. None if it cannot be judged.

    A supported cluster must be reported again. Any other may match a ``nested`` group too.
    """
    if not refits:
        return None
    share = len(refits[0].rows) / n_rows
    if share < _SHARE / 2 and share * len(members) < _LEAST_MEMBERS:
        return None
    offers = [(r.rows[np.isin(r.rows, members)], r.groups + r.nested * nested) for r in refits]
    best = np.array([overlaps([own], groups, n_rows).max(initial=0) for own, groups in offers])
    return Recurrence(int((best >= FOUND_AGAIN).sum()), len(refits), float(best.mean()))
