"""How many of the population each row stands for, as a survey's design weights say."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data.cells import as_numbers
from ldabcd.errors import InputError


def given_weights(sample_weight: Any, n_rows: int) -> np.ndarray:
    """The estimator's ``sample_weight``, checked and copied."""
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
