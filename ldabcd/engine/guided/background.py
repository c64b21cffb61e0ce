"""Telling groups from the rows that clusters merely leave over."""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.guided.propose.leads import Survey
from ldabcd.engine.points.sample import Sample, tightness


def is_background(sample: Sample, rows: np.ndarray) -> bool:
    """Whether rows are tight in no column, and show neither a valley nor columns that go together."""
    if len(rows) < 4 * tuning.LEAST_ROWS:  # a few rows would pass for noise whatever they are
        return False
    (mean, variance), (other_mean, other_variance) = sample.moments(rows), sample.moments(sample.others(rows))
    is_tight = tightness(variance, other_variance, mean - other_mean).max() > tuning.BACKGROUND_TIGHTNESS
    return not is_tight and not Survey.of(sample, rows).is_promising
