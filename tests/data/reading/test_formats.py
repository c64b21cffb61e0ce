"""Workbooks, Parquet, JSON, ARFF and Orange tables, and the ways a file reaches the reader."""

import bz2
import dataclasses
import datetime as dt
import decimal
import gzip
import inspect
import io
import json
import lzma

import pandas as pd
import pyarrow as pa
import pytest

from ldabcd.data import limits
from ldabcd.data.reading import OPTION_HELP, OPTION_LABELS, ReadOptions, read, read_table
from ldabcd.errors import InputError
from tests.data.reading.files import (
    CSV,
    FRAME,
    PLAIN,
    ROWS,
    cells,
    ods,
    ods_row,
    old_workbook,
    parquet,
    saved,
    spss,
    stata,
    with_shared_text,
    workbook,
    xlsb,
    zipped,
)

ARFF = b"""% a comment
@RELATION people
@attribute name string
@attribute 'x' REAL
@attribute n integer
@data
'Ann',1.5,10 % a remark
"Bob", 2.5, 20, {3}
{0 Cy, 1 3.25, 2 35}
"""
SAME_TABLE = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped({"data/t.csv": CSV, "__MACOSX/._t.csv": b"x", "README.txt": b"hello"}),
    "xlsx": saved(workbook(Data=ROWS)),
    "xlsx in a zip": zipped({"t.xlsx": saved(workbook(Data=ROWS))}),
    "xlsx with a title, a margin and a note": saved(
        workbook(Data=[[None, "Survey"], [], *([None, *row] for row in ROWS), [], [None, "Source: us"]])
    ),
    "xlsx with numbers as text": saved(workbook(Data=[*ROWS[:2], ["Bob", "2,5", " 20"], ROWS[3]])),
    "xls": old_workbook(ROWS),
    "xlsb": xlsb(dict(enumerate(ROWS))),
    "ods": ods(*(ods_row(*row) for row in ROWS), ods_row("<table:table-cell/>", repeated=1_000_000)),
    "spss": spss(FRAME),
    "spss, packed": spss(FRAME, compress=True),
    **{f"stata {version}": stata(FRAME, version=version) for version in (114, 118)},
    "parquet": FRAME.to_parquet(),
    "json lines": FRAME.to_json(orient="records", lines=True).encode(),
    **{f"json {way}": FRAME.to_json(orient=way).encode() for way in ("records", "columns", "split")},
    "json table": FRAME.to_json(orient="table", index=False).encode(),
    "json lists": json.dumps(PLAIN).encode(),
    "json rows": json.dumps(ROWS).encode(),
    "json lists, wrapped": json.dumps({"ok": 1, "data": PLAIN}).encode(),
    "json lists beside a title": json.dumps({"title": "People"} | PLAIN).encode(),
    "json wrapped": json.dumps({"ok": 1, "result": {"items": FRAME.to_dict("records")}}).encode(),
    "arff": ARFF,
    "orange": b"name\tx\tn\nstring\tc\tcontinuous\nmeta\t\t\nAnn\t1.5\t10\nBob\t2.5\t20\nCy\t3.25\t35\n",
    "orange without roles": b"name\tx\tn\ns\tc\tc\n\t\t\nAnn\t1.5\t10\nBob\t2.5\t20\nCy\t3.25\t35\n",
}


@pytest.mark.parametrize("data", SAME_TABLE.values(), ids=SAME_TABLE)
def test_every_format_is_known_by_its_content(data):
    result = read(data, "misnamed.csv")
    assert cells(result) == PLAIN
    assert result.warnings == ()
    result.table.loc[0, ["x", "n"]] = 0  # the table is the user's to change


