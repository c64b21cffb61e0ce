"""No step loses the visitor's work, or leaves behind what no longer holds."""

import gc
import threading
import weakref
from dataclasses import replace

import pandas as pd
import pytest

from ldabcd.dashboard.shell import running
from ldabcd.dashboard.shell import state as limits
from ldabcd.parameters import default_n_agents
from ldabcd.run.saved.file import run_bytes
from tests.dashboard.driving import button, go, new_session, open_tab, search, state, text, upload, workbook
from tests.planted import blobs, blobs_run

TABLE = blobs().assign(floor=[1, 2, 3, 5] * 30)
CSV = TABLE.to_csv(index=False).encode()
BOOK = workbook(first=TABLE, second=TABLE.head(70), empty=pd.DataFrame())
FLOOR = 3


@pytest.fixture
def app():
    return new_session()


def choose(app):
    """A role, a type and a number of groups. Returns what must be kept."""
    app.multiselect("features").set_value([0, FLOOR]).run()
    state(app).dataset = state(app).dataset.with_type(FLOOR, "category")
    state(app).settings["n_clusters"] = 3
    return choices(app.run())


def choices(app):
    visit = state(app)
    return [(c.name, c.role, c.kind) for c in visit.dataset.roles], visit.settings["n_clusters"]


@pytest.mark.parametrize(
    "fail",
    [
        lambda app: upload(app, "damaged.xlsx", BOOK[:500]),
        lambda app: upload(app, "damaged.ldabcd", b"PK"),
        lambda app: app.selectbox("sheet").select("empty").run(),
        lambda app: app.selectbox("read_format").select("parquet").run(),
    ],
    ids=["file", "saved run", "sheet", "option"],
)
def test_a_failed_opening_changes_nothing_and_can_be_dismissed(app, fail):
    upload(app, "book.xlsx", BOOK)
    made, dataset = choose(app), state(app).dataset
    fail(app)
    assert "Nothing was changed" in text(app)
    assert (state(app).dataset, choices(app)) == (dataset, made)
    assert (app.selectbox("sheet").value, app.selectbox("read_format").value) == ("first", None)
    assert not button(app, "Dismiss").click().run().error


def test_a_refused_file_can_be_tried_with_other_options(app):
    upload(app, "misnamed.json", CSV)
    app.selectbox("retry_format").select("text").run()
    assert not app.error and list(state(app).dataset.table) == list(TABLE)


def test_each_sheet_keeps_its_own_choices_and_options(app):
    upload(app, "book.xlsx", BOOK)
    app.number_input("read_skip_footer").set_value(4).run()
    made = choose(app)
    app.selectbox("sheet").select("second").run()
    assert (len(state(app).dataset.table), state(app).settings["n_clusters"]) == (70, None)
    app.number_input("read_skip_footer").set_value(1).run()
    app.button("read_automatic").click().run()
    assert state(app).dataset.source.read_options == {"sheet": "second"}
    app.selectbox("sheet").select("first").run()
    assert (choices(app), len(state(app).dataset.table)) == (made, 116)


def test_choices_and_results_outlast_a_wrong_separator(app):
    upload(app, "table.csv", CSV)
    made = choose(app)
    go(search(app), "data").selectbox("read_separator").select("pipe").run()
    assert len(state(app).dataset.roles) == 1
    app.button("read_automatic").click().run()
    assert choices(app) == made
    assert "Changed since" not in text(go(app, "clusters"))


def test_an_earlier_table_comes_back_with_its_choices_and_its_run(app):
    upload(app, "table.csv", CSV)
    made, run = choose(app), state(search(app)).run
    search(go(app, "data").selectbox("sample").select("iris").run())
    menu = go(app, "data").menu_button[0]
    menu.click(menu.options[0]).run()
    assert (choices(app), state(app).run) == (made, run)


def test_a_saved_run_over_a_pasted_table_can_be_undone(app):
    button(app, "Paste text instead").click().run()
    app.text_area[0].set_value(CSV.decode())
    button(app, "Paste text instead").click()
    button(app, "Read it").click().run()
    made, settings = choose(app), dict(state(app).settings)
    upload(app, "saved.ldabcd (1)", run_bytes(blobs_run()))
    go(app, "clusters").button("undo_opening").click().run()
    assert (state(app).dataset.source.name, choices(app), state(app).settings) == (
        "pasted.txt",
        made,
        settings,
    )


