"""How many of the population each row stands for, as a survey's design weights say."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data.cells import as_numbers, columns_of, has_number_dtype
from ldabcd.errors import InputError


def given_weights(sample_weight: Any, rows: Any) -> np.ndarray | None:
    """The estimator's ``sample_weight`` for these rows, checked and copied."""
    if sample_weight is None:
        return None
    require_same_order(sample_weight, rows, "sample_weight")
    n_rows = len(rows)
    try:
        weights = np.array(np.asarray(sample_weight), float)
    except (TypeError, ValueError):
        raise InputError("sample_weight must hold numbers. Give one for each row.") from None
    if weights.shape != (n_rows,):
        raise InputError(
            f"sample_weight has shape {weights.shape}, but there are {n_rows:,} rows. Give one for each."
        )
    return _checked(weights, "sample_weight")


def column_weights(column: pd.Series, name: str) -> np.ndarray:
    """The weights in a column. A blank is 0: that is how surveys mark a row outside their sample."""
    return _checked(np.nan_to_num(as_numbers(column, name)), f"The weight column {name!r}")


def _checked(weights: np.ndarray, called: str) -> np.ndarray:
    if len(wrong := np.flatnonzero(~np.isfinite(weights) | (weights < 0))):
        raise InputError(
            f"{called} has {weights[wrong[0]]:g} in row {wrong[0] + 1:,}. Give weights of 0 or more."
        )
    if len(weights) and not weights.any():
        raise InputError(f"{called} is zero in every row. Give at least one row a weight above zero.")
    return weights


def holding_column(table: pd.DataFrame, weights: np.ndarray) -> int | None:
    """The position of the column that the weights were taken from, if any."""
    for position, column in enumerate(columns_of(table)):
        if has_number_dtype(column) and np.array_equal(np.nan_to_num(as_numbers(column, "")), weights):
            return position
    return None


def with_weight_declared(X: Any, weights: np.ndarray | None) -> Any:
    """So that the column from which weights were taken is not suggested as a feature."""
    if weights is None or not isinstance(X, pd.DataFrame) or (position := holding_column(X, weights)) is None:
        return X
    declared, roles = X.copy(deep=False), X.attrs.get("roles")
    roles = (
        {name: role for name, role in roles.items() if role != "weight"} if isinstance(roles, dict) else {}
    )
    declared.attrs = X.attrs | {"roles": roles | {str(X.columns[position]): "weight"}}
    return declared


def require_same_order(values: Any, table: Any, called: str) -> None:
    """Values go with rows by position, so a Series whose index says otherwise is most likely a slip."""
    if not (isinstance(values, pd.Series) and isinstance(table, pd.DataFrame)):
        return
    if not values.index.equals(table.index) and set(values.index) == set(table.index):
        raise InputError(
            f"{called} has the table's index in another order. Pass values.loc[table.index] to match rows by "
            "index, or values.to_numpy() to match them by position."
        )
