"""A short rule of ranges and categories that picks out a cluster, and how well it does."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ldabcd.analysis.describe.contrast import LEAST_EXCESS, contrasts
from ldabcd.analysis.describe.original_values import (
    Quantity,
    Values,
    compared_rows,
    is_short,
    member_mask,
    original_values,
    share,
)
from ldabcd.analysis.describe.ratios import candidate_values
from ldabcd.analysis.describe.remembered import remembered
from ldabcd.analysis.describe.wording import ABOVE_ZERO, as_printed
from ldabcd.data.wording import joined, percent
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

_MOST_CONDITIONS = 3
_MOST_LEVELS = 4
# A further condition, or the second end of a range, must add this much F1.
_LEAST_GAIN = 0.005
# "a or b or c" is the less usual form, so it must beat "a and b and c" by this much F1.
_LEAST_GAIN_OF_ANY = 0.05
_NO_RULE = "No short rule picks it out"


@dataclass(frozen=True)
class Condition:
    """``low`` ≤ cell ≤ ``high``, or the cell is among ``levels``. A missing cell never meets it."""

    quantity: Quantity
    low: float = -math.inf
    high: float = math.inf
    levels: tuple[str, ...] | None = None

    def holds(self, values: Values) -> np.ndarray:
        if self.levels is None:
            return (values.cells >= self.low) & (values.cells <= self.high)
        return values.among(self.levels)

    def text(self, values: Values) -> str:
        if self.levels is not None:
            left_out = np.unique(values.cells[~self.holds(values)])
            # A blank meets no condition, which "is not" would hide.
            if values.levels and len(left_out) == 1 < len(self.levels) and not np.isnan(left_out[0]):
                return f"{values.name} is not {values.levels[int(left_out[0])]}"
            return f"{values.name} is {joined(list(self.levels), 'or')}"
        if values.cycle:
            return f"{values.name} is {values.span(self.low, self.high)}"
        if self.low == self.high:
            return f"{values.name} = {values.text(self.low)}"
        if self.low == -math.inf:
            return f"{values.name} ≤ {values.text(self.high)}"
        if self.low == ABOVE_ZERO:
            return f"{values.name} > {values.text(0)}"
        if self.high == math.inf:
            return f"{values.name} ≥ {values.text(self.low)}"
        return f"{values.text(self.low)} ≤ {values.name} ≤ {values.text(self.high)}"


@dataclass(frozen=True)
class Rule:
    """Conditions that must all hold or, with ``any_of``, of which one must. There may be none to give.

    Precision and recall are of the rule as printed, on every row of the run's table.
    """

    conditions: tuple[Condition, ...]
    text: str
    n_matched: int
    precision: float
    recall: float
    any_of: bool = False
    of_sample: bool = False
    weighted: bool = False

    @property
    def sentence(self) -> str:
        if not self.conditions:
            return "No ranges of up to three of its columns were found that tell its rows from the others."
        return (
            f"Of the {self.n_matched:,} {'sampled ' * self.of_sample}rows that meet the rule, "
            f"{percent(self.precision)} are in the cluster (precision); it catches {percent(self.recall)} of "
            f"the cluster (recall).{' Both shares are weighted.' * self.weighted}"
        )


@remembered
def range_rule(run: Run, cluster: Cluster) -> Rule:
    """The best rule found of at most three conditions on the cluster's defining columns or their ratios."""
    for conditions, any_of in _proposals(run, cluster) if cluster.size < len(run.table) else ():
        masks, texts = [], []
        for condition in conditions:
            values = original_values(run, condition.quantity)
            masks.append(condition.holds(values))
            several = len(conditions) > 1 and len(condition.levels or ()) > 1
            texts.append(f"({condition.text(values)})" if several else condition.text(values))
        matched = _combined(masks, any_of, len(run.table))
        inside = member_mask(run, cluster)
        if (recall := share(run, matched, inside)) - share(run, matched, ~inside) >= LEAST_EXCESS:
            text = (" or " if any_of else " and ").join(texts)
            figures = int(matched.sum()), share(run, inside, matched), recall
            return Rule(
                conditions, text, *figures, any_of, run.whole is not None, run.row_weights is not None
            )
    return Rule((), _NO_RULE, 0, 0.0, 0.0)


def _proposals(run: Run, cluster: Cluster) -> Iterator[tuple[tuple[Condition, ...], bool]]:
    """Conditions, and whether any one suffices: the best by F1, and then the most telling column's."""
    inside, outside = compared_rows(run, cluster)
    is_member = np.arange(len(inside) + len(outside)) < len(inside)
    # The others count at least as much as the cluster, or "every row" would be the best rule for a large one.
    own = share(run, member_mask(run, cluster), np.ones(len(run.table), bool)) or 1 / len(run.table)
    mass = np.where(is_member, own / len(inside), max(1 - own, own) / len(outside))
    columns = {values.quantity: values for values in candidate_values(run, cluster.weights, inside, outside)}
    conditions, f1 = _RuleSearch(columns, is_member, mass, any_of=False).best()
    if (enough := f1 + _LEAST_GAIN_OF_ANY) <= 1:
        alternatives, their_f1 = _RuleSearch(columns, is_member, mass, any_of=True).best()
        if len(alternatives) > 1 and their_f1 >= enough:
            yield alternatives, True
    yield conditions, False
    for contrast in contrasts(run, cluster)[:1]:
        values, quantity = contrast.values, contrast.values.quantity
        if contrast.around:
            distinct = values.tally[0]
            high = values.plainest_cut(distinct[distinct < contrast.low][-1], contrast.low)
            low = values.plainest_cut(distinct[distinct > contrast.high][0], contrast.high)
            yield (Condition(quantity, high=high), Condition(quantity, low=low)), True
        else:
            printed = as_printed(contrast)
            yield (Condition(quantity, printed.low, printed.high, printed.levels or None),), False


