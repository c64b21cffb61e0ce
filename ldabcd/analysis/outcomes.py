"""Columns that are compared by cluster but never searched: churn, revenue, a rating."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ldabcd.analysis.describe.remembered import remembered
from ldabcd.analysis.estimates import Estimate, estimate
from ldabcd.analysis.order import reading_order
from ldabcd.data.cells import MAX_LEVELS, NO, YES, as_numbers, has_number_dtype
from ldabcd.data.columns.facts import Facts, ranks_in
from ldabcd.data.columns.times import DAY
from ldabcd.data.wording import unused_name
from ldabcd.errors import InputError
from ldabcd.run.record import Run
from ldabcd.run.weights import require_same_order

# Stands beside the clusters' labels and -1, which is the rows in none.
ALL = -2
_HEADS = ["rows", "mean", "low", "high", "total", "share of total"]
_HEADS += ["difference", "difference low", "difference high"]


class Rows(NamedTuple):
    """Each row's clusters, what it adds to a total and, if a person has several rows, whose it is."""

    memberships: np.ndarray
    weights: np.ndarray
    persons: np.ndarray | None = None

    @classmethod
    def of(cls, run: Run) -> Rows:
        count, persons = len(run.table), run.space.persons
        weights = np.ones(count) if run.row_weights is None else run.row_weights
        if persons is not None:
            persons = np.where(persons < 0, persons.max() + 1 + np.arange(count), persons)
        return cls(run.result.memberships(), weights * (run.n_rows / count), persons)


class Figures(NamedTuple):
    """One outcome in one set of rows. ``rows`` counts those that have a value."""

    rows: int
    mean: Estimate
    total: float
    share_of_total: float
    difference: Estimate

    @property
    def side(self) -> int:
        """1 if it is above all rows' by more than chance, -1 if below, else 0."""
        return (self.difference.low > 0) - (self.difference.high < 0)


@dataclass(frozen=True)
class Outcome:
    """A column's mean or, with ``is_rate``, how often it has one value. ``figures`` are by label."""

    column: str
    name: str
    is_rate: bool
    figures: dict[int, Figures]

    def text(self, value: float, sign: str = "") -> str:
        """A mean or a difference, to the digits that the clusters' intervals bear out."""
        if math.isnan(value):
            return ""
        scale = 100 if self.is_rate else 1
        widths = [
            w for f in self.figures.values() if (w := scale * (f.mean.high - f.mean.low)) > 0 and w < math.inf
        ]
        step = np.median(widths) / 3 if widths else abs(scale * value) / 1000 or 1
        decimals = max(0, -math.floor(math.log10(step)))
        number = f"{round(scale * value, decimals) + 0.0:{sign},.{decimals}f}"
        points = " point" if number[1:] == "1" else " points"
        return number + ((points if sign else "%") if self.is_rate else "")

    def interval_text(self, mean: Estimate) -> str:
        return "" if math.isnan(mean.low) else f"{self.text(mean.low)} to {self.text(mean.high)}"

    def sentence(self, label: int) -> str:
        """Such as "42% (40% to 44%), above the 27% of all rows"."""
        own = self.figures[label]
        if not own.rows:
            return "no row has a value"
        interval = f" ({text})" if (text := self.interval_text(own.mean)) else ""
        relation = ("not clearly different from", "above", "below")[own.side]
        value, overall = self.text(own.mean.value), self.text(self.figures[ALL].mean.value)
        return f"{'' if self.is_rate else 'mean '}{value}{interval}, {relation} the {overall} of all rows"


def run_outcomes(run: Run) -> list[Outcome]:
    """Those of every outcome column that can be compared; `outcome_notes` tells of the others."""
    return [outcome for position in run.outcomes for outcome in _of_column(run, position)[0]]


def outcome_notes(run: Run) -> list[str]:
    """How the figures are made, which codes were left out, and why any column has none."""
    notes = ["The search never saw the outcomes. Intervals are at 95%, and blank cells are left out."]
    if run.row_weights is not None:
        notes.append("Rates, means and totals are weighted; rows are counted as they are.")
    if run.space.persons is not None:
        notes.append("Intervals allow for one person's rows being alike.")
    if run.whole:
        notes.append("The figures are of the sample, and totals are scaled up to the whole table.")
    if (run.result.memberships().sum(axis=1) > 1).any():
        notes.append("A row in two clusters counts in both.")
    return notes + [note for position in run.outcomes if (note := _of_column(run, position)[1])]


@remembered
def _of_column(run: Run, position: int) -> tuple[list[Outcome], str]:
    """Its outcomes, and a note on it if one is needed."""
    try:
        return compare(facts := run.facts(position), Rows.of(run)), facts.codes_note
    except InputError as error:
        return [], str(error)


def compare(facts: Facts, rows: Rows) -> list[Outcome]:
    """One outcome for numbers or for two values, and one for each value of other categories."""
    return [
        Outcome(facts.name, name, is_rate, _figures(values, is_rate, rows))
        for name, values, is_rate in _measures(facts)
    ]


