"""Telling a loose group from the rows that clusters merely leave over."""

from __future__ import annotations

import numpy as np

from ldabcd.engine.core.neighbours import spacing
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import FAR
from ldabcd.engine.guided.cloud import Cloud

# No flat column is tighter than this against any other rows.
_TIGHT = 0.3
_ASIDE = 0.6


def is_background(cloud: Cloud, rows: np.ndarray) -> bool:
    """Whether rows are tight in no column, lie to no side of the others, and have no shape of their own.

    Each limit widens for few rows, by about three standard errors.
    """
    others = cloud.others(rows)
    if min(len(rows), len(others)) < 3:
        return True
    noise = 1 / np.sqrt(min(len(rows), 300))
    if cloud.profile(rows, others)[0].max() > _TIGHT + noise:
        return False
    sample = cloud.values[spaced(rows, 300)]
    everyone = cloud.values[spaced(np.arange(len(cloud.values)), 1000)]
    mean, variance = cloud.moments(rows)
    aside = np.abs(mean - cloud.moments(others)[0]) / np.sqrt(variance) > _ASIDE + 3 * noise
    # Noise spread evenly over a column also lies to one side of a cluster at its end.
    if any(_unevenness(sample[:, d], everyone[:, d]) > 0.05 + 1.8 * noise for d in np.flatnonzero(aside)):
        return False
    sample = np.nan_to_num(sample)
    shuffled = np.random.default_rng(0).permuted(sample, axis=0)
    own, chance = (np.median(spacing(points, points, cloud.salience, 4)) for points in (sample, shuffled))
    return bool(own > (0.9 - noise / 2) * chance)


def _unevenness(column: np.ndarray, whole: np.ndarray) -> float:
    """The Kolmogorov distance of some values from a uniform spread over the whole column's range."""
    column, whole = np.sort(column[np.abs(column) <= FAR]), whole[np.abs(whole) <= FAR]
    if len(column) < 2 or len(whole) < 2 or not np.ptp(whole):
        return 1.0
    return float(np.abs((column - whole.min()) / np.ptp(whole) - np.linspace(0, 1, len(column))).max())
