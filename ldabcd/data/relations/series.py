"""Noticing that the rows are a time series, whose rows are not separate evidence."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ldabcd.data.cells import as_numbers, columns_of
from ldabcd.data.columns.facts import Facts
from ldabcd.data.identifiers import holds_dates, names_a_period
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.tuning import MEASURED_ROWS, SURVEYED_ROWS
from ldabcd.errors import InputError

# From this correlation with the row before, three rows say as much as one independent row would.
_SERIAL = 0.5
_YEAR_AND_PART = re.compile(r"(?i)(\d{4})[ -]?[qmw](\d\d?)")


def drifting_dates(table: pd.DataFrame, space: VectorSpace, labels: np.ndarray) -> str | None:
    """The name of a date in whose order most features drift, even within the clusters of ``labels``."""
    unsearched = np.setdiff1d(np.arange(table.shape[1]), space.owner)
    for column in columns_of(table.iloc[:MEASURED_ROWS, unsearched]):
        if (times := _times(facts := Facts(column.name, column))) is None:
            continue
        # Rows of one date have no order, but for the file's.
        moments, order = np.unique(times, return_index=True)
        order = order[~np.isnan(moments)]
        if len(order) >= SURVEYED_ROWS and _drifts(space.values[order], labels[order]):
            return facts.name
    return None


def _times(facts: Facts) -> np.ndarray | None:
    """Numbers that put the rows in order, from dates, numbered periods, or text such as 2024-Q1."""
    if holds_dates(facts) or (facts.kind == "number" and names_a_period(facts)):
        try:
            return as_numbers(facts.column, facts.name, facts.notation)
        except InputError:  # it is no feature, so it need not be readable
            return None
    if facts.kind == "text" and all(periods := [_YEAR_AND_PART.fullmatch(word) for word in facts.words]):
        return np.array([*(100 * int(p[1]) + int(p[2]) for p in periods if p), np.nan])[facts.codes[0]]
    return None


def _drifts(values: np.ndarray, labels: np.ndarray) -> bool:
    """Each cluster's own mean is taken off, or a long stay in one true state would count as drift."""
    deviations = pd.DataFrame(values) - pd.DataFrame(values).groupby(labels).transform("mean")
    steps = deviations.diff()[1:][labels[1:] == labels[:-1]]
    return bool(((steps**2).mean() < 2 * (1 - _SERIAL) * deviations.var()).mean() > 0.5)
