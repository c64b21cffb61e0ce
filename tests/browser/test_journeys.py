"""What an analyst does from start to finish, in a real browser."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from ldabcd import load_run, load_sample
from ldabcd.data.roles import suggest_roles
from ldabcd.run.make import make_run
from ldabcd.run.record import Source
from ldabcd.run.saved.file import write_run


def two_groups(small, large):
    """Groups far apart in `height` and `width`, the small one high in both, beside a column of noise."""
    rng = np.random.default_rng(0)
    is_small = rng.permutation(small + large) < small
    values = rng.triangular(-2, 0, 2, (len(is_small), 3)) + np.outer(is_small, [16, 16, 0])
    table = pd.DataFrame(values.round(3), columns=["height", "width", "noise"])
    table.insert(0, "id", [f"P{row:05}" for row in range(len(table))])
    return table, is_small


def test_one_click_leads_from_a_first_visit_to_a_finding(app):
    app.open()
    app.button("Try it on penguins").click()
    app.see_results()
    app.see("3 clusters in Palmer penguins")
    title = app.page.get_by_text(re.compile("^“")).first.inner_text().strip("“”")
    app.button("Use as name").click()
    expect(app.page.locator(".legendtext").first).to_contain_text(title[:20])
    app.tab("Profile")
    expect(app.page.locator("table.profile th[scope=row]").first).to_contain_text(title[:20])
    app.tab("Overview")
    app.button("Look closer").click()
    app.see("A rule that picks it out")
    app.see("strong evidence")


def test_the_number_of_groups_is_steered_and_everything_follows(app, tmp_path):
    table, is_small = two_groups(60, 140)
    table.to_csv(tmp_path / "parts.csv", index=False)
    app.open("data")
    app.run_file(tmp_path / "parts.csv")
    app.button("Use as name").click()
    expect(app.page.locator(".legendtext").first).to_contain_text("Low")
    app.choose_count(3)
    app.see("2 of these 3 are only segments")
    app.button("Merge").click()
    app.see("2 groups in parts.csv")
    expect(app.page.locator(".legendtext").first).to_contain_text("Low")

    app.tab("Hierarchy")
    # A tree that has just been drawn ignores clicks for a moment, against double clicks.
    app.page.wait_for_function("document.getAnimations().every(a => !a.animationName?.startsWith('deaf'))")
    # The dots are all rows, the large group and the small one.
    app.page.locator(".scatterlayer .trace").last.locator(".point").nth(2).click(force=True)
    app.see("3 groups in parts.csv")
    app.reload()
    app.see("3 groups in parts.csv")
    app.tab("Export")
    rows = pd.read_csv(app.download("Rows (CSV)"))
    assert rows["cluster"][is_small].nunique() == 2
    assert rows["cluster"][~is_small].str.startswith("Low").all()
    app.see("load_run('parts.ldabcd')")


def test_a_reload_loses_nothing_and_no_other_tab_can_change_the_work(app, server):
    def rename(page, name):
        page.get_by_role("button", name="Rename").click()
        page.get_by_role("textbox", name="Name").fill(name)
        page.get_by_role("dialog").get_by_role("button", name="Save").click()
        expect(page.locator(".st-key-cluster")).to_contain_text(name)

    app.run_sample()
    app.tab("One cluster")
    rename(app.page, "Keepers")
    app.reload()
    expect(app.keyed("cluster")).to_contain_text("Keepers")
    assert app.page.url == f"{server.url}/clusters"

    # Not even the same browser, with its cookies, gets there by the address.
    other = app.page.context.new_page()
    other.goto(app.page.url)
    expect(other.get_by_text("No table yet")).to_be_visible()

    # A tab that is opened from this one inherits its storage, as a duplicate does.
    with app.page.expect_popup() as opened:
        app.page.evaluate("void window.open(location.href)")
    expect(opened.value.locator(".st-key-cluster")).to_contain_text("Keepers")
    rename(opened.value, "Copies")
    app.reload()
    expect(app.keyed("cluster")).to_contain_text("Keepers")

    other.evaluate("sessionStorage.setItem('ldabcd-visit', 'a key from before a restart')")
    other.reload()
    expect(other.get_by_text("earlier work is gone")).to_be_visible()


def test_no_toolbar_covers_the_button_that_starts_a_search(app):
    app.open("data")
    app.keyed("sample").locator("input").click()
    app.page.get_by_role("option", name="Iris").click()
    app.keyed("roles_table").hover()
    app.button("Find clusters").click(trial=True, timeout=20_000)


def test_upload_to_download_and_back(app, tmp_path):
    table, is_small = two_groups(60, 140)
    table.to_csv(tmp_path / "parts.csv", sep=";", decimal=",", index=False)
    app.open("data")
    app.run_file(tmp_path / "parts.csv")
    app.see("2 clusters in parts.csv")

    app.tab("One cluster")
    app.button("Rename").click()
    app.page.get_by_role("textbox", name="Name").fill("Keepers")
    app.page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(app.keyed("cluster")).to_contain_text("Keepers")
    app.wait_until_drawn()

    app.tab("Export")
    rows = pd.read_csv(app.download("Rows (CSV)"))
    pd.testing.assert_frame_equal(rows[table.columns], table)
    assert (pd.crosstab(rows["cluster"], is_small) > 0).to_numpy().sum() == 2
    saved = app.download("Save the run").rename(tmp_path / "parts.ldabcd")
    assert "Keepers" in load_run(saved).names

    app.go("Data")
    app.upload(saved)
    expect(app.keyed("headline")).to_contain_text(re.compile("2 clusters in parts.csv.*run 2", re.S))
    app.see("Keepers")


@pytest.mark.parametrize(
    ("small", "large", "look", "sign"),
    [
        (60, 140, "All columns", "What the axes are made of"),
        (3000, 7000, "Two columns", "height (log scale)"),
    ],
)
def test_lasso_gives_the_rows_and_the_columns_that_set_them_apart(app, tmp_path, small, large, look, sign):
    table, is_small = two_groups(small, large)
    if "log" in sign:
        table["height"] = np.exp(table["height"] / 2)
    table.to_csv(tmp_path / "parts.csv", index=False)
    app.open("data")
    app.run_file(tmp_path / "parts.csv")
    app.tab("Scatter")
    app.page.get_by_role("radio", name=look).click()
    app.see(sign)
    app.wait_until_drawn()
    expect(app.page.get_by_text("of 10,000 rows, drawn at random")).to_have_count(int(large > 1000))

    app.lasso(0.5, 0.995)
    app.see(f"{small:,} rows selected")
    app.see(re.compile(r"1 on (height|width); 0 elsewhere"))
    rows = pd.read_csv(app.download(f"Download {small:,} rows"))
    assert list(rows["id"]) == list(table["id"][is_small])

    if large > 1000:
        app.page.locator(".legend .traces", has_text="Cluster 2").locator(".legendtoggle").click()
        app.page.wait_for_function(
            "document.querySelector('.js-plotly-plot').data[1].visible == 'legendonly'"
        )
        app.lasso(0.005, 0.995)
        app.see(f"{large:,} rows selected")


def test_a_run_goes_on_across_pages_and_stop_keeps_what_it_found(app, tmp_path):
    # A saved run brings settings past the sliders' ends, with which only Stop can end the search.
    table = load_sample("iris")
    endless = {
        "search": "uniform",
        "tau_stop": 100_000,
        "max_pcs": 1_000_000,
        "n_agents": 1,
        "random_state": 0,
    }
    run = make_run(table, suggest_roles(table), Source("iris", is_sample=True), endless, lambda _: True)
    write_run(tmp_path / "endless.ldabcd", run)
    app.open("data")
    app.upload(tmp_path / "endless.ldabcd")
    app.see_results()
    app.go("Run")
    app.keyed("run").get_by_role("button").click()
    app.see(re.compile(r"[1-9]\d* clusters? so far"))
    app.see("Mean quality (CQ)")

    app.go("Data")
    app.see("150 rows, 5 columns")
    expect(app.keyed("progress")).to_contain_text("Searching Iris")
    app.go("Clusters")
    app.reload()
    app.see("Found so far")
    app.button("Stop").click()
    expect(app.keyed("headline")).to_contain_text(
        re.compile(r"\d+ clusters? in Iris.*run 2.*Stopped early", re.S)
    )


def test_an_agents_walk_plays_from_its_first_step_to_its_last(app):
    app.run_sample()
    app.go("How it works")
    app.tab("Watch an agent")
    step = app.page.locator(".slider-group > .slider-label")
    last = step.text_content()
    app.page.locator(".updatemenu-button", has_text="Play").click()
    expect(step).not_to_have_text(last)
    expect(step).to_have_text(last)
