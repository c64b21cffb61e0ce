"""The Column weights, How it works and Compare runs pages."""

import json
import re
import threading
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from ldabcd.analysis.compare.history import differences
from ldabcd.analysis.describe.title import titles
from ldabcd.analysis.landscape import surface
from ldabcd.dashboard.clusters_page import scatter
from ldabcd.dashboard.compare_page import sweeping
from ldabcd.dashboard.shell.state import Visit
from ldabcd.dashboard.shell.text import md
from ldabcd.data.roles import suggest_roles
from ldabcd.engine.core.quality import Scorer
from ldabcd.export.report import report_html
from ldabcd.model.assemble import nest
from ldabcd.run.make import make_run
from ldabcd.run.record import Source
from ldabcd.run.saved.file import read_run
from tests.planted import blobs, planted_run

ROOT = Path(__file__).parents[2]
AWKWARD = "![x](y) <b>$a$</b>"
WEIGHT_VIEWS = ("Equivalent weights", "Two weights", "On or off", "One at a time", "Try your own")
PAPER = {"search": "uniform", "pc_space": "boolean", "metric": "manhattan", "max_pcs": 4, "n_agents": 2}


@cache
def run_on(n_columns, n_rows=120, category=False, **parameters):
    """Two groups, far apart in the first three columns."""
    second = np.arange(n_rows) >= n_rows // 3
    values = np.random.default_rng(0).normal(size=(n_rows, n_columns))
    values[second, :3] += 14
    table = pd.DataFrame(values, columns=[AWKWARD, *(f"c{k}" for k in range(1, n_columns))])
    if category:
        table["kind"] = np.where(second, np.resize(["p", "q"], n_rows), "r")
    roles = [replace(column, role="feature") for column in suggest_roles(table)]
    return make_run(table, roles, Source(f"{n_columns}.csv"), {"random_state": 0, "n_jobs": 1} | parameters)


class Page:
    """One page for a visitor with these runs. AppTest forgets the open tab, so each rerun names it again."""

    def __init__(self, name, *runs):
        self.visit, self._tab = Visit(), {}
        for run in runs:
            self.visit.add_run(run)
            self.visit.restore(run)
        self.app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page(f"pages/{name}.py")
        self.app.session_state["visit"] = self.visit
        self._name = name

    def show(self, tab=None):
        self._tab = {f"{self._name}_view": tab} if tab else self._tab
        for key, value in self._tab.items():
            self.app.session_state[key] = value
        self.app.run()
        assert not self.app.exception
        return self

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        return self.show()

    def finish_jobs(self):
        assert all(job.wait(60) for job in self.visit.jobs.values())
        return self.show()

    @property
    def text(self):
        parts = [*self.app.markdown, *self.app.caption, *self.app.info, *self.app.subheader]
        return "\n".join(part.value for part in parts)

    @property
    def figures(self):
        return [json.loads(chart.proto.spec) for chart in self.app.get("plotly_chart")]


@pytest.mark.parametrize("name", ["weights", "compare"])
def test_a_page_without_a_run_offers_one(name):
    assert [button.label for button in Page(name).show().app.button] == ["Try it on penguins"]


@pytest.mark.parametrize(
    "table", [{"n_columns": 2}, {"n_columns": 40}, {"n_columns": 3, "category": True, **PAPER}], ids=str
)
def test_every_view_of_the_weights_draws_and_keeps_names_literal(table):
    page = Page("weights", run_on(**table))
    for view in WEIGHT_VIEWS:
        figure, *_ = page.show(view).figures
        assert "<b>$a$" not in page.text + json.dumps(figure) + "".join(s.label for s in page.app.slider)
    assert md(AWKWARD) in [slider.label for slider in page.app.slider]


