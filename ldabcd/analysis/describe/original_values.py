"""A feature's cells in the table's own units, on the rows that descriptions and rules look at."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Protocol

import numpy as np

from ldabcd.data.cells import as_codes, column_kind, has_number_dtype
from ldabcd.data.columns.cycles import Cycle
from ldabcd.data.columns.facts import ranks_in
from ldabcd.data.columns.feature import Feature
from ldabcd.data.columns.gaps import slack
from ldabcd.data.columns.times import DAY
from ldabcd.data.scaling import Scale
from ldabcd.run.record import Run

# A column's position, or the positions of two columns for the first one's ratio to the second.
Quantity = int | tuple[int, int]

_ROWS_A_SIDE = 4000
_MOST_COLUMNS = 12
_DURATION_UNITS = ((DAY, " days"), (3600, " h"), (60, " min"), (1, " s"))
# A number column with no more values than a rating scale is described by shares, not by ranges.
_FEW_VALUES = 7


class Group(Protocol):
    """Rows and the weights that set them apart: a cluster, or a selection made by hand."""

    @property
    def members(self) -> np.ndarray: ...

    @property
    def weights(self) -> np.ndarray: ...


@dataclass(frozen=True)
class Values:
    """One column's cells as floats, NaN where blank: numbers, seconds, or positions in ``levels``.

    Durations count in their ``unit``. With ``is_ordered``, the levels run from low to high. A column that
    goes round is unrolled by its ``cycle``, and rolled up again in texts. With a ``divisor``, the cells
    are the column's ratio to the column at that position. A clock ``with_seconds`` also writes :00.
    """

    position: int
    name: str
    cells: np.ndarray
    levels: tuple[str, ...] | None = None
    form: Literal["number", "date", "clock"] = "number"
    unit: str = ""
    is_ordered: bool = False
    cycle: Cycle | None = None
    divisor: int | None = None
    with_seconds: bool = False

    @property
    def quantity(self) -> Quantity:
        return self.position if self.divisor is None else (self.position, self.divisor)

    @property
    def is_date(self) -> bool:
        return self.form == "date"

    @cached_property
    def tally(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct values in rising order, and how often each occurs."""
        return np.unique(self.cells[~np.isnan(self.cells)], return_counts=True)

    @property
    def is_stepwise(self) -> bool:
        """Whether a range would say little: there are few values, or one fills most rows, as 0 in counts."""
        counts = self.tally[1]
        return len(counts) <= _FEW_VALUES or 2 * counts.max() > counts.sum()

    def among(self, levels: Collection[str]) -> np.ndarray:
        """Which cells have one of these levels."""
        return np.isin(self.cells, [code for code, level in enumerate(self.levels or ()) if level in levels])

    def text(self, value: float, step: float = 0.0, outward: int = 0) -> str:
        """A value as people write it, to the nearest ``step`` or finer (exactly, if that is 0).

        With ``outward`` -1 or 1 it is rounded down or up, as the end of a range that must hold it.
        """
        if self.cycle:
            value = round(float(self.cycle.rolled(np.array(value))), 9)
        if outward and step:
            unit = 60 if self.form == "clock" and step >= 6 else 10.0 ** math.floor(math.log10(step))
            unit = 1 if self.is_date else unit  # a printed day holds all its seconds
            value = outward * unit * math.ceil(outward * value / unit - min(slack(value) / unit + 1e-9, 0.01))
        if self.form == "number":
            return number_text(value, step) + self.unit
        return _date_text(value, step) if self.is_date else _clock_text(value, step, self.with_seconds)

    def span(self, low: float, high: float) -> str:
        """The values between two ends. One may be endless only in a cycle, where it stands for the cut."""
        if cycle := self.cycle:
            first, last = self.tally[0][[0, -1]]
            low = max(low, first if is_short(first) else cycle.start)
            high = min(high, last if is_short(last) else cycle.start + cycle.period)
        return self.text(low) if low == high else f"{self.text(low)} to {self.text(high)}"

    def plainest_cut(self, kept: float, dropped: float) -> float:
        """The roundest value that keeps one value on its side and drops the other."""
        kept, dropped = float(kept), float(dropped)
        nears = (kept / 2 + dropped / 2, kept)
        if self.form == "number":
            coarsest = -math.floor(math.log10(max(abs(kept), abs(dropped)) or 1))
            cuts = (round(near, digits) for digits in range(coarsest, coarsest + 16) for near in nears)
        else:
            cuts = (float(round(near / unit) * unit) for unit in (DAY, 3600, 60, 1) for near in nears)
        return next((c for c in cuts if c == kept or min(kept, dropped) < c < max(kept, dropped)), kept)


