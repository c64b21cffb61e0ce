"""From a table's feature columns to the matrix that the engine searches."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ldabcd.data.cells import MAX_LEVELS, as_flags, as_numbers, columns_of
from ldabcd.data.columns.choice import ColumnType
from ldabcd.data.columns.cycles import Cycle, fit_cycle
from ldabcd.data.columns.facts import Facts
from ldabcd.data.columns.feature import Columns, Feature, Indicator
from ldabcd.data.columns.gaps import Gaps
from ldabcd.data.columns.notes import blank_notes, column_notes, person_note
from ldabcd.data.columns.wild import ordinary_values
from ldabcd.data.reading.threads import threaded
from ldabcd.data.relations.bands import merge_bands
from ldabcd.data.relations.copies import SCREENED_ROWS, FittedFeature, merge_copies
from ldabcd.data.relations.indicators import Flags, indicator_sets
from ldabcd.data.relations.orders import add_shown_orders
from ldabcd.data.relations.persons import find_person, person_codes
from ldabcd.data.relations.ties import content_order
from ldabcd.data.scaling import Scale, fit_scale
from ldabcd.data.wording import listed
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import VectorSpace
from ldabcd.errors import InputError

# Of columns that say the same thing, the one that says it most plainly leads.
_NUMBER, _INDICATORS, _WORDS, _ORDERED, _CHOSEN = range(5)
# Below this, starting threads takes longer than sorting a column does.
_ROWS_FOR_THREADS = 100_000


@dataclass(frozen=True)
class Preparation:
    """How a table with these ``columns`` becomes a matrix.

    ``features`` are in an order that follows from their values, so the table's own order does not matter.
    The evidence counts rows with the same value in the column at ``person`` once.
    """

    columns: tuple[str, ...]
    features: tuple[Feature, ...]
    metric: str
    person: int | None = None

    @property
    def positions(self) -> list[int]:
        """Every column that a feature is read from."""
        return sorted(position for feature in self.features for position in feature.positions)

    @property
    def searched(self) -> list[str]:
        """The names of those columns."""
        return [self.columns[position] for position in self.positions]

    @property
    def parts(self) -> list[Feature]:
        """Every feature, each followed by its copies."""
        return [part for feature in self.features for part in (feature, *feature.copies)]

    @property
    def owner(self) -> np.ndarray:
        """For each matrix column, the position of its feature's weight."""
        return np.repeat([f.position for f in self.features], [f.width for f in self.features])

    def spread(self, weights: np.ndarray) -> np.ndarray:
        """A PC with each feature's weight on every one of its columns."""
        spread = weights.copy()
        for feature in self.features:
            if feature.indicators or feature.copies:
                spread[feature.positions] = weights[feature.position]
        return spread

    def space(self, table: pd.DataFrame) -> VectorSpace:
        """The space of a table whose columns stand where the fitted table's did."""
        space = self._encoded(columns := columns_of(table), len(table))
        return space if self.person is None else replace(space, persons=person_codes(columns[self.person]))

    def space_by_name(self, table: pd.DataFrame) -> VectorSpace:
        """The space of a table that has the feature columns somewhere, under the same names."""
        return self._encoded(self.columns_by_name(table), len(table))

    def space_of_matrix(self, values: np.ndarray) -> VectorSpace:
        """The space of rows that are prepared already."""
        return VectorSpace(values, self.owner, len(self.columns), self.metric)

    def columns_by_name(self, table: pd.DataFrame) -> Columns:
        names, columns = [str(name) for name in table.columns], columns_of(table)
        if tuple(names) == self.columns:
            return columns
        wanted = {position: self.columns[position] for position in self.positions}
        if unclear := [n for n in wanted.values() if names.count(n) != 1 or self.columns.count(n) != 1]:
            raise InputError(
                f"The new rows need exactly one column for each of: {listed(unclear)}. "
                "Columns are matched by name: add or rename them."
            )
        return {position: columns[names.index(name)] for position, name in wanted.items()}

    def _encoded(self, columns: Columns, n_rows: int) -> VectorSpace:
        widths = [feature.width for feature in self.features]
        values = np.empty((n_rows, sum(widths)), np.float32, order="F")
        for feature, end in zip(self.features, np.cumsum(widths).tolist(), strict=True):
            values[:, end - feature.width : end] = feature.encode(columns)
        return self.space_of_matrix(values)


