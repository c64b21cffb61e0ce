import numpy as np
import pandas as pd

from ldabcd.analysis.picture.columns import column_pair
from ldabcd.export.report import report_html
from ldabcd.plots.scatter import cluster_scatter
from ldabcd.run.record import Source
from tests.planted import blobs, blobs_run, planted_run

MARKUP = "</script><img src=x><b>$a$</b>\"'"


def test_the_report_draws_offline_and_shows_users_text_literally(browser, tmp_path):
    table = blobs().replace({"a": MARKUP}).rename(columns={"x": MARKUP, "kind": f"{MARKUP}!"})
    run = blobs_run(table, features=[MARKUP, "y"], label=f"{MARKUP}!", names=[MARKUP, "plain"])
    run.source = Source(MARKUP)
    path = tmp_path / "report.html"
    path.write_text(report_html(run), "utf-8")

    with browser.new_context(offline=True) as context:
        page, requests, errors = context.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.goto(path.as_uri())
        page.wait_for_function(
            "() => [...document.querySelectorAll('.chart')].every(c => c.querySelector('svg'))"
        )

        assert page.locator(".chart").first.locator(".scatterlayer .point").count() == 120
        assert page.locator("h1").inner_text() == f"Clusters in {MARKUP}"
        assert page.locator("#cluster-2 .lead").inner_text().startswith(f"{MARKUP} is high")
        title_lines = page.locator("#cluster-2 .gtitle").first.locator(".line").all_text_contents()
        assert " ".join(title_lines) == MARKUP
        assert page.locator("img").count() == 0
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [path.as_uri()]
    assert not errors


def test_every_category_on_a_narrow_scatter_has_its_whole_label(browser):
    rows = np.arange(140)
    table = pd.DataFrame({"school": [f"{row % 7} years of school" for row in rows], "x": np.sin(rows)})
    run = planted_run(table, rows < 70)
    figure = cluster_scatter(run, column_pair(run, 0, 1, rows)).update_layout(width=480)
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.set_content(figure.to_html())
        page.wait_for_function(
            """() => {
                const edge = document.querySelector('.main-svg')?.getBoundingClientRect().right;
                const ticks = [...document.querySelectorAll('.xtick text')];
                const boxes = ticks.map(tick => tick.getBoundingClientRect());
                return boxes.filter(box => box.width && box.right <= edge + 1).length === 7;
            }""",
            timeout=10_000,
        )
