"""Folders as Dask, Spark and table formats with a log leave them."""

import json
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ldabcd import InputError
from ldabcd.data.reading import ReadOptions
from ldabcd.stream.sample import take_sample
from ldabcd.stream.table import open_parts

ADD_A, ADD_B, ADD_C = ({"add": {"path": f"k=a%20b/{name}.parquet"}} for name in "abc")
REMOVE_A = {"remove": ADD_A["add"]}


def rows_in(folder):
    parts = open_parts(Path(folder), ReadOptions(), None, lambda _: None)
    return take_sample(parts, 0, lambda _: None).reading.table


def delta(versions):
    for folder in ("lake/table/_delta_log", "lake/table/k=a b"):
        Path(folder).mkdir(parents=True)
    for name in "abc":
        pd.DataFrame({"file": [name]}).to_parquet(f"lake/table/k=a b/{name}.parquet")
    for number, actions in versions.items():
        Path(f"lake/table/_delta_log/{number:020}.json").write_text("\n".join(map(json.dumps, actions)))


@pytest.mark.parametrize("folder", ["lake", "lake/table", "lake/table/k=a b"])
def test_only_the_live_files_of_a_delta_table_are_read(folder):
    delta({0: [ADD_A], 1: [ADD_B, REMOVE_A]})
    assert rows_in(folder).file.tolist() == ["b"]


def test_a_checkpoint_stands_for_the_versions_that_were_cleaned_up():
    delta({11: [REMOVE_A, ADD_C]})
    pq.write_table(pa.Table.from_pylist([ADD_A, ADD_B]), f"lake/table/_delta_log/{10:020}.checkpoint.parquet")
    assert rows_in("lake/table").file.tolist() == ["b", "c"]


@pytest.mark.parametrize(
    ("versions", "cause"),
    [
        ({0: [ADD_A], 2: [ADD_B]}, "lacks version 1"),
        ({0: [{"add": ADD_A["add"] | {"deletionVector": {"cardinality": 1}}}]}, "deletion vectors"),
        ({0: [ADD_A, {"metaData": {"configuration": {"delta.columnMapping.mode": "name"}}}]}, "mapped"),
        ({0: [ADD_A, {"add": {"path": "gone.parquet"}}]}, "lacks its file"),
    ],
)
def test_a_delta_table_whose_rows_cannot_be_told_is_refused(versions, cause):
    delta(versions)
    with pytest.raises(InputError, match=f"Delta Lake.*{cause}"):
        rows_in("lake/table")


@pytest.mark.parametrize(("log", "name"), [(".hoodie/x", "Hudi"), ("metadata/v1.metadata.json", "Iceberg")])
def test_other_tables_with_a_log_are_refused(log, name):
    Path("table", log).parent.mkdir(parents=True)
    Path("table", log).touch()
    pd.DataFrame({"x": [1]}).to_parquet("table/a.parquet")
    with pytest.raises(InputError, match=name):
        rows_in("table")


@pytest.mark.parametrize("name", ["{}.part", "part-0000{}", "00000{}_0"])
def test_parts_of_text_need_no_suffix(name):
    Path("table").mkdir()
    for number in (0, 1):
        Path("table", name.format(number)).write_text(f",x,y\n0,{number},a\n")
    rows = rows_in("table")
    assert (rows.x.tolist(), rows.attrs["roles"]) == ([0, 1], {"unnamed 1": "identifier"})


def test_dasks_index_is_an_identifier_and_periods_keep_their_type():
    Path("table").mkdir()
    table = pd.DataFrame({"month": pd.period_range("2020-01", periods=2, freq="M")}, [5, 3])
    table.rename_axis("__null_dask_index__").to_parquet("table/part.0.parquet")
    rows = rows_in("table")
    assert rows.attrs["roles"] == {"unnamed 2": "identifier"}
    assert rows.month.tolist() == table.month.tolist()
