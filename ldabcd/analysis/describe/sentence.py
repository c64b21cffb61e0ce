"""One plain sentence on what sets a cluster apart, in the table's own units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.analysis.describe.original_values import (
    Group,
    Values,
    compared_rows,
    heaviest_features,
    joined,
    original_values,
)
from ldabcd.run.record import Run

_MOST_TRAITS = 3
_MOST_LEVELS = 3
# A range is quoted without the outer 5% on each side.
_USUAL = (0.05, 0.95)
_LEAST_STRENGTH = 0.25
_CLEAR = 0.5
# Beside the most telling column, another is named only if it is at least this telling, as a share.
_WORTH_ADDING = 0.5


@dataclass(frozen=True)
class Trait:
    """How one column differs. ``strength`` runs from 0 (as in the other rows) to 1 (no overlap)."""

    position: int
    text: str
    strength: float


def describe(run: Run, cluster: Group) -> str:
    """A sentence on the cluster's most telling columns. It is plain text and holds users' own words."""
    if len(cluster.members) == len(run.table):
        return "It holds every row."
    found = traits(run, cluster)
    least = max(_LEAST_STRENGTH, _WORTH_ADDING * found[0].strength) if found else 0
    if telling := [trait.text for trait in found if trait.strength >= least]:
        return joined(telling[:_MOST_TRAITS]) + "."
    names = [run.columns[position] for position in heaviest_features(run, cluster.weights, None)]
    if len(names) < 2:
        return f"Its values of {joined(names)} are much like those of the other rows."
    if len(names) > _MOST_TRAITS + 1:
        names[_MOST_TRAITS:] = [f"{len(names) - _MOST_TRAITS} more columns"]
    return f"No column alone sets it apart; it was found in {joined(names)} together."


def traits(run: Run, cluster: Group) -> list[Trait]:
    """A trait for each of the cluster's heaviest defining columns, the most telling first."""
    inside, outside = compared_rows(run, cluster)
    found = []
    for position in heaviest_features(run, cluster.weights):
        values = original_values(run, position, np.concatenate([inside, outside]))
        own, others = (cells[~np.isnan(cells)] for cells in np.split(values.cells, [len(inside)]))
        if len(own) and len(others):
            trait = _number_trait if values.levels is None else _category_trait
            found.append(trait(values, own, others))
    return sorted(found, key=lambda trait: -round(trait.strength, 2))


def _number_trait(values: Values, own: np.ndarray, others: np.ndarray) -> Trait:
    low, high = np.quantile(own, _USUAL, method="nearest")
    other_low, other_high = np.quantile(others, _USUAL, method="nearest")
    # How much more often the cluster lies above, or below, some cut than the other rows do.
    cuts = np.concatenate([own, others])
    lead = _share_up_to(others, cuts) - _share_up_to(own, cuts)
    higher, lower = float(lead.max()), float(-lead.min())
    width, other_width = high - low, other_high - other_low
    strength = higher + lower
    if min(higher, lower) < max(0.12, 0.2 * max(higher, lower)):
        strength = max(higher, lower)
        word = ("" if strength >= _CLEAR else "somewhat ") + ("high" if higher > lower else "low")
    elif width > other_width:
        word = "spread widely"
    elif width >= other_width / 2:
        word = "in the middle"
    else:
        central = min(higher, lower) >= max(higher, lower) / 2
        word = "in a narrow middle band" if central else "in a narrow band"
    spans = f"{_span(values, low, high)}, others mostly {_span(values, other_low, other_high)}"
    return Trait(values.position, f"{values.name} is {word} ({spans})", strength)


def _span(values: Values, low: float, high: float) -> str:
    """The range to three digits, and closer where it is narrow or a small end would round to zero."""
    if low == high:
        return values.text(low, 0.0 if values.is_date or float(low).is_integer() else abs(low) * 1e-6)
    step = (high - low) / 20
    if values.is_date:
        return f"{values.text(low, step)} to {values.text(high, step)}"
    step = min(step, max(abs(low), abs(high)) / 100)
    crosses_zero = low < 0 < high
    ends = [values.text(end, step if crosses_zero else min(step, abs(end) / 10)) for end in (low, high)]
    return " to ".join(ends)


def _share_up_to(cells: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    return np.searchsorted(np.sort(cells), cuts, side="right") / len(cells)


def _category_trait(values: Values, own: np.ndarray, others: np.ndarray) -> Trait:
    levels = values.levels or ()
    shares, other_shares = (np.bincount(c.astype(int), minlength=len(levels)) / len(c) for c in (own, others))
    excess = shares - other_shares
    ranked = np.argsort(-excess, kind="stable")[:_MOST_LEVELS]
    chosen = [ranked[0], *(level for level in ranked[1:] if excess[level] > 0.05)]
    share, other_share = shares[chosen].sum(), other_shares[chosen].sum()
    often = "" if share >= 0.95 else "mostly " if share > 0.5 else "more often "
    text = (
        f"{values.name} is {often}{joined([levels[level] for level in chosen], 'or')} "
        f"({percent(share)}, others {percent(other_share)})"
    )
    return Trait(values.position, text, float(share - other_share))


def percent(share: float) -> str:
    """A whole percentage that says 0% and 100% only when they are exact."""
    if 1e-9 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"
