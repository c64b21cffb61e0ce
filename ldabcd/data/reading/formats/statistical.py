"""Read SPSS and Stata files, with their value labels."""

from __future__ import annotations

import io
import warnings
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data import limits
from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Account, quoted
from ldabcd.data.reading.formats.declared import narrowed
from ldabcd.data.reading.grid import RawTable
from ldabcd.data.reading.parsing import Parsing
from ldabcd.errors import InputError

# A rating scale from 0 to 10 may label one end alone. More values without a label are measurements.
_MOST_UNLABELLED = 10


def read_statistical(
    data: bytes, kind: str, options: ReadOptions, like: Parsing, account: Account
) -> RawTable:
    """`kind` is "spss" or "stata". Values that the file declares missing are missing."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table, about = _load(data, kind, options.encoding)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the library raises whatever a damaged file makes it stumble on
        raise InputError(
            f"The file cannot be read as {'SPSS' if kind == 'spss' else 'Stata'} data ({error}). "
            "Set the encoding if it is an old file, or save it again."
        ) from error
    if table.empty:
        raise InputError("The file has no rows of data. Check that it was saved in full.")
    raw, labelled = RawTable([name if isinstance(name, str) else "" for name in table.columns], []), []
    coded = {*(options.number_columns or ()), *(name for name, c in like.columns.items() if c.is_number)}
    for name, column in table.items():
        column = _plain(column)
        labels = about.variable_value_labels.get(name)
        if labels and column.dtype.kind not in "mM" and name not in coded:
            column = _with_labels(name, column, labels, about.variable_measure.get(name), account)
            labelled += [name] if isinstance(column.dtype, pd.CategoricalDtype) else []
        raw.columns.append(column)
    if labelled:
        text = f"Read {quoted(labelled)} as categories, by their value labels. Number columns keep the codes."
        account.decide("number_columns", None, text)
    return raw


def _load(data: bytes, kind: str, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    import pyreadstat

    read = pyreadstat.read_sav if kind == "spss" else pyreadstat.read_dta
    _, about = read(io.BytesIO(data), metadataonly=True, encoding=encoding)
    rows, columns = about.number_rows or 0, about.number_columns or 1
    limits.check_shape(rows, columns)
    row_bytes = max(1, sum(width or 0 for width in about.variable_storage_width.values()))
    limits.check_bytes(rows * row_bytes, unpacked=True)
    # A file need not say how many rows it has. Then one row more than the limits allow is read at most.
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // columns, limits.MAX_BYTES // row_bytes)
    row_limit = 0 if rows else most + 1
    table, about = read(io.BytesIO(data), encoding=encoding, row_limit=row_limit)
    limits.check_shape(*table.shape)
    limits.check_bytes(len(table) * row_bytes, unpacked=True)
    # The library makes times of day of SPSS's durations, which drops their whole days.
    formats = about.original_variable_types
    if spans := [name for name in formats if (formats[name] or "").startswith(("TIME", "DTIME", "MTIME"))]:
        seconds, _ = read(
            io.BytesIO(data), encoding=encoding, usecols=spans, disable_datetime_conversion=True
        )
        table[spans] = seconds[spans].apply(pd.to_timedelta, unit="s")
    return table, about


def _plain(column: pd.Series) -> pd.Series:
    """The column in pandas' own types."""
    held = pd.api.types.infer_dtype(column)
    if held == "string":
        return column.mask(column == "")  # the only blank that text has in these programs
    if held in ("date", "datetime"):
        return pd.Series(column.where(column.notna(), None).to_numpy(object).astype("datetime64[us]"))
    if held in ("integer", "integer-na", "floating", "mixed-integer-float", "empty"):
        return pd.Series(narrowed(column.to_numpy(float, na_value=np.nan)))
    return column


def _with_labels(
    name: str, column: pd.Series, labels: dict[Any, str], measure: str | None, account: Account
) -> pd.Series:
    codes, found = pd.factorize(column, sort=True)
    values = found.tolist()
    unlabelled = [value for value in values if value not in labels]
    if len(unlabelled) == len(values):
        return column
    if column.dtype.kind in "if" and len(unlabelled) > (0 if measure == "scale" else _MOST_UNLABELLED):
        named = [f"{value:g} = {labels[value]}" for value in values if value in labels]
        account.warn(
            f"Column {name!r} was read as numbers, since only some have labels: {quoted(named)}. "
            'If one means "no value", add it to the missing markers.'
        )
        return column
    spelled = [str(value).removesuffix(".0") for value in values]
    words = [labels.get(value) or text for value, text in zip(values, spelled, strict=True)]
    counts = Counter(words)
    levels = [word if counts[word] == 1 else f"{word} ({t})" for word, t in zip(words, spelled, strict=True)]
    return pd.Series(pd.Categorical.from_codes(codes, levels, ordered=measure == "ordinal"))