def prepare(
    table: pd.DataFrame,
    positions: Sequence[int],
    scaling: str,
    metric: str,
    column_types: Mapping[int, ColumnType] | None = None,
) -> tuple[Preparation, VectorSpace, list[str]]:
    """Fit a preparation to the columns at these positions; also its space, and notes for the user."""
    names, columns = tuple(str(name) for name in table.columns), columns_of(table)
    facts = column_facts(table, positions, types := column_types or {})
    rows = spaced(np.arange(len(table)), SCREENED_ROWS)
    each = threaded if len(table) > _ROWS_FOR_THREADS else map
    fitted = [found for found in each(lambda p: _fit(facts[p], p, scaling, rows), facts) if found is not None]
    if not fitted:
        raise InputError(
            f"No feature column varies ({listed([names[p] for p in positions])}), so rows cannot be "
            "told apart. Choose columns that hold at least two different values."
        )
    uncut = {f.feature.position: f for f in fitted}
    for index, (position, first) in enumerate(uncut.items()):
        if facts[position].period:
            cycle = _cut(first, facts[position], list(uncut.values()), columns)
            fitted[index] = _fit(facts[position], position, scaling, rows, cycle) or first
    fitted = _merge_indicators(fitted, facts, columns, rows)
    if scaling == "none":
        fitted = _in_one_unit(fitted)
    fitted = merge_bands(merge_copies(fitted, columns), columns, chosen=types)
    features = content_order([f.feature for f in fitted], [f.key for f in fitted], columns)
    preparation = Preparation(names, tuple(features), metric)
    space = preparation._encoded(columns, len(table))
    notes = column_notes(preparation.features, facts) + blank_notes(space, features, columns, names)
    if (person := find_person(columns, facts, types, space)) is not None:
        preparation = replace(preparation, person=person)
        space = replace(space, persons=person_codes(columns[person]))
        notes.append(person_note(names[person], space))
    return preparation, space, notes


def column_facts(
    table: pd.DataFrame, positions: Sequence[int], types: Mapping[int, ColumnType]
) -> dict[int, Facts]:
    """What each of these columns means, when they are searched together."""
    columns, names = columns_of(table), [str(name) for name in table.columns]
    each = threaded if len(table) > _ROWS_FOR_THREADS else map
    facts = dict(each(lambda p: (p, Facts(names[p], columns[p], types.get(p))), sorted(positions)))
    add_shown_orders(facts.values())
    return facts


def _fit(
    facts: Facts, position: int, scaling: str, rows: np.ndarray, cycle: Cycle | None = None
) -> FittedFeature | None:
    """None if the column does not vary."""
    feature = Feature(position, facts.name, gaps=facts.gaps)
    if facts.kind in ("number", "date"):
        feature = replace(feature, notation=facts.notation, cycle=cycle, step=facts.step)
        numbers = feature.numbers(facts.column)
        ordinary = ordinary_values(numbers) if cycle else facts.ordinary
        # A logarithm would make a grid's or a circle's steps uneven.
        even = (cycle or facts.step) and scaling in ("auto", "log")
        fitted = _fit_numbers(feature, numbers, ordinary, "standard" if even else scaling, rows)
    elif facts.order:
        first = int(cycle.start) if cycle else 0
        feature = replace(feature, levels=facts.order[first:] + facts.order[:first])
        ranks = facts.ranks(feature.levels)
        fitted = _fit_numbers(feature, ranks, ordinary_values(ranks), "standard", rows)
    else:
        fitted = _fit_category(feature, *facts.codes, rows)
    return replace(fitted, priority=_CHOSEN) if fitted and facts.chosen else fitted


