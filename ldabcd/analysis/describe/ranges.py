"""Warnings, by column, that new rows leave the range that was fitted."""

from __future__ import annotations

import numpy as np

from ldabcd.analysis.describe.original_values import measured, unscaled
from ldabcd.data.columns.feature import Feature
from ldabcd.data.columns.times import DAY
from ldabcd.data.prepare import Preparation
from ldabcd.data.wording import counted
from ldabcd.model.scoring.extent import Outside
from ldabcd.model.scoring.scorer import Scorer

# Any new batch has a few rows just outside. A warning takes more than chance gives this often.
_BY_CHANCE = 1e-3


def range_warnings(preparation: Preparation, scorer: Scorer, outside: Outside) -> list[str]:
    """A sentence for each column that new rows leave far, or more often than like rows would."""
    found, column = {}, 0
    for feature in preparation.features:
        below, above = int(outside.below[column]), int(outside.above[column])
        chance = _chance(below + above, outside.n_rows, scorer.n_fitted)
        if feature.scale and (outside.far[column] or chance < _BY_CHANCE):
            fitted = _range_text(feature, np.array([scorer.extent.low[column], scorer.extent.high[column]]))
            side = "outside" if (below and above) or feature.cycle else "below" if below else "above"
            found[feature.position] = (
                f"{feature.name} is {side} the fitted range ({fitted}) in {below + above:,} of "
                f"{counted(outside.n_rows, 'new row')}. Such rows are placed as if at the end of that range, "
                "or in no cluster. Check the column's unit, or search again with newer rows."
            )
        column += feature.width
    return [found[position] for position in sorted(found)]


def _chance(count: int, n_new: int, n_fitted: int) -> float:
    """That this many like rows fall beyond the two most extreme fitted ones: a negative binomial tail."""
    share = n_new / (n_new + n_fitted)
    return share**count * (1 + count * (1 - share))


def _range_text(feature: Feature, scaled: np.ndarray) -> str:
    scale = feature.scale
    assert scale is not None
    ends = unscaled(scale, scaled)
    if feature.levels:
        return " to ".join(feature.levels[round(end)] for end in sorted(ends))
    # Each end is rounded to what a thousandth of a scaled unit is worth there, which a logarithm changes.
    steps = np.abs(unscaled(scale, scaled + 1e-3) - ends)
    if feature.notation not in ("number", "cell-by-cell"):
        # Single precision has lost the seconds of an end that is so coarse.
        ends = np.where(steps > DAY / 100, DAY * np.round(ends / DAY), ends)
    values = measured(feature, feature.position, feature.name, np.append(ends, steps))
    return " to ".join(values.text(*values.cells[[end, end + 2]]) for end in np.argsort(ends))