@pytest.mark.parametrize(
    "kind",
    ["gzip", "bzip2", "xz", "zip", "xlsx", "ods", "parquet", "json records", "arff", "spss", "stata 118"],
)
def test_a_file_cut_short_gets_a_message(kind):
    with pytest.raises(InputError, match=r"again|Check the file"):
        read(SAME_TABLE[kind][: len(SAME_TABLE[kind]) // 2])


def test_parquet_types():
    table = pa.table(
        {
            "price": [decimal.Decimal("1.50"), None],
            "place": [{"x": 1, "city": "Oslo"}, {"x": 2, "city": None}],
            "tags": [["a"], []],
            "day": [dt.date(2020, 1, 2), None],
        }
    )
    assert cells(read(parquet(table))) == {
        "price": [1.5, None],
        "place.x": [1, 2],
        "place.city": ["Oslo", None],
        "tags": ["['a']", "[]"],
        "day": [pd.Timestamp("2020-01-02"), None],
    }


def test_json_is_flattened_and_keeps_codes():
    data = b'{"id": 1234567890123456789, "at": {"x": 1.234}, "zip": "007"}\n'
    data += b'{"id": 1234567890123456788, "new": true}'
    assert cells(read(data)) == {
        "id": ["1234567890123456789", "1234567890123456788"],
        "at.x": [1.234, None],
        "zip": ["007", None],
        "new": [None, "true"],
    }


def test_sparse_arff_leaves_out_zeros_and_first_levels():
    result = read(
        b"@relation r\n@attribute a real\n@attribute k {no, 'yes, sir'}\n@data\n{1 'yes, sir'}\n{0 ?}\n{}"
    )
    assert cells(result) == {"a": [0, None, 0], "k": ["yes, sir", "no", "no"]}
    assert result.table.attrs["roles"] == {"k": "label"}


def test_orange_roles_are_passed_on():
    result = read(b"x\tk\tnote\nc\ta b\tstring\n\tclass\tmeta\n1\ta\t1\n2\tb\t2\n")
    assert cells(result) == {"x": [1, 2], "k": ["a", "b"], "note": ["1", "2"]}
    assert result.table.attrs["roles"] == {"k": "label", "note": "ignored"}


def test_letters_that_look_like_orange_types_are_data():
    assert cells(read(b"p,q\nc,d\nc,m\nd,s\nc,d"))["p"] == ["c", "c", "d", "c"]


def test_paths_and_open_files(tmp_path):
    (path := tmp_path / "é t.CSV").write_bytes(CSV)
    upload = io.BytesIO(CSV)
    with path.open() as text:
        for source in (path, str(path), upload, upload, text, io.StringIO(CSV.decode())):
            assert cells(read(source)) == PLAIN


def test_read_table_warns_and_leaves_notes():
    with pytest.warns(UserWarning, match="'oops' in row 2"):
        table = read_table(b"a;b\n1;2\n3;oops\n4;5", separator="semicolon")
    assert "Cells are separated by semicolons." in json.loads(json.dumps(table.attrs))["notes"]


def test_the_options_are_the_same_everywhere():
    fields = [field.name for field in dataclasses.fields(ReadOptions)]
    assert fields == list(OPTION_LABELS)
    assert fields == list(OPTION_HELP) == list(inspect.signature(read_table).parameters)[1:-1]


@pytest.mark.parametrize(
    "options",
    [
        {"format": "word"},
        {"encoding": "klingon"},
        {"encoding": "zlib"},
        {"encoding": "utf-32"},
        {"separator": "::"},
        {"decimal": ";"},
        {"decimal": ",", "thousands": ","},
        {"header": 2},
        {"skip_rows": -1},
        {"skip_rows": 99},
        {"skip_footer": 99},
        *({"format": kind} for kind in ("excel", "parquet", "json", "arff", "spss", "stata")),
    ],
    ids=str,
)
def test_a_wrong_option_gets_a_message(options):
    with pytest.raises(InputError):
        read_table(CSV, **options)


def test_sources_that_are_not_files(tmp_path):
    for source, message in [
        ("https://example.invalid/t.csv", "Only local files"),
        (tmp_path, "is a folder"),
        (tmp_path / "gone.csv", "no file"),
        (CSV.decode(), "StringIO"),
        (42, "not int"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), "holds 2 files"),
        (b'{"a": 1}\n{"a": }', "line 2"),
        (b"[" * 100_000, "JSON"),
    ]:
        with pytest.raises(InputError, match=message):
            read(source)


LONG = b"a,b\n" + b"1,2\n" * 50_000
TOO_LARGE = {
    "text": LONG,
    "gzip": gzip.compress(LONG),
    "zip": zipped({"t.csv": LONG}),
    "xlsx": saved(workbook(Data=[["a" * 30_000 + str(n)] for n in range(9)])),
    "parquet": parquet(pa.table({"a": ["x" * 200_000]}), compression="zstd"),
    "xlsx repeats": with_shared_text([["x" * 1000]] * 200),
    "ods repeats": ods(ods_row("x" * 1000, repeated=200)),
    "parquet dictionary": parquet(pa.table({"a": ["x" * 1000] * 1000})),
}


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_the_byte_limit_holds_after_unpacking(monkeypatch, kind):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with pytest.raises(InputError, match="over the limit" if kind == "text" else "once unpacked"):
        read(TOO_LARGE[kind])


@pytest.mark.parametrize(
    "kind",
    ["gzip", "xlsx", "xlsb", "ods", "parquet", "json records", "json lists", "arff", "spss", "stata 114"],
)
@pytest.mark.parametrize("what", ["rows", "columns", "cells"])
def test_the_shape_limits_hold_in_every_format(monkeypatch, kind, what):
    monkeypatch.setattr(limits, f"MAX_{what.upper()}", 2)
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", limits.MAX_CELLS)
    with pytest.raises(InputError, match=f"{what}.*limit|limit of 2 {what}"):
        read(SAME_TABLE[kind])
