"""How each defining column tells a cluster from other rows, and which columns are worth naming."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ldabcd.analysis.describe.original_values import Group, Values, compared_rows
from ldabcd.analysis.describe.ratios import candidate_values
from ldabcd.analysis.describe.remembered import remembered
from ldabcd.run.record import Run

# What is said of a cluster must hold for a share of its rows that exceeds the others' by this much.
LEAST_EXCESS = 0.1
_LEAST_STRENGTH = 0.2
_MOST_LEVELS = 3
_LEAST_LEVEL_EXCESS = 0.05
# A cluster lies between the others, or around them, if its weaker side is this share of its stronger.
_TWO_SIDED = 0.5
# Columns whose ranks correlate this well tell the reader the same thing.
_NEAR_COPY = 0.9
_MOST_CONTRASTS = 6
_ZERO_BONUS = 1.02  # "is 0" says more than "is 1.82 or less", which fits a few rows better


@dataclass(frozen=True, eq=False)
class Contrast:
    """Values of one column that are commoner in the cluster, whose rows are the first ``n_own`` cells.

    They are ``levels``, or else run from ``low`` to ``high``; with ``around``, they are all the others.
    """

    values: Values
    n_own: int
    low: float = -math.inf
    high: float = math.inf
    levels: tuple[str, ...] = ()
    around: bool = False

    def holds(self, values: Values) -> np.ndarray:
        if values.levels is not None:
            return values.among(self.levels)
        if self.around:
            return (values.cells < self.low) | (values.cells > self.high)
        return (values.cells >= self.low) & (values.cells <= self.high)

    @cached_property
    def mask(self) -> np.ndarray:
        return self.holds(self.values)

    @cached_property
    def ranks(self) -> np.ndarray:
        return self.ranks_among(slice(None))

    def ranks_among(self, rows: np.ndarray | slice) -> np.ndarray:
        cells = self.values.cells if self.values.levels is None else self.mask
        return pd.Series(cells[rows]).rank().to_numpy()

    @cached_property
    def _shares(self) -> list[tuple[float, float]]:
        """In the cluster and outside it: of all rows, and of those with a value. Both must differ."""
        own, others = (int(part.sum()) for part in np.split(self.mask, [self.n_own]))
        own_known, others_known = np.split(~np.isnan(self.values.cells), [self.n_own])
        return [
            (own / len(own_known), others / len(others_known)),
            (own / own_known.sum(), others / others_known.sum()),
        ]

    @property
    def excess(self) -> float:
        return float(min(own - others for own, others in self._shares))

    @property
    def strength(self) -> float:
        """From 0 to 1. It rates 35% against 0% above 100% against 65%: what rows have says more."""
        return float(min((own - others) / math.sqrt(own + others or 1) for own, others in self._shares))


def contrasts(run: Run, cluster: Group, among: np.ndarray | None = None) -> list[Contrast]:
    """The telling columns that each add something, the most telling first. ``among`` masks the other rows."""
    return list(_against_all(run, cluster)) if among is None else _against(run, cluster, among)


@remembered
def _against_all(run: Run, cluster: Group) -> list[Contrast]:
    return _against(run, cluster, None)


def _against(run: Run, cluster: Group, among: np.ndarray | None) -> list[Contrast]:
    inside, outside = compared_rows(run, cluster, among)
    if not len(outside):
        return []
    columns = candidate_values(run, cluster.weights, inside, outside)
    found = [contrast for values in columns if (contrast := _contrast(values, len(inside)))]
    feature_of = {p: feature.position for feature in run.preparation.features for p in feature.positions}
    chosen: list[Contrast] = []
    for contrast in sorted(found, key=lambda contrast: -round(contrast.strength, 2)):
        if contrast.excess < LEAST_EXCESS or contrast.strength < _LEAST_STRENGTH:
            continue
        if not any(_repeats(contrast, earlier, feature_of) for earlier in chosen):
            chosen.append(contrast)
        if len(chosen) == _MOST_CONTRASTS:
            break
    return chosen


def _contrast(values: Values, n_own: int) -> Contrast | None:
    distinct = values.tally[0]
    own, others = (np.sort(cells[~np.isnan(cells)]) for cells in np.split(values.cells, [n_own]))
    if not len(own) or not len(others) or len(distinct) < 2:
        return None
    own_share, other_share = (
        np.searchsorted(cells, distinct, "right") / len(cells) for cells in (own, others)
    )
    # How much more of the cluster than of the others lies at or below each value.
    lead = own_share - other_share
    if values.levels is not None:
        excess = np.diff(lead, prepend=0)
        ranked = np.argsort(-excess, kind="stable")[:_MOST_LEVELS]
        codes = distinct[[ranked[0], *(i for i in ranked[1:] if excess[i] > _LEAST_LEVEL_EXCESS)]]
        codes = np.sort(codes) if values.is_ordered else codes
        return Contrast(values, n_own, levels=tuple(values.levels[int(code)] for code in codes))
    # Of equally good cuts, take the one that lets in the fewest other rows.
    lead = lead[:-1].round(9)
    lead[0] *= _ZERO_BONUS if distinct[0] == 0 else 1
    top, bottom = int(lead.argmax()), len(lead) - 1 - int(lead[::-1].argmin())
    lower, higher = lead[top], -lead[bottom]
    whole = Contrast(values, n_own)
    if min(lower, higher) >= max(LEAST_EXCESS, _TWO_SIDED * max(lower, higher)):
        first, last = sorted((top, bottom))
        if bottom < top or not values.is_stepwise:
            return replace(whole, low=distinct[first + 1], high=distinct[last], around=top < bottom)
    return replace(whole, high=distinct[top]) if lower > higher else replace(whole, low=distinct[bottom + 1])


def _repeats(contrast: Contrast, earlier: Contrast, feature_of: dict[int, int]) -> bool:
    first, second = contrast.values, earlier.values
    if first.divisor == second.divisor and feature_of[first.position] == feature_of[second.position]:
        # Of one category's indicator columns, "north is 1" already says that south is 0.
        return bool((contrast.mask >= earlier.mask).all() or (contrast.mask <= earlier.mask).all())
    known = ~np.isnan(first.cells + second.cells)
    # Ranks and not values: a cluster that lies far out makes any two of its columns correlate.
    ranks = [c.ranks if known.all() else c.ranks_among(known) for c in (contrast, earlier)]
    if 2 * known.sum() < len(known) or min(map(np.ptp, ranks)) == 0:
        return False
    return bool(abs(np.corrcoef(ranks[0], ranks[1])[0, 1]) >= _NEAR_COPY)
