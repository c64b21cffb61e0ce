"""The time to score a million new rows with confidence, which may be at most twice that of predict.

python benchmarks/scoring.py
"""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from peers import print_row
from sklearn.datasets import make_blobs, make_moons

from ldabcd import LDABCD
from ldabcd.data.generators import hidden_groups

_FITTED_ROWS, _NEW_ROWS = 10_000, 1_000_000
_MOST_RATIO = 2.0


def _tables(n_rows: int) -> Iterator[tuple[str, np.ndarray | pd.DataFrame]]:
    rng = np.random.default_rng(0)
    yield "2 blobs, 3 columns", make_blobs(n_rows, 3, centers=2, random_state=0)[0]
    yield "8 blobs, 20 columns", make_blobs(n_rows, 20, centers=8, random_state=0)[0]
    yield "2 moons", make_moons(n_rows, noise=0.06, random_state=0)[0]
    yield "6 subspace groups, 20 columns", rng.permutation(hidden_groups(0, n_rows, 20, 6, 0.2).X)
    values, group = make_blobs(n_rows, 6, centers=4, random_state=0)
    table = pd.DataFrame(np.exp(values / 5)).add_prefix("amount").mask(rng.random(values.shape) < 0.05)
    plans = np.where(rng.random(n_rows) < 0.8, group, rng.integers(4, size=n_rows))
    yield "4 skewed groups, a category, blanks", table.assign(plan=np.array(list("abcd"))[plans])


def _seconds(method: Callable[[object], object], rows: object) -> float:
    """The least processor time of three calls, which other work on the machine hardly changes."""
    times = []
    for _ in range(3):
        start = time.process_time()
        method(rows)
        times.append(time.process_time() - start)
    return min(times)


def main() -> int:
    warnings.filterwarnings("ignore", ".*fitted range")
    print_row("Table", "Clusters", "`predict`", "With confidence", "Ratio", header=True)
    worst = 0.0
    for name, rows in _tables(_FITTED_ROWS + _NEW_ROWS):
        model, new = LDABCD(random_state=0, n_jobs=1).fit(rows[:_FITTED_ROWS]), rows[_FITTED_ROWS:]
        # One pass gives the labels, the chances, the second-best cluster and how unusual each row is.
        plain, scored = _seconds(model.predict, new), _seconds(model.predict_proba, new)
        print_row(
            name, str(len(model.clusters_)), f"{plain:.2f} s", f"{scored:.2f} s", f"{scored / plain:.1f}"
        )
        worst = max(worst, scored / plain)
    return int(worst > _MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
