"""Outcomes, weights, drift, SQL and runs without rows, on the command line."""

import json
import re
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from ldabcd.export.reproduce import python_code
from ldabcd.run.saved.file import read_run, write_run
from tests.planted import blobs, blobs_run, with_roles

TABLE = blobs().assign(
    who=[f"P{n}" for n in range(120)], **{"<b>lost": np.arange(120) < 30, "w": np.repeat([6, 3, 1], 40)}
)


def test_outcomes_and_weights_reach_the_text_the_json_the_workbook_and_the_report(ldabcd, folder):
    TABLE.to_csv("survey.csv", index=False)
    flags = [
        "--outcome",
        "<b>lost",
        "--weight",
        "w",
        "--n-jobs",
        "1",
        "--save",
        "survey.ldabcd",
        "--out",
        "out",
    ]
    printed = ldabcd("run", "survey.csv", *flags).out
    assert "Features: x, y." in printed and "40 rows (60% weighted)" in printed
    assert re.search(r"All rows +120 +45% ", printed)
    found = json.loads(ldabcd("show", "survey.ldabcd", "--json").out)["outcomes"]
    assert sorted(row["mean"] for row in found) == pytest.approx([0, 0, 0.45, 0.75])
    sheet = pd.read_excel("out/results.xlsx", "Outcomes", engine="calamine")
    assert sheet["total"].tolist() == [row["total"] for row in found]
    report = (folder / "out/report.html").read_text("utf-8")
    assert "<b>&lt;b&gt;lost</b>: 75% (60% to 86%), above the 45% of all rows" in report
    assert "<b>lost" not in report and "40 rows, 60%" in report


def test_a_negative_weight_is_refused(ldabcd):
    TABLE.assign(w=np.arange(120) - 1).to_csv("survey.csv", index=False)
    assert "'w' has -1 in row 1" in ldabcd("run", "survey.csv", "--weight", "w").err


def test_drift_prints_shares_columns_and_moves(ldabcd):
    write_run("then.ldabcd", with_roles(blobs_run(TABLE), who="identifier"))
    later = TABLE[:80].assign(x=TABLE.x % 1 + 19.5)
    later.to_csv("now.csv", index=False)
    printed = ldabcd("drift", "then.ldabcd", "now.csv").out
    assert re.search(r"Cluster 2 +33.3% +100.0% +\+66.7 points +yes", printed) and "\nx ≤ " in printed
    found = json.loads(ldabcd("drift", "then.ldabcd", "now.csv", "--json").out)
    assert [row["new_rows"] for row in found["clusters"]] == [0, 80, 0]
    assert found["moves"]["Cluster 1"]["Cluster 2"] == 40 and found["columns"][0]["shifted"] is True
    later.assign(who="same").to_csv("now.csv", index=False)
    assert "more than once" in ldabcd("drift", "then.ldabcd", "now.csv").out
    assert "a column 'nobody'" in ldabcd("drift", "then.ldabcd", "now.csv", "--identifier", "nobody").err


def test_a_run_saved_without_rows_assigns_as_the_full_one_does(ldabcd):
    assert ldabcd("show", "blobs.ldabcd", "--no-rows").status == 2
    assert ldabcd("show", "blobs.ldabcd", "--no-rows", "--save", "bare.ldabcd").status == 0
    assert not read_run("bare.ldabcd").has_rows
    assert (
        ldabcd("assign", "bare.ldabcd", "blobs.csv").out == ldabcd("assign", "blobs.ldabcd", "blobs.csv").out
    )
    assert "columns cannot be compared" in ldabcd("drift", "bare.ldabcd", "blobs.csv").out


def test_examples_are_rows_of_their_cluster_and_far_rows_get_a_warning(ldabcd):
    found = json.loads(ldabcd("show", "blobs.ldabcd", "--json", "--examples").out)["clusters"][1]
    radius = np.hypot(TABLE.x - 20, TABLE.y)
    assert radius[found["typical"]].max() < 1 < radius[found["doubtful"]].min()
    assert set(found["doubtful"]) < set(found["members"])
    assert f"typical, row {found['typical'][0] + 1} " in ldabcd("show", "blobs.ldabcd", "--examples").out
    TABLE.assign(y=TABLE.y + 100).to_csv("far.csv", index=False)
    assert "y is above the fitted range" in ldabcd("assign", "blobs.ldabcd", "far.csv").err


def test_the_printed_sql_labels_the_rows_and_the_names_go_beside_it(ldabcd):
    printed = ldabcd("sql", "blobs.ldabcd")
    with closing(sqlite3.connect(":memory:")) as database:
        blobs().to_sql("rows", database)
        labels = [label for (label,) in database.execute(f"SELECT {printed.out} FROM rows")]
    assert labels == [0] * 40 + [1] * 40 + [-1] * 40 and "1 for Cluster 2" in printed.err
    assert "Choose one of" in ldabcd("sql", "blobs.ldabcd", "--dialect", "oracle").err


def test_a_log_is_summed_up_for_the_search_and_again_for_new_rows(ldabcd):
    pd.concat([TABLE, TABLE])[["who", "x", "y"]].to_csv("log.csv", index=False)
    printed = ldabcd("run", "log.csv", "--one-row-per", "who", "--n-jobs", "1", "--save", "log.ldabcd").out
    assert "log.csv: 120 rows" in printed
    assert "one_row_per(table, 'who')" in python_code(read_run("log.ldabcd"))
    assert json.loads(ldabcd("assign", "log.ldabcd", "log.csv", "--json").out)["rows"] == 120
