"""Does a group hold? The search is repeated on resamples, and groups are then looked for in the repeats.

The repeats know nothing of the groups on the screen, so those can change without a new search.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.analysis.compare.matching import overlaps
from ldabcd.data.roles import ColumnRole
from ldabcd.errors import InputError
from ldabcd.run.make import make_run
from ldabcd.run.record import Run, Source

N_REFITS = 10
# Without replacement, since the search counts copies of a row once.
_SHARE = 0.8
_MOST_ROWS, _MOST_CELLS, _ROWS_IF_WIDE = 5000, 500_000, 300
# A group that is halved, or merged with its like, overlaps by 0.5. Found again is halfway from there to 1.
FOUND_AGAIN = 0.75
# Where the bound on rows leaves a group fewer than this, not finding it says little about the group.
_LEAST_MEMBERS = 30


@dataclass(frozen=True)
class Resample:
    """A search to repeat: some ``rows`` of a run's table, and its settings with another seed."""

    rows: np.ndarray
    table: pd.DataFrame
    roles: tuple[ColumnRole, ...]
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Refit:
    """Every group that a repeated search offers. ``rows`` and ``groups`` are positions in the run's table."""

    rows: np.ndarray
    groups: tuple[np.ndarray, ...]


@dataclass(frozen=True)
class Recurrence:
    """A group was found again in ``n_found`` of ``n_refits``. ``overlap`` is its best match's, on average."""

    n_found: int
    n_refits: int
    overlap: float


def resample_size(run: Run) -> int:
    most = min(_MOST_ROWS, max(_MOST_CELLS // len(run.features), _ROWS_IF_WIDE))
    return min(round(_SHARE * len(run.table)), most)


def resample(run: Run, number: int) -> Resample:
    """The same run and number always give the same resample."""
    rng = np.random.default_rng([run.result.seed, number])
    rows = np.sort(rng.choice(len(run.table), resample_size(run), replace=False))
    parameters = run.parameters | {"random_state": int(rng.integers(2**31)), "n_jobs": 1}
    columns = run.preparation.positions
    return Resample(rows, run.table.iloc[rows, columns], tuple(run.roles[p] for p in columns), parameters)


def refit(sample: Resample, seconds: float = np.inf) -> Refit | None:
    """None if the sample cannot be searched, or not within these seconds of the process's CPU time."""
    deadline = time.process_time() + seconds
    try:
        result = make_run(
            sample.table, sample.roles, Source(), sample.parameters, lambda _: time.process_time() > deadline
        ).result
    except InputError:
        return None
    # A search that was cut short would make groups look fragile.
    if result.stopped:
        return None
    return Refit(sample.rows, tuple(sample.rows[group.members] for group in (*result.clusters, *result.weak)))


def recurrence(members: np.ndarray, refits: Sequence[Refit], n_rows: int) -> Recurrence | None:
    """A group against its best match in each refit, on that refit's rows. None if it cannot be judged."""
    if not refits:
        return None
    share = len(refits[0].rows) / n_rows
    if share < _SHARE / 2 and share * len(members) < _LEAST_MEMBERS:
        return None
    best = np.array(
        [overlaps([r.rows[np.isin(r.rows, members)]], r.groups, n_rows).max(initial=0) for r in refits]
    )
    return Recurrence(int((best >= FOUND_AGAIN).sum()), len(refits), float(best.mean()))