def _cut(fitted: FittedFeature, facts: Facts, features: Sequence[FittedFeature], columns: Columns) -> Cycle:
    """Where to cut a column that goes round."""
    values = facts.ranks(facts.order) if facts.order else fitted.feature.numbers(facts.column)
    others = (column for f in features if f is not fitted for column in f.feature.encode(columns).T)
    return fit_cycle(values, facts.period, others)


def _fit_numbers(
    feature: Feature, numbers: np.ndarray, ordinary: np.ndarray, scaling: str, rows: np.ndarray
) -> FittedFeature | None:
    if not len(ordinary) or ordinary[0] == ordinary[-1]:
        return None
    scale, spread, key = fit_scale(ordinary, scaling)
    steps = ordinary[1:] - ordinary[:-1]
    steps = steps[steps > 0]
    priority = _ORDERED if feature.levels else _NUMBER
    return FittedFeature(
        replace(feature, scale=scale),
        key,
        numbers[rows],
        len(steps) + 1,
        priority,
        spread,
        float(steps.min()),
    )


def _fit_category(
    feature: Feature, codes: np.ndarray, words: list[str], rows: np.ndarray
) -> FittedFeature | None:
    counts = np.bincount(codes + 1, minlength=len(words) + 1)[1:]
    # An indicator's word is its place in the table, which must not settle a tie.
    names = [*(indicator.name for indicator in feature.indicators), ""] if feature.indicators else words
    ranked = sorted(
        (-n, name, word) for n, name, word in zip(counts.tolist(), names, words, strict=True) if n
    )
    if len(ranked) < 2:
        return None
    return FittedFeature(
        replace(feature, levels=tuple(word for *_, word in ranked[:MAX_LEVELS])),
        key=2 + float(np.square(np.sort(counts[counts > 0]) / counts.sum()).sum()),
        sample=np.where(codes[rows] < 0, np.nan, codes[rows]),
        n_values=len(ranked),
        priority=_INDICATORS if feature.indicators else _WORDS,
    )


def _merge_indicators(
    fitted: list[FittedFeature], facts: dict[int, Facts], columns: Columns, rows: np.ndarray
) -> list[FittedFeature]:
    found = [
        pair for f in fitted if f.n_values == 2 and (pair := _as_indicator(f, facts[f.feature.position]))
    ]
    by_position = {f.feature.position: f for f in fitted}
    for members in indicator_sets([flags for _, flags in found], len(columns[fitted[0].feature.position])):
        indicators = tuple(found[member][0] for member in members)
        feature = Feature(indicators[0].position, indicators[0].name, indicators=indicators)
        if category := _fit_category(feature, *feature.codes(columns), rows):
            by_position[feature.position] = category
            for indicator in indicators[1:]:
                del by_position[indicator.position]
    return list(by_position.values())


def _as_indicator(fitted: FittedFeature, facts: Facts) -> tuple[Indicator, Flags] | None:
    """A yes/no column, or any column of two numbers: scaling may have moved an indicator's 0 and 1."""
    if facts.gaps != Gaps():
        return None
    if fitted.is_number and facts.notation == "number":
        numbers = as_numbers(facts.column, facts.name)
        low, high = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
    elif facts.is_yes_no or set(fitted.feature.levels) == {"0", "1"}:
        numbers, low, high = as_flags(facts.column, facts.name, 0.5), 0.0, 1.0
    else:
        return None
    yes, blank = numbers == high, np.isnan(numbers)
    if not (yes | blank | (numbers == low)).all():
        return None
    indicator = Indicator(fitted.feature.position, facts.name, float(low / 2 + high / 2))
    return indicator, Flags.of(facts.name, yes, blank)


def _in_one_unit(fitted: list[FittedFeature]) -> list[FittedFeature]:
    """Numbers keep their proportions, with the widest as wide as a scaled one."""
    widest = max((f.spread for f in fitted if f.is_number), default=1.0)
    return [
        replace(f, feature=replace(f.feature, scale=Scale(f.feature.scale.centre, widest)))
        if f.is_number and f.feature.scale
        else f
        for f in fitted
    ]
