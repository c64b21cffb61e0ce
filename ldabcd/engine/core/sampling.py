"""Which rows a search looks at, chosen so that row order and copied rows do not matter."""

from __future__ import annotations

import math

import numpy as np

from ldabcd.engine.core.space import Space
from ldabcd.engine.tuning import FEW_VALUES

# Identical rows count once if fewer than this many such rows are expected by coincidence.
_COINCIDENCE = 1e-3


def searched_rows(space: Space, most: int, seed: int, steady: bool = False) -> np.ndarray:
    """Positions of at most ``most`` rows, in a random order: any stretch of them is a fair sample.

    A person has one row among them.
    With ``steady``, a table that is searched whole has the same order on every seed.
    """
    table = space.as_table()
    rows = without_copies(table.values, table.persons) if table else np.arange(space.n_rows)
    return rows[
        np.random.default_rng(0 if steady and len(rows) <= most else seed).permutation(len(rows))[:most]
    ]


def without_copies(values: np.ndarray, persons: np.ndarray | None = None) -> np.ndarray:
    """Rows with any value, sorted by their values. Repeats stay only if the columns explain them.

    Few-valued columns do, and so do floors: idle customers all have zeros, where the others' amounts differ.
    """
    key, known = np.zeros(len(values)), np.zeros(len(values), bool)
    factors = 1 + np.random.default_rng(0).random(len(values.T))
    for factor, column in zip(factors, values.T, strict=True):
        missing = np.isnan(column)
        key += factor * np.where(missing, math.pi * 100, column.astype(float))
        known |= ~missing
    order = np.flatnonzero(known)[np.argsort(key[known])]
    if persons is not None:
        order = order[_one_each(persons[order])]
    starts = np.flatnonzero(np.diff(key[order], prepend=-np.inf))
    if len(starts) == len(order):
        return order
    rows, counts = order[starts], np.diff(starts, append=len(order))
    counts //= np.gcd.reduce(counts)
    repeated = np.flatnonzero(counts > 1)
    expected = np.full(len(repeated), math.log(counts.sum()))
    floors = np.zeros(len(repeated))  # the measured columns in which a row lies at an end, less the others
    for column in values.T if len(repeated) else ():
        ordered, copied = np.sort(column[rows]), column[rows[repeated]]
        ties = np.searchsorted(ordered, copied, "right") - np.searchsorted(ordered, copied, "left")
        expected += np.log((ties - 1 + 1e-3) / len(rows))
        if len(distinct := np.unique(ordered[~np.isnan(ordered)])) > FEW_VALUES:
            floors += np.where(np.isin(copied, distinct[[0, -1]]), 1, -1) * ~np.isnan(copied)
    counts[repeated[(expected < math.log(_COINCIDENCE)) & (floors <= 0)]] = 1
    return np.repeat(rows, counts)


def _one_each(persons: np.ndarray) -> np.ndarray:
    """A mask with one of each person's rows, and all that are nobody's. It is the same on every seed."""
    order = np.argsort(persons, kind="stable")
    _, starts, counts = np.unique(persons[order], return_index=True, return_counts=True)
    kept = persons < 0
    kept[order[starts + np.random.default_rng(0).integers(counts)]] = True
    return kept
