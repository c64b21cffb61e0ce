"""The same search under CQ1 and under CQ2, on the How it works page."""

from tests.dashboard.driving import button, new_session, state, text


def shown(app):
    app.session_state["learn_view"] = "Search with each"
    app.run()
    assert not app.exception
    return app


def searched(app):
    button(app, "Run both searches").click()
    assert state(shown(app)).jobs["side by side"].wait(120)
    return shown(app)


def test_each_measure_shows_its_own_columns_or_its_advice():
    app = shown(new_session("learn"))
    first, second = (table.value for table in searched(app).table)
    assert [columns.count("x") for columns in second["Columns"]] == [3] * 4
    assert max(columns.count("x") for columns in first["Columns"][:3]) == 2
    assert sorted(second["Commonest class"]) == [f"{name}: 75 of its 75" for name in "ABCD"]

    app.slider(key="contested_cq1").set_value(1.1)
    app.slider(key="contested_cq2").set_value(1.1)
    assert text(searched(app)).count("No cluster reached the minimum quality of 1.1") == 2
