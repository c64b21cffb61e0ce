"""Telling a loose group from the rows that clusters merely leave over."""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import FAR
from ldabcd.engine.guided.propose.leads import Survey
from ldabcd.engine.points.neighbours import spacing
from ldabcd.engine.points.sample import Sample, tightness


def is_background(sample: Sample, rows: np.ndarray, around_subspaces: bool) -> bool:
    """Whether rows have no place and no shape of their own. A few would pass for that whatever they are.

    Around subspace clusters it is enough that they reach past the other rows in every column. Evenness
    cannot be asked there: a cluster at a column's end skews it, and its logarithm bends the noise.
    Each limit widens for few rows, by about three standard errors.
    """
    others = sample.others(rows)
    if len(rows) < 4 * tuning.LEAST_ROWS or not len(others):
        return False
    noise = 1 / np.sqrt(min(len(rows), 300))
    own = sample.dithered[spaced(rows, 300)]
    surrounds = (_share_beyond(own, sample.moments(others)[0]) > tuning.BACKGROUND_BEYOND).all()
    if not (around_subspaces and surrounds) and _has_a_place(sample, rows, noise):
        return False
    is_shapeless = _is_like_shuffled(np.nan_to_num(own), sample.salience, noise, sample.rng(rows))
    return is_shapeless and not Survey.of(sample, rows).is_promising


def _is_like_shuffled(own: np.ndarray, salience: np.ndarray, noise: float, rng: np.random.Generator) -> bool:
    """Whether rows lie as far apart as they do once each column is shuffled."""
    shuffled = rng.permuted(own, axis=0)
    stretch = np.sqrt(salience)
    apart, chance = (np.median(spacing(points * stretch, points * stretch, 4)) for points in (own, shuffled))
    return bool(apart > (0.9 - noise / 2) * chance)


def _share_beyond(values: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """For each dimension, the share of the values on the emptier side of a centre."""
    below = (values < centre).sum(axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)
    return np.minimum(below, 1 - below)


def _has_a_place(sample: Sample, rows: np.ndarray, noise: float) -> bool:
    """Whether rows are tight in some column, or lie to one side of the others."""
    (mean, variance), (other_mean, other_variance) = sample.moments(rows), sample.moments(sample.others(rows))
    if tightness(variance, other_variance, mean - other_mean).max() > tuning.BACKGROUND_TIGHTNESS + noise:
        return True
    own, everyone = (sample.dithered[r] for r in (spaced(rows, 300), spaced(np.arange(sample.n_rows), 1000)))
    aside = np.abs(mean - other_mean) / np.sqrt(variance) > tuning.BACKGROUND_SHIFT + 3 * noise
    # Noise spread evenly over a column also lies to one side of a cluster at its end, but reaches past it.
    short = _share_beyond(own, other_mean) == 0
    return any(
        short[d] or _unevenness(own[:, d], everyone[:, d]) > 0.05 + 1.8 * noise for d in np.flatnonzero(aside)
    )


def _unevenness(column: np.ndarray, whole: np.ndarray) -> float:
    """The Kolmogorov distance of some values from a uniform spread over the whole column's range."""
    column, whole = np.sort(column[np.abs(column) <= FAR]), whole[np.abs(whole) <= FAR]
    if len(column) < 2 or len(whole) < 2 or not np.ptp(whole):
        return 1.0
    return float(np.abs((column - whole.min()) / np.ptp(whole) - np.linspace(0, 1, len(column))).max())