def test_sliders_give_the_engines_quality_and_survive_all_zeros():
    run = run_on(2)
    page = Page("weights", run).show("Try your own")
    for slider in page.app.slider:
        slider.set_value(0.2 if slider.label == "c1" else 0.9)
    expected = Scorer(run.space, run.result.memberships()[:, page.visit.selected], 3)(np.array([0.9, 0.2]))
    assert [float(m.value) for m in page.show().app.metric] == pytest.approx(
        [expected.cq1, expected.cq2], abs=6e-3
    )
    assert "on all 120 rows" in page.text
    for slider in page.app.slider:
        slider.set_value(0.0)
    assert "every weight at 0" in page.show().text
    assert len(page.press("Reset").app.metric) == 2


def test_a_sampled_cluster_has_the_search_s_score_in_every_view():
    table = pd.DataFrame(np.random.default_rng(0).lognormal(size=(900, 3))).add_prefix("c")
    run = make_run(table, suggest_roles(table), Source(), {"random_state": 0, "n_clusters": 3, "n_agents": 1})
    rows = surface.scored_rows(run)
    for cluster in run.result.clusters:
        quality = surface.cluster_landscape(run, cluster, rows).at(cluster.weights)
        assert (quality.cq1, quality.cq2) == pytest.approx((cluster.cq1, cluster.cq2), abs=1e-3)
    page = Page("weights", run)
    cq1, cq2 = (metric.value for metric in page.show("Try your own").app.metric)
    assert re.search(rf"\(own\) \|.*\| {cq1} \| {cq2} \|", page.show("Equivalent weights").text)
    page.visit.view = "One cluster"
    page.app.switch_page("pages/clusters.py")
    assert f"Its quality (CQ2) is {cq2}." in page.show().text
    page.visit.view = "Overview"
    assert "CQ" not in page.show().text


def test_a_score_has_only_the_digits_that_hold_and_no_negative_zero():
    cases = {(0.657, 0): "0.66", (0.657, 0.04): "0.7", (-0.001, 0): "0.00", (-0.04, 0.04): "0.0"}
    assert {case: surface.score_text(*case) for case in cases} == cases


@pytest.mark.parametrize(("slope", "sign"), [(0, "hardly matter"), (0.3, "CQ1 runs from 0.50 to **0.80**")])
def test_two_weights_hardly_matter_only_if_both_maps_are_even(monkeypatch, slope, sign):
    def scores(_, pcs):
        return surface.Scores(pcs, 0.5 + slope * pcs[..., 0], np.ones(pcs.shape[:-1]))

    monkeypatch.setattr(surface.Landscape, "scores", scores)
    shown = Page("weights", run_on(2)).show("Two weights").text
    assert (sign in shown, "hardly matter" in shown) == (True, not slope)


def test_a_sample_is_announced():
    assert "the same 400 of the 450 rows" in Page("weights", run_on(2, 450)).show("On or off").text


def test_one_feature_has_nothing_to_weigh_but_still_has_a_lesson_and_a_walk():
    assert "nothing to weigh" in Page("weights", run_on(1)).show().text
    page = Page("learn", run_on(1))
    page.app.session_state["example"] = "Your cluster"
    assert len(page.show().figures) == 2
    assert "Spread at random" in json.dumps(page.show("Watch an agent").figures)


def test_the_lesson_needs_no_run_and_follows_beta():
    page = Page("learn").show()
    assert len(page.figures) == 3
    assert "flatter a random set" not in page.text
    page.app.slider(key="lesson_beta").set_value(0.5)
    assert "flatter a random set" in page.show().text


@pytest.mark.parametrize(
    ("table", "story"),
    [
        ({"n_columns": 2}, "up to a border that stood the test"),
        ({"n_columns": 3, "category": True, **PAPER}, "The agent kept"),
    ],
)
def test_the_replay_tells_which_walk_it_is(table, story):
    run = run_on(**table)
    page = Page("learn", run).show("Watch an agent")
    assert story in page.text
    assert ("keep the sets of rows that score" in page.text) != run.settings.is_guided
    assert page.figures[0]["frames"][-1]["name"] == str(
        len(run.result.clusters[page.visit.selected].walk.rows) - 1
    )


