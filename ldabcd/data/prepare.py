"""From a table's feature columns to the matrix that the engine searches."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from ldabcd.data.cells import as_numbers, as_words
from ldabcd.data.roles import column_kind
from ldabcd.data.scaling import Scale, fit_scale, ordinary_values
from ldabcd.data.wording import listed
from ldabcd.engine.core.space import VectorSpace
from ldabcd.errors import InputError

_MOST_LEVELS = 30
# Two rows of different categories lie 2 apart, like the two sides of an even yes/no column once scaled.
_LEVEL_HEIGHT = np.sqrt(2)


@dataclass(frozen=True)
class Feature:
    """One input column: a number with its ``scale``, or a category with its ``levels``."""

    position: int
    name: str
    scale: Scale | None = None
    levels: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return len(self.levels) if len(self.levels) > 2 else 1

    def encode(self, column: pd.Series) -> np.ndarray:
        """The column's ``width`` matrix columns."""
        if self.scale is not None:
            return self.scale.apply(as_numbers(column, self.name))[:, None]
        words = as_words(column)
        codes = pd.Index(self.levels, object).get_indexer(pd.Index(words, object))
        if self.width == 1:
            return np.array([-1.0, 1.0, np.nan])[codes][:, None]
        encoded = (codes[:, None] == np.arange(self.width)) * np.float32(_LEVEL_HEIGHT)
        encoded[words.isna().to_numpy()] = np.nan
        return encoded


@dataclass(frozen=True)
class Preparation:
    """How a table with these ``columns`` becomes a matrix.

    ``features`` are in an order that follows from their values, so the table's own order does not matter.
    """

    columns: tuple[str, ...]
    features: tuple[Feature, ...]
    metric: str

    def space(self, table: pd.DataFrame) -> VectorSpace:
        """The space of a table whose columns stand where the fitted table's did."""
        return self._space(table, [feature.position for feature in self.features])

    def space_by_name(self, table: pd.DataFrame) -> VectorSpace:
        """The space of a table that has the feature columns somewhere, under the same names."""
        names = [str(name) for name in table.columns]
        if tuple(names) == self.columns:
            return self.space(table)
        unclear = [
            f.name for f in self.features if names.count(f.name) != 1 or self.columns.count(f.name) != 1
        ]
        if unclear:
            raise InputError(
                f"The new rows need exactly one column for each of: {listed(unclear)}. "
                "Columns are matched by name: add or rename them."
            )
        return self._space(table, [names.index(feature.name) for feature in self.features])

    def _space(self, table: pd.DataFrame, positions: list[int]) -> VectorSpace:
        widths = [feature.width for feature in self.features]
        values = np.empty((len(table), sum(widths)), np.float32, order="F")
        for feature, position, end in zip(self.features, positions, np.cumsum(widths), strict=True):
            values[:, end - feature.width : end] = feature.encode(table.iloc[:, position])
        owner = np.repeat([feature.position for feature in self.features], widths)
        return VectorSpace(values, owner, len(self.columns), self.metric)


def prepare(
    table: pd.DataFrame, positions: Sequence[int], scaling: str, metric: str
) -> tuple[Preparation, VectorSpace, list[str]]:
    """Fit a preparation to the columns at these positions; also its space, and notes for the user."""
    names = tuple(str(name) for name in table.columns)
    fitted = {p: _fit_feature(table.iloc[:, p], p, names[p], scaling) for p in positions}
    features = [pair[0] for pair in sorted(filter(None, fitted.values()), key=lambda pair: pair[1])]
    if not features:
        raise InputError(
            f"No feature column varies ({listed([names[p] for p in positions])}), so rows cannot be "
            "told apart. Choose columns that hold at least two different values."
        )
    if scaling == "none":
        widest = max((f.scale.spread for f in features if f.scale), default=1.0)
        features = [replace(f, scale=Scale(f.scale.centre, widest)) if f.scale else f for f in features]
    preparation = Preparation(names, tuple(features), metric)
    space = preparation.space(table)
    notes = []
    if flat := [names[p] for p, pair in fitted.items() if pair is None]:
        notes.append(f"Left out because they are constant or empty: {listed(flat)}.")
    if bent := [f.name for f in sorted(features, key=lambda f: f.position) if f.scale and f.scale.bend]:
        notes.append(f"Compared on a logarithmic scale because they are skewed: {listed(bent)}.")
    return preparation, space, notes + _missing_notes(space)


def _fit_feature(column: pd.Series, position: int, name: str, scaling: str) -> tuple[Feature, float] | None:
    """The feature and a key to sort it by that units do not change; None if the column does not vary."""
    plainly_numeric = is_numeric_dtype(column) and not is_bool_dtype(column)
    kind = "number" if plainly_numeric else column_kind(column)
    if kind in ("number", "date"):
        ordinary = ordinary_values(as_numbers(column, name))
        if not len(ordinary) or ordinary[0] == ordinary[-1]:
            return None
        unit = (ordinary - ordinary[0]) / (ordinary[-1] - ordinary[0])
        return Feature(position, name, scale=fit_scale(ordinary, scaling)), float(unit.mean() + unit.std())
    counts = as_words(column).value_counts().sort_index().sort_values(ascending=False, kind="stable")
    if len(counts) < 2:
        return None
    levels = tuple(counts.index[:_MOST_LEVELS])
    return Feature(position, name, levels=levels), 2 + float(np.square(counts / counts.sum()).sum())


def _missing_notes(space: VectorSpace) -> list[str]:
    firsts = np.unique(space.owner, return_index=True)[1]
    gaps = sum(np.isnan(space.values[:, first]).astype(np.int32) for first in firsts)
    if not np.any(gaps):
        return []
    note = (
        f"Missing or infinite cells: {np.sum(gaps):,}, in {np.count_nonzero(gaps):,} of {space.n_rows:,} "
        "rows. No row was dropped: each is compared on the columns that it has."
    )
    if blank := np.count_nonzero(gaps == len(firsts)):
        note += f" Rows with no value in any feature, which cannot be placed: {blank:,}."
    return [note]
