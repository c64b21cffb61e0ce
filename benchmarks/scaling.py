"""Time and score as rows, columns and cores grow; the rarest group found; the first run's time.

python benchmarks/scaling.py [rows] [columns] [cores] [rare] [first]
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from peers import METHODS, ldabcd, measure, print_row
from sklearn.datasets import make_blobs

from ldabcd.data.generators import hidden_groups

# Past these rows a peer takes minutes.
_MOST_ROWS = {"HDBSCAN": 10_000, "mixture sweep": 100_000}


def _beside_peers(shapes: list[tuple[int, int]]) -> None:
    print_row("Table", *METHODS, header=True)
    for n_rows, n_columns in shapes:
        design = hidden_groups(0, n_rows, n_columns, 6, 0.2)
        cells = []
        for name, method in METHODS.items():
            if n_rows > _MOST_ROWS.get(name, n_rows):
                cells.append("not run")
                continue
            score, seconds = measure(method, design.X, design.labels, 3 if n_rows <= 10_000 else 1)
            cells.append(f"{seconds:.2f} s, {score:.2f}")
        print_row(f"{n_rows:,} × {n_columns}", *cells)


def cores() -> None:
    counts = sorted({1, 2, os.cpu_count() or 1})
    print_row("Table", *(f"`n_jobs={count}`" for count in counts), header=True)
    small, large = (hidden_groups(0, n_rows, 20, 6, 0.2) for n_rows in (1500, 1_000_000))
    tables = {
        "1,500 × 20, hidden groups": (small.X, small.labels),
        "1,000,000 × 20, hidden groups": (large.X, large.labels),
        "1,000,000 × 20, touching blobs": make_blobs(1_000_000, 20, centers=6, cluster_std=6, random_state=0),
    }
    for name, (X, labels) in tables.items():
        timed = (measure(partial(ldabcd, n_jobs=count), X, labels, 3) for count in counts)
        print_row(name, *(f"{seconds:.2f} s, {score:.2f}" for score, seconds in timed))


def rare() -> None:
    """One group, tight in five columns, among 100,000 rows that hold four large groups."""
    print_row("Share of the rows", "Found (F1 ≥ 0.9) in 10 tables", header=True)
    for share in (0.005, 0.002, 0.001, 0.0005):
        hits = 0
        for seed in range(10):
            rng, size = np.random.default_rng([seed, 1]), round(100_000 * share)
            X = hidden_groups(seed, 100_000, 20, 4, 0.3).X
            X[:size] = rng.random((size, 20))
            X[:size, rng.permutation(20)[:5]] = rng.normal(rng.uniform(0.1, 0.9, 5), 0.02, (size, 5))
            found = ldabcd(X, 5, seed)
            hits += bool((2 * found[:size].sum(axis=0) / (size + found.sum(axis=0))).max(initial=0) >= 0.9)
        print_row(f"{share:.2%}", hits)


def first() -> None:
    print_row("Command", "Seconds", header=True)
    with tempfile.TemporaryDirectory() as cache:
        for name, words in (("compiling", "run wine"), ("again", "run wine"), ("", "--help")):
            started = time.perf_counter()
            command = [sys.executable, "-m", "ldabcd", *words.split()]
            subprocess.run(
                command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True
            )
            print_row(f"`ldabcd {words}` {name}".strip(), f"{time.perf_counter() - started:.2f}")


PARTS: dict[str, Callable[[], None]] = {
    "rows": partial(_beside_peers, [(n_rows, 20) for n_rows in (1500, 10_000, 100_000, 1_000_000)]),
    "columns": partial(_beside_peers, [(2000, n_columns) for n_columns in (50, 125, 250, 500, 1000)]),
    "cores": cores,
    "rare": rare,
    "first": first,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="of " + ", ".join(PARTS) + "; all if none is named")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    ldabcd(make_blobs(300, random_state=0)[0], 3, 0)  # compile before timing
    for part in chosen:
        print(f"\n{part}")
        PARTS[part]()
        if part == "rows" and sys.platform == "linux":
            import resource

            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
            print(f"Peak memory, peers included: {peak:.2f} GiB")


if __name__ == "__main__":
    main()