def original_values(run: Run, quantity: Quantity, rows: np.ndarray | None = None) -> Values:
    """A searched column's cells, or a ratio of two, at these row positions (default: all)."""
    if isinstance(quantity, tuple):
        return ratio_of(*(_column_values(run, position, rows) for position in quantity))
    return _column_values(run, quantity, rows)


def ratio_of(top: Values, bottom: Values) -> Values:
    """It is blank where the divisor is zero."""
    with np.errstate(all="ignore"):
        cells = top.cells.astype(float) / bottom.cells
        # To twelve digits, or one list price would be several values.
        units = 10 ** (11 - np.floor(np.log10(np.abs(cells)))).clip(0, 22)
        cells = np.rint(cells * units) / units
    cells[~np.isfinite(cells)] = np.nan
    return Values(top.position, f"{_operand(top)} / {_operand(bottom)}", cells, divisor=bottom.position)


def _operand(values: Values) -> str:
    """With brackets around a name that would read as a part of the formula."""
    name = f"{values.name} in{values.unit}" if values.unit else values.name
    return f"({name})" if re.search(r"[-+*/×÷−]|^[\d.]+$", name) else name


def _column_values(run: Run, position: int, rows: np.ndarray | None) -> Values:
    feature, name = _reading_of(run, position), run.columns[position]
    column = run.table.iloc[:, position]
    column = column if rows is None else column.iloc[rows]
    is_measured = has_number_dtype(column) if feature.indicators else not feature.levels
    if not is_measured:
        codes, words = as_codes(feature.gaps.applied(column))
        # Codes sort as numbers; words outside an order come after it.
        keys = [(len(word) * word.isdigit(), word) for word in words]
        if feature.scale:
            keys = [(rank % (len(feature.levels) + 1), "") for rank in ranks_in(feature.levels, words)]
        order = sorted(range(len(words)), key=keys.__getitem__)
        cells, levels = np.append(np.argsort(order), np.nan)[codes], tuple(words[code] for code in order)
        return Values(position, name, cells, levels, is_ordered=feature.scale is not None)
    if feature.notation == "cell-by-cell" and column_kind(column.dropna().iloc[:200]) == "date":
        return Values(position, name, feature.numbers(column), form="date")
    return as_written(run, measured(feature, position, name, feature.numbers(column)))


def as_written(run: Run, values: Values) -> Values:
    """Durations keep the table's form: 0:08 for 0:08:00 reads as seconds, and its own 1:30 may be minutes."""
    if values.form == "clock" and not values.cycle:
        written = run.table.iloc[:, values.position].dropna().iloc[:200]
        return replace(values, with_seconds=any(str(cell).count(":") > 1 for cell in written))
    return values


def measured(feature: Feature, position: int, name: str, cells: np.ndarray) -> Values:
    """A feature's numbers, with the form and the unit in which people read them."""
    notation = "number" if feature.notation == "cell-by-cell" else feature.notation
    if notation == "duration":
        # Not from the cells, since every subset of the rows must get the same unit.
        middle, above = unscaled(feature.scale, np.array([0.0, 1.0])) if feature.scale else (0, 0)
        usual = max(abs(middle), abs(above - middle))
        seconds, unit = next((pair for pair in _DURATION_UNITS if usual >= 2 * pair[0]), _DURATION_UNITS[-1])
        return Values(position, name, cells / seconds, unit=unit)
    form = notation if notation in ("number", "clock") else "date"
    return Values(position, name, cells, form=form, cycle=feature.cycle)


def unscaled(scale: Scale, scaled: np.ndarray) -> np.ndarray:
    """A scale only rises, so halving finds the values again: in asinh(spreads), to reach wild ones."""
    low, high = np.full(2, -70.0), np.full(2, 70.0)
    for _ in range(60):
        middle = (low + high) / 2
        values = scale.centre + scale.spread * np.sinh(middle)
        short = scale.apply(values) < scaled
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.asarray(values)


def _reading_of(run: Run, position: int) -> Feature:
    """The feature, or the copy of one, that reads this column."""
    return next(
        part
        for part in run.preparation.parts
        if position == part.position or any(position == i.position for i in part.indicators)
    )


def member_mask(run: Run, cluster: Group) -> np.ndarray:
    mask = np.zeros(len(run.table), bool)
    mask[cluster.members] = True
    return mask


def share(run: Run, holds: np.ndarray, among: np.ndarray) -> float:
    """Of the rows in the mask ``among``, by their weights if they have any."""
    if (weights := weights_at(run, among)) is None:
        return int(np.count_nonzero(holds & among)) / (int(np.count_nonzero(among)) or 1)
    return min(float(weights @ holds[among] / weights.sum()), 1.0)  # the two sums may round apart


