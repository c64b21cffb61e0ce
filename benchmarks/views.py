"""How long a change of view takes in the dashboard, from the click until the figures are drawn.

python benchmarks/views.py [--rows 5000] [--columns 20]
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from browsing import Dashboard, chromium, serve

from ldabcd.data.generators import hidden_groups

ROUNDS = 4
# The browser's own clock: from the last press or release until the page last changed. Playwright's waits
# poll at growing intervals, and would add up to half a second.
_STOPWATCH = """
for (const type of ['pointerdown', 'pointerup'])
    addEventListener(type, () => { window.pressed = performance.now() }, true);
new MutationObserver(changes => {
    if (changes.some(c => c.target.closest?.('[data-testid=stMain]')))
        requestAnimationFrame(() => { window.changed = performance.now() });
}).observe(document, {childList: true, subtree: true});
"""


class Unhurried(Dashboard):
    def see(self, text: str) -> None:
        """Playwright searches the page on the page's own thread, which would slow the change being timed."""
        time.sleep(1)
        super().see(text)


def changes(app: Dashboard) -> Iterator[tuple[str, Callable[[], None]]]:
    """A tour that ends where it began. Each step waits for its result."""

    def press(name: str, sign: str) -> None:
        app.page.get_by_role("radio", name=name).click()
        app.see(sign)

    def lasso() -> None:
        app.lasso(0.6, 0.99)
        app.see("rows selected")

    def back_to_supported() -> None:
        app.page.get_by_role("radio", name="✓").click()
        app.see("clusters in table.csv")

    def move(button: str, count: int) -> None:
        app.button(button).click()
        app.see(f"{count} groups in")

    supported = int(app.page.get_by_role("heading", level=1).inner_text().split()[0])
    yield "Groups: one more", partial(app.choose_count, supported + 1)
    yield "Groups: split one", partial(move, "Split", supported + 2)
    yield "Groups: 10", partial(app.choose_count, 10)
    yield "Clusters: Hierarchy", partial(app.tab, "Hierarchy")
    app.tab("Overview")
    yield "Groups: 2", partial(app.choose_count, 2)
    yield "Groups: back to the supported", back_to_supported
    yield "Clusters: Profile", partial(app.tab, "Profile")
    yield "Clusters: One cluster", partial(app.tab, "One cluster")
    names = [text.strip("● \n") for text in app.keyed("cluster").get_by_role("radio").all_inner_texts()]
    yield "Clusters: pick another", partial(press, names[1], f"{names[1]}   ● Other rows")
    yield "Clusters: pick the first", partial(press, names[0], f"{names[0]}   ● Other rows")
    yield "Clusters: Scatter", partial(app.tab, "Scatter")
    yield "Scatter: lasso", lasso
    yield "Scatter: own columns", partial(press, "One cluster's columns", "What the axes are made of")
    yield "Scatter: 3-D", partial(press, "3-D", "Drag to turn")
    yield "Scatter: 2-D", partial(press, "2-D", "Draw around points")
    yield "Scatter: two columns", partial(press, "Two columns", "Across")
    app.page.get_by_role("radio", name="Defining columns").click()
    app.page.get_by_text("Across").wait_for(state="detached")
    app.wait_until_drawn()
    yield "Clusters: Export", partial(app.tab, "Export")
    yield "Clusters: Overview", partial(app.tab, "Overview")
    for title in ("Column weights", "Compare runs", "How it works", "Data", "Run", "Clusters"):
        yield f"Page: {title}", partial(app.go, title)
        if title == "Column weights":
            first, *others = (name.strip() for name in app.page.get_by_role("tab").all_inner_texts())
            for name in (*others, first):
                yield f"{title}: {name}", partial(app.tab, name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5000)
    parser.add_argument("--columns", type=int, default=20)
    given = parser.parse_args()
    table = pd.DataFrame(hidden_groups(0, given.rows, given.columns).X.round(4)).add_prefix("x")
    seconds: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as folder, serve() as server, chromium() as browser:
        table.to_csv(path := Path(folder) / "table.csv", index=False)
        app = Unhurried(browser, server.url)
        app.page.add_init_script(_STOPWATCH)
        app.open("data")
        started = time.perf_counter()
        app.run_file(path)
        elapsed = time.perf_counter() - started
        print(f"{given.rows:,} rows × {given.columns} columns: upload to results in {elapsed:.1f} s")
        for _ in range(ROUNDS):
            for name, change in changes(app):
                change()
                app.wait_until_drawn()
                app.page.wait_for_function("performance.now() - window.changed > 300")
                seconds.setdefault(name, []).append(
                    app.page.evaluate("window.changed - window.pressed") / 1000
                )

    print(f"{'Change of view':<40}{'first, s':>10}{'again, s':>10}")
    firsts = [times[0] for times in seconds.values()]
    agains = [statistics.median(times[1:]) for times in seconds.values()]
    for name, first, again in zip(seconds, firsts, agains, strict=True):
        print(f"{name:<40}{first:>10.2f}{again:>10.2f}")
    for name, summary in (("Median", statistics.median), ("Slowest", max)):
        print(f"{name:<40}{summary(firsts):>10.2f}{summary(agains):>10.2f}")


if __name__ == "__main__":
    main()
