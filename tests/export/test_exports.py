import csv
import io
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ldabcd import InputError, read_table
from ldabcd.data.roles import suggest_roles
from ldabcd.export import files as exports
from ldabcd.export import spreadsheets
from ldabcd.export.labelled import labelled_table
from ldabcd.export.spreadsheets import csv_bytes, excel_bytes
from ldabcd.run.make import make_run
from ldabcd.run.new_rows import doubts
from ldabcd.run.record import Source
from tests.assigning import assign_rows
from tests.planted import blobs, blobs_run, planted_run

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", "  =A1", "-2+3", "＝A1"]


def csv_cells(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def sheet_cells(content, title=None):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return [list(row) for row in (book[title] if title else book.active).iter_rows()]


def test_cluster_columns_line_up_with_the_rows_whatever_the_index():
    table = blobs().set_axis([5, 5, 3] * 40)
    position = np.arange(120)
    labelled = labelled_table(
        planted_run(table, position < 40, position < 80, names=["in", "out"], label="kind")
    )
    pd.testing.assert_frame_equal(labelled.iloc[:, :3], table)
    assert labelled.iloc[[0, 79, 80], 3:7].fillna("").to_dict("list") == {
        "cluster": ["in", "out", ""],
        "clusters": ["in; out", "out", ""],
        "in in": [True, False, False],
        "in out": [True, True, False],
    }


def test_the_users_own_columns_are_never_overwritten():
    table = blobs().assign(**{"cluster": "mine", "cluster (2)": 1, "in Cluster 1": 2})
    labelled = labelled_table(blobs_run(table))
    assert table.shape == (120, 6)
    pd.testing.assert_frame_equal(labelled.iloc[:, :6], table)
    assert list(labelled.columns[6:10]) == ["cluster (3)", "clusters", "in Cluster 1 (2)", "in Cluster 2"]


def test_new_rows_are_matched_by_column_name():
    new = pd.DataFrame({"y": [0.1, 0.2, 90], "note": list("pqr"), "x": [20, 0, 90]})
    assert assign_rows(blobs_run(), new).cluster.fillna("none").tolist() == ["Cluster 2", "Cluster 1", "none"]
    with pytest.raises(InputError, match="for each of: x"):
        assign_rows(blobs_run(), new.drop(columns="x"))


def test_unseen_categories_and_empty_columns_in_new_rows_are_pointed_out():
    run = blobs_run(features=["x", "y", "kind"])
    assert doubts(run, blobs(seed=1)) == []
    assert doubts(run, pd.DataFrame({"kind": ["a", "A"], "x": [0, 1], "y": np.nan})) == [
        "y is empty, so rows were placed by their other columns.",
        "kind has categories that the run never saw: A.",
    ]


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_csv_defuses_formulas_in_cells_and_headers(dtype):
    table = pd.DataFrame({"=head": pd.Series([*FORMULAS, "a=b", "-1.5", None], dtype=dtype), "n": -2.5})
    cells = csv_cells(csv_bytes(table))
    assert [row[0] for row in cells] == ["'=head", *(f"'{text}" for text in FORMULAS), "a=b", "-1.5", ""]
    assert {row[1] for row in cells[1:]} == {"-2.5"}


def test_excel_keeps_text_as_text_exactly_and_numbers_as_numbers():
    texts = [*FORMULAS, "{=A1}", "http://localhost/", "007", "<r>a & <b></r>"]
    rows = sheet_cells(excel_bytes({"Rows": pd.DataFrame({"=head": texts, "n": -2.5})}))
    assert [(row[0].value, row[0].data_type) for row in rows] == [(text, "s") for text in ["=head", *texts]]
    assert {(row[1].value, row[1].data_type) for row in rows[1:]} == {(-2.5, "n")}


def test_excel_loses_nothing_that_it_has_no_type_for():
    day = pd.Timestamp("2024-03-01 10:30")
    as_text = [2**60 + 1, np.int64(2**60), Decimal(10**19 + 1), np.inf, [1, 2]]
    as_text += [day.tz_localize("UTC"), pd.Timestamp("1850-01-01")]
    typed = [day, True, np.True_, None, 1, np.int8(2), np.float32(0.5), Decimal("1.25")]
    rows = sheet_cells(excel_bytes({"Rows": pd.DataFrame({"v": pd.Series(as_text + typed, dtype=object)})}))
    assert [row[0].value for row in rows[1:]] == [*map(str, as_text), *typed]


def test_a_named_index_is_exported():
    table = pd.DataFrame({"v": [1]}, pd.Index(["=x"], name="id"))
    assert csv_cells(csv_bytes(table)) == [["id", "v"], ["'=x", "1"]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame(np.zeros((1_048_576, 1), bool)), "holds 1,048,575 rows"),
        (pd.DataFrame(np.zeros((1, 16_385))), "holds 16,384 columns"),
    ],
)
def test_excels_limits_get_a_message(table, message):
    with pytest.raises(InputError, match=f"{message}.*Use CSV"):
        excel_bytes({"Rows": table})


