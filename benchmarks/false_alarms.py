"""How often the default search reports a cluster in a table with one mode.

python benchmarks/false_alarms.py [--tables 24] [--first-seed 0]
"""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable

import numpy as np

from ldabcd import LDABCD

Rng = np.random.Generator
SHAPES = ((40, 3), (100, 2), (150, 30), (200, 4), (300, 8), (500, 2), (800, 12), (3000, 6))


def correlated(rng: Rng, n: int, d: int) -> np.ndarray:
    mixing = rng.normal(size=(d, d))
    return rng.normal(size=(n, d)) @ (mixing / np.linalg.norm(mixing, axis=0))


def one_factor(rng: Rng, n: int, d: int) -> np.ndarray:
    return 0.6 * rng.normal(size=(n, 1)) + 0.8 * rng.normal(size=(n, d))


def with_gaps(rng: Rng, n: int, d: int) -> np.ndarray:
    return np.where(rng.random((n, d)) < 0.1, np.nan, correlated(rng, n, d))


KINDS: dict[str, Callable[[Rng, int, int], np.ndarray]] = {
    "uniform": lambda rng, n, d: rng.uniform(size=(n, d)),
    "uniform, rotated": lambda rng, n, d: rng.uniform(size=(n, d)) @ rng.normal(size=(d, d)),
    "normal": lambda rng, n, d: rng.normal(size=(n, d)),
    "normal, correlated": correlated,
    "normal, 10% missing": with_gaps,
    "log-normal": lambda rng, n, d: rng.lognormal(size=(n, d)),
    "log-normal, correlated": lambda rng, n, d: np.exp(correlated(rng, n, d)),
    "exponential, mixed": lambda rng, n, d: rng.exponential(size=(n, d)) @ rng.normal(size=(d, d)),
    "heavy tails (t, 3 df)": lambda rng, n, d: rng.normal(size=(n, d)) / np.sqrt(rng.chisquare(3, (n, 1))),
    "shares (Dirichlet)": lambda rng, n, d: rng.dirichlet(np.full(d, 1.5), n),
    "counts": lambda rng, n, d: rng.poisson(rng.uniform(0.3, 8, d), (n, d)),
    "ratings": lambda rng, n, d: rng.binomial(4, rng.uniform(0.3, 0.8, d), (n, d)),
    "ratings, correlated": lambda rng, n, d: np.clip(np.round(3.4 + one_factor(rng, n, d)), 1, 5),
    "yes/no": lambda rng, n, d: rng.random((n, d)) < rng.uniform(0.1, 0.6, d),
    "yes/no beside normal": lambda rng, n, d: np.where(
        np.arange(d) % 2, rng.random((n, d)) < 0.4, rng.normal(size=(n, d))
    ),
    "many zeros": lambda rng, n, d: np.maximum(one_factor(rng, n, d), 0),
}


def table(kind: str, seed: int) -> np.ndarray:
    rng = np.random.default_rng([list(KINDS).index(kind), seed])
    return np.asarray(KINDS[kind](rng, *SHAPES[seed % len(SHAPES)]), float)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=24, help="tables of each kind")
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    warnings.filterwarnings("ignore", "No clear clusters")
    seeds = range(args.first_seed, args.first_seed + args.tables)
    total = 0
    for kind in KINDS:
        alarms = sum(bool(LDABCD(random_state=seed).fit(table(kind, seed)).clusters_) for seed in seeds)
        total += alarms
        print(f"{kind:24} {alarms} of {len(seeds)}", flush=True)
    print(f"{'all':24} {total} of {len(seeds) * len(KINDS)} ({total / len(seeds) / len(KINDS):.1%})")


if __name__ == "__main__":
    main()