def _measures(facts: Facts) -> Iterator[tuple[str, np.ndarray, bool]]:
    """Each measure's name, its value in each row, and whether it is a rate."""
    if not facts.count:
        raise InputError(f"The outcome {facts.name!r} has no values. Fill it, or choose another.")
    if facts.kind == "number" or (has_number_dtype(facts.column) and not facts.chosen):
        values = as_numbers(facts.column, facts.name, facts.notation)
        if facts.notation != "number":
            long = np.nanmedian(values) >= 2 * DAY
            yield f"{facts.name} ({'days' if long else 'seconds'})", values / (DAY if long else 1), False
        else:
            yield facts.name, values, bool(np.isin(values[~np.isnan(values)], (0, 1)).all())
        return
    if facts.kind == "date" or len(facts.words) > MAX_LEVELS:
        holds = "dates" if facts.kind == "date" else f"{facts.distinct:,} different texts"
        raise InputError(
            f"The outcome {facts.name!r} holds {holds}. Give numbers, or up to {MAX_LEVELS} categories."
        )
    codes, words = facts.codes
    if all(word.lower() in YES | NO for word in words):
        yield facts.name, np.array([*(word.lower() in YES for word in words), np.nan])[codes], True
        return
    counts = np.bincount(codes[codes >= 0], minlength=len(words))
    ranks = ranks_in(facts.order, words) if facts.order else (-counts).tolist()
    levels = sorted(range(len(words)), key=lambda level: (ranks[level], words[level]))
    # Of two values one says it all, and the rarer is usually the event.
    for level in levels[-1:] if len(levels) == 2 else levels:
        yield f"{facts.name} = {words[level]}", np.where(codes < 0, np.nan, codes == level), True


def _figures(values: np.ndarray, is_rate: bool, rows: Rows) -> dict[int, Figures]:
    groups = dict(enumerate(rows.memberships.T))
    if (outside := ~rows.memberships.any(axis=1)).any():
        groups[-1] = outside
    groups[ALL] = np.ones(len(values), bool)
    known = ~np.isnan(values) & (rows.weights > 0)
    values, weights = values[known], rows.weights[known]
    persons = None if rows.persons is None else rows.persons[known]
    # With losses among the gains, a share of their sum could be anything.
    everything = float(weights @ values) if (values >= 0).all() else 0.0

    def of(inside: np.ndarray) -> Figures:
        own, rest = (
            estimate(values[side], weights[side], is_rate, None if persons is None else persons[side])
            for side in (inside, ~inside)
        )
        # All rows include these, so the difference is a part of that from the other rows.
        difference = Estimate(0.0, 0.0, 0.0) if inside.any() else Estimate()
        if not inside.all():
            part = float(weights[~inside].sum() / weights.sum())
            difference = Estimate(*(part * end for end in own.minus(rest)))
        total = float(weights[inside] @ values[inside])
        return Figures(
            int(inside.sum()), own, total, total / everything if everything else math.nan, difference
        )

    return {label: of(inside[known]) for label, inside in groups.items()}


def group_names(run: Run) -> dict[int, str]:
    """By label, in the order in which people read them: the clusters, the rows in none, and all rows."""
    names = {label: run.names[label] for label in reading_order(run.result.clusters)}
    return names | {-1: unused_name("No cluster", run.names), ALL: unused_name("All rows", run.names)}


def outcome_table(outcomes: Sequence[Outcome], names: dict[int, str]) -> pd.DataFrame:
    """A row for each outcome in each of the named groups, indexed by label."""
    rows: list[tuple[Any, ...]] = [
        (label, name, outcome.name, f.rows, *f.mean, f.total, f.share_of_total, *f.difference)
        for outcome in outcomes
        for label, name in names.items()
        if (f := outcome.figures.get(label))
    ]
    return pd.DataFrame(rows, columns=["label", "name", "outcome", *_HEADS]).set_index("label")


def outcome_texts(run: Run, outcome: Outcome) -> pd.DataFrame:
    """One outcome's table as people read it."""
    whole_totals = outcome.is_rate or abs(outcome.figures[ALL].total) >= 1000
    rows = {
        name: {
            "Rows": f"{f.rows:,}",
            "Rate" if outcome.is_rate else "Mean": outcome.text(f.mean.value),
            "95% interval": outcome.interval_text(f.mean),
            "Against all rows": "" if label == ALL else outcome.text(f.difference.value, "+"),
            "Total": f"{f.total:,.0f}" if whole_totals else f"{f.total:.4g}",
            "Share of total": "" if math.isnan(f.share_of_total) else f"{f.share_of_total:.1%}",
        }
        for label, name in group_names(run).items()
        if (f := outcome.figures.get(label))
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def most_telling(outcomes: Sequence[Outcome], label: int) -> list[Outcome]:
    """One for each column: of a category's values, that which this cluster has most in excess."""
    columns = dict.fromkeys(outcome.column for outcome in outcomes)
    return [
        max((o for o in outcomes if o.column == column), key=lambda o: o.figures[label].difference.value)
        for column in columns
    ]


def given_column(values: Any, table: pd.DataFrame | None, n_rows: int) -> pd.Series:
    """What a user passed as an outcome: a value for each fitted row, or the name of a column."""
    if isinstance(values, str):
        if table is None or list(map(str, table.columns)).count(values) != 1:
            raise InputError(f"The fitted table has no single column {values!r}. Pass a value for each row.")
        return table.iloc[:, list(map(str, table.columns)).index(values)]
    if hasattr(values, "dask") or np.asarray(values, object).shape != (n_rows,):
        raise InputError(
            f"The outcome must be a column's name, or one value for each of the {n_rows:,} fitted rows."
        )
    require_same_order(values, table, "The outcome")
    column = pd.Series(values)
    return column.rename("outcome" if column.name is None else column.name)
