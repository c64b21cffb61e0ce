"""``run``, ``show`` and ``assign`` on tables in parts."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ldabcd import load_run
from ldabcd.cli import main
from ldabcd.data import limits
from ldabcd.export.reproduce import python_code
from ldabcd.run.saved.file import read_run
from tests.stream.tables import shop, write_parts


@pytest.fixture
def ldabcd(capsys):
    def call(command, status=0):
        assert main(command.split()) == status
        return capsys.readouterr()

    return call


@pytest.mark.parametrize("suffix", [".parquet", ".csv"])
def test_a_sorted_folder_gets_exact_sizes_and_labelled_rows(ldabcd, suffix):
    table = shop()
    write_parts(table, Path("shop"), suffix)
    printed = ldabcd("run shop --out results --save shop.ldabcd").out
    saved, rows = load_run("shop.ldabcd"), pd.read_parquet("results/rows.parquet")
    expected = saved.model.predict_memberships(table)
    sizes = expected.sum(axis=0).tolist()
    assert sorted(sizes) == pytest.approx([1334, 2666], rel=0.05)
    pd.testing.assert_frame_equal(rows.iloc[:, :4], table)
    assert np.array_equal(rows.filter(like="in "), expected)
    assert "shop: 4,000 rows" in printed and f"{len(saved.table)} were sampled evenly" in printed
    assert all(f": {size:,} rows (" in printed for size in sizes)
    assert pd.read_csv("results/clusters.csv")["size"].tolist() == saved.model.sizes_.tolist() == sizes
    assert len(pd.read_csv("results/sample.csv")) == len(saved.table) == pytest.approx(400, abs=10)
    report = Path("results/report.html").read_text("utf-8")
    assert f"{len(saved.table)} sampled rows of 4,000," in report and "All rows" not in report
    assert saved.model.profile()["rows"].to_dict()["All sampled rows"] == len(saved.table)
    shown = json.loads(ldabcd("show shop.ldabcd --json").out)
    assert (shown["rows"], shown["labels"], [c["size"] for c in shown["clusters"]]) == (4000, None, sizes)
    assert "['ldabcd', 'run', 'shop', " in python_code(read_run("shop.ldabcd"))


def test_a_file_past_the_limits_is_assigned_as_if_it_were_not(ldabcd, monkeypatch):
    shop().to_csv("shop.csv", index=False)
    shop()[::10].to_csv("some.csv", index=False)
    ldabcd("run some.csv --save shop.ldabcd")

    def outputs():
        ldabcd("assign shop.ldabcd shop.csv --out rows.parquet")
        ldabcd("assign shop.ldabcd shop.csv --out rows.csv")
        printed = [ldabcd(f"assign shop.ldabcd shop.csv {flag}").out for flag in ("", "--json")]
        assert len(pd.read_csv(io.StringIO(printed[0]))) == len(json.loads(printed[1])["labels"]) == 4000
        return *printed, Path("rows.csv").read_bytes(), pd.read_parquet("rows.parquet").to_csv()

    at_once = outputs()
    monkeypatch.setattr(limits, "MAX_ROWS", 3000)
    assert outputs() == at_once
    monkeypatch.setattr(limits, "MAX_CELLS", 15_000)
    monkeypatch.setattr("ldabcd.cli.inputs.read", None)  # counting tells, without an attempt to read it all
    assert "Read in parts" in ldabcd("run shop.csv").out


def test_new_rows_in_parts_are_parsed_as_the_runs_and_come_back_as_written(ldabcd):
    table = shop(300).assign(version="1.10").round({"visits": 0}).astype({"visits": int})
    table["spend"] = [f"{20 * spend:,.0f}".replace(",", ".") for spend in table.spend]
    table.to_csv("shop.csv", index=False)
    ldabcd("run shop.csv --thousands . --ignore version --n-clusters 2 --save shop.ldabcd")
    write_parts(late := table[-20:].assign(visits=900), Path("late"), ".csv")
    outcome = ldabcd("assign shop.ldabcd late")
    rows = pd.read_csv(io.StringIO(outcome.out), dtype=str)
    assert (rows.spend.tolist(), set(rows.version)) == (late.spend.tolist(), {"1.10"})
    assert re.findall(r"(\w+) is \w+ the fitted range", outcome.err) == ["visits"]
    ldabcd("assign shop.ldabcd late --out rows.parquet")
    rows = pd.read_parquet("rows.parquet")
    assert rows.spend.min() > 2000 and set(rows.version) == {"1.10"} and "cluster confidence" in rows


def test_a_small_folder_is_searched_whole(ldabcd):
    write_parts(shop(300), Path("shop"), ".csv")
    found = json.loads(ldabcd("run shop --json").out)
    assert found["sampled_rows"] is None and len(found["labels"]) == 300


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-200])


def overwritten(path):
    content = path.read_bytes()
    path.write_bytes(content[:4] + bytes(3000) + content[3004:])


@pytest.mark.parametrize(
    ("suffix", "spoil", "cause"),
    [
        (".parquet", cut_short, "damaged"),
        (".parquet", overwritten, "damaged"),
        (".csv.gz", cut_short, "damaged"),
        (".parquet", lambda path: shop().drop(columns="visits").to_parquet(path), "lacks 'visits'"),
        (".csv", lambda path: shop().assign(age=1).to_csv(path, index=False), "also has 'age'"),
        (".parquet", lambda path: shop().assign(spend="much").to_parquet(path), "one type"),
    ],
)
def test_a_bad_part_is_named_and_nothing_is_written(ldabcd, suffix, spoil, cause):
    spoil(write_parts(shop(), Path("shop"), suffix) / f"part-2{suffix}")
    error = ldabcd("run shop --out results --save shop.ldabcd", status=1).err
    assert f"part-2{suffix}" in error and cause in error
    assert [*Path().iterdir()] == [Path("shop")]


def test_a_fault_while_rows_are_written_leaves_the_earlier_file(ldabcd):
    shop()[::10].to_csv("some.csv", index=False)
    ldabcd("run some.csv --save shop.ldabcd")
    table = shop().astype({"spend": str})
    table.loc[3900, "spend"] = "much"
    write_parts(table, Path("shop"), ".parquet")
    Path("rows.parquet").write_text("earlier")
    error = ldabcd("assign shop.ldabcd shop --out rows.parquet", status=1).err
    assert "part-3.parquet, rows 601 to 1,000" in error and "row 301 has 'much'" in error
    assert Path("rows.parquet").read_text() == "earlier" and len([*Path().iterdir()]) == 4


def test_results_may_not_go_into_the_folder_that_is_read(ldabcd):
    write_parts(shop(), Path("shop"), ".csv")
    assert "inside the folder being read" in ldabcd("run shop --out shop/results", status=1).err


def test_a_fault_in_every_block_is_one_warning(ldabcd):
    table = shop().astype({"spend": str})
    table.loc[::50, "spend"] = "unknown"
    write_parts(table, Path("shop"), ".csv")
    (warning,) = ldabcd("run shop").err.splitlines()
    assert "'unknown' in line 2," in warning and "more places" in warning


def test_a_folder_without_groups_gets_a_suggestion_of_its_sample_and_with_auto_segments_for_all(ldabcd):
    write_parts(
        pd.DataFrame(np.random.default_rng(0).random((4000, 3)), columns=list("abc")), Path("in"), ".csv"
    )
    found = json.loads(ldabcd("run in --json").out)
    segments = found["suggestion"]["segments"]
    assert found["clusters"] == [] and {segment["size"] for segment in segments} == {None}
    assert sum(segment["sampled_size"] for segment in segments) == found["sampled_rows"]
    auto = json.loads(ldabcd("run in --json --n-clusters auto").out)["clusters"]
    assert len(auto) == len(segments) and sum(segment["size"] for segment in auto) == 4000
