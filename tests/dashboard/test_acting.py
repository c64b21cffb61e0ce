"""Outcomes, new rows, SQL, typical rows and runs without rows."""

import numpy as np

from ldabcd.dashboard.shell.state import Visit
from ldabcd.export.labelled import run_sql
from ldabcd.run.rowless import without_rows
from ldabcd.run.saved.file import run_bytes
from tests.dashboard.driving import go, new_session, open_tab, state, text, upload
from tests.planted import blobs, blobs_run, with_roles

NEW = blobs()[30:80].to_csv(index=False).encode()


def showing(run):
    visit = Visit()
    visit.add_run(run)
    visit.restore(run)
    return new_session("clusters", visit)


def test_an_outcome_has_a_tab_and_a_line_on_each_card_only_if_there_is_one():
    run = blobs_run(blobs().assign(lost=np.arange(120) < 30))
    assert "Outcomes" not in [tab.label for tab in showing(run).tabs]
    app = showing(with_roles(run, lost="outcome"))
    assert "**lost**: 75% (60% to 86%), above the 25% of all rows" in text(app)
    assert open_tab(app, "Outcomes").dataframe[0].value["Total"].tolist() == ["30", "0", "0", "30"]


def test_a_file_of_new_rows_shows_what_moved_and_stays_with_its_table():
    app = open_tab(showing(blobs_run()), "Export")
    upload(app, "later.csv", NEW)
    assert "50 of 50 rows fall in a cluster" in text(app)
    state(app).controls["new_rows_view"] = "What moved"
    app = new_session("clusters", state(app))
    assert app.dataframe[0].value["Now"].tolist() == ["20.0%", "80.0%", "0.0%"]
    state(app).add_run(blobs_run(blobs().rename(columns={"x": "u"}), features=["u", "y"]))
    assert "later.csv" not in text(open_tab(app, "Export")) and not app.error


def test_a_renamed_run_without_rows_opens_to_assign_new_rows():
    app = new_session()
    upload(app, "run.ldabcd (1)", run_bytes(without_rows(blobs_run())[0]))
    assert "saved without its rows" in text(app) and not state(app).history
    app.file_uploader[1].upload("later.csv", NEW).run()
    assert "50 of 50 rows fall in a cluster" in text(app)
    assert go(app, "clusters").title[0].value == "Clusters"


def test_sql_and_typical_rows_are_shown_once_asked_for():
    app = open_tab(showing(blobs_run()), "Export")
    assert "sql" not in [code.language for code in app.code]
    state(app).controls |= {"sql": True, "dialect": "duckdb", "examples": True}
    app = new_session("clusters", state(app))
    assert app.code[-1].value == run_sql(state(app).run, "duckdb").text and "1 for Cluster 2" in text(app)
    typical, doubtful = (table.value for table in open_tab(app, "One cluster").dataframe[:2])
    assert typical["x"].tolist() == blobs()["x"][typical.index - 1].tolist()
    assert typical["how unusual"].max() < doubtful["how unusual"].min()
