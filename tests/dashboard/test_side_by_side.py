"""The same search under CQ1 and under CQ2, on the How it works page."""

import math
from unittest.mock import Mock

from streamlit.testing.v1 import AppTest

from ldabcd.dashboard.learn_page import side_by_side
from ldabcd.engine import tuning
from tests.dashboard.driving import APP, button, new_session, state, text


def shown(app):
    app.session_state["learn_view"] = "Search with each"
    app.run()
    assert not app.exception
    return app


def test_each_measure_has_its_own_threshold_and_shows_its_clusters_or_its_advice():
    app = shown(AppTest.from_file(APP, default_timeout=120).switch_page("pages/learn.py"))
    app.slider(key="contested_cq1").set_value(1.1)
    button(app, "Run both searches").click()
    assert state(shown(app)).jobs["side by side"].wait(120)
    assert [title.value for title in shown(app).subheader] == [
        "CQ1 ≥ 1.1: 0 clusters",
        "CQ2 ≥ 0.9: 4 clusters",
    ]
    assert "No cluster reached the minimum quality of 1.1 (the best reached 0.9" in text(app)
    (table,) = (table.value for table in app.table)
    assert [columns.count("x") for columns in table["Columns"]] == [3] * 4
    assert table["True columns"].tolist() == table["Columns"].str.replace("\\", "").tolist()
    assert "**CQ2 wins here.** Of the 4 planted clusters, CQ2 finds 4 with exactly" in text(app)
    assert "the same rows" not in text(app)
    assert sorted(table["Commonest class"]) == [f"{name}: 75 of its 75" for name in "ABCD"]


def test_a_group_that_both_searches_find_has_one_number_from_one_comparison(monkeypatch):
    monkeypatch.setattr(side_by_side, "compare_runs", compare := Mock(wraps=side_by_side.compare_runs))
    app = shown(AppTest.from_file(APP, default_timeout=120).switch_page("pages/learn.py"))
    button(app, "Run both searches").click()
    assert state(shown(app)).jobs["side by side"].wait(120)
    first, second = (table.value for table in shown(app).table)
    assert compare.call_count == 1
    assert first["Cluster"].tolist() == second["Cluster"].tolist()
    assert [text[0] for text in first["Commonest class"]] == [text[0] for text in second["Commonest class"]]


def test_the_method_says_how_many_agents_a_close_call_needs():
    assert (tuning.PANEL, math.ceil(tuning.FOUND * tuning.PANEL)) == (4, 3)
    assert "at least three of the panel's four agents found both groups" in text(new_session("learn"))
