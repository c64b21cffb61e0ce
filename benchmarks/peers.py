"""The methods that the benchmarks compare, and the score they are compared by."""

from __future__ import annotations

import argparse
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import HDBSCAN, KMeans
from sklearn.metrics import silhouette_score
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import scale

from ldabcd import LDABCD
from ldabcd.estimator import fitted_of
from ldabcd.model.fit import rows_to_search
from ldabcd.model.levels import Regrouper
from ldabcd.parameters import Settings

# Takes the table, the true number of groups (for those that are told it) and a seed; gives rows × clusters.
Method = Callable[[np.ndarray, int, int], np.ndarray]
# Rows × clusters for each value of n_clusters.
Answers = dict[int | str | None, np.ndarray]


def memberships(labels: np.ndarray) -> np.ndarray:
    return labels[:, None] == np.unique(labels[labels >= 0])


def _fitted(X: Any, seed: int, **parameters: Any) -> LDABCD:
    """Every column is a feature, as it is for the peers."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No cl")
        features = list(X.columns) if hasattr(X, "columns") else None
        return LDABCD(random_state=seed, features=features, **parameters).fit(X)


def ldabcd(X: np.ndarray, k: int, seed: int, **parameters: int) -> np.ndarray:
    return _fitted(X, seed, **parameters).memberships_


def answers(X: Any, counts: Iterable[int | str], seed: int, **parameters: float) -> Answers:
    """The default answer and that for each ``n_clusters``, from the one search that they share."""
    fitted = fitted_of(_fitted(X, seed, **parameters))
    space, settings = fitted.space_of(X), Settings.of(fitted.parameters)
    tree = Regrouper(space, rows_to_search(space, settings, seed), fitted.result, settings)
    return {None: fitted.result.memberships(), **{k: tree.result_for(k).memberships() for k in counts}}


def hdbscan(X: np.ndarray, k: int, seed: int) -> np.ndarray:
    return memberships(HDBSCAN(min_cluster_size=max(5, len(X) // 50), copy=True).fit_predict(scale(X)))


def mixture_sweep(X: np.ndarray, k: int, seed: int) -> np.ndarray:
    """Diagonal Gaussian mixtures of 1 to 15 components, chosen by BIC."""
    scaled = scale(X)
    fits = (
        GaussianMixture(size, covariance_type="diag", random_state=seed).fit(scaled) for size in range(1, 16)
    )
    return memberships(min(fits, key=lambda fit: fit.bic(scaled)).predict(scaled))


def kmeans_told_k(X: np.ndarray, k: int, seed: int) -> np.ndarray:
    return memberships(KMeans(k, n_init=10, random_state=seed).fit_predict(scale(X)))


def kmeans_by_silhouette(X: np.ndarray, k: int, seed: int) -> np.ndarray:
    """The best of 2 to 20 groups."""
    scaled, counts = scale(X), range(2, max(3, min(21, len(X) // 3)))
    fits = (KMeans(count, n_init=2, random_state=seed).fit_predict(scaled) for count in counts)
    some = np.random.RandomState(seed).permutation(len(X))[:1000]  # as silhouette_score would draw them

    def silhouette(labels: np.ndarray) -> float:
        """A group of a few outliers may have no row among them."""
        return silhouette_score(scaled[some], labels[some]) if np.ptp(labels[some]) else -1.0

    return memberships(max(fits, key=silhouette))


METHODS: dict[str, Method] = {
    "ldabcd": ldabcd,
    "HDBSCAN": hdbscan,
    "mixture sweep": mixture_sweep,
    "k-means, told k": kmeans_told_k,
}


def matched_f1(labels: np.ndarray, found: np.ndarray) -> float:
    """F1 of groups and clusters paired one to one, so that a missed and a spare one both cost."""
    return paired_f1(memberships(labels), found)


def paired_f1(truth: np.ndarray, found: np.ndarray) -> float:
    """Between two tables of rows × clusters. Two empty answers agree."""
    if not truth.shape[1] + found.shape[1]:
        return 1.0
    f1 = 2 * (truth.T.astype(np.float32) @ found) / (truth.sum(axis=0)[:, None] + found.sum(axis=0))
    return float(2 * f1[linear_sum_assignment(f1, maximize=True)].sum() / sum(f1.shape))


def agreement(first: np.ndarray, second: np.ndarray) -> float:
    """Their F1, or NaN if neither has a cluster: empty answers would agree for free."""
    return paired_f1(first, second) if first.size or second.size else np.nan


def measure(method: Method, X: np.ndarray, labels: np.ndarray, seeds: int) -> tuple[float, float]:
    """The mean score and the median seconds."""
    scores, seconds = [], []
    for seed in range(seeds):
        started = time.perf_counter()
        found = method(X, int(labels.max()) + 1, seed)
        seconds.append(time.perf_counter() - started)
        scores.append(matched_f1(labels, found))
    return float(np.mean(scores)), float(np.median(seconds))


def print_row(*cells: object, header: bool = False) -> None:
    """One line of a Markdown table, as the docs hold it."""
    print("| " + " | ".join(map(str, cells)) + " |" + ("\n" + "|---" * len(cells) + "|") * header, flush=True)


def print_figures(name: str, figures: Iterable[float], decimals: int = 2) -> None:
    print_row(name, *("–" if np.isnan(figure) else f"{figure:.{decimals}f}" for figure in figures))


def compare_on_drawn_tables(
    about: str | None,
    heading: str,
    methods: Iterable[str],
    cases: dict[str, str],
    scores: Callable[[str, int], list[float]],
    n_tables: int,
) -> None:
    """A command that prints, under each case's title, the methods' mean ``scores(case, seed)``."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--tables", type=int, default=n_tables)
    parser.add_argument("--first-seed", type=int, default=1000)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.tables)
    print_row(heading, *methods, header=True)
    with ProcessPoolExecutor() as pool:
        for case, title in cases.items():
            print_figures(title, np.mean(list(pool.map(scores, repeat(case), seeds)), axis=0))
