"""Checking what is passed to the estimator, and choosing its feature columns."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from numbers import Integral
from os import PathLike
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from ldabcd.data.columns.choice import ColumnType, checked_type
from ldabcd.data.roles import suggest_roles
from ldabcd.data.wording import listed
from ldabcd.errors import InputError

LEAST_ROWS = 3
# A sparse matrix is searched as a dense one: this many cells take 400 MB, and as much again once prepared.
MAX_SPARSE_CELLS = 100_000_000


def as_table(data: Any) -> pd.DataFrame:
    """A DataFrame as it is; anything else as a checked matrix with columns x0, x1, …"""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, str | PathLike):
        raise InputError(f"Got a file's name in place of a table. Pass read_table({str(data)[:200]!r}).")
    if hasattr(data, "to_pandas"):
        return data.to_pandas()
    # Imported here, so that a command on a table does not wait for scikit-learn.
    from scipy import sparse
    from sklearn.utils import check_array

    if sparse.issparse(data):
        data = _dense(data)
    try:
        matrix = check_array(
            data, dtype=[np.float64, np.float32], ensure_all_finite=False, ensure_min_samples=0
        )
    except ValueError as error:
        raise InputError(
            f"{error}\nPass a 2-D array of numbers, or a DataFrame if some columns hold text."
        ) from error
    return pd.DataFrame(matrix, columns=[f"x{position}" for position in range(matrix.shape[1])], copy=False)


def _dense(matrix: Any) -> np.ndarray:
    if math.prod(matrix.shape) > MAX_SPARSE_CELLS:
        raise InputError(
            f"The sparse matrix has {' × '.join(f'{size:,}' for size in matrix.shape)} cells with its zeros, "
            f"over the limit of {MAX_SPARSE_CELLS:,}. Keep fewer columns or rows."
        )
    exact = np.array_equal((single := matrix.tocoo().astype(np.float32)).data, matrix.tocoo().data)
    return (single if exact else matrix).toarray(order="F")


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


def suggested_features(
    table: pd.DataFrame, types: Mapping[int, ColumnType] | None = None
) -> tuple[list[int], list[str]]:
    """The positions of the columns whose suggested role is feature, and a note on the others."""
    roles = suggest_roles(table, types)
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
    found = _positions(table, _one_or_many(features))
    if not found:
        raise InputError("No feature column is chosen. Choose at least one.")
    return sorted({position for positions in found for position in positions})


def named_types(table: pd.DataFrame, column_types: Any) -> dict[int, ColumnType]:
    """The ``column_types`` keyword, checked and by position."""
    if column_types is None:
        return {}
    if not isinstance(column_types, Mapping):
        raise InputError(
            f"column_types must be a dict such as {{'region': 'category'}}; got {column_types!r}."
        )
    found = zip(column_types.items(), _positions(table, list(column_types)), strict=True)
    return {p: checked_type(str(name), given) for (name, given), positions in found for p in positions}


def position_doubts(table: pd.DataFrame, given: Any) -> list[str]:
    """A warning where whole numbers were taken as positions, but are also the labels of other columns."""
    numbers = [int(item) for item in _one_or_many(given) if _is_whole(item)]
    labels = [int(label) if _is_whole(label) else None for label in table.columns]
    if not numbers or not all(0 <= number < len(labels) and number in labels for number in numbers):
        return []
    taken = [labels[number] for number in numbers]
    if set(taken) == set(numbers):
        return []
    return [
        f"{numbers} were taken as positions: the columns {[str(table.columns[n]) for n in numbers]}. "
        f"To choose by label, write {[str(number) for number in numbers]}."
    ]


def _one_or_many(given: Any) -> list[Any]:
    return list(given) if pd.api.types.is_list_like(given) else [given]


def _is_whole(item: object) -> TypeGuard[int]:
    return isinstance(item, Integral) and not isinstance(item, bool)


def _positions(table: pd.DataFrame, given: list[Any]) -> list[list[int]]:
    """The columns that each item means. Whole numbers are all positions or, failing that, all names."""
    by_name: dict[str, list[int]] = {}
    for position, name in enumerate(table.columns):
        by_name.setdefault(str(name), []).append(position)
    outside = [item for item in given if _is_whole(item) and not 0 <= item < table.shape[1]]
    found = []
    for item in given:
        if _is_whole(item) and not outside:
            found.append([int(item)])
        elif str(item) in by_name:
            found.append(by_name[str(item)])
        elif _is_whole(item) and item not in outside and str(outside[0]) in by_name:
            raise InputError(
                f"{item} can only be a position, and {outside[0]} only a name. Give the columns all by "
                "position, counting from 0, or all by name."
            )
        elif not _is_whole(item) or item in outside:
            raise InputError(f"There is no column {item!r}. Choose among: {listed(list(by_name), 30)}.")
    return found
