"""A DataFrame in a saved run: cells, dtypes, column labels and index, without pandas' own formats."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ldabcd.data.limits import check_shape
from ldabcd.run.saved.archive import Damaged, Reader, Writer, require
from ldabcd.run.saved.cells import (
    object_array,
    restore_cell,
    restore_cells,
    restore_zone,
    store_cell,
    store_cells,
    store_zone,
)

_MASKED = {"b": pd.arrays.BooleanArray, "f": pd.arrays.FloatingArray} | dict.fromkeys(
    "iu", pd.arrays.IntegerArray
)


def store_table(table: pd.DataFrame, out: Writer) -> dict[str, Any]:
    check_shape(*table.shape)
    return {
        "rows": len(table),
        "index": _store_index(table.index, out),
        "labels": _store_index(table.columns, out),
        "columns": [_store_column(table.iloc[:, position], out) for position in range(table.shape[1])],
        "attrs": store_cell(table.attrs),
    }


def restore_table(stored: dict[str, Any], parts: Reader) -> pd.DataFrame:
    check_shape(stored["rows"], len(stored["columns"]))
    columns = [_restore_column(column, parts) for column in stored["columns"]]
    require(all(len(column) == stored["rows"] for column in columns), "its columns differ in length")
    table = pd.DataFrame(dict(enumerate(columns)), copy=False)
    table.index = _restore_index(stored["index"], parts)
    table.columns = _restore_index(stored["labels"], parts)
    table.attrs = restore_cell(stored["attrs"])
    return table


def _store_index(index: pd.Index, out: Writer) -> dict[str, Any]:
    names = store_cells(index.names)
    if isinstance(index, pd.RangeIndex):
        return {"names": names, "range": [index.start, index.stop, index.step]}
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    return {"names": names, "levels": [_store_column(level, out) for level in levels]}


def _restore_index(stored: dict[str, Any], parts: Reader) -> pd.Index:
    names = restore_cells(stored["names"])
    if "range" in stored:
        return pd.RangeIndex(*stored["range"], name=names[0])
    levels = [_as_index(_restore_column(level, parts)) for level in stored["levels"]]
    return pd.MultiIndex.from_arrays(levels, names=names) if len(levels) > 1 else levels[0].set_names(names)


def _as_index(column: pd.Series) -> pd.Index:
    return pd.Index(column, dtype=column.dtype, tupleize_cols=False)


def _store_column(column: pd.Series | pd.Index, out: Writer) -> dict[str, Any]:
    dtype, array = column.dtype, column.array
    if isinstance(dtype, np.dtype) and dtype.kind in "biufcmM":
        return {"type": "array", "values": out.array(column.to_numpy())}
    if isinstance(array, tuple(_MASKED.values())):
        values = column.to_numpy(dtype.numpy_dtype, na_value=False)
        return {"type": "nullable", "values": out.array(values), "missing": out.array(column.isna())}
    if isinstance(dtype, pd.StringDtype):
        values = column.to_numpy(object, na_value=None).tolist()
        return {"type": "text", "values": out.json(values), "na": dtype.na_value is pd.NA}
    if isinstance(dtype, pd.CategoricalDtype):
        levels = _store_column(dtype.categories, out)
        return {
            "type": "category",
            "codes": out.array(array.codes),
            "levels": levels,
            "ordered": dtype.ordered,
        }
    if isinstance(dtype, pd.DatetimeTZDtype):
        return {"type": "zoned", "utc": out.array(array.tz_convert(None)), "zone": store_zone(dtype.tz)}
    if isinstance(dtype, pd.PeriodDtype):
        return {"type": "period", "ordinals": out.array(array.asi8), "frequency": array.freqstr}
    if isinstance(dtype, pd.IntervalDtype):
        ends = [_store_column(end, out) for end in (array.left, array.right)]
        return {"type": "interval", "ends": ends, "closed": array.closed}
    if isinstance(dtype, pd.SparseDtype):
        dense = _store_column(pd.Series(array.to_dense(), dtype=dtype.subtype), out)
        return {"type": "sparse", "dense": dense, "fill": store_cell(dtype.fill_value)}
    if isinstance(dtype, pd.ArrowDtype):
        schema = pa.schema([("", dtype.pyarrow_dtype)]).serialize().to_pybytes().hex()
        return {
            "type": "arrow",
            "schema": schema,
            "values": out.json(store_cells(pa.array(array).to_pylist())),
        }
    return {"type": "objects", "values": out.json(store_cells(column.to_numpy(object)))}


def _restore_column(stored: dict[str, Any], parts: Reader) -> pd.Series:
    cells = _restore_array(stored, parts)
    return pd.Series(cells, dtype=cells.dtype, copy=False)


def _restore_array(stored: dict[str, Any], parts: Reader) -> Any:
    match stored["type"]:
        case "array":
            return parts.array(stored["values"])
        case "nullable":
            values = parts.array(stored["values"])
            return _MASKED[values.dtype.kind](values, parts.array(stored["missing"], bool))
        case "text":
            return _text_array(parts.json(stored["values"]), stored["na"])
        case "category":
            levels = _as_index(_restore_column(stored["levels"], parts))
            return pd.Categorical.from_codes(parts.array(stored["codes"]), levels, stored["ordered"])
        case "zoned":
            # Given a name, pandas picks its own kind of zone, as it did for the original.
            zone = stored["zone"] if isinstance(stored["zone"], str) else restore_zone(stored["zone"])
            return pd.DatetimeIndex(parts.array(stored["utc"]), tz="UTC").tz_convert(zone)
        case "period":
            return pd.PeriodIndex.from_ordinals(parts.array(stored["ordinals"]), freq=stored["frequency"])
        case "interval":
            left, right = (_restore_column(end, parts) for end in stored["ends"])
            return pd.arrays.IntervalArray.from_arrays(left, right, stored["closed"])
        case "sparse":
            dense = _restore_column(stored["dense"], parts)
            return pd.arrays.SparseArray(dense, fill_value=restore_cell(stored["fill"]))
        case "arrow":
            kind = pa.ipc.read_schema(pa.py_buffer(bytes.fromhex(stored["schema"]))).types[0]
            return pd.arrays.ArrowExtensionArray(pa.array(restore_cells(parts.json(stored["values"])), kind))
        case "objects":
            return object_array(restore_cells(parts.json(stored["values"])))
    raise Damaged("a column has an unknown type")


def _text_array(texts: list[str | None], marks_with_na: bool) -> Any:
    # Before pandas 3, "str" names no dtype of its own, and plain text is held as objects.
    if not marks_with_na and not isinstance(pd.api.types.pandas_dtype("str"), pd.StringDtype):
        return object_array([np.nan if text is None else text for text in texts])
    try:
        return pd.array(texts, dtype="string" if marks_with_na else "str")
    except UnicodeError:  # Arrow cannot hold half of a surrogate pair
        return object_array(texts)