def test_a_search_that_waits_for_compiling_says_so_and_gives_way_to_a_saved_run(app, monkeypatch):
    asked, compiled = threading.Semaphore(0), threading.Event()
    monkeypatch.setattr(running, "is_compiled", lambda _: asked.release() or compiled.wait(0.01))
    upload(app, "table.csv", CSV)
    button(app, "Find clusters").click().run()
    try:
        assert asked.acquire(timeout=60) and asked.acquire(timeout=60)
        assert "compiled for this computer" in go(app, "clusters").get("progress")[0].proto.text
        upload(go(app, "data"), "saved.ldabcd", run_bytes(blobs_run(names=["Mine", "Yours"])))
        assert "Mine" in text(go(app, "clusters"))
    finally:
        compiled.set()
    assert state(app).jobs["run"].wait(120)
    assert "Mine" in text(go(app, "clusters"))
    assert len(state(app).history) == 2


def test_another_label_needs_no_search_and_another_seed_keeps_the_names(app):
    upload(app, "table.csv", blobs().to_csv(index=False).encode())
    visit = state(search(app))
    names = visit.run.names[:] = ["Ash", "Birch", "Cedar"]
    go(app, "data").selectbox("label").set_value(None).run()
    search(app)
    assert (visit.run.names, visit.run.position_of("label"), len(visit.history)) == (names, None, 1)
    go(app, "run").number_input("setting_random_state").set_value(1).run()
    assert (sorted(state(search(app, "Run")).run.names), len(visit.history)) == (names, 2)


def test_a_reload_keeps_the_open_tab_and_the_sliders(app):
    upload(app, "saved.ldabcd", run_bytes(blobs_run()))
    app.session_state["weights_view"] = "Try your own"
    go(app, "weights").slider[0].set_value(0.25)
    app.session_state["weights_view"] = "Try your own"  # AppTest forgets it at each run
    assert [slider.value for slider in new_session("weights", state(app.run())).slider] == [0.25, 1]


def test_an_error_goes_with_the_settings_that_caused_it(app):
    upload(app, "saved.ldabcd", run_bytes(blobs_run()))
    go(app, "run")
    state(app).settings["n_clusters"] = 500
    assert search(app, "Run").error
    assert not button(app, "Undo the changes").click().run().error


def test_a_type_that_is_changed_back_leaves_the_run_up_to_date(app):
    upload(app, "saved.ldabcd", run_bytes(blobs_run(TABLE, features=["x", "floor"])))
    for chosen, is_stale in (("category", True), ("number", False)):
        state(app).dataset = state(app).dataset.with_type(FLOOR, chosen)
        assert ("roles or types" in text(go(app, "clusters"))) == is_stale


def test_a_threshold_set_by_hand_stays_and_idle_settings_are_not_shown(app):
    go(app, "run").selectbox("setting_search").select("uniform").run()
    assert app.slider("setting_n_agents").value == default_n_agents("uniform") != default_n_agents("guided")
    assert "setting_tau_expl" not in [slider.key for slider in app.slider]
    for value in (0.8, 0.9):
        app.slider("setting_tau_cq").set_value(value).run()
    app.selectbox("setting_search").select("explore-exploit").run()
    assert "setting_tau_expl" in [slider.key for slider in app.slider]
    assert app.selectbox("setting_search").select("guided").run().slider("setting_tau_cq").value == 0.9


def test_nothing_holds_a_table_once_its_run_and_its_place_on_the_shelf_are_gone(app, monkeypatch):
    monkeypatch.setattr(limits, "MOST_RUNS", 1)
    monkeypatch.setattr(limits, "MOST_SHELVED", 0)
    run = blobs_run()
    saved = run_bytes(replace(run, result=replace(run.result, stopped=True)))
    upload(app, "first.ldabcd", saved)
    table = weakref.ref(state(app).run.table)
    for tab in ("Overview", "One cluster", "Export"):
        open_tab(app, tab)
    upload(go(app, "data"), "second.ldabcd", saved)
    button(open_tab(app, "Profile"), "Keep").click().run().run()
    gc.collect()
    assert table() is None