def test_an_experiment_runs_in_the_background():
    page = Page("learn").show("The paper's experiments")
    page.app.selectbox(key="experiment").set_value("surfaces")
    page.app.number_input(key="experiment_seeds").set_value(1)
    page.press("Run the experiment").finish_jobs()
    assert "1 repeat in" in page.text
    assert len(page.figures) == 8


def test_a_second_seed_is_offered_and_compared():
    run = run_on(2)
    page = Page("compare", run).show().press("Run with another seed").finish_jobs()
    assert "seed 0 against 1" in page.text
    assert "**2 clusters are in both**" in page.text
    assert page.app.table[0].value["Seed"].tolist() == ["1", "0"]


def test_runs_that_differ_in_a_column_s_type_or_role_say_so():
    run = run_on(3, category=True)
    *numbers, kind = run.roles
    ordered = replace(
        run, roles=(*numbers, replace(kind, order=("p", "q", "r"), chosen_type=("p", "q", "r")))
    )
    assert differences(run, ordered) == ["kind compared as category against p < q < r"]
    label, unused = (replace(run, roles=(*numbers, replace(kind, role=r))) for r in ("label", "ignored"))
    assert differences(label, unused) == ["the role of kind, label against ignored"]


def test_runs_on_other_tables_and_runs_without_clusters_compare():
    assert "cannot be matched" in Page("compare", run_on(2), run_on(1)).show().text
    assert "The tables differ" in Page("compare", run_on(2), run_on(2, 450)).show().text
    empty = replace(run_on(2), result=replace(run_on(2).result, clusters=()), names=[])
    assert "**No cluster is in both**" in Page("compare", empty, run_on(2)).show().text


def test_a_sweep_shows_which_clusters_persist_and_leaves_the_history_alone():
    page = Page("compare", run_on(2)).show("Sweep a setting")
    page.app.multiselect(key="swept_tau_cq").set_value([0.3, 1.1])
    page.press("Start the sweep").finish_jobs()
    assert "None of the run's 2 clusters comes back at all 2 values" in page.text
    sweep = page.visit.jobs["sweep"].result
    assert [list(track.seen) for track in sweep.tracks] == [[0.3], [0.3]]
    assert len(page.visit.history) == 1

    run = page.visit.run
    page.visit.change_level(run, page.visit.regrouping(run).with_count(run, 3))
    assert not page.show().figures
    assert not [option for option in page.app.selectbox[0].options if "τ_CQ" in option]


def test_a_stopped_sweep_keeps_only_the_finished_values(monkeypatch):
    page, reached, stopped = Page("compare", run_on(2)), threading.Event(), threading.Event()

    def pausing_at_the_second_value(table, roles, source, parameters, callback):
        if parameters["tau_cq"] == 0.5:
            reached.set()
            stopped.wait(60)
        return make_run(table, roles, source, parameters, callback)

    monkeypatch.setattr(sweeping, "make_run", pausing_at_the_second_value)
    page.show("Sweep a setting").press("Start the sweep")
    assert reached.wait(60)
    page.press("Stop")
    stopped.set()
    assert "stopped early" in page.finish_jobs().text
    assert page.visit.jobs["sweep"].result.values == [0]


def test_a_cluster_s_columns_can_be_set_aside_with_their_copies():
    first = run_on(5)
    table = first.table.assign(copy=first.table["c1"] * 2)
    roles = [replace(column, role="feature") for column in suggest_roles(table)]
    run = make_run(table, roles, first.source, first.parameters)
    own = [replace(c, weights=np.array([1.0, 1, 1, 0, 0, 0])) for c in run.result.clusters]
    run.result = replace(run.result, clusters=tuple(own))
    page = Page("clusters", run)
    page.visit.view = "One cluster"
    page.show().press("Search again without these columns").finish_jobs()
    assert page.visit.history[0] is run and page.visit.run.preparation.positions == [3, 4]


