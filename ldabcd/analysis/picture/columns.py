"""Any two columns of a table as the axes of a scatter plot, in their own units."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ldabcd.analysis.describe.original_values import (
    Values,
    as_written,
    measured,
    number_text,
    original_values,
)
from ldabcd.data.cells import as_codes, as_numbers
from ldabcd.data.columns.feature import Feature
from ldabcd.data.columns.wild import ordinary_values, suits_log_axis
from ldabcd.errors import InputError
from ldabcd.run.record import Run

# As many ticks as an axis has room for. A number column with no more values than this is drawn as steps.
_MOST_TICKS = 12
# How far a point may be moved from its step or category, as a share of the way to the next.
_SPREAD = 0.3
# As shares of the values' range: the band for blank cells, and the space at the ends of an axis.
_BAND_WIDTH, _MARGIN = 0.08, 0.04
# Seconds, minutes and hours, for the ticks of a logarithmic axis.
_ROUND_DURATIONS = np.outer((1, 60, 3600, 360_000), (1, 2, 5, 10, 20)).ravel().tolist()


@dataclass(frozen=True)
class Axis:
    """Each row's place along one axis: its value, or the number of its category, or a place among the blanks.

    ``position`` is the column's, or None if the rows are only spread at random. ``ticks`` gives the text at
    each place, where plain numbers will not do. ``limits`` leave out wild values, which would squeeze the
    others into a line. ``is_spread`` says that equal values were moved apart.
    """

    position: int | None
    title: str
    places: np.ndarray
    ticks: dict[float, str] = field(default_factory=dict)
    limits: tuple[float, float] | None = None
    is_log: bool = False
    is_spread: bool = False
    blank_band: tuple[float, float] | None = None

    def evenly(self, places: np.ndarray) -> np.ndarray:
        """Places as they are spaced on the screen."""
        return np.log10(places) if self.is_log else places


@dataclass(frozen=True)
class ColumnPair:
    """These ``rows`` on two axes."""

    rows: np.ndarray
    axes: tuple[Axis, Axis]

    @property
    def points(self) -> np.ndarray:
        return np.column_stack([axis.places[self.rows] for axis in self.axes])

    @property
    def n_beyond(self) -> int:
        """How many of the rows lie outside the axes' limits."""
        beyond = np.zeros(len(self.rows), bool)
        for axis in self.axes:
            if axis.limits:
                beyond |= axis.places[self.rows] != np.clip(axis.places[self.rows], *axis.limits)
        return int(beyond.sum())


def column_pair(run: Run, across: int, up: int | None, rows: np.ndarray) -> ColumnPair:
    """The rows on two columns or, without ``up``, on one."""
    return ColumnPair(rows, (column_axis(run, across), column_axis(run, up)))


def column_axis(run: Run, position: int | None) -> Axis:
    # From -1 to 1. A row keeps its place among its equals, whatever the other axis is.
    scatter = np.random.default_rng(0 if position is None else position + 1).uniform(-1, 1, len(run.table))
    if position is None:
        return Axis(None, "", scatter)
    feature = next((feature for feature in run.preparation.features if feature.position == position), None)
    column = _values(run, position, feature)
    if column.levels is not None:
        return _category_axis(column, column.levels, scatter)
    return _number_axis(column, scatter, bent=bool(feature and feature.scale and feature.scale.bend > 0))


def _values(run: Run, position: int, feature: Feature | None) -> Values:
    """A column as the search read it. One that was not searched is read as numbers if it can be."""
    column, name = run.table.iloc[:, position], run.feature_names[position]
    if feature and feature.indicators:
        codes, _ = feature.codes({i.position: run.table.iloc[:, i.position] for i in feature.indicators})
        levels = (*(i.name.removeprefix(name.rstrip("*")) for i in feature.indicators), "none")
        return Values(position, name, np.where(codes < 0, np.nan, codes), levels)
    if position in run.preparation.positions:
        return original_values(run, position)
    if run.roles[position].kind in ("number", "date"):
        with suppress(InputError):
            notation = run.facts(position).notation
            if not np.isnan(cells := as_numbers(column, name, notation)).all():
                return as_written(
                    run, measured(Feature(position, name, notation=notation), position, name, cells)
                )
    codes, words = as_codes(column)
    order = np.argsort(np.array(words, object))
    return Values(position, name, np.append(np.argsort(order), np.nan)[codes], tuple(words[i] for i in order))