def weights_at(run: Run, rows: np.ndarray | slice) -> np.ndarray | None:
    """None if the rows count alike, as they also do where none has any weight."""
    weights = None if run.row_weights is None else run.row_weights[rows]
    return weights if weights is not None and weights.any() else None


def compared_rows(run: Run, cluster: Group, among: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The members and the other rows (of the mask ``among``), each thinned alike every time if many.

    Rows with weights are repeated in proportion, so that what is chosen on them is true of the population.
    """
    rng, others = np.random.default_rng(0), ~member_mask(run, cluster)

    def some(rows: np.ndarray) -> np.ndarray:
        if (weights := weights_at(run, rows)) is not None:
            places = (np.arange(_ROWS_A_SIDE) + rng.random(_ROWS_A_SIDE)) / _ROWS_A_SIDE
            return rows[np.searchsorted((total := np.cumsum(weights)), places * total[-1])]
        return rows if len(rows) <= _ROWS_A_SIDE else np.sort(rng.choice(rows, _ROWS_A_SIDE, replace=False))

    return some(cluster.members), some(np.flatnonzero(others if among is None else others & among))


def candidate_columns(run: Run, weights: np.ndarray, inside: np.ndarray, outside: np.ndarray) -> list[int]:
    """The defining columns worth a close look. Of many: the heaviest, and those whose means differ most."""
    chosen = heaviest_features(run, weights)
    if len(chosen) > _MOST_COLUMNS:
        differing = most_differing(run, weights, inside, outside)
        chosen = list(dict.fromkeys(chosen[: _MOST_COLUMNS // 3] + differing[:_MOST_COLUMNS]))
    features = {feature.position: feature for feature in run.preparation.features}
    return [position for lead in chosen for position in _told_apart(features[lead])]


def most_differing(run: Run, weights: np.ndarray, inside: np.ndarray, outside: np.ndarray) -> list[int]:
    """The features with a weight, by how far their means on these two sets of rows lie apart."""
    space = run.space
    used = np.flatnonzero(weights[space.owner])
    own, others = (np.nan_to_num(space.values[np.ix_(rows, used)]).mean(axis=0) for rows in (inside, outside))
    contrast = np.bincount(space.owner[used], (own - others) ** 2, len(weights))
    return sorted(heaviest_features(run, weights), key=lambda position: -contrast[position])


def _told_apart(feature: Feature) -> list[int]:
    """A feature's own column, or the indicator columns of its levels. Coarser ones lead, to win ties."""
    kept = [i.position for level, i in enumerate(feature.indicators) if str(level) in feature.levels]
    return feature.coarser + (kept or [feature.position])


def heaviest_features(run: Run, weights: np.ndarray, most: int | None = None) -> list[int]:
    """The positions of the features with a weight above zero, heaviest first."""
    weighted = [position for position in run.features if weights[position] > 0]
    return sorted(weighted, key=lambda position: -weights[position])[:most]


def is_short(value: float) -> bool:
    """Whether a value can be quoted exactly in a few digits."""
    return float(value).is_integer() or float(f"{value:.5g}") == value


def number_text(value: float, step: float = 0.0) -> str:
    """A number without needless digits. Separators start at five digits, so that years stay plain."""
    if 0 < step < math.inf:
        value = round(float(value), -math.floor(math.log10(step)))
    value = float(value) + 0.0
    if value and not 1e-5 <= abs(value) < 1e15:
        return np.format_float_scientific(value, trim="-")
    whole, point, fraction = np.format_float_positional(value, trim="-").partition(".")
    return (f"{int(whole):,}" if abs(value) >= 10_000 else whole) + point + fraction


def _date_text(seconds: float, step: float) -> str:
    moment = np.datetime64(round(seconds), "s")
    whole_days = step >= DAY / 5 or seconds % DAY == 0
    return str(moment.astype("datetime64[D]") if whole_days else moment).replace("T", " ")


def _clock_text(seconds: float, step: float, with_seconds: bool) -> str:
    # Rounded before it is divided, or 59.7 seconds would be written :60.
    digits = -math.floor(math.log10(step or 1e-6))
    minutes, rest = divmod(round(seconds / 60) * 60 if step >= 6 else round(float(seconds), digits), 60)
    text = f"{int(minutes // 60)}:{int(minutes % 60):02}"
    return text + (f":{rest:09.6f}".rstrip("0").rstrip(".") if rest or with_seconds else "")
