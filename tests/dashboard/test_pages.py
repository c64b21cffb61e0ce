"""The Data, Run and Clusters pages, without a browser."""

import gzip
import io
from pathlib import Path

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from ldabcd import load_sample
from ldabcd.dashboard.shell.navigation import PAGES
from ldabcd.parameters import PARAMETERS
from ldabcd.run.saved.file import write_run

APP = str(Path(__file__).parents[2] / "app.py")
PENGUINS = load_sample("penguins")


def go(app, page):
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception
    return app


@pytest.fixture
def app():
    return go(AppTest.from_file(APP, default_timeout=120).run(), "data")


def state(app):
    return app.session_state["visit"]


def upload(app, name, content):
    app.file_uploader[0].upload(name, content).run()
    assert not app.exception


def button(app, label):
    return next(button for button in app.button if button.label == label)


def search(app, label="Find clusters"):
    button(app, label).click().run()
    if job := state(app).jobs.get("run"):
        assert job.wait(120)
    return go(app, "clusters")


def open_tab(app, name):
    state(app).view = name
    return go(app, "clusters")


def text(app):
    kinds = (app.title, app.header, app.markdown, app.caption, app.info, app.warning, app.error)
    return " ".join(element.value for kind in kinds for element in kind).replace("\\", "")


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a,b\n1,2\n", "needs at least"),
        (b"name,note\n" + b"".join(b"n%dx,remark-%d\n" % (i, i) for i in range(50)), "no numeric column"),
    ],
)
def test_a_table_that_cannot_be_searched_says_why_on_each_page(app, content, message):
    upload(app, "table.csv", content)
    assert message in text(app)
    assert button(app, "Find clusters").disabled
    assert message in text(go(app, "run"))
    assert message in text(go(app, "clusters"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [("a.csv", b"", "file is empty"), ("a.ldabcd", b"PK", "incomplete or was altered")],
)
def test_a_bad_file_leaves_the_earlier_table(app, name, content, message):
    app.selectbox("sample").select("wine").run()
    upload(app, name, content)
    assert message in app.error[0].value
    assert state(app).dataset.source.name == "wine"


def test_binary_formats_are_read(app):
    files = {
        "p.parquet": PENGUINS.to_parquet(),
        "p.csv.gz": gzip.compress(PENGUINS.to_csv(index=False).encode()),
    }
    for name, content in files.items():
        upload(app, name, content)
        assert (state(app).dataset.source.name, state(app).dataset.table.shape) == (name, PENGUINS.shape)


def test_another_sheet_can_be_chosen(app):
    upload(app, "book.xlsx", workbook(first=PENGUINS.head(30), second=PENGUINS.head(70)))
    app.selectbox("sheet").select("second").run()
    assert len(state(app).dataset.table) == 70
    assert state(app).dataset.source.read_options == {"sheet": "second"}


def test_overruling_the_reader_keeps_the_chosen_roles(app):
    upload(app, "t.csv", b"a;b\n" + b"".join(b"%d,5;%d,25\n" % (i * i % 17, i % 7) for i in range(30)))
    assert "semicolon" in text(app)
    app.multiselect("features").set_value([1]).run()
    app.number_input("read_skip_footer").set_value(4).run()
    dataset = state(app).dataset
    assert (len(dataset.table), dataset.positions("feature")) == (26, [1])


def test_a_column_made_the_label_is_not_searched(app):
    island = PENGUINS.columns.get_loc("island")
    assert island in state(app.selectbox("sample").select("penguins").run()).dataset.positions("feature")
    app.selectbox("label").select(island).run()
    run = state(search(app)).run
    assert run.position_of("label") == island not in run.features


def test_settings_reach_the_run_and_results_say_when_they_are_out_of_date(app):
    app.selectbox("sample").select("iris").run()
    go(app, "run")
    assert all(
        f"setting_{name}" in app.session_state for name in PARAMETERS if "guided" in PARAMETERS[name].searches
    )
    app.selectbox("setting_metric").select("manhattan").run()
    assert state(search(app, "Run")).run.space.metric == "manhattan"
    assert "Changed since" not in text(app)

    go(app, "run").slider("setting_beta").set_value(5.0).run()
    assert "Changed since: sharpness" in text(go(app, "clusters"))
    button(app, "Undo the changes").click().run()
    assert "Changed since" not in text(app)


def test_a_run_that_finds_nothing_says_what_to_try_and_every_tab_works(app):
    app.selectbox("sample").select("nothing_to_find").run()
    assert "No clear clusters in" in text(search(app))
    assert state(app).run.result.advice.replace("n_clusters", "the number of groups") in text(app)
    for tab in [tab.label for tab in app.tabs]:
        open_tab(app, tab)
    button(open_tab(app, "Overview"), "Divide into 4 segments anyway").click().run()
    assert "4 groups in" in text(app)
    assert "These are only cuts" in text(app)


def test_a_count_from_the_run_page_needs_no_search_and_is_not_carried_to_another_table(app):
    found = state(search(app, "Try it on penguins")).run.result
    for count in (1, 5):
        go(app, "run").number_input("setting_n_clusters").set_value(count).run()
        button(app, "Run").click().run()
        assert not state(app).jobs
        (run,) = state(app).history
        assert (len(run.names), run.result.supported) == (count, found)
        for tab in [tab.label for tab in go(app, "clusters").tabs]:
            assert "Changed since" not in text(open_tab(app, tab))
        for page in ("weights", "compare", "learn"):
            go(app, page)
    go(app, "run").number_input("setting_n_clusters").set_value(500).run()
    assert "The number of groups is 500" in text(search(app, "Run"))
    assert state(app).run is run
    button(app, "Undo the changes").click().run()
    go(app, "data").selectbox("sample").select("iris").run()
    assert state(app).settings["n_clusters"] is None


def test_a_changed_type_puts_the_run_out_of_date(app):
    visit = state(search(app, "Try it on penguins"))
    visit.dataset = visit.dataset.with_type(PENGUINS.columns.get_loc("flipper_length_mm"), "category")
    assert "roles or types" in text(go(app, "clusters"))


def test_new_rows_are_assigned_by_column_name(app):
    open_tab(search(app, "Try it on penguins"), "Export")
    upload(app, "new.csv", PENGUINS.iloc[:50, ::-1].to_csv(index=False).encode())
    expected = state(app).run.result.memberships()[:50].any(axis=1).sum()
    assert f"{expected} of 50 rows fall in a cluster" in text(app)
    upload(app, "short.csv", PENGUINS[["species", "island"]].to_csv(index=False).encode())
    assert "matched by name" in text(app)


def test_the_launcher_s_file_opens_at_the_first_visit(app, tmp_path, monkeypatch):
    write_run(tmp_path / "saved.ldabcd", state(search(app, "Try it on penguins")).run)
    PENGUINS.to_csv(tmp_path / "birds.csv", index=False)
    for name, sign in [
        ("saved.ldabcd", "clusters in Palmer"),
        ("birds.csv", "344 rows"),
        ("gone.csv", "gone.csv"),
    ]:
        monkeypatch.setenv("LDABCD_OPEN", str(tmp_path / name))
        assert sign in text(AppTest.from_file(APP, default_timeout=120).run())


@pytest.mark.parametrize("name", PAGES)
def test_a_page_runs_without_the_main_script_as_a_first_direct_link_makes_it(name):
    page = AppTest.from_file(Path(APP).parent / f"pages/{name}.py", default_timeout=120).run()
    assert not page.exception and page.title
