"""A table's cells spelled out a column at a time, which is many times quicker than cell by cell."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.reading.grid import number_texts


def with_index(table: pd.DataFrame) -> pd.DataFrame:
    """An index that says something, by its name or its labels, becomes the first columns."""
    table = table.copy(deep=False)
    table.attrs = {}  # pandas copies them into every column taken
    if table.index.names == [None] and table.index.dtype.kind in "iu":
        return table.reset_index(drop=True)
    return table.reset_index(allow_duplicates=True)


def is_plain_number(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf" and not isinstance(column.dtype, pd.SparseDtype)


def spelled_numbers(column: pd.Series, point: bool = False) -> pa.Array:
    """The shortest texts that read back as these numbers, null where missing. `point` writes 1 as 1.0."""
    if column.dtype.kind in "iu":
        return whole(pa.array(column)).cast(pa.string())
    narrow = getattr(column.dtype, "itemsize", 8) <= 4  # 0.1 rather than 0.10000000149
    return number_texts(column.to_numpy(np.float32 if narrow else float, na_value=np.nan), point)


def spelled(column: pd.Series) -> pa.Array:
    """Each cell as Python prints it, null where missing."""
    if column.dtype == bool:
        return pc.if_else(column.to_numpy(), "True", "False")
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        return spelled(pd.Series(column.cat.categories)).take(pa.array(codes, mask=codes < 0))
    known = column.notna().to_numpy(bool)
    try:
        if pd.api.types.infer_dtype(column) == "string":
            return whole(pa.array(column, from_pandas=True)).cast(pa.string())
    except (UnicodeError, pa.ArrowException):  # half of a surrogate pair, or a stray kind of blank
        pass
    cells = zip(column.tolist(), known, strict=True)
    return pa.array([str(cell).encode(errors="replace") if has else None for cell, has in cells], pa.string())


def joined(*parts: pa.Array | str, between: str = "") -> pa.Array:
    """Row by row, with nothing for a null."""
    return pc.binary_join_element_wise(*parts, between, null_handling="replace")


def as_bytes(texts: pa.Array) -> bytes:
    """The texts end to end."""
    return pc.binary_join(pa.ListArray.from_arrays([0, len(texts)], texts), "")[0].as_buffer().to_pybytes()


def whole(texts: pa.Array | pa.ChunkedArray) -> pa.Array:
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
