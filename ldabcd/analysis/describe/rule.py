"""A short rule of ranges and categories that picks out a cluster, and how well it does."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.analysis.describe.original_values import (
    Values,
    compared_rows,
    heaviest_features,
    joined,
    member_mask,
    original_values,
)
from ldabcd.analysis.describe.sentence import percent
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

_MOST_CONDITIONS = 3
_MOST_LEVELS = 4
# A further condition, or the second end of a range, must add this much F1.
_LEAST_GAIN = 0.005


@dataclass(frozen=True)
class Condition:
    """``low`` ≤ cell ≤ ``high``, or the cell is among ``levels``. A missing cell never meets it."""

    position: int
    low: float = -math.inf
    high: float = math.inf
    levels: tuple[str, ...] | None = None

    def holds(self, values: Values) -> np.ndarray:
        if self.levels is None:
            return (values.cells >= self.low) & (values.cells <= self.high)
        return np.isin(values.cells, [i for i, name in enumerate(values.levels or ()) if name in self.levels])

    def text(self, values: Values) -> str:
        if self.levels is not None:
            return f"{values.name} is {joined(list(self.levels), 'or')}"
        if self.low == -math.inf:
            return f"{values.name} " + (
                "is known" if self.high == math.inf else f"≤ {values.text(self.high)}"
            )
        if self.high == math.inf:
            return f"{values.name} ≥ {values.text(self.low)}"
        return f"{values.text(self.low)} ≤ {values.name} ≤ {values.text(self.high)}"


@dataclass(frozen=True)
class Rule:
    """Conditions that must all hold. Precision and recall are of the rule as printed, on every row."""

    conditions: tuple[Condition, ...]
    text: str
    n_matched: int
    precision: float
    recall: float

    @property
    def sentence(self) -> str:
        return (
            f"Of the {self.n_matched:,} rows that meet the rule, {percent(self.precision)} are in the "
            f"cluster (precision); it catches {percent(self.recall)} of the cluster (recall)."
        )


def range_rule(run: Run, cluster: Cluster) -> Rule:
    """The best rule found of at most three conditions on the cluster's defining columns."""
    inside, outside = compared_rows(run, cluster)
    rows = np.concatenate([inside, outside])
    is_member = np.arange(len(rows)) < len(inside)
    others = len(run.table) - cluster.size
    mass = np.where(is_member, cluster.size / len(inside), others / max(len(outside), 1))
    columns = {p: original_values(run, p, rows) for p in heaviest_features(run, cluster.weights)}
    conditions = _RuleSearch(columns, is_member, mass).best()

    matched, texts = np.ones(len(run.table), bool), []
    for condition in conditions:
        values = original_values(run, condition.position)
        matched &= condition.holds(values)
        several = len(conditions) > 1 and len(condition.levels or ()) > 1
        texts.append(f"({condition.text(values)})" if several else condition.text(values))
    hits, count = int((matched & member_mask(run, cluster)).sum()), int(matched.sum())
    return Rule(
        conditions, " and ".join(texts) or "every row", count, hits / max(count, 1), hits / cluster.size
    )


class _RuleSearch:
    """Adds the condition that raises F1 most, then refits the earlier ones beside it."""

    def __init__(self, columns: dict[int, Values], is_member: np.ndarray, mass: np.ndarray) -> None:
        self._columns, self._mass = columns, mass
        self._hits = mass * is_member

    def best(self) -> tuple[Condition, ...]:
        rule: list[Condition] = []
        for _ in range(_MOST_CONDITIONS):
            unused = [p for p in self._columns if all(p != condition.position for condition in rule)]
            trials = [[*rule, self._fit(position, rule)] for position in unused]
            longer = self._refit(max(trials, key=self._f1, default=rule))
            if self._f1(longer) < self._f1(rule) + _LEAST_GAIN:
                break
            rule = longer
        return tuple(rule)

    def _refit(self, rule: list[Condition]) -> list[Condition]:
        for index in [*range(len(rule))] * 2 if len(rule) > 1 else ():
            before, after = rule[:index], rule[index + 1 :]
            rule = [*before, self._fit(rule[index].position, before + after), *after]
        return rule

    def _matched(self, rule: list[Condition]) -> np.ndarray:
        matched = np.ones(len(self._mass), bool)
        for condition in rule:
            matched &= condition.holds(self._columns[condition.position])
        return matched

    def _f1(self, rule: list[Condition]) -> float:
        matched = self._matched(rule)
        return float(2 * self._hits[matched].sum() / (self._mass[matched].sum() + self._hits.sum()))

    def _fit(self, position: int, others: list[Condition]) -> Condition:
        """The condition on one column that gives the highest F1 beside the others."""
        values = self._columns[position]
        open_rows = self._matched(others) & ~np.isnan(values.cells)
        distinct, which = np.unique(values.cells[open_rows], return_inverse=True)
        if not len(distinct):
            return Condition(position)
        hits, mass = (np.bincount(which, amount[open_rows]) for amount in (self._hits, self._mass))
        # Dinkelbach's method: F1 is a ratio, so maximise numerator − F1 × denominator until F1 settles.
        f1 = 0.0
        for _ in range(8):
            gain = 2 * hits - f1 * mass
            chosen = _best_stretch(gain) if values.levels is None else _best_few(gain)
            f1 = 2 * hits[chosen].sum() / (mass[chosen].sum() + self._hits.sum())
        if values.levels is not None:
            return Condition(position, levels=tuple(values.levels[int(code)] for code in distinct[chosen]))
        first, last = chosen[0], chosen[-1]
        low = _plainest(distinct[first], distinct[first - 1], values) if first else -math.inf
        high = _plainest(distinct[last], distinct[last + 1], values) if last + 1 < len(distinct) else math.inf
        both = Condition(position, low, high)
        one_sided = max(
            replace(both, low=-math.inf), replace(both, high=math.inf), key=lambda c: self._f1([*others, c])
        )
        return one_sided if self._f1([*others, one_sided]) > self._f1([*others, both]) - _LEAST_GAIN else both


def _best_stretch(gain: np.ndarray) -> np.ndarray:
    """The run of positions with the largest sum."""
    total = np.concatenate([[0], np.cumsum(gain)])
    end = int(np.argmax(total[1:] - np.minimum.accumulate(total[:-1]))) + 1
    return np.arange(np.argmin(total[:end]), end)


def _best_few(gain: np.ndarray) -> np.ndarray:
    ranked = np.argsort(-gain, kind="stable")[:_MOST_LEVELS]
    return ranked[: max(1, np.count_nonzero(gain[ranked] > 0))]


def _plainest(kept: float, dropped: float, values: Values) -> float:
    """The roundest cut that keeps one value and drops its neighbour."""
    kept, dropped = float(kept), float(dropped)
    middle = kept / 2 + dropped / 2
    if values.is_date:
        cuts = [float(round(near / unit) * unit) for unit in (86_400, 3600, 60, 1) for near in (middle, kept)]
    else:
        coarsest = -math.floor(math.log10(max(abs(kept), abs(dropped))))
        cuts = [round(near, digits) for digits in range(coarsest, coarsest + 16) for near in (middle, kept)]
    return next((cut for cut in cuts if cut == kept or min(kept, dropped) < cut < max(kept, dropped)), kept)
