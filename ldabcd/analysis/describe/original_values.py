"""A feature's cells in the table's own units, on the rows that descriptions and rules look at."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from ldabcd.data.cells import as_numbers, as_words
from ldabcd.data.roles import column_kind
from ldabcd.run.record import Run

_ROWS_A_SIDE = 4000
_MOST_COLUMNS = 12
_DAY = 86_400


class Group(Protocol):
    """Rows and the weights that set them apart: a cluster, or a selection made by hand."""

    @property
    def members(self) -> np.ndarray: ...

    @property
    def weights(self) -> np.ndarray: ...


@dataclass(frozen=True)
class Values:
    """One column's cells as floats, NaN where missing: numbers, seconds, or positions in ``levels``."""

    position: int
    name: str
    cells: np.ndarray
    levels: tuple[str, ...] | None = None
    is_date: bool = False

    def text(self, value: float, step: float = 0.0) -> str:
        """A value as people write it, to the nearest ``step`` or finer (exactly, if that is 0)."""
        return _date_text(value, step) if self.is_date else number_text(value, step)


def original_values(run: Run, position: int, rows: np.ndarray | None = None) -> Values:
    """A feature column's cells at these row positions (default: all)."""
    feature = next(feature for feature in run.preparation.features if feature.position == position)
    column = run.table.iloc[:, position]
    column = column if rows is None else column.iloc[rows]
    if feature.scale is None:
        codes, levels = pd.factorize(as_words(column))
        return Values(position, feature.name, np.where(codes < 0, np.nan, codes), tuple(levels))
    is_date = column.dtype.kind not in "iuf" and column_kind(column.dropna().iloc[:200]) == "date"
    return Values(position, feature.name, as_numbers(column, feature.name), is_date=is_date)


def member_mask(run: Run, cluster: Group) -> np.ndarray:
    mask = np.zeros(len(run.table), bool)
    mask[cluster.members] = True
    return mask


def compared_rows(run: Run, cluster: Group) -> tuple[np.ndarray, np.ndarray]:
    """The members and the other rows, each thinned at random (but always alike) if there are many."""
    rng = np.random.default_rng(0)
    inside, outside = (
        rows if len(rows) <= _ROWS_A_SIDE else np.sort(rng.choice(rows, _ROWS_A_SIDE, replace=False))
        for rows in (cluster.members, np.flatnonzero(~member_mask(run, cluster)))
    )
    return inside, outside


def heaviest_features(run: Run, weights: np.ndarray, most: int | None = _MOST_COLUMNS) -> list[int]:
    """The positions of the features with a weight above zero, heaviest first."""
    weighted = [position for position in run.features if weights[position] > 0]
    return sorted(weighted, key=lambda position: -weights[position])[:most]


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
    whole_days = step >= _DAY / 10 or seconds % _DAY == 0
    return str(moment.astype("datetime64[D]") if whole_days else moment).replace("T", " ")


def joined(parts: list[str], word: str = "and") -> str:
    """The parts as a phrase: a, b and c."""
    return f"{', '.join(parts[:-1])} {word} {parts[-1]}" if len(parts) > 1 else "".join(parts)
