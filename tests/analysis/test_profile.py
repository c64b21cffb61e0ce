import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from ldabcd.analysis.profile import profile
from ldabcd.export.shaded_profile import profile_html, shade_sheet
from tests.planted import blobs, blobs_run, planted_run

GROUP = np.repeat([0, 1, 2], [20, 60, 20])


@pytest.fixture(scope="module")
def run():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "income": np.where(np.arange(100) % 9, 30_000 * (GROUP + 1) + rng.normal(0, 900, 100), np.nan),
            "noise": rng.normal(size=100),
            "plan": np.array(["<b>", "gold", None])[GROUP],
            "town": np.resize(["a", "b", "c"], 100),
            "churned": (np.arange(100) % 4 == 0).astype(int),
            "joined": pd.Timestamp("2020-01-01") + pd.to_timedelta(100 * GROUP, "D"),
        }
    )
    return planted_run(table, GROUP == 1, GROUP == 0, names=["<i>Large</i>", "All rows"])


def test_values_are_those_of_pandas(run):
    values = profile(run).values
    assert list(values.index) == ["<i>Large</i>", "All rows", "No cluster", "All rows (2)"]
    parts = [run.table[GROUP == 1], run.table[GROUP == 0], run.table[GROUP == 2], run.table]
    assert list(values["rows"]) == [60, 20, 20, 100]
    assert list(values["income (median)"]) == [part["income"].median() for part in parts]
    assert list(values["joined (median)"]) == [part["joined"].median() for part in parts]
    assert list(values["town = b (share)"]) == [(part["town"] == "b").mean() for part in parts]
    assert list(values["churned = 1 (share)"]) == [part["churned"].mean() for part in parts]
    np.testing.assert_array_equal(values["plan = gold (share)"], [1, 0, np.nan, 0.75])


def test_differences_have_the_right_sign_and_pick_the_telling_columns(run):
    whole = profile(run)
    assert list(whole.differences["income (median)"]) == pytest.approx([0, -0.8, 0.8, 0], abs=0.05)
    assert whole.differences["town = b (share)"].abs().max() < 0.1
    kept = {statistic.feature for statistic in whole.most_telling(2).statistics.values()}
    assert kept == {"income", "plan"}


@pytest.mark.parametrize(
    ("medians", "texts"),
    [
        ([1.5, 12.25], ["1.5", "12.2"]),
        ([1990, 2001], ["1990", "2001"]),
        ([0.0123, 250], ["0.012", "250.000"]),
        ([51.5001, 51.5009], ["51.5001", "51.5009"]),
        ([9000.4, 45_000], ["9,000", "45,000"]),
        ([2e-9, 3.5e-9], ["2e-09", "3.5e-09"]),
    ],
)
def test_medians_are_written_so_that_they_can_be_told_apart(medians, texts):
    first = np.arange(20) < 12
    run = planted_run(pd.DataFrame({"x": np.where(first, *medians)}), first)
    assert profile(run).texts("x (median)")[:2] == texts


def test_the_html_keeps_text_literal_and_leaves_an_unknown_share_empty(run):
    html = profile_html(run, profile(run))
    assert "&lt;i&gt;Large" in html
    assert "<i>" not in html
    assert profile(run).texts("plan = gold (share)") == ["100%", "0%", "", "75%"]


def test_a_sheet_is_shaded_cell_by_cell(run):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        book.add_worksheet("Profile")
        shade_sheet(book, "Profile", profile(run))
    formats = openpyxl.load_workbook(buffer)["Profile"].conditional_formatting

    def look(cell):
        (style,) = [entry.rules[0].dxf for entry in formats if cell in entry.sqref]
        _, red, _, blue = bytes.fromhex(style.fill.bgColor.rgb)
        return np.sign(red - blue), style.numFmt and style.numFmt.formatCode

    assert [look(cell) for cell in ("C3", "C4", "C5", "E3")] == [(-1, None), (1, None), (0, None), (-1, "0%")]


def test_spare_room_is_not_filled_with_noise():
    agents = np.random.default_rng(0).choice(list("abcdefghijklmnop"), 600)
    whole = profile(blobs_run(blobs(200).assign(agent=agents), features=["x", "y", "agent"]))
    assert list(whole.most_telling(10).statistics) == ["x (median)", "y (median)"]
