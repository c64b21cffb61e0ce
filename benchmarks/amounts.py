"""The default answer on tables of amounts, such as spend and usage, which have long tails and zeros.

python benchmarks/amounts.py [--tables 48] [--first-seed 1000]

Tables have two to four groups, 250 to 2,000 rows, and up to three columns of noise.
"""

from __future__ import annotations

import numpy as np
from peers import Method, compare_on_drawn_tables, hdbscan, kmeans_by_silhouette, ldabcd, matched_f1
from threadpoolctl import threadpool_limits

METHODS: dict[str, Method] = {"Default": ldabcd, "k-means": kmeans_by_silhouette, "HDBSCAN": hdbscan}
CASES = {
    "tiers": "In the price of a unit, with only quantity and total given",
    "untidy": "The same, with a twentieth of the rows void or refunded",
    "products": "In which products are bought, with zeros for the others",
    "idle": "Idle rows, with zeros throughout, beside active ones",
}


def amounts(case: str, seed: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng([list(CASES).index(case), seed])
    n, count, tail = (rng.choice(c) for c in ([250, 700, 2000], [2, 3, 4], [0.5, 0.8, 1.2, 1.8]))
    labels, size = rng.integers(2 if case == "idle" else count, size=n), rng.lognormal(5, tail, (n, 1))
    if case in ("tiers", "untidy"):
        X = np.column_stack([size, size[:, 0] * rng.lognormal(0.5 * labels, 0.07)])
        if case == "untidy":
            X[: n // 20], labels[: n // 20] = rng.choice([0, -1]) * X[: n // 20], -1
    elif case == "products":
        is_usual = np.eye(count, 10, dtype=bool) | (rng.random((count, 10)) < 0.4)
        X = (rng.random((n, 10)) < np.where(is_usual, 0.9, 0.05)[labels]) * rng.lognormal(3, tail, (n, 10))
    else:
        X = labels[:, None] * size * rng.lognormal(0, 0.4, (n, 3))
    return np.column_stack([X.round(2), rng.gamma(6, size=(n, rng.integers(4)))]), labels


def scores(case: str, seed: int) -> list[float]:
    X, labels = amounts(case, seed)
    with threadpool_limits(1):  # the pool already fills the cores
        found = [method(X, 0, seed) for method in METHODS.values()]
    # Void and refunded rows may get clusters of their own, which are not scored.
    scored = labels >= 0
    return [matched_f1(labels[scored], f[scored][:, 2 * f[scored].sum(0) > f.sum(0)]) for f in found]


if __name__ == "__main__":
    compare_on_drawn_tables(__doc__, "Groups", METHODS, CASES, scores, n_tables=48)
