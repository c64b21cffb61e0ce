"""Several browsers use one dashboard at once: does each get its own result, and does memory level off?

python benchmarks/visitors.py [--visitors 5] [--rows 20000] [--rounds 20]
"""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from browsing import Dashboard, chromium, serve
from playwright.sync_api import expect
from sklearn.metrics import adjusted_rand_score

from ldabcd.dashboard.shell.cache import MOST_BYTES
from ldabcd.dashboard.shell.state import MOST_HISTORY_CELLS, MOST_RUNS, MOST_SHELVED, MOST_SHELVED_CELLS
from ldabcd.data.generators import hidden_groups

# From the round after this, each visitor drops a run and a table for each new one.
FULL = max(MOST_RUNS, MOST_SHELVED + 1)
# A leak of one run in ten would still show.
LEVEL = 0.1


def one_round(apps: list[Dashboard], number: int, rows: int, folder: Path) -> tuple[float, float]:
    """Everyone uploads a new table, searches it and downloads the rows.

    Returns the seconds until the last had results, and the worst agreement with the planted groups.
    """
    tables, answers = [], []
    for visitor, app in enumerate(apps):
        design = hidden_groups(100 * number + visitor, rows + visitor, 20)
        tables.append(pd.DataFrame(design.X.round(4)).add_prefix(f"visitor{visitor}_x"))
        answers.append(design.labels)
        tables[-1].to_csv(path := folder / f"visitor{visitor}-{number}.csv", index=False)
        app.go("Data")
        app.upload(path)
        expect(app.page.get_by_role("heading", level=2)).to_contain_text(path.name)
        app.wait_until_drawn()
    started = time.perf_counter()
    for app in apps:
        app.button("Find clusters").dispatch_event("click")
    for visitor, app in enumerate(apps):
        expect(app.keyed("headline")).to_contain_text(f"visitor{visitor}-{number}.csv")
    seconds = time.perf_counter() - started
    scores = []
    for app, table, answer in zip(apps, tables, answers, strict=True):
        app.wait_until_drawn()
        app.tab("Export")
        received = pd.read_csv(app.download("Rows (CSV)"))
        pd.testing.assert_frame_equal(received.iloc[:, : table.shape[1]], table)
        scores.append(adjusted_rand_score(answer, received["cluster"].fillna("none")))
    return seconds, min(scores)


def judge_memory(memory: list[float], visitors: int) -> bool:
    """Whether the server's MiB after each round level off, within what the limits let visitors hold."""
    if len(memory) < FULL + 5:
        print(f"Memory may grow for {FULL} rounds. It takes {FULL + 5} to see whether it levels off.")
        return True
    filling, full = (np.polyfit(range(len(part)), part, 1)[0] for part in (memory[:FULL], memory[FULL:]))
    allowed = visitors * (8 * (MOST_HISTORY_CELLS + MOST_SHELVED_CELLS) + MOST_BYTES) / 1024**2
    levels_off, grown = full <= LEVEL * filling, max(memory) - memory[0]
    print(f"MiB a round: {filling:+.1f} while the histories fill, then {full:+.1f}.")
    print(f"Memory {'levels off' if levels_off else 'KEEPS GROWING'}.")
    print(f"It grew by {grown:,.0f} MiB after the first round; the limits allow {allowed:,.0f}.")
    return bool(levels_off and grown <= allowed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=5)
    parser.add_argument("--rows", type=int, default=20_000)
    parser.add_argument("--rounds", type=int, default=2 * FULL)
    given = parser.parse_args()
    print(f"{given.visitors} visitors, each with a new table of {given.rows:,} rows × 20 columns a round")
    print(f"{'Round':>5}{'all have results, s':>22}{'worst ARI':>12}{'server, MiB':>14}")
    memory = []
    with tempfile.TemporaryDirectory() as folder, serve() as server, chromium() as browser:
        apps = [Dashboard(browser, server.url) for _ in range(given.visitors)]
        for app in apps:
            app.open("data")
        for number in range(1, given.rounds + 1):
            seconds, score = one_round(apps, number, given.rows, Path(folder))
            memory.append(psutil.Process(server.pid).memory_info().rss / 1024**2)
            print(f"{number:>5}{seconds:>22.1f}{score:>12.2f}{memory[-1]:>14.0f}", flush=True)
    print("Every download held its own visitor's rows, all of them.")
    if not judge_memory(memory, given.visitors):
        sys.exit(1)


if __name__ == "__main__":
    main()
