"""Evidence for groups that overlap too much to leave a valley.

The table is compared with replicas that keep each column's values and the correlations, and hold nothing
else (a Gaussian copula). If k-means leaves clearly less variance in the table, it has groups.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.evidence.calibration import least_strong_z
from ldabcd.engine.evidence.valley import Valley
from ldabcd.engine.points.mixture import k_means
from ldabcd.engine.points.view import View

_AXES = 8
_MOST_DIMENSIONS = 256
_MATCHING_ROUNDS = 3
_FIRST_REPLICAS, _HOPELESS_Z = 4, 1.5
_WAIST_WINDOW = 0.3
_CURVE_TERMS = 5


@dataclass(frozen=True)
class Comparison:
    """The view's k-means labels at one count, and the z by which they beat the replicas'.

    ``waists`` counts, for each label, the rows halfway to its nearest other label and at their centres.
    """

    labels: np.ndarray
    z: float
    waists: list[Valley]


def compare_with_replicas(view: View, owner: np.ndarray) -> Comparison | None:
    """The fewest groups that beat the replicas about as clearly as any number does; None for one cloud.

    ``owner`` gives the input column of each of the sample's dimensions.
    """
    few_valued = view.noise.var(axis=0).sum() > tuning.FEW_VALUED * view.points.var(axis=0).sum()
    wanted = tuning.LATENT_CLASS_COUNTS if few_valued else tuning.REPLICA_COUNTS
    counts = tuple(count for count in wanted if 2 * tuning.LEAST_ROWS * count <= len(view.rows))
    fullest = tuning.SHARES_WAIST_FULLEST if _holds_shares(view, owner) else tuning.WAIST_FULLEST
    found = []
    for count, z, excess in zip(counts, *_excess(view, owner, counts), strict=True):
        labels = np.unique(k_means(view.points[:, :_AXES], count)[0], return_inverse=True)[1]
        if (
            z > 0
            and excess > tuning.REPLICA_EXCESS
            and labels.any()
            and np.bincount(labels).min() >= tuning.LEAST_ROWS
        ):
            waists = [_waist(view, labels, label) for label in range(labels.max() + 1)]
            fullness = [waist.observed / waist.expected for waist in waists]
            # Dither fills the waist between two classes that differ in one answer, so there the mean decides.
            if np.mean(fullness) < 1 if few_valued else max(fullness) < fullest:
                found.append(Comparison(labels, float(z), waists))
    best = max((comparison.z for comparison in found), default=0)
    enough = min(best, max(tuning.ABOUT_AS_CLEAR * best, least_strong_z("replicas")))
    return next((comparison for comparison in found if comparison.z >= enough), None)


def _holds_shares(view: View, owner: np.ndarray) -> bool:
    """Whether some numeric columns add up to about a constant: the rows then fill a simplex."""
    numbers = view.filled[:, np.bincount(owner)[owner[view.dimensions]] == 1].astype(float)
    numbers = numbers[:, numbers.std(axis=0) > 0]
    if not 3 <= numbers.shape[1] <= min(_MOST_DIMENSIONS, len(numbers) // 2):
        return False
    spreads, axes = np.linalg.eigh(np.corrcoef(numbers.T))
    parts = axes[np.abs(axes[:, 0]) > 0.05, 0]
    return bool(
        spreads[0] < tuning.SHARES_SLACK and len(parts) >= 3 and abs(np.sign(parts).sum()) == len(parts)
    )


def _excess(view: View, owner: np.ndarray, counts: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """For each count: by what z, and by what share, k-means leaves less variance than in the replicas."""
    values = view.filled[: tuning.REPLICA_ROWS].astype(float)
    widest = np.sort(np.argsort(-values.var(axis=0), kind="stable")[:_MOST_DIMENSIONS])
    values = _straightened(values[:, widest] - values[:, widest].mean(axis=0))
    spreads, axes = (main[..., -_AXES:] for main in np.linalg.eigh(values.T @ values))

    def unexplained(table: np.ndarray) -> list[float]:
        """On the table's own main axes, with exactly its spread along each."""
        points = _whitened(table @ axes) * np.sqrt(spreads.clip(0))
        return [np.log(k_means(points, count)[1] + 1e-3 * spreads.sum() + 1e-30) for count in counts]

    own, scores = np.array(unexplained(values)), list[list[float]]()
    replicas = map(unexplained, _replicas(values, owner[view.dimensions[widest]]))
    for batch in (_FIRST_REPLICAS, tuning.REPLICAS - _FIRST_REPLICAS):
        scores += islice(replicas, batch)
        excess = np.mean(scores, axis=0) - own
        z = excess / np.sqrt(np.var(scores, axis=0, ddof=1) + 0.01 / len(values))
        if z.max() < _HOPELESS_Z:
            return np.zeros(len(counts)), excess
    return z, excess


def _straightened(values: np.ndarray) -> np.ndarray:
    """Without the curves by which one column follows another, since a copula cannot bend."""
    for _ in range(values.shape[1]):
        scaled = values / (values.std(axis=0) + 1e-12)
        squares = scaled**2 - 1 - scaled * (scaled**3).mean(axis=0)  # what is not already in the column
        bends = np.abs(squares.T @ scaled) / len(values) / (squares.std(axis=0)[:, None] + 1e-3)
        cause, effect = np.unravel_index(bends.argmax(), bends.shape)
        if bends[cause, effect] < tuning.BEND:
            break
        powers = np.vander(scaled[:, cause], _CURVE_TERMS)
        values[:, effect] -= powers @ np.linalg.lstsq(powers, values[:, effect])[0]
    return values


def _whitened(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean(axis=0)
    spreads, axes = np.linalg.eigh(centred.T @ centred)
    return centred @ (axes / np.sqrt(spreads.clip(1e-9 * spreads.max() + 1e-30))) @ axes.T


def _replicas(values: np.ndarray, owner: np.ndarray) -> Iterator[np.ndarray]:
    """Normal tables with the real values put in by rank.

    Coarse values weaken correlations, so the normal ones are first raised until the outcome matches.
    """
    rng = np.random.default_rng(0)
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


def _waist(view: View, labels: np.ndarray, label: int) -> Valley:
    """Rows halfway to the nearest other label, against the geometric mean of those at the two centres."""
    centres = np.array([view.points[labels == other].mean(axis=0) for other in range(labels.max() + 1)])
    apart = np.square(centres - centres[label]).sum(axis=1)
    other = int(np.where(np.arange(len(centres)) == label, np.inf, apart).argmin())
    direction = (centres[other] - centres[label]) / (apart[other] + 1e-30)
    dither = np.abs(view.dither_by_dimension @ direction)
    points = view.points + dither.max() / (np.linalg.norm(dither) + 1e-30) * view.noise
    along = (points[(labels == label) | (labels == other)] - centres[label]) @ direction
    counts = np.maximum(1 - ((along - np.array([[0], [0.5], [1]])) / _WAIST_WINDOW) ** 2, 0).sum(axis=1) + 0.5
    return Valley(0.0, float(counts[1]), float(np.sqrt(counts[0] * counts[2])))
