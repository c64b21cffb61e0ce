"""Checking what is passed to the estimator, and choosing its feature columns."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_array

from ldabcd.data.roles import suggest_roles
from ldabcd.data.wording import listed
from ldabcd.errors import InputError

LEAST_ROWS = 3


def as_table(data: Any) -> pd.DataFrame:
    """A DataFrame as it is; anything else as a checked matrix with columns x0, x1, …"""
    if isinstance(data, pd.DataFrame):
        return data
    if hasattr(data, "to_pandas"):
        return data.to_pandas()
    try:
        matrix = check_array(data, dtype=[np.float64, np.float32], ensure_all_finite=False)
    except ValueError as error:
        raise InputError(
            f"{error}\nPass a 2-D array of numbers, or a DataFrame if some columns hold text."
        ) from error
    return pd.DataFrame(matrix, columns=[f"x{position}" for position in range(matrix.shape[1])], copy=False)


def as_objects(data: Any) -> list[Any]:
    """The objects of a sequence, or the rows of a table, for a user's own dissimilarity."""
    if isinstance(data, str | bytes) or not hasattr(data, "__iter__"):
        raise InputError(f"Pass a list of objects to compare; got one {type(data).__name__}.")
    return list(data.to_numpy() if isinstance(data, pd.DataFrame) else data)


def require_rows(count: int) -> None:
    if count < LEAST_ROWS:
        raise InputError(
            f"Finding groups needs at least {LEAST_ROWS} rows, and the table has n_samples = {count}. "
            "Load a table with more rows."
        )


def suggested_features(table: pd.DataFrame) -> tuple[list[int], list[str]]:
    """The positions of the columns whose suggested role is feature, and a note on the others."""
    roles = suggest_roles(table)
    positions = [position for position, role in enumerate(roles) if role.role == "feature"]
    others = [f"{role.name} ({role.role})" for role in roles if role.role != "feature"]
    if not positions:
        raise InputError(
            f"The table has no numeric or categorical column to search on; it has "
            f"{listed(others) or 'no columns'}. Check that it was read correctly, or choose the features."
        )
    return positions, [f"Not used as features: {listed(others)}."] if others else []


def named_features(table: pd.DataFrame, features: Sequence[str | int]) -> list[int]:
    """The positions of columns given by name or by position."""
    names = [str(name) for name in table.columns]
    positions: set[int] = set()
    for feature in [features] if isinstance(features, str) else features:
        if isinstance(feature, Integral) and not isinstance(feature, bool) and 0 <= int(feature) < len(names):
            positions.add(int(feature))
        elif str(feature) in names:
            positions.update(position for position, name in enumerate(names) if name == str(feature))
        else:
            raise InputError(f"There is no column {feature!r}. Choose features among: {listed(names, 30)}.")
    if not positions:
        raise InputError("No feature column is chosen. Choose at least one.")
    return sorted(positions)
