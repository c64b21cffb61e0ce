"""Warnings, by column, that new rows leave the range that was fitted."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ldabcd.analysis.describe.original_values import measured, unscaled
from ldabcd.data.columns.choice import DATE_ORDERS
from ldabcd.data.columns.facts import Facts
from ldabcd.data.columns.feature import Feature
from ldabcd.data.columns.times import DAY
from ldabcd.data.identifiers import holds_dates
from ldabcd.data.prepare import Preparation
from ldabcd.data.wording import counted
from ldabcd.model.scoring.extent import Outside
from ldabcd.model.scoring.scorer import Scorer

# Any new batch has a few rows just outside. A warning takes more than chance gives this often.
_BY_CHANCE = 1e-3
_UNIT = "Check the column's unit, or search again with newer rows."
_OTHER_PERIODS = "search again without this column, or with an age in its place, such as days since the date."


def range_warnings(preparation: Preparation, scorer: Scorer, outside: Outside) -> list[str]:
    """A sentence for each column that new rows leave far, or more often than like rows would."""
    found, column = {}, 0
    for feature in preparation.features:
        below, above = int(outside.below[column]), int(outside.above[column])
        chance = _chance(below + above, outside.n_rows, scorer.n_fitted)
        if feature.scale and (outside.far[column] or chance < _BY_CHANCE):
            ends = np.array([scorer.extent.low[column], scorer.extent.high[column]])
            fitted, lower, higher, remedy = _range_text(feature, ends), "below", "above", _UNIT
            if feature.notation in ("date", *DATE_ORDERS):
                lower, higher = "before", "after"
                remedy = f"The run saw no such dates. To place rows of other periods, {_OTHER_PERIODS}"
            elif holds_dates(Facts(feature.name, pd.Series(unscaled(feature.scale, ends)))):
                remedy += f" If it holds dates, {_OTHER_PERIODS}"
            side = "outside" if (below and above) or feature.cycle else lower if below else higher
            found[feature.position] = (
                f"{feature.name} is {side} the fitted range ({fitted}) in {below + above:,} of "
                f"{counted(outside.n_rows, 'new row')}. Such rows are placed as if at the end of that range, "
                f"or in no cluster. {remedy}"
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
    values = replace(values, with_seconds=not feature.cycle and bool((ends.round() % 60).any()))
    return " to ".join(values.text(*values.cells[[end, end + 2]]) for end in np.argsort(ends))