def test_cards_come_in_order_and_titles_become_names():
    rows = np.arange(120)
    run = planted_run(blobs(), rows < 10, rows >= 80, rows < 80, features=["x", "y"])
    inner, *others = run.result.clusters
    run.result = replace(run.result, clusters=(replace(inner, inside=(2,)), *others), stopped=True)
    page = Page("clusters", run).show()
    assert [b.key for b in page.app.button if b.label == "Look closer"] == [f"closer_{k}" for k in range(3)]
    assert page.press("Use as name").visit.run.names == [titles(run)[0], "Cluster 2", "Cluster 3"]
    assert page.press("Use all titles as names").visit.run.names == titles(run)
    assert "Use as name" not in [button.label for button in page.app.button]


def test_mostly_is_said_on_every_page_of_a_cluster_with_rows_outside():
    rows = np.arange(120)
    run = planted_run(blobs(), rows < 10, (rows >= 62) & (rows < 82), rows < 80, features=["x", "y"])
    run.result = replace(run.result, clusters=tuple(nest(list(run.result.clusters))))
    for text in (Page("clusters", run).show().text, report_html(run)):
        assert (text.count("Lies inside"), text.count("Cluster 3 (mostly)")) == (2, 1)


def test_overlapping_balls_get_a_count_of_their_own_and_the_tree_says_who_shares_rows():
    rows = np.arange(120)
    run = planted_run(blobs(), rows < 44, (rows >= 40) & (rows < 80), rows >= 90, features=["x", "y"])
    page = Page("clusters", run)
    page.visit.view = "Hierarchy"
    assert "shares rows with another of them: Cluster 1, Cluster 2." in page.show().text
    assert "each fork divides" not in page.text
    assert {"3", "3 ✓"} <= set(page.app.segmented_control("n_groups").options)


def test_a_selection_accounts_for_every_cluster_that_it_meets(monkeypatch):
    monkeypatch.setattr(scatter, "_selected_rows", lambda *_: np.arange(105))
    groups = np.arange(120) // 12
    page = Page("clusters", planted_run(blobs(), *(groups == k for k in range(10)), features=["x", "y"]))
    page.visit.view = "Scatter"
    assert page.show().text.count(" 12 in Cluster") == 6
    assert "and at most 12 in each of 3 more" in page.text


@pytest.mark.parametrize("n_columns", [1, 3])
def test_every_way_to_look_at_the_rows_draws(n_columns):
    page = Page("clusters", run_on(n_columns, category=n_columns > 1))
    page.visit.view = "Scatter"
    for under in ("Defining columns", "One cluster's columns", "Two columns", "All columns"):
        for axes in ("2-D", "3-D"):
            page.app.session_state["under_4"], page.app.session_state["axes"] = under, axes
            traces = page.show().figures[0]["data"]
            assert sum(len(trace["customdata"]) for trace in traces) == 120
            assert (traces[0]["type"] == "scatter3d") == (axes == "3-D" and under != "Two columns")


@pytest.mark.parametrize("reopened", [False, True], ids=["the paper's search", "version 1"])
def test_a_run_without_a_hierarchy_gets_one_and_every_page_follows(reopened):
    run = (
        read_run(ROOT / "tests/run/fixtures/version1.ldabcd")
        if reopened
        else run_on(3, category=True, **PAPER)
    )
    page, count = Page("clusters", run, second := replace(run)), len(run.names) + 2
    page.visit.change_level(second, page.visit.regrouping(second).with_count(second, count))
    page.visit.view = "Hierarchy"
    assert len(page.show().figures[0]["layout"]["annotations"]) == count
    page.visit.view = "Export"
    assert ("load_run" if reopened else f"n_clusters={count}") in page.show().app.code[0].value
    page.app.switch_page("pages/compare.py")
    assert f"number of groups \\(k\\) not set against {count}" in page.show().text
    page.app.switch_page("pages/learn.py").session_state["learn_view"] = "Watch an agent"
    assert ("hang together" if reopened else "did not make it") in page.show().text