def _category_axis(column: Values, levels: tuple[str, ...], scatter: np.ndarray) -> Axis:
    codes = np.nan_to_num(column.cells, nan=-1).astype(int)
    counts = np.bincount(codes[codes >= 0], minlength=len(levels))
    n_levels = int(np.count_nonzero(counts))
    common = np.sort(
        np.argsort(-counts, kind="stable")[: n_levels if n_levels <= _MOST_TICKS else _MOST_TICKS - 1]
    )
    places = np.append(np.full(len(levels), len(common)), -1)
    places[common] = np.arange(len(common))
    ticks = {float(place): levels[code] for place, code in enumerate(common)}
    if n_rare := n_levels - len(common):
        ticks[len(common)] = f"{n_rare:,} others"
    band = (-1.4, -0.6) if (codes < 0).any() else None
    ticks = {-1.0: "blank"} | ticks if band else ticks
    spread = places[codes] + _SPREAD * scatter
    return Axis(column.position, column.name, spread, ticks, is_spread=True, blank_band=band)


def _number_axis(column: Values, scatter: np.ndarray, bent: bool) -> Axis:
    values, is_moment = column.cells, column.form != "number" or column.cycle is not None
    known = values[~np.isnan(values)]
    # Logarithmic where the search compared the column so, and it spans over a factor of ten.
    positive, band = known[known > 0], ["blank"] * (len(known) < len(values))
    if is_log := (
        bent
        and not (column.is_date or column.cycle)
        and suits_log_axis(known)
        and 10 * float(positive.min()) < float(positive.max())
    ):
        band += ["≤ 0" if known.min() < 0 else "0"] * (len(positive) < len(known))
        values, known = np.where(values > 0, values, np.nan), positive
    ordinary = known if is_log else ordinary_values(known)
    low, high = float(ordinary.min()), float(ordinary.max())
    reach = 3 * (high - low)
    usual = known[(known >= low - reach) & (known <= high + reach)]
    low, high = float(usual.min()), float(usual.max())
    steps = np.unique(usual)
    is_spread, room = not is_log and len(steps) <= _MOST_TICKS, 0.0
    if is_spread:
        room = _SPREAD * (np.diff(steps).min() if len(steps) > 1 else max(1.0, abs(low) / 100))
        values, low, high = values + room * scatter, low - room, high + room
    ticks = {}
    if is_moment and is_log:
        marks = [mark for mark in _ROUND_DURATIONS if low <= mark <= high]
        ticks = {mark: column.text(mark) for mark in marks[:: 1 + len(marks) // 7]}
    elif is_moment:
        step = 0.0 if is_spread else (high - low) / 20
        even = _round_ticks(low, high, False) if column.form == "number" else np.linspace(low, high, 5)
        ticks = {m: column.text(float(m), step) for m in (steps if is_spread else even)}
    elif is_log:
        ticks = _round_ticks(low, high, is_log)
    elif is_spread and np.diff(steps).min(initial=np.inf) > (high - low) / (2 * _MOST_TICKS):
        ticks = {step: number_text(step, room / 100) for step in steps}
    margin = _MARGIN * (high - low)
    limits = (low - margin, high + margin) if len(usual) < len(known) else None
    title = f"{column.name} ({column.unit.strip()})" if column.unit else column.name
    axis = Axis(column.position, title, values, ticks, limits, is_log, is_spread)
    return _with_band(axis, " or ".join(band), scatter, 2 * room) if band else axis


def _with_band(axis: Axis, label: str, scatter: np.ndarray, least_width: float) -> Axis:
    """Cells with no place on the axis get a band below the values, so that no row is left out or made up."""
    ends = np.array(axis.limits or (np.nanmin(axis.places), np.nanmax(axis.places)))
    low, high = axis.evenly(ends)
    width = max(_BAND_WIDTH * (high - low), least_width)
    far, near = low - 1.6 * width, low - 0.6 * width
    band = np.array([far, (far + near) / 2, near, far - _MARGIN * (high - low)])
    blanks = band[1] + 0.4 * (near - far) * scatter
    if axis.is_log:
        band, blanks = 10**band, 10**blanks
    return replace(
        axis,
        places=np.where(np.isnan(axis.places), blanks, axis.places),
        ticks={band[1]: label} | (axis.ticks or _round_ticks(ends[0], ends[1], axis.is_log)),
        limits=axis.limits and (band[3], axis.limits[1]),
        blank_band=(band[0], band[2]),
    )


def _round_ticks(low: float, high: float, is_log: bool) -> dict[float, str]:
    """About five round numbers from ``low`` to ``high``."""
    if is_log:
        powers = 10 ** np.arange(np.floor(np.log10(low)), np.log10(high))
        few = len(powers) <= 3
        places = np.outer(powers, (1, 2, 5)).ravel() if few else powers[:: -(-len(powers) // 6)]
    else:
        power = 10 ** np.floor(np.log10((high - low) / 7))
        step = next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= (high - low) / 7)
        places = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    return {place: number_text(float(f"{place:.12g}")) for place in places if low <= place <= high}
