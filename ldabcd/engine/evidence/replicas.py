"""Evidence for groups that overlap too much to leave a deep valley.

The table is compared with replicas that hold one population. If k-means leaves clearly less variance in the
table than in replicas of either kind, it has groups.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.points.mixture import k_means
from ldabcd.engine.points.view import View

_MOST_ROWS, _MOST_DIMENSIONS = 1000, 256
_OWN_FITS = 4  # one unlucky k-means would move the table's z, where it hardly moves the replicas' mean
_MATCHING_ROUNDS = 3
_SKEW_WEIGHT = 1 / 16  # skewness varies far more than the measure of tails does


def z_against_replicas(view: View, rng: np.random.Generator) -> float:
    """By how many standard deviations the table beats the harder kind of replica, at its best count."""
    widest = np.sort(np.argsort(-view.filled.var(axis=0), kind="stable")[:_MOST_DIMENSIONS])
    values = view.filled[:_MOST_ROWS, widest].astype(float)
    values -= values.mean(axis=0)
    spreads, axes = (main[..., -tuning.MOST_AXES :] for main in np.linalg.eigh(values.T @ values))
    spreads, axes = (main[..., spreads > 1e-6 * spreads.max()] for main in (spreads, axes))

    def unexplained(points: np.ndarray) -> np.ndarray:
        """With exactly the table's spread along each of its main axes."""
        points = _whitened(points) * np.sqrt(spreads)
        within = [k_means(points, count, rng, starts=3)[1] for count in tuning.REPLICA_COUNTS]
        return np.log(np.add(within, 1e-3 * spreads.sum()))

    own, z = np.mean([unexplained(values @ axes) for _ in range(_OWN_FITS)], axis=0), np.inf
    by_columns = (replica @ axes for replica in _by_columns(values, view.owner[widest], rng))
    for replicas in (by_columns, _by_components(values @ axes, rng)):
        scores = np.array([unexplained(replica) for replica in islice(replicas, tuning.REPLICAS)])
        spread = np.sqrt(scores.var(axis=0, ddof=1) + 0.01 / len(values))
        z = np.minimum(z, (scores.mean(axis=0) - own) / spread)
    return float(np.max(z))


def _whitened(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean(axis=0)
    spreads, axes = np.linalg.eigh(centred.T @ centred)
    return centred @ (axes / np.sqrt(spreads.clip(1e-9 * spreads.max() + 1e-30))) @ axes.T


def _by_components(points: np.ndarray, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Each independent component shuffled by itself, which keeps a turned box or a turned skew."""
    from sklearn.decomposition import fastica  # slow to import, and seldom needed

    white = _whitened(points) * np.sqrt(len(points))
    with warnings.catch_warnings(action="ignore"):  # normal components never converge, and need not
        start = np.eye(white.shape[1])  # the main axes: a bounded trait lies along the first
        sources = fastica(white, whiten=False, fun=_contrast, w_init=start, max_iter=50, tol=1e-3)[2]
    mixing = np.linalg.lstsq(sources, points)[0]
    while True:
        yield rng.permuted(sources, axis=0) @ mixing


def _contrast(sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """FastICA's function and its mean slope. The usual tanh sees only tails, and misses a skewed source.

    Tails and skew each count by how far the source is from normal in them.
    """
    bounded = np.tanh(sources)
    slope = np.mean(1 - bounded**2, axis=1, keepdims=True)
    tails = np.mean(sources * bounded, axis=1, keepdims=True) - slope
    skew = np.mean(sources**2 * sources, axis=1, keepdims=True)
    return tails * bounded + _SKEW_WEIGHT * skew * sources**2, (tails * slope)[:, 0]


def _by_columns(values: np.ndarray, owner: np.ndarray, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Normal tables with the real values put in by rank (a Gaussian copula).

    Coarse values weaken correlations, so the normal ones are first raised until the outcome matches.
    """
    ordered, scale = np.sort(values, axis=0), values.std(axis=0) + 1e-12
    target = (values / scale).T @ (values / scale) / len(values)
    categories = [np.flatnonzero(owner == column) for column in np.flatnonzero(np.bincount(owner) > 1)]
    same_column = owner[:, None] == owner

    def draw(root: np.ndarray, noise: np.ndarray) -> np.ndarray:
        hidden = noise @ root
        for levels in categories:
            _keep_one_level(hidden, ordered, levels)
        replica = np.empty_like(values)
        np.put_along_axis(replica, np.argsort(hidden, axis=0), ordered, axis=0)
        return replica

    def root_of(correlation: np.ndarray) -> np.ndarray:
        spreads, axes = np.linalg.eigh(correlation)
        return axes * np.sqrt(spreads.clip(0)) @ axes.T

    correlation, noise = target.copy(), _whitened(rng.standard_normal(values.shape))
    for _ in range(_MATCHING_ROUNDS):
        replica = draw(root_of(correlation), noise) / scale
        correlation += np.where(same_column, 0, target - replica.T @ replica / len(values))
    root = root_of(correlation)
    while True:
        yield draw(root, rng.standard_normal(values.shape))


def _keep_one_level(hidden: np.ndarray, ordered: np.ndarray, levels: np.ndarray) -> None:
    """Let a row rank high in one level of a category only. Rare levels choose first."""
    sizes = (ordered[:, levels] > ordered[0, levels] + 0.5 * np.ptp(ordered[:, levels], axis=0)).sum(axis=0)
    taken = np.zeros(len(hidden), bool)
    for place in np.argsort(sizes):
        hidden[taken, levels[place]] -= 1e6
        taken[np.argsort(-hidden[:, levels[place]])[: sizes[place]]] = True
