import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ldabcd import InputError, one_row_per, read_table
from ldabcd.export.spreadsheets import csv_bytes, excel_bytes
from ldabcd.run.new_rows import doubts, read_new_rows
from ldabcd.run.record import Source
from ldabcd.run.rowless import without_rows
from ldabcd.run.saved.file import read_run, run_bytes
from tests.planted import planted_run

pytestmark = pytest.mark.filterwarnings("ignore:Column .offer. mixes")
HEAD = "income;score;offer;country;mass;town\n"
FIRST = HEAD + 10 * "950;1,5;free;NA;5 kg;Тверь\n12.400;2,5;10%;DE;7 kg;Омск\n2.974;0,5;20%;FR;9 kg;Омск\n"


def run_on(content, **options):
    """Reopened, and without its rows."""
    table = read_table(content, **options)
    run = planted_run(table, table.index < 10)
    run.source = Source("first", False, options, parsing=table.attrs["parsing"])
    return replace(read_run(run_bytes(run)), table=table[:0])


@pytest.fixture(scope="module")
def run():
    return run_on(FIRST.encode("cp1251"), encoding="cp1251")


def test_one_new_row_is_parsed_as_the_runs_rows_were(run):
    row = (HEAD + "2.974;1,250;10%;NA;5 kg;Омск\n").encode("cp1251")
    rows = read_new_rows(run, row)
    assert rows.table.iloc[0].tolist() == [2974, 1.25, "10%", "NA", 5, "Омск"]
    assert [text for text in rows.warnings if "encoding" not in text] == []
    with pytest.warns(UserWarning, match="cp1251"):
        assert read_table(row, like=read_table(FIRST.encode("cp1251"), encoding="cp1251")).equals(rows.table)


def test_a_file_that_plainly_differs_is_read_as_it_is_and_says_so(run):
    rows = read_new_rows(run, (HEAD + "2,974;1.5;FREE;DE;11 lb;Омск\n").encode())
    assert rows.table.iloc[0].tolist() == [2974, 1.5, "free", "DE", 11, "Омск"]
    assert (
        "a decimal comma in 'income', 'score', but this file plainly has a decimal point" in rows.warnings[0]
    )
    assert "'mass' has lb where the first table had kg" in rows.warnings[1]


def test_options_for_the_new_file_overrule_the_runs(run):
    content = (HEAD + "2.974;-1;10%;NA;5 kg;Омск\n").encode()
    row = read_new_rows(run, content, options={"decimal": ".", "missing": ["-1"]}).table.iloc[0]
    assert row.income == 2.974
    assert np.isnan(row.score)


def test_the_users_cells_come_back_as_they_were(run):
    content = f"version;count;{HEAD}1.10;3;2.974;-1,50;10%;?;5 kg;Омск\n1.2;NA;950;-;free;DE;;Омск\n".encode()
    rows = read_new_rows(run, content)
    assert csv_bytes(rows.as_given()).decode().splitlines()[1:] == [
        '1.10,3,2.974,"-1,50",10%,?,5 kg,Омск',
        "1.2,NA,950,-,free,DE,,Омск",
    ]
    assert rows.as_given(typed=True).iloc[0].tolist() == ["1.10", 3, 2974, -1.5, "10%", "?", 5, "Омск"]


def test_words_that_were_blanks_stay_blanks_and_others_are_not_lost():
    lines = "".join(f"{'refused' if n % 10 == 0 else n},{n % 7}\n" for n in range(40))
    with pytest.warns(UserWarning, match="refused"):
        run = run_on(f"x,y\n{lines}".encode())
    assert read_new_rows(run, b"x,y\nrefused,007\n").table.fillna(-1).iloc[0].tolist() == [-1, 7]
    assert read_new_rows(run, b"x,y\n2024-01-31,1\n").table.x.tolist() == ["2024-01-31"]


def test_the_runs_sheet_is_read_or_else_one_with_its_columns():
    table = pd.DataFrame({"x": np.arange(30.0), "y": np.arange(30) % 7})
    other = table.set_axis(["a", "b"], axis=1)
    run = run_on(excel_bytes({"2023": table, "2024": table}), sheet="2024")
    rows = read_new_rows(run, excel_bytes({"2023": table, "2024": table[:2]}))
    assert (len(rows.table), rows.warnings) == (2, ())
    rows = read_new_rows(run, excel_bytes({"Other": other, "2025": table[:3]}))
    assert len(rows.table) == 3
    assert rows.warnings == ("The first table's sheet, '2024', is not in this workbook, so '2025' was read.",)
    with pytest.raises(InputError, match="exactly one column"):
        read_new_rows(run, excel_bytes({"Other": other}))


