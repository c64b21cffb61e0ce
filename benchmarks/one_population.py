"""Seeded tables that hold one population, so that the right answer is no cluster."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr
from scipy.stats import ortho_group

from ldabcd import LDABCD
from ldabcd.engine.evidence.verdict import Evidence

Rng = np.random.Generator
SHAPES = ((40, 3), (100, 2), (150, 30), (200, 4), (300, 8), (500, 2), (800, 12), (3000, 6), (20_000, 5))


def correlated(rng: Rng, n: int, d: int) -> np.ndarray:
    mixing = rng.normal(size=(d, d))
    return rng.normal(size=(n, d)) @ (mixing / np.linalg.norm(mixing, axis=0))


def one_factor(rng: Rng, n: int, d: int) -> np.ndarray:
    return 0.6 * rng.normal(size=(n, 1)) + 0.8 * rng.normal(size=(n, d))


def with_blanks(rng: Rng, n: int, d: int) -> np.ndarray:
    return np.where(rng.random((n, d)) < 0.1, np.nan, correlated(rng, n, d))


def bent(rng: Rng, n: int, d: int) -> np.ndarray:
    """One column follows a curve of another."""
    values = rng.normal(size=(n, d))
    curve = (np.square, np.abs, np.exp, lambda u: u**3 / 3)[rng.integers(4)]
    values[:, 1] = curve(values[:, 0]) + rng.uniform(0.3, 0.8) * values[:, 1]
    return values


def arc(rng: Rng, n: int, d: int) -> np.ndarray:
    """Every column rises and falls along one trait, so the cloud is a horseshoe."""
    return np.cos(rng.normal(0, 0.8, (n, 1)) + rng.uniform(0, 2 * np.pi, d)) + rng.normal(0, 0.25, (n, d))


def bent_throughout(rng: Rng, n: int, d: int) -> np.ndarray:
    trait = rng.normal(size=(n, 1))
    return trait * rng.normal(size=d) + trait**2 * rng.normal(0, 0.5, d) + rng.normal(0, 0.6, (n, d))


def thin_curve(rng: Rng, n: int, d: int) -> np.ndarray:
    """Rows lie evenly along an arc, a parabola or a V: as near to a valley as one cloud gets."""
    t = rng.uniform(-1, 1, n)
    angle = t * rng.uniform(1.2, np.pi)
    curve = ((np.cos(angle), np.sin(angle)), (t, t**2 * rng.uniform(0.7, 2)), (t, np.abs(t)))[rng.integers(3)]
    return rng.normal(np.transpose(curve) @ ortho_group.rvs(d, random_state=rng)[:2], rng.uniform(0.04, 0.2))


def bounded_trait(rng: Rng, n: int, d: int) -> np.ndarray:
    return rng.uniform(-1.7, 1.7, (n, 1)) * rng.uniform(0.5, 2, d) + rng.normal(size=(n, d))


def shoulders(rng: Rng, n: int, d: int) -> np.ndarray:
    """Each column falls from a peak to a level stretch, as ages in a survey do."""
    places, shares = np.linspace(0, 1, 400), ndtr(one_factor(rng, n, d))
    edge, height, tail = rng.uniform((0.25, 0.3, 0.05), (0.5, 0.7, 0.4), (d, 3)).T[..., None]
    density = (height + (1 - height) * expit((edge - places) / 0.05)) * np.minimum((1 - places) / tail, 1)
    below = density.cumsum(axis=1) / density.sum(axis=1, keepdims=True)
    return np.transpose([np.interp(share, own, places) for share, own in zip(shares.T, below, strict=True)])


def survey(rng: Rng, n: int, d: int) -> np.ndarray:
    """Answers from 1 to 5, driven by two smooth traits."""
    traits = 0.6 * rng.normal(size=(n, 2)) @ rng.normal(size=(2, d))
    return np.clip(np.round(3 + traits + rng.normal(0, 0.7, (n, d))), 1, 5)


def words(rng: Rng, hidden: np.ndarray) -> np.ndarray:
    """Two to five categories of uneven size, cut from a hidden number."""
    cuts = np.cumsum(rng.dirichlet(np.full(rng.integers(2, 6), 4.0)))[:-1]
    return rng.permutation(list("abcde"))[np.searchsorted(np.quantile(hidden, cuts), hidden)]


def mixed(rng: Rng, hidden: np.ndarray, every: int) -> pd.DataFrame:
    """Every so-manyth column as words; the others as numbers, some of them skewed."""
    columns = [np.exp(c / 2) if j % 3 == 0 else c for j, c in enumerate(hidden.T)]
    return pd.DataFrame({j: c if j % every else words(rng, c) for j, c in enumerate(columns)})


KINDS: dict[str, Callable[[Rng, int, int], Any]] = {
    "uniform": lambda rng, n, d: rng.uniform(size=(n, d)),
    "uniform, mixed": lambda rng, n, d: rng.uniform(size=(n, d)) @ rng.normal(size=(d, d)),
    "uniform, turned": lambda rng, n, d: rng.uniform(size=(n, d)) @ ortho_group.rvs(d, random_state=rng),
    "skew, turned": lambda rng, n, d: rng.exponential(size=(n, d)) @ ortho_group.rvs(d, random_state=rng),
    "parts of a size": lambda rng, n, d: rng.lognormal(0, 0.6, (n, 1)) * rng.uniform(1, 3, (n, d)),
    "sums so far": lambda rng, n, d: rng.exponential(size=(n, d)).cumsum(axis=1),
    "rounded": lambda rng, n, d: np.round(2 * correlated(rng, n, d)),
    "normal": lambda rng, n, d: rng.normal(size=(n, d)),
    "normal, correlated": correlated,
    "normal, 10% missing": with_blanks,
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
    "bent": bent,
    "slanted bar": lambda rng, n, d: rng.uniform(0, 10, (n, 1)) + rng.uniform(size=(n, d)),
    "two-trait survey": survey,
    "sparse counts": lambda rng, n, d: rng.poisson(
        rng.gamma(4, 0.25, (n, 1)) * rng.uniform(0.05, 0.5, 4 * d)
    ),
    "mixed": lambda rng, n, d: mixed(rng, rng.normal(size=(n, d)), 2),
    "mixed, correlated": lambda rng, n, d: mixed(rng, one_factor(rng, n, d), 2),
    "categories": lambda rng, n, d: mixed(rng, rng.normal(size=(n, d)), 1),
    "categories, correlated": lambda rng, n, d: mixed(rng, one_factor(rng, n, d), 1),
    "arc": arc,
    "bent throughout": bent_throughout,
    "bounded trait": bounded_trait,
    "amounts with zeros": lambda rng, n, d: (
        (one_factor(rng, n, d) > rng.normal(0, 0.6, d)) * rng.lognormal(3, rng.uniform(0.5, 1.8), (n, d))
    ).round(2),
    "profits": lambda rng, n, d: np.exp(one_factor(rng, n, d)) * rng.normal(1, 0.5, (n, d)),
    "thin, even curve": thin_curve,
    "shoulders": shoulders,
}


def table(kind: str, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng([list(KINDS).index(kind), seed])
    return pd.DataFrame(KINDS[kind](rng, *SHAPES[seed % len(SHAPES)])).add_prefix("x")


def evidence_reported(kind: str, seed: int) -> list[Evidence]:
    """That of each cluster which the default search finds in one table."""
    warnings.filterwarnings("ignore", "No clear clusters")
    rows = table(kind, seed)
    if not (rows.nunique() > 1).any():
        return []
    model = LDABCD(random_state=seed, n_jobs=1, features=list(rows)).fit(rows)
    return [cluster.evidence for cluster in model.clusters_]


def for_each_table(work: Callable[[str, int], Any], seeds: range) -> Iterator[tuple[str, list[Any]]]:
    """Each kind, with the outcome of ``work(kind, seed)`` for each seed, on all cores."""
    with ProcessPoolExecutor() as pool:
        pending = {kind: pool.map(work, repeat(kind), seeds) for kind in KINDS}
        for kind, outcomes in pending.items():
            yield kind, list(outcomes)
