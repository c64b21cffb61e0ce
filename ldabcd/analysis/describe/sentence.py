"""One plain sentence on what sets a cluster apart, in the table's own units.

What to say is chosen on a sample of a large table; the figures are then counted on every row.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.analysis.describe.contrast import Contrast, contrasts
from ldabcd.analysis.describe.original_values import (
    Group,
    Values,
    heaviest_features,
    is_short,
    joined,
    member_mask,
    original_values,
)
from ldabcd.analysis.describe.remembered import remembered
from ldabcd.run.record import Run

_MOST_TRAITS = 3
# A range is quoted without the outer 5% on each side; more blanks than that are named beside it.
_TAIL = 0.05
# Below this excess share a column is only "somewhat" high or low.
_CLEAR = 0.5
# Beside the most telling column, another is named only if it is at least this telling, as a share.
_WORTH_ADDING = 0.5


@dataclass(frozen=True)
class Trait:
    """How one column differs. ``strength`` runs from 0 (as in the other rows) to 1 (no overlap)."""

    position: int
    text: str
    strength: float


@remembered
def describe(run: Run, cluster: Group) -> str:
    """A sentence on the cluster's most telling columns. It is plain text and holds users' own words."""
    if len(cluster.members) == len(run.table):
        return "It holds every row."
    if telling := leading(contrasts(run, cluster)):
        return joined([_trait(run, cluster, contrast).text for contrast in telling]) + "."
    names = [run.feature_names[position] for position in heaviest_features(run, cluster.weights, None)]
    if len(names) < 2:
        return f"Its values of {joined(names)} are much like those of the other rows."
    if len(names) > _MOST_TRAITS + 1:
        names[_MOST_TRAITS:] = [f"{len(names) - _MOST_TRAITS} more columns"]
    return f"No column alone sets it apart; it was found in {joined(names)} together."


def traits(run: Run, cluster: Group) -> list[Trait]:
    """A trait for each of a few defining columns that tell the cluster apart, the most telling first."""
    return [_trait(run, cluster, contrast) for contrast in contrasts(run, cluster)]


def leading(found: list[Contrast]) -> list[Contrast]:
    """The first few, while they are not far less telling than the first."""
    return [
        contrast
        for contrast in found[:_MOST_TRAITS]
        if contrast.strength >= _WORTH_ADDING * found[0].strength
    ]


def _trait(run: Run, cluster: Group, contrast: Contrast) -> Trait:
    values, inside = original_values(run, contrast.values.position), member_mask(run, cluster)
    if word := range_word(contrast):
        own, others = values.cells.compress(inside), values.cells.compress(~inside)
        figures = f"{usual_range(values, own)}, others mostly {usual_range(values, others)}"
        blanks = [
            f"{percent(share)} of {side}"
            for side, cells in (("the cluster", own), ("others", others))
            if (share := np.isnan(cells).mean()) > _TAIL
        ]
        figures += f"; blank in {joined(blanks)}" if blanks else ""
    else:
        printed = as_printed(contrast)
        holds, word = printed.holds(values), values_text(printed)
        figures = f"{percent(holds[inside].mean())}, others {percent(holds[~inside].mean())}"
    return Trait(values.position, f"{values.name} is {word} ({figures})", contrast.strength)


def range_word(contrast: Contrast) -> str:
    """Such as "high", where the two sides' usual ranges show that; empty where shares show it better."""
    values = contrast.values
    if values.levels is not None or (values.is_stepwise and not contrast.around):
        return ""
    (low, high), (other_low, other_high) = map(_usual_ends, np.split(values.cells, [contrast.n_own]))
    if contrast.around:
        return "spread widely" if high - low > other_high - other_low else ""
    if math.isfinite(contrast.low) and math.isfinite(contrast.high):
        if not other_low < low <= high < other_high:
            return ""
        return "in the middle" if 2 * (high - low) >= other_high - other_low else "in a narrow middle band"
    is_high = math.isfinite(contrast.low)
    # The ranges must bear the word out: at least one end lies to that side of the others'.
    rises = (low - other_low, high - other_high)
    if (max(rises) <= 0) if is_high else (min(rises) >= 0):
        return ""
    return ("" if contrast.excess >= _CLEAR else "somewhat ") + side_word(contrast)


def side_word(contrast: Contrast) -> str:
    words = ("early", "late") if contrast.values.is_date else ("low", "high")
    return words[math.isfinite(contrast.low)]


def as_printed(contrast: Contrast) -> Contrast:
    """The contrast with ends that print exactly, so that its shares are those of the printed words."""
    values = contrast.values
    if values.levels is not None:
        return contrast
    distinct = values.tally[0]
    below, above = distinct[distinct < contrast.low], distinct[distinct > contrast.high]
    first, last = distinct[len(below)], distinct[-1 - len(above)]
    if first == last and is_short(first):
        return replace(contrast, low=first, high=last)
    low = -math.inf if not len(below) else first if is_short(first) else values.plainest_cut(first, below[-1])
    high = math.inf if not len(above) else last if is_short(last) else values.plainest_cut(last, above[0])
    return replace(contrast, low=low, high=high)


def values_text(contrast: Contrast) -> str:
    """A printed contrast's values, such as "Oslo or Bern", "3" or "2 or more"."""
    values, low, high = contrast.values, contrast.low, contrast.high
    if values.levels is not None:
        return joined(list(contrast.levels), "or")
    if low == -math.inf:
        return f"{values.text(high)} or {'earlier' if values.is_date else 'less'}"
    if high == math.inf:
        return f"{values.text(low)} or {'later' if values.is_date else 'more'}"
    text = values.text(low) if low == high else f"{values.text(low)} to {values.text(high)}"
    return f"not {text}" if contrast.around else text


def _usual_ends(cells: np.ndarray) -> np.ndarray:
    known = cells[~blank] if (blank := np.isnan(cells)).any() else cells
    places = (round(share * (len(known) - 1)) for share in (_TAIL, 1 - _TAIL))
    # One place at a time, which NumPy does several times faster than two.
    return np.array([np.partition(known, place)[place] for place in places])


def usual_range(values: Values, cells: np.ndarray) -> str:
    """The range to three digits, and closer where it is narrow or a small end would round to zero."""
    low, high = _usual_ends(cells)
    if low == high:
        return values.text(low, 0.0 if values.is_date or float(low).is_integer() else abs(low) * 1e-6)
    step = (high - low) / 20
    if values.form != "number":
        return f"{values.text(low, step)} to {values.text(high, step)}"
    step = min(step, max(abs(low), abs(high)) / 100)
    crosses_zero = low < 0 < high
    ends = [values.text(end, step if crosses_zero else min(step, abs(end) / 10)) for end in (low, high)]
    return f"{ends[0].removesuffix(values.unit)} to {ends[1]}"


def percent(share: float) -> str:
    """A whole percentage that says 0% and 100% only when they are exact."""
    if 1e-9 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"