def test_no_export_holds_a_formula(tmp_path):
    table = blobs().rename(columns={"x": "=x", "kind": "@kind"}).replace({"a": "=a"})
    run = blobs_run(table, features=["=x", "y"], label="@kind", names=["=one", "+two"])
    exports.export_folder(run, tmp_path)
    for name in ("rows.csv", "clusters.csv", "pcs.csv"):
        cells = [cell for row in csv_cells((tmp_path / name).read_bytes()) for cell in row]
        assert "'=one" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert book.sheetnames == ["Clusters", "PCs", "Rows", "Labels", "Profile"]
    assert [row[1].value for row in book["Profile"].iter_rows()] == ["rows", 40, 40, 40, 120]
    assert len(book["Profile"].conditional_formatting) > 1
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} == {"s", "n", "b"}


def test_exported_rows_read_back_as_they_were(tmp_path):
    table = blobs().assign(code="007", town='Zürich, "old"\ntown')
    exports.export_folder(blobs_run(table), tmp_path)
    for read in (read_table(tmp_path / "rows.csv"), read_table(tmp_path / "results.xlsx", sheet="Rows")):
        assert read[list(table.columns)].to_dict("list") == table.to_dict("list")


def test_a_folder_gets_every_file_even_if_the_rows_do_not_fit_excel(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "EXCEL_ROWS", 100)
    with pytest.warns(UserWarning, match="rows.csv has them all"):
        paths = exports.export_folder(blobs_run(), tmp_path / "new" / "folder")
    assert len(csv_cells(paths[0].read_bytes())) == 121
    assert openpyxl.load_workbook(paths[3]).sheetnames == ["Clusters", "PCs", "Profile"]


def test_a_run_without_clusters_exports_its_weak_candidates(tmp_path):
    exports.export_folder(planted_run(blobs(), weak=[np.arange(120) < 9], label="kind"), tmp_path)
    assert sheet_cells((tmp_path / "results.xlsx").read_bytes(), "Weak candidates")[1][1].value == 9
    assert "No clear clusters." in (tmp_path / "report.html").read_text("utf-8")


def test_a_cell_too_long_for_excel_is_cut_and_the_workbook_says_so(tmp_path):
    table = blobs().assign(note=["short", "😀" * 20_000] + 118 * ["x"])
    with pytest.warns(UserWarning, match="column 4 has 1 cell cut .* row 3"):
        exports.export_folder(blobs_run(table), tmp_path)
    content = exports.workbook_bytes(blobs_run(table))
    assert sheet_cells(content, "Rows")[2][3].value == "😀" * 16_383
    assert "sheet Rows, column 4" in sheet_cells(content, "Notes")[1][0].value
    assert csv_cells((tmp_path / "rows.csv").read_bytes())[2][3] == table.note[1]


