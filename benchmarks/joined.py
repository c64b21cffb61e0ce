"""The default answer on joined tables, whose rows repeat the figures of their store, school or region.

python benchmarks/joined.py [--tables 96] [--first-seed 1000]

No column names the unit. A table has no groups, or two or three among its rows, or as many kinds of unit.
"""

from __future__ import annotations

import numpy as np
from peers import Method, compare_on_drawn_tables, hdbscan, kmeans_by_silhouette, ldabcd, matched_f1
from scipy.spatial.distance import pdist
from threadpoolctl import threadpool_limits

UNITS, ROWS = (12, 25, 60, 200), (500, 1500, 4000)
APART = 7  # standard deviations between the nearest groups
METHODS: dict[str, Method] = {"Default": ldabcd, "k-means": kmeans_by_silhouette, "HDBSCAN": hdbscan}
CASES = {
    "none": "No groups: share of tables with a cluster",
    "rows": "Groups among the rows: F1",
    "units": "Kinds of unit: F1",
}


def cloud(rng: np.random.Generator, n: int, d: int) -> np.ndarray:
    return (rng.normal(size=(n, 1)) * rng.uniform(0, 1.2, d) + rng.normal(size=(n, d))) / 1.15


def centres(rng: np.random.Generator, k: int, d: int) -> np.ndarray:
    while (apart := pdist(drawn := rng.normal(size=(k, d)))).min() < apart.max() / 2:
        pass
    return np.asarray(drawn * APART / apart.min())


def joined(groups_among: str, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """A table and its labels. The units' figures are whole numbers, some of them skewed."""
    rng = np.random.default_rng(seed)
    n_units, n_rows, k = UNITS[seed % len(UNITS)], ROWS[seed % len(ROWS)], int(rng.integers(2, 4))
    n_units = max(n_units, UNITS[1]) if groups_among == "units" else n_units
    figures = cloud(rng, n_units, int(rng.integers(1 + (groups_among == "units"), 5)))
    own = cloud(rng, n_rows, int(rng.integers(1 + (groups_among == "rows"), 7)))
    unit, labels = rng.choice(n_units, n_rows, p=rng.dirichlet(np.full(n_units, 3))), np.zeros(n_rows, int)
    if groups_among == "units":
        figures += centres(rng, k, figures.shape[1])[np.arange(n_units) % k]
        labels = unit % k
    elif groups_among == "rows":
        labels = rng.integers(k, size=n_rows)
        own += centres(rng, k, own.shape[1])[labels]
    own += 0.3 * figures[unit, :1] / figures[:, 0].std() * rng.normal(size=own.shape[1])
    is_skewed = rng.random(figures.shape[1]) < 0.3
    figures = np.where(is_skewed, 2 * np.exp(figures / figures.std(axis=0) / 2), figures)
    figures = (figures * rng.choice([10, 30, 1000], figures.shape[1])).round()
    return np.column_stack([figures[unit], own.round(3)]), labels


def scores(groups_among: str, seed: int) -> list[float]:
    X, labels = joined(groups_among, seed)
    with threadpool_limits(1):  # the pool already fills the cores
        answers = [method(X, 0, seed) for method in METHODS.values()]
    return [float(found.any()) if groups_among == "none" else matched_f1(labels, found) for found in answers]


if __name__ == "__main__":
    compare_on_drawn_tables(__doc__, "Tables", METHODS, CASES, scores, n_tables=96)
