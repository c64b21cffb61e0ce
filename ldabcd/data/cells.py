"""A column's cells as numbers or as category words, whatever their dtype."""

from __future__ import annotations

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ldabcd.data.roles import cell_as_text, column_kind
from ldabcd.errors import InputError


def as_numbers(column: pd.Series, name: str) -> np.ndarray:
    """Floats, with NaN for missing and infinite cells. Dates count in seconds."""
    if not is_numeric_dtype(column):
        if column_kind(column) == "date":
            dates = pd.to_datetime(column.astype(object), errors="coerce", utc=True, format="mixed")
            numbers = (dates - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        else:
            numbers = pd.to_numeric(column.astype(object), errors="coerce")
        words = np.flatnonzero(numbers.isna() & as_words(column).notna())
        if len(words):
            raise InputError(
                f"Column {name!r} should hold numbers, but row {words[0] + 1} has "
                f"{column.iloc[words[0]]!r}. Correct or empty that cell."
            )
        column = numbers
    values = column.to_numpy(float, na_value=np.nan, copy=True)
    values[np.isinf(values)] = np.nan
    return values


def as_words(column: pd.Series) -> pd.Series:
    """Cells as text, so that 1, 1.0 and "1" are one category."""
    codes, distinct = pd.factorize(column)
    words = [
        str(int(v)) if isinstance(v, float) and v.is_integer() else cell_as_text(v).strip() or None
        for v in distinct
    ]
    return pd.Series(np.array([*words, None], object)[codes], column.index, object)
