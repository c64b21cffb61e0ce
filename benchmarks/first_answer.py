"""How long the first answer takes on a server that has just started, from the click until it is drawn.

python benchmarks/first_answer.py [--pause 10]
"""

from __future__ import annotations

import argparse
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil
from browsing import Dashboard, chromium, serve
from playwright.sync_api import Browser, expect

from ldabcd.data.generators import hidden_groups

# The browser's own clock, since Playwright's waits poll at growing intervals.
_STOPWATCH = """
addEventListener('pointerup', () => { window.pressed = performance.now() }, true);
const watch = setInterval(() => {
    if (!document.querySelector('.st-key-card_0') || !document.querySelector('.scatterlayer .point')) return;
    window.waited = performance.now() - window.pressed;
    clearInterval(watch);
}, 50);
"""


def first_visit(browser: Browser, kernels: Path, table: Path | None, pause: float) -> tuple[float, float]:
    """Seconds until the first page, and from the click to the answer. The pause lies between them."""
    with serve(NUMBA_CACHE_DIR=str(kernels)) as server, Dashboard(browser, server.url) as app:
        app.page.add_init_script(_STOPWATCH)
        opened = time.perf_counter()
        app.open()
        shown = time.perf_counter()
        if table:
            app.upload(table)
            expect(app.page.get_by_role("heading", level=2)).to_contain_text(table.name)
        time.sleep(max(0, shown + pause - time.perf_counter()))
        app.button("Find clusters" if table else "Try it on penguins").click()
        waited = app.page.wait_for_function("window.waited", polling=200).json_value()
        # The next visit must find the cache filled.
        psutil.wait_procs(psutil.Process(server.pid).children())
        return shown - opened, waited / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pause", type=float, default=10, help="seconds from the first page to the click")
    pause = parser.parse_args().pause
    print(f"{'Table':<12}{'Kernels':<14}{'first page, s':>14}{'answer, s':>11}")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = Path(folder, "table.csv")
        pd.DataFrame(hidden_groups(0, 5000, 20).X.round(4)).add_prefix("x").to_csv(path, index=False)
        for name, table in (("penguins", None), ("5,000 × 20", path)):
            kernels = Path(tempfile.mkdtemp(dir=folder))
            for state in ("not compiled", "compiled"):
                page, answer = first_visit(browser, kernels, table, pause)
                print(f"{name:<12}{state:<14}{page:>14.1f}{answer:>11.1f}", flush=True)


if __name__ == "__main__":
    main()