def _combined(masks: list[np.ndarray], any_of: bool, n_rows: int) -> np.ndarray:
    return reduce(np.logical_or if any_of else np.logical_and, masks, np.full(n_rows, not any_of))


class _RuleSearch:
    """Adds the condition that raises F1 most, then refits the earlier ones beside it."""

    def __init__(
        self, columns: dict[Quantity, Values], is_member: np.ndarray, mass: np.ndarray, any_of: bool
    ) -> None:
        self._columns, self._mass, self._any_of = columns, mass, any_of
        self._hits = mass * is_member

    def best(self) -> tuple[tuple[Condition, ...], float]:
        """The conditions and their F1."""
        rule: list[Condition] = []
        for _ in range(_MOST_CONDITIONS):
            unused = [q for q in self._columns if all(q != condition.quantity for condition in rule)]
            trials = [[*rule, fitted] for quantity in unused if (fitted := self._fit(quantity, rule))]
            longer = self._refit(max(trials, key=self._f1, default=rule))
            if self._f1(longer) < self._f1(rule) + _LEAST_GAIN:
                break
            rule = longer
        for condition in list(rule):  # a later one may have made it needless
            shorter = [other for other in rule if other is not condition]
            rule = shorter if self._f1(shorter) > self._f1(rule) - _LEAST_GAIN else rule
        return tuple(rule), self._f1(rule)

    def _refit(self, rule: list[Condition]) -> list[Condition]:
        for index in [*range(len(rule))] * 2 if len(rule) > 1 else ():
            before, after = rule[:index], rule[index + 1 :]
            rule = [*before, self._fit(rule[index].quantity, before + after) or rule[index], *after]
        return rule

    def _matched(self, rule: list[Condition]) -> np.ndarray:
        return _combined([c.holds(self._columns[c.quantity]) for c in rule], self._any_of, len(self._mass))

    def _f1(self, rule: list[Condition]) -> float:
        matched = self._matched(rule)
        return float(2 * (self._hits @ matched) / (self._mass @ matched + self._hits.sum()))

    def _fit(self, quantity: Quantity, others: list[Condition]) -> Condition | None:
        """The condition on one column with the highest F1 beside the others; None if it drops no value."""
        values, matched = self._columns[quantity], self._matched(others)
        settled = matched & self._any_of
        open_rows = (matched != self._any_of) & ~np.isnan(values.cells)
        distinct, which = np.unique(values.cells[open_rows], return_inverse=True)
        if len(distinct) < 2:
            return None
        hits, mass = (np.bincount(which, amount[open_rows]) for amount in (self._hits, self._mass))
        sure_hits, sure_mass = self._hits @ settled, self._mass @ settled + self._hits.sum()
        if self._any_of:  # each alternative is something that rows have, not what most rows lack
            usual = values.tally[0][2 * values.tally[1] > values.tally[1].sum()]
            hits[np.isin(distinct, usual)] = -self._mass.sum()
        # Alternatives that were mere slivers of a range could be fitted to any few rows.
        best_range = _best_end if self._any_of and not values.is_stepwise else _best_stretch
        # Dinkelbach's method: F1 is a ratio, so maximise numerator − F1 × denominator until F1 settles.
        f1 = 0.0
        for _ in range(8):
            gain = 2 * hits - f1 * mass
            chosen = best_range(gain) if values.levels is None else _best_few(gain)
            f1, before = 2 * (hits[chosen].sum() + sure_hits) / (mass[chosen].sum() + sure_mass), f1
            if f1 == before:
                break
        if len(chosen) == len(distinct):
            return None
        if values.levels is not None:
            codes = sorted(distinct[chosen])
            if not values.is_ordered:
                codes.sort(key=lambda code: -np.count_nonzero(self._hits[values.cells == code]))
            return Condition(quantity, levels=tuple(values.levels[int(code)] for code in codes))
        return self._range(values, distinct[chosen[0]], distinct[chosen[-1]], distinct, others)

    def _range(
        self, values: Values, first: float, last: float, distinct: np.ndarray, others: list[Condition]
    ) -> Condition:
        below, above = distinct[distinct < first], distinct[distinct > last]
        if first == last and values.is_stepwise and is_short(first):
            return Condition(values.quantity, float(first), float(last))
        low = values.plainest_cut(first, below[-1]) if len(below) else -math.inf
        high = values.plainest_cut(last, above[0]) if len(above) else math.inf
        both = Condition(values.quantity, low, high)
        if not (len(below) and len(above)):
            return both
        one_sided = max(
            replace(both, low=-math.inf), replace(both, high=math.inf), key=lambda c: self._f1([*others, c])
        )
        return one_sided if self._f1([*others, one_sided]) > self._f1([*others, both]) - _LEAST_GAIN else both


def _best_stretch(gain: np.ndarray) -> np.ndarray:
    """The run of positions with the largest sum."""
    total = np.concatenate([[0], np.cumsum(gain)])
    end = int(np.argmax(total[1:] - np.minimum.accumulate(total[:-1]))) + 1
    return np.arange(np.argmin(total[:end]), end)


def _best_end(gain: np.ndarray) -> np.ndarray:
    """The first or the last positions, with the largest sum."""
    first, last = np.cumsum(gain), np.cumsum(gain[::-1])[::-1]
    return np.arange(first.argmax() + 1) if first.max() >= last.max() else np.arange(last.argmax(), len(gain))


def _best_few(gain: np.ndarray) -> np.ndarray:
    ranked = np.argsort(-gain, kind="stable")[:_MOST_LEVELS]
    return ranked[: max(1, np.count_nonzero(gain[ranked] > 0))]
