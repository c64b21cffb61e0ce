"""Choosing a sample evenly from all of a table, whose rows may be sorted, and saying that it is one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ldabcd.model.cluster import Result

# Four times what a search looks at, so that rules and descriptions also rest on rows that it did not see.
SAMPLE_ROWS = 200_000
# A wide table, or one of long texts, gives fewer rows, so that its sample takes little memory.
_SAMPLE_CELLS = 5_000_000
_SAMPLE_BYTES = 200 * 1024**2
_LEAST_ROWS = 2000


def sample_share(n_rows: int, n_columns: int, n_bytes: int = 0) -> float:
    """The share of the rows to take."""
    fitting = min(_SAMPLE_CELLS / max(1, n_columns), _SAMPLE_BYTES * n_rows / max(1, n_bytes))
    return min(1.0, min(SAMPLE_ROWS, max(fitting, _LEAST_ROWS)) / max(1, n_rows))


def even_rows(n_rows: int, share: float, seed: Sequence[int]) -> np.ndarray:
    """One row at random from each stretch of 1 / ``share`` rows. A fixed step could fall in with a cycle."""
    if share >= 1:
        return np.arange(n_rows)
    random = np.random.default_rng(seed)
    stretches = np.arange(int(n_rows * share) + 2) - random.random()
    rows = np.floor((stretches + random.random(len(stretches))) / share).astype(np.int64)
    return np.unique(rows[(rows >= 0) & (rows < n_rows)])


def of_sample(result: Result, n_rows: int) -> Result:
    """The result of a search on a sample, marked as that of a table with ``n_rows``."""
    note = (
        f"Of the table's {n_rows:,} rows, {result.n_rows:,} were sampled evenly. Roles, notes, descriptions, "
        "rules, evidence and labels' shares are of that sample."
    )
    clusters, weak = (
        tuple(replace(c, estimated=c.estimated or result.n_searched < n_rows / 2) for c in found)
        for found in (result.clusters, result.weak)
    )
    return replace(result, clusters=clusters, weak=weak, notes=(note, *result.notes))
