"""What must hold on all six pages."""

import io

import numpy as np
import pandas as pd
from PIL import Image

from ldabcd.dashboard.shell.navigation import PAGES

TITLES = [title for title, _ in PAGES.values()]
MARKUP = "![x](y) <b>$a$</b>"

# Markup that took effect: an image, a formula, or an element of the name's own.
RENDERED = """() => [...document.querySelectorAll('img[src$="y"], a[href="y"], .katex, b, strong, tspan')]
    .filter(e => e.matches('img, a') || /^(\\$a\\$|a+)$/.test(e.textContent)).map(e => e.outerHTML)"""

# Text that reaches past the window, or past the edge of its figure.
CLIPPED = """() => {
    const out = (e, frame) => { const a = e.getBoundingClientRect(), b = frame.getBoundingClientRect();
        return a.width > 0 && (a.left < b.left - 2 || a.right > b.right + 2
            || (frame !== main && (a.top < b.top - 2 || a.bottom > b.bottom + 2))) };
    const main = document.querySelector('[data-testid=stMain]');
    return [...main.querySelectorAll('h1, h2, h3, p, button, .xtick text, .ytick text, .gtitle')]
        .filter(e => out(e, e.matches('text') ? e.closest('svg') : main)).map(e => e.textContent);
}"""

# Titles, legends and colour bars of one chart that print over each other.
OVERPRINTED = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(chart => {
    const parts = [...chart.querySelectorAll('.gtitle, .xtitle, .ytitle, .legendtext, .cbfills, .hm')];
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
    return parts.filter((a, i) => parts.slice(i + 1).some(
        b => meet(a.getBoundingClientRect(), b.getBoundingClientRect()))).map(e => e.outerHTML.slice(0, 99));
})"""


# A fresh server is slow to start, so one page stands for all here. test_pages.py runs each by itself.
def test_a_direct_link_works_on_a_fresh_server(first_page):
    title, text = first_page
    assert title == "Clusters · ldabcd"
    assert set(TITLES) <= set(text.splitlines())
    assert "Page not found" not in text


def contrast_with_white(colour):
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in np.divide(colour, 255)]
    return 1.05 / (np.dot(linear, [0.2126, 0.7152, 0.0722]) + 0.05)


def test_a_narrow_dark_window_is_legible(app):
    app.page.emulate_media(color_scheme="dark")
    app.page.set_viewport_size({"width": 400, "height": 900})
    app.open("clusters")
    picture = Image.open(io.BytesIO(app.button("Try it on penguins").screenshot())).convert("RGB")
    assert contrast_with_white(picture.getpixel((5, picture.height // 2))) >= 4.5
    app.run_sample()
    app.choose_count(10)
    assert app.keyed("level").bounding_box()["height"] < 250
    app.open("weights")
    app.tab("Two weights")
    app.reload()
    first, second = (app.keyed(f"surface_{number}").bounding_box() for number in range(2))
    assert second["y"] >= first["y"] + first["height"]
    assert app.page.evaluate(OVERPRINTED) == []


def test_awkward_names_are_shown_literally_and_nothing_is_clipped(app, tmp_path):
    rng = np.random.default_rng(0)
    group = np.arange(240) % 3
    names = [MARKUP] + [
        f"A survey question that goes on for far longer than any label, part {n}" for n in range(39)
    ]
    values = rng.normal(size=(240, 40))
    values[:, 0] += 20 * (group == 0) - 20 * (group == 1)
    values[:, 1:22] += 5 * group[:, None]
    table = pd.DataFrame(values.round(3), columns=names).assign(label=np.array([MARKUP, "b", "c"])[group])
    table.to_csv(tmp_path / "survey.csv", index=False)
    app.open("data")
    app.run_file(tmp_path / "survey.csv")

    def inspect(place):
        app.wait_until_drawn()
        assert app.page.evaluate(RENDERED) == [], place
        assert app.page.evaluate(CLIPPED) == [], place
        return MARKUP in app.page.get_by_test_id("stMain").text_content()

    shown_on = set()
    for title in TITLES:
        app.go(title)
        if inspect(title):
            shown_on.add(title)
        for tab in app.page.get_by_role("tab").all_inner_texts()[1:]:
            app.tab(tab.strip())
            if inspect(f"{title}: {tab}"):
                shown_on.add(title)
    assert shown_on >= {"Data", "Clusters", "Column weights"}
