"""The default answer where groups lie in a narrow direction, beside wide ones that hold none.

python benchmarks/drowned.py [--tables 48] [--first-seed 1000]

Tables have two to four groups, 4 or 6 standard deviations apart, and 200 to 1,500 rows.
"""

from __future__ import annotations

import numpy as np
from peers import Method, compare_on_drawn_tables, hdbscan, kmeans_by_silhouette, ldabcd, matched_f1
from threadpoolctl import threadpool_limits

METHODS: dict[str, Method] = {"Default": ldabcd, "k-means": kmeans_by_silhouette, "HDBSCAN": hdbscan}
CASES = {
    "one": "In one column, beside others that go together",
    "two": "In two columns, beside others that go together",
    "shape": "In the ratios of columns that all grow with size",
}


def drowned(case: str, seed: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng([list(CASES).index(case), seed])
    n, count, apart, width = (rng.choice(c) for c in ([200, 500, 1500], [2, 3, 4], [4, 6], [6, 12, 24]))
    labels = rng.integers(count, size=n)
    angles = 2 * np.pi * labels / count + rng.uniform(0, np.pi)
    centres = np.column_stack([np.cos(angles), np.sin(angles)]) * apart / (2 * np.sin(np.pi / count))
    if case == "shape":
        ratios = np.linalg.qr(np.column_stack([np.ones(width), rng.normal(size=(width, 2))]))[0][:, 1:]
        return rng.normal(rng.normal(0, 5, (n, 1)) + centres @ ratios.T), labels
    smooth = rng.normal(np.tile(rng.normal(size=(n, 2)), width // 2), 0.5)
    return np.column_stack([rng.normal(apart * labels if case == "one" else centres), smooth]), labels


def scores(case: str, seed: int) -> list[float]:
    X, labels = drowned(case, seed)
    with threadpool_limits(1):  # the pool already fills the cores
        return [matched_f1(labels, method(X, 0, seed)) for method in METHODS.values()]


if __name__ == "__main__":
    compare_on_drawn_tables(__doc__, "Groups", METHODS, CASES, scores, n_tables=48)
