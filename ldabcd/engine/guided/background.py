"""Telling a loose group from the rows that clusters merely leave over."""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.guided.propose.leads import Survey
from ldabcd.engine.points.neighbours import spacing
from ldabcd.engine.points.sample import Sample


def is_background(sample: Sample, members: np.ndarray) -> bool:
    """Whether some rows lie all around the others and have no shape. A few would pass whatever they are."""
    rows, others = np.flatnonzero(members), np.flatnonzero(~members)
    if len(rows) < tuning.SURVEYED_ROWS or not len(others):
        return False
    own = sample.dithered[spaced(rows, tuning.PROBES)]
    below = (own < sample.moments(others)[0]).sum(axis=0) / np.maximum((~np.isnan(own)).sum(axis=0), 1)
    return (
        bool((np.minimum(below, 1 - below) > tuning.BACKGROUND_BEYOND).all())
        and _is_like_shuffled(np.nan_to_num(own) * np.sqrt(sample.salience), sample.rng(rows))
        # In many more rows, even the holes that clusters leave would count.
        and not Survey.of(sample, rows[: tuning.MEASURED_ROWS]).is_promising
    )


def is_even(sample: Sample, members: np.ndarray) -> bool:
    """Whether some rows' columns are more like uniform than like normal ones, by their kurtosis."""
    own = sample.dithered[spaced(np.flatnonzero(members), tuning.PROBES)]
    squares = np.square(own - np.nanmean(own, axis=0))
    return bool(
        np.median(np.nanmean(squares**2, axis=0) / np.nanmean(squares, axis=0) ** 2) < tuning.EVEN_KURTOSIS
    )


def _is_like_shuffled(own: np.ndarray, rng: np.random.Generator) -> bool:
    """Whether rows lie as far apart as they do with each column shuffled, within a standard error."""
    apart, chance = (
        np.median(spacing(p, p, tuning.SPACING_NEIGHBOUR)) for p in (own, rng.permuted(own, axis=0))
    )
    return bool(apart > (tuning.BACKGROUND_SPACING - 0.5 / np.sqrt(len(own))) * chance)