def test_a_run_on_a_dataframe_knows_its_categories_from_its_features():
    table = pd.DataFrame({"offer": ["free", "10%", "NA"] * 10, "size": ["1.10", "1.1", "x"] * 10})
    rows = read_new_rows(planted_run(table, table.index < 10), io.StringIO("offer,size\n10%,1.10\nNA,1.1\n"))
    assert rows.table.to_numpy().tolist() == [["10%", "1.10"], ["NA", "1.1"]]


def test_new_cells_that_are_unlike_the_runs_are_named():
    table = pd.DataFrame(
        {"when": pd.date_range("2024-01-01", periods=60), "risk": ["low", "medium", "high"] * 20}
    )
    table = table.join(pd.get_dummies(np.tile(list("NESW"), 15), prefix="side", dtype=int))
    run = planted_run(table, table.index < 20)
    assert doubts(run, table) == []
    new = table[:2].assign(
        when=["03/04/2024", "05/04/2024"], risk=["LOW", "grave"], side_W=[1, 0], side_N=[1, 0]
    )
    found = doubts(run, new)
    assert found[0].startswith("No date in when shows whether the day or the month comes first")
    assert found[1:] == [
        "risk has categories that the run never saw: grave.",
        "side_* counts as blank where several say yes. Such rows: 1.",
    ]


def test_true_and_false_match_in_any_case():
    table = pd.DataFrame({"x": range(20), "member": [True] * 10 + [False] * 10})
    run = planted_run(table, table.member)
    from_excel = table.assign(member=table.member.map({True: "TRUE", False: "FALSE"}))
    assert doubts(run, from_excel) == []
    assert (run.preparation.space(from_excel).values == run.space.values).all()


def test_a_new_log_is_summed_up_as_the_runs_was():
    log = pd.DataFrame({"who": np.repeat(list("abcdefghijkl"), 2), "amount": np.arange(24) ** 2})
    table = one_row_per(log, "who")
    run = planted_run(table, table.index < 6, features=["amount_total"])
    run.source = Source(one_row_per="who")
    rows = read_new_rows(run, b"who,amount\nx,1\ny,5\nx,2\n")
    assert rows.as_given()[["who", "amount_total"]].to_numpy().tolist() == [["x", 3], ["y", 5]]
    assert "no who, which were left out: 1" in read_new_rows(run, b"who,amount\nx,1\n,5\nx,2\n").warnings[-1]
    assert read_new_rows(run, b"who,amount_total\nx,3\n").table.to_numpy().tolist() == [["x", 3]]


@pytest.mark.parametrize("taken", [[0], [0, 3, 6], [0, 1, 2]], ids=["one order", "one each", "one customer"])
def test_a_short_log_gets_the_runs_columns_and_values(taken):
    rng, rows = np.random.default_rng(0), 120
    log = pd.DataFrame(
        {
            "who": [f"c{row // 3}" for row in range(rows)],
            "product_id": rng.integers(1000, 1040, rows),
            "amount": rng.integers(5, 500, rows),
            "rating": rng.integers(1, 6, rows),
            "returned": rng.choice(["yes", "no"], rows),
            "channel": np.tile(["web", "shop", "web", "app"], rows // 4),
            "age": np.repeat(rng.integers(20, 70, rows // 3), 3),
            "day": rng.choice(["2024-01-31", "2024-03-01", "2024-05-17"], rows),
        }
    )
    table = one_row_per(log, "who")
    run = planted_run(table, table.index < 20, features=["amount_total", "rating_mean", "returned_share"])
    run.source = Source(one_row_per="who")
    short = log.iloc[taken]
    each = short.groupby("who")
    for fitted in (run, without_rows(run)[0]):
        new = read_new_rows(fitted, short.to_csv(index=False).encode()).table
        assert list(new) == list(table)
        assert list(new.amount_total) == list(each.amount.sum())
        assert list(new.rating_mean) == list(each.rating.mean())
        assert list(new.product_id_count) == list(each.product_id.nunique())
        assert list(new.returned_share) == list((short.returned == "yes").groupby(short.who).mean())
