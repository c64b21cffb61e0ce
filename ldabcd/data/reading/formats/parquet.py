"""Read Parquet, checking the limits before the data is unpacked."""

from __future__ import annotations

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data import limits
from ldabcd.data.reading.grid import Cells, RawTable
from ldabcd.errors import InputError

PARQUET = b"PAR1"


def read_parquet(data: bytes) -> RawTable:
    try:
        table = _load(data)
        while any(pa.types.is_struct(kind) for kind in table.schema.types):
            table = table.flatten()
        columns = [_column(column) for column in table.columns]
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"The Parquet file cannot be read ({error}). Download or save it again.") from error
    if not table.num_rows or not columns:
        raise InputError("The Parquet file has no rows of data. Check that it was saved in full.")
    names = ["" if name.startswith("__index_level_") else name for name in table.column_names]
    raw = RawTable(names, columns)
    raw.declared_roles = {position: "identifier" for position, name in enumerate(names) if not name}
    return raw


def _load(data: bytes) -> pa.Table:
    import pyarrow.parquet as pq

    metadata = pq.read_metadata(pa.BufferReader(data))
    limits.check_shape(metadata.num_rows, metadata.num_columns)
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    limits.check_bytes(sum(group.total_byte_size for group in groups), unpacked=True)
    values = sum(group.column(index).num_values for group in groups for index in range(group.num_columns))
    limits.check_cells(values)  # a list holds many values in one cell
    # A long text repeated in every row is stored once, so measure texts before they are spelled out.
    paths = [metadata.schema.column(index).path for index in range(metadata.num_columns)]
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=paths).read()
    size = sum(_spelled_out(chunk) for column in table.columns for chunk in column.chunks)
    limits.check_bytes(size, unpacked=True)
    return table


def _spelled_out(array: pa.Array) -> int:
    if pa.types.is_dictionary(array.type) and _is_text(array.type.value_type):
        return pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0
    if pa.types.is_struct(array.type):
        return sum(map(_spelled_out, array.flatten()))
    return _spelled_out(array.values) if hasattr(array, "values") else array.nbytes


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def _column(column: pa.ChunkedArray) -> Cells | pd.Series:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if pa.types.is_decimal(kind) or pa.types.is_null(kind):
        return column.cast(pa.float64()).to_pandas()
    if pa.types.is_primitive(kind):
        return column.to_pandas(date_as_object=False)
    if kind not in (pa.string(), pa.large_string()):
        values = [v.decode(errors="replace") if isinstance(v, bytes) else v for v in column.to_pylist()]
        column = pa.chunked_array([[None if value is None else str(value) for value in values]], pa.string())
    return Cells(pc.utf8_trim_whitespace(pc.fill_null(column.cast(pa.string()), "")))
