"""Read Parquet, checking the limits before the data is unpacked."""

from __future__ import annotations

import base64
import re
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data import limits
from ldabcd.data.reading.formats.declared import EXACT_WHOLE, whole_numbers
from ldabcd.data.reading.grid import RawTable
from ldabcd.errors import InputError

# What pandas and Dask call an index that has no name.
INDEX_NAMES = ("__index_level_", "__null_dask_index__")


def open_parquet(source: Any, **options: Any) -> Any:
    """A `ParquetFile`. Spark's timestamps come in microseconds, as nanoseconds end in the year 2262."""
    import pyarrow.parquet as pq

    pa.array(pd.array([], "period[M]"))  # Arrow knows pandas' periods and intervals only once it has met one
    return pq.ParquetFile(source, coerce_int96_timestamp_unit="us", **options)


def read_parquet(data: bytes) -> RawTable:
    try:
        table, metadata = _load(data)
        return typed_columns(table, nominal_columns(metadata))
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"The Parquet file cannot be read ({error}). Download or save it again.") from error


def typed_columns(table: pa.Table, nominal: dict[str, bool]) -> RawTable:
    """Some or all rows of a file with these `nominal_columns`, in the types that it declares."""
    table = _flat(table)
    columns = [
        _column(c, nominal.get(name)) for name, c in zip(table.column_names, table.columns, strict=True)
    ]
    names = ["" if name.startswith(INDEX_NAMES) else name for name in table.column_names]
    raw = RawTable(names, list(columns))
    raw.declared_roles = {position: "identifier" for position, name in enumerate(names) if not name}
    return raw


def _load(data: bytes) -> tuple[pa.Table, Any]:
    metadata = open_parquet(pa.BufferReader(data)).metadata
    if not metadata.num_rows or not metadata.num_columns:
        raise InputError("The Parquet file has no rows of data. Check that it was saved in full.")
    limits.check_shape(metadata.num_rows, metadata.num_columns)
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    limits.check_bytes(sum(group.total_byte_size for group in groups), unpacked=True)
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    limits.check_cells(sum(chunk.num_values for chunk in chunks))  # a list holds many values in one cell
    # A long text repeated in every row is stored once, so measure texts before they are spelled out.
    paths = {chunk.path_in_schema for chunk in chunks}
    paths -= {chunk.path_in_schema for chunk in chunks if "DELTA" in "".join(chunk.encodings)}
    table = open_parquet(pa.BufferReader(data), read_dictionary=list(paths)).read()
    size = sum(_spelled_out(chunk) for column in table.columns for chunk in column.chunks)
    limits.check_bytes(size, unpacked=True)
    return table, metadata


def _spelled_out(array: pa.Array) -> int:
    if pa.types.is_dictionary(array.type) and _is_text(array.type.value_type):
        return pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0
    if pa.types.is_struct(array.type):
        return sum(map(_spelled_out, array.flatten()))
    return _spelled_out(array.values) if hasattr(array, "values") else array.nbytes


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def _flat(table: pa.Table) -> pa.Table:
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    return table


def nominal_columns(metadata: Any) -> dict[str, bool]:
    """The columns that the writer declared as categories, and whether each is ordered.

    Parquet packs any repetitive column in a dictionary, so only the writer's own schema tells.
    """
    columns = (metadata.schema.column(index) for index in range(metadata.num_columns))
    nominal = {column.path: False for column in columns if column.logical_type.type == "ENUM"}
    written = (metadata.metadata or {}).get(b"ARROW:schema")
    fields = list(pa.ipc.read_schema(pa.py_buffer(base64.b64decode(written)))) if written else []
    for field in fields:
        if pa.types.is_struct(field.type):
            fields += field.flatten()
        elif pa.types.is_dictionary(field.type):
            nominal[field.name] = field.type.ordered
    return nominal


def _column(column: pa.ChunkedArray, ordered: bool | None) -> pd.Series:
    """`ordered` is None unless the column is nominal."""
    if not pa.types.is_dictionary(column.type):
        values = _values(column)
        return values if ordered is None else pd.Series(pd.Categorical(values, ordered=ordered))
    if ordered is None:
        return _values(column.cast(column.type.value_type))
    coded = column.unify_dictionaries().combine_chunks()
    codes, levels = pd.factorize(_values(pa.chunked_array([coded.dictionary])))
    codes = pc.fill_null(pa.array(codes).take(coded.indices), -1).to_numpy()
    return pd.Series(pd.Categorical.from_codes(codes, levels, ordered))


def _values(column: pa.ChunkedArray) -> pd.Series:
    kind = column.type
    if pa.types.is_integer(kind):
        return whole_numbers(column)
    if pa.types.is_decimal(kind):
        # By way of text, since Arrow's direct cast can be off in the last digit.
        texts = column.cast(pa.string())
        values = texts.cast(pa.float64()).to_pandas()
        return texts.to_pandas() if kind.scale <= 0 and values.abs().max() >= EXACT_WHOLE else values
    if pa.types.is_null(kind) or pa.types.is_float16(kind):
        return column.to_pandas().astype(float)
    if pa.types.is_boolean(kind) and column.null_count:
        return column.to_pandas().astype("boolean")
    is_from_pandas = getattr(kind, "extension_name", "").startswith("pandas.")
    if pa.types.is_primitive(kind) or kind in (pa.string(), pa.large_string()) or is_from_pandas:
        return column.to_pandas(date_as_object=False)
    return pa.array(
        [None if cell is None else _text(cell) for cell in column.to_pylist()], pa.string()
    ).to_pandas()


def _text(cell: object) -> str:
    """Older programs store text as bytes. Other bytes are given in hexadecimal, so that no two merge."""
    if not isinstance(cell, bytes):
        return str(cell)
    text = cell.decode(errors="surrogateescape")
    return f"0x{cell.hex()}" if re.search("[\0-\x08\x0b\x0c\x0e-\x1f\udc80-\udcff]", text) else text