EVERY_TYPE = pd.DataFrame(
    {
        "float": [1.0, 12345678901.5, np.nan, 0.1 + 0.2],
        "narrow": np.array([0.1, 2, 3e10, -np.inf], np.float32),
        "whole": pd.array([2**62 + 1, None, -3, 0], "Int64"),
        "flag": pd.array([True, None, False, True], "boolean"),
        "day": pd.to_datetime(["2024-03-01", None, "2024-03-02 10:30", "2024-03-03"], format="ISO8601"),
        "span": pd.to_timedelta([1.5, None, 2, 30], unit="h"),
        "level": pd.Categorical([2, None, 1, 2]),
        "mixed": [1, 1.0, True, 'a "b",\n'],
        "sparse": pd.arrays.SparseArray([0, 0, 1.5, 0], fill_value=0.0),
        "none": None,
    }
)


def test_csv_spells_every_type_as_pandas_does():
    plain = EVERY_TYPE.drop(columns="narrow").astype({"sparse": float, "level": object})
    assert csv_cells(csv_bytes(EVERY_TYPE.drop(columns="narrow"))) == csv_cells(
        plain.to_csv(index=False).encode()
    )
    assert csv_cells(csv_bytes(EVERY_TYPE[["narrow"]]))[1:] == [["0.1"], ["2.0"], ["30000000000.0"], ["-inf"]]
    assert csv_cells(csv_bytes(EVERY_TYPE[["none"]])) == [["none"], *4 * [[""]]]


def test_csv_parts_come_in_order_and_can_be_appended(monkeypatch):
    monkeypatch.setattr(spreadsheets, "_BLOCK_CELLS", 1)
    table = pd.DataFrame({"n": range(9000)})
    parts = [*spreadsheets.csv_parts(table[:10]), *spreadsheets.csv_parts(table[10:], header=False)]
    assert csv_cells(b"".join(parts)) == [["n"], *([str(n)] for n in range(9000))]


def test_excel_holds_every_type():
    rows = sheet_cells(excel_bytes({"Rows": EVERY_TYPE}))
    assert rows[0][0].font.bold
    expected = [1, 0.1, str(2**62 + 1), True, EVERY_TYPE.day[0], EVERY_TYPE.span[0], 2, 1, 0, None]
    assert [cell.value for cell in rows[1]] == expected
    assert [cell.value for cell in rows[2]] == [12345678901.5, 2, *5 * [None], 1, 0, None]


@pytest.mark.parametrize("failing", ["writing", "renaming"])
@pytest.mark.parametrize("before", [[], list(exports.EXPORTS)], ids=["new", "again"])
def test_a_failed_export_leaves_the_folder_as_it_was(tmp_path, monkeypatch, failing, before):
    for name in before:
        (tmp_path / name).write_bytes(b"old")
    rename = Path.replace

    def fail(*_):
        raise OSError(28, "No space left on device")

    def fail_last(path, target):
        return fail() if (path.suffix, target.name) == (".part", "report.html") else rename(path, target)

    monkeypatch.setattr(exports, "report_html", fail if failing == "writing" else lambda run: "new")
    monkeypatch.setattr(Path, "replace", fail_last)
    with pytest.raises(InputError, match=r"report\.html: No space left"):
        exports.export_folder(blobs_run(), tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(before, b"old")
    monkeypatch.undo()
    monkeypatch.setattr(exports, "report_html", lambda run: "new")
    assert set(exports.export_folder(blobs_run(), tmp_path)) == set(tmp_path.iterdir())


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_a_wide_table_gets_its_suggested_segments_without_a_warning_from_pandas():
    cloud = np.random.default_rng(0).normal(size=(120, 60))
    table = pd.concat([pd.Series(cells, name=f"x{at}") for at, cells in enumerate(cloud)], axis=1)
    labelled = labelled_table(make_run(table, suggest_roles(table), Source(), {"random_state": 0}))
    assert labelled["suggested segment"].notna().all() and labelled.index.equals(table.index)
