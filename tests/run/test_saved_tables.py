import datetime as dt
import io
import uuid
import zipfile
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from ldabcd.run.saved.archive import MANIFEST, Reader, Writer
from ldabcd.run.saved.table import restore_table, store_table

MOMENTS = pd.to_datetime(["2024-10-27 00:30", None, "2024-10-27 01:30"])
COLUMNS = [
    *(pd.Series([0, 1, 1], dtype=t) for t in ("bool", "int8", "uint64", "float16", "float32", "complex128")),
    pd.Series([2**63 - 1, 0, -(2**63)]),
    pd.Series([np.nan, -np.inf, 0.1 + 0.2]),
    *(pd.Series([0, None, 1], dtype=t) for t in ("boolean", "Int8", "UInt64", "Float32", "int32[pyarrow]")),
    *(pd.Series(["007", None, "é\0\n😀"], dtype=t) for t in (None, object, "string", "category")),
    pd.Series(["a", "", "\udcff"], dtype=object),
    pd.Series([None] * 3, dtype=object),
    pd.Series([None] * 3, dtype="category"),
    pd.Series(pd.Categorical([3, None, 1], [3, 2, 1], ordered=True)),
    pd.Series(pd.cut([1, 5, np.nan], 2)),
    pd.Series(MOMENTS.as_unit("s")),
    pd.Series(MOMENTS.as_unit("ns") + pd.Timedelta(1, "ns")),
    *(pd.Series(MOMENTS.tz_localize("UTC").tz_convert(zone)) for zone in ("UTC", "Europe/Rome", "+05:30")),
    pd.Series(MOMENTS - MOMENTS[0]),
    *(pd.Series(MOMENTS.to_period(frequency)) for frequency in ("M", "Q", "D")),
    pd.Series(pd.interval_range(0, 3, closed="left")),
    pd.Series([0, 0, 4], dtype="Sparse[int]"),
    pd.Series([np.nan, 1.5, np.nan], dtype="Sparse[float]"),
    pd.Series([[1, 2], None, []], dtype=pd.ArrowDtype(pa.list_(pa.int8()))),
    pd.Series([Decimal("1.10"), None, Decimal("-3.00")], dtype=pd.ArrowDtype(pa.decimal128(5, 2))),
    pd.Series(MOMENTS, dtype="timestamp[ns][pyarrow]"),
    pd.Series(["a", None, "b"], dtype=pd.ArrowDtype(pa.string())),
]
CELLS = [
    *(None, pd.NA, pd.NaT, float("nan"), float("inf"), True, 1, 1.0, "1", 10**30, 1 - 2j, b"\xff"),
    *(Decimal("1.10"), Fraction(1, 3), uuid.UUID(int=5), np.float32(0.1), np.int8(3), np.float64(2.5)),
    *(
        dt.date(1, 2, 3),
        dt.time(4, 5),
        dt.timedelta(1, 2, 3),
        dt.datetime(2024, 1, 2, tzinfo=ZoneInfo("Asia/Tokyo")),
    ),
    *(
        pd.Timestamp("2024-01-01 00:00:00.000000001"),
        pd.Timedelta(5, "ns"),
        pd.Period("2024-02"),
        pd.Interval(0, 1),
    ),
    *([1, [None]], (1, "a"), {1}, {"type": "float", 2: (3,)}, np.array([[1, 2]]), np.array(["a", None])),
]


def round_trip(table):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        out = Writer(archive)
        out.finish(store_table(table, out))
    with zipfile.ZipFile(buffer) as archive:
        parts = Reader(archive)
        return restore_table(parts.json(MANIFEST), parts)


@pytest.mark.parametrize("column", COLUMNS, ids=lambda column: str(column.dtype))
def test_every_dtype_survives(column):
    table = column.to_frame("c")
    pd.testing.assert_frame_equal(round_trip(table), table, check_exact=True)


def test_mixed_cells_keep_their_types():
    restored = round_trip(pd.DataFrame({"c": pd.Series(CELLS, dtype=object)})).c
    assert [repr(cell) for cell in restored] == [repr(cell) for cell in CELLS]


@pytest.mark.parametrize(
    "labels",
    [
        pd.RangeIndex(10, 4, -2),
        pd.Index(["a", "a", "b"], name="id"),
        pd.Index([1, "1", None]),
        pd.Index([(1, 2), (3,), "x"], tupleize_cols=False),
        pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)], names=["k", None]),
        pd.CategoricalIndex(list("xyx")),
        MOMENTS,
    ],
    ids=lambda labels: type(labels).__name__,
)
def test_row_and_column_labels_survive(labels):
    table = pd.DataFrame(np.arange(9).reshape(3, 3), labels, labels)
    table.attrs = {"roles": {"a": "label"}}
    restored = round_trip(table)
    pd.testing.assert_frame_equal(restored, table)
    assert restored.attrs == table.attrs


def test_an_object_of_an_unknown_class_is_saved_as_text_with_a_warning():
    with pytest.warns(UserWarning, match="type range are saved as their text"):
        assert round_trip(pd.DataFrame({"c": [range(2), 1]})).c.tolist() == ["range(0, 2)", 1]
