"""The Data, Run and Clusters pages, without a browser."""

import gzip
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs
from streamlit.testing.v1 import AppTest

from ldabcd import load_sample
from ldabcd.dashboard.shell.navigation import PAGES
from ldabcd.data.roles import suggest_roles
from ldabcd.parameters import PARAMETERS
from ldabcd.run.saved.file import run_bytes, write_run
from tests.dashboard.driving import (
    APP,
    button,
    go,
    new_session,
    open_tab,
    search,
    state,
    text,
    upload,
)
from tests.planted import blobs, planted_run

PENGUINS = load_sample("penguins")


@pytest.fixture
def app():
    return new_session()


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


def test_overruling_the_reader_keeps_the_chosen_roles(app):
    upload(app, "t.csv", b"a;b\n" + b"".join(b"%d,5;%d,25\n" % (i * i % 17, i % 7) for i in range(30)))
    assert "semicolon" in text(app)
    app.multiselect("features").set_value([1]).run()
    app.number_input("read_skip_footer").set_value(4).run()
    dataset = state(app).dataset
    assert (len(dataset.table), dataset.positions("feature")) == (26, [1])


def test_a_column_made_the_label_is_not_searched(app):
    upload(app, "t.csv", blobs().assign(shop=["p", "q"] * 60).to_csv(index=False).encode())
    assert 3 in state(app).dataset.positions("feature")
    app.selectbox("label").select(3).run()
    run = state(search(app)).run
    assert (run.position_of("label"), run.features) == (3, [0, 1])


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


def test_a_run_that_finds_nothing_shows_the_suggested_segments_and_every_tab_works(app):
    app.selectbox("sample").select("nothing_to_find").run()
    shown = text(search(app))
    for words in (
        " segments in",
        "No clear clusters: ",
        "not natural groups",
        " is suggested: ",
        "Segment 1",
    ):
        assert words in shown
    # The next search is still free to find clusters.
    assert state(app).settings["n_clusters"] is None and "Changed since" not in shown
    app.segmented_control("n_groups").set_value("supported").run()
    assert "No clear clusters in" in text(app) and "set the number of groups to Auto" in text(app)
    for tab in [tab.label for tab in app.tabs]:
        open_tab(app, tab)
    next(b for b in open_tab(app, "Overview").button if "suggested segments" in b.label).click().run()
    assert " segments in" in text(app)


def test_a_count_from_the_run_page_needs_no_search_and_is_not_carried_to_another_table(app):
    found = state(search(app, "Try it on penguins")).run.result
    for count in (1, 5):
        go(app, "run").selectbox("setting_n_clusters").set_value(count).run()
        button(app, "Run").click().run()
        assert not state(app).jobs
        (run,) = state(app).history
        assert (len(run.names), run.result.supported) == (count, found)
        for tab in [tab.label for tab in go(app, "clusters").tabs]:
            assert "Changed since" not in text(open_tab(app, tab))
        for page in ("weights", "compare", "learn"):
            go(app, page)
    go(app, "run").selectbox("setting_n_clusters").set_value("auto").run()
    assert state(app.run()).settings["n_clusters"] == "auto"
    app.selectbox("setting_n_clusters").set_value(500).run()
    assert "The number of groups is 500" in text(search(app, "Run"))
    assert state(app).run is run
    button(app, "Undo the changes").click().run()
    go(app, "data").selectbox("sample").select("iris").run()
    assert state(app).settings["n_clusters"] is None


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


def test_the_charts_counts_can_be_chosen_beside_many_clusters(app):
    centres = 10.0 * np.array([(x, y) for x in range(5) for y in range(4)])
    table = pd.DataFrame(make_blobs(1000, centers=centres, random_state=0)[0], columns=["x", "y"])
    upload(app, "grid.csv", table.to_csv(index=False).encode())
    search(app)
    assert {"2", "10", "19", "20 ✓", "21"} <= set(app.segmented_control("n_groups").options)


def test_a_cluster_that_leaves_most_rows_out_comes_with_an_offer_to_divide_them_all(app):
    rng = np.random.default_rng(0)
    values = rng.uniform(size=(600, 6))
    values[:120, :3] = rng.normal(0.5, 0.01, (120, 3))
    upload(app, "ball.csv", pd.DataFrame(values, columns=list("abcdef")).to_csv(index=False).encode())
    assert "As most rows are in no cluster" in text(search(app))
    next(b for b in app.button if "suggested groups" in b.label).click().run()
    assert "every row in a group" in text(app) and "As most rows" not in text(app)


def test_the_overview_names_overlaps_and_the_columns_that_were_left_out(app):
    table = blobs().assign(bought=pd.date_range("2024-01-01", periods=120))
    run = planted_run(table, table.index < 50, table.index < 80, features=["x", "y"])
    upload(app, "dated.ldabcd", run_bytes(replace(run, roles=(*run.roles[:3], suggest_roles(table)[3]))))
    said = text(go(app, "clusters"))
    assert "50 rows in more than one · " in said and "Ignored: kind." in said
    assert "Dates were left out (bought)" in said and "add it to the features" in said
