"""A feature: what has one weight in a PC. Most are one column; some are several that say one thing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np
import pandas as pd

from ldabcd.data.cells import Notation, as_codes, as_flags, as_numbers
from ldabcd.data.columns.cycles import Cycle
from ldabcd.data.columns.facts import ranks_by_code
from ldabcd.data.columns.gaps import Gaps
from ldabcd.data.scaling import Scale

# A table's columns, by their positions in the fitted table.
Columns = Sequence[pd.Series] | Mapping[int, pd.Series]

# Two rows of different categories lie 2 apart, like the two sides of an even yes/no column once scaled.
_LEVEL_HEIGHT = np.float32(np.sqrt(2))


@dataclass(frozen=True)
class Indicator:
    """A column that says yes, or holds a number above ``cut``, in the rows of one category."""

    position: int
    name: str
    cut: float


@dataclass(frozen=True)
class Feature:
    """A number has a ``scale``, a category has ``levels``, and ordered words have both.

    A category may be spelt by ``indicators``: level "0" is then the first of them, and "none" is none.
    ``copies`` give the same matrix columns from other input columns, and stand in where this one is blank.
    Cells pass through ``gaps`` first. A number may be unrolled from a ``cycle`` or rounded to a ``step``.
    The feature's weight stands at ``position``.
    """

    position: int
    name: str
    scale: Scale | None = None
    levels: tuple[str, ...] = ()
    notation: Notation = "number"
    indicators: tuple[Indicator, ...] = ()
    copies: tuple[Feature, ...] = ()
    gaps: Gaps = field(default_factory=Gaps)
    cycle: Cycle | None = None
    step: float = 0.0

    @property
    def width(self) -> int:
        return len(self.levels) if len(self.levels) > 2 and self.scale is None else 1

    @property
    def positions(self) -> list[int]:
        """Every input column that it is read from, its own first."""
        own = [indicator.position for indicator in self.indicators] or [self.position]
        return own + [position for copy in self.copies for position in copy.positions]

    @property
    def coarser(self) -> list[int]:
        """The columns of copies that lack a word for some levels, as a country has one for all its cities."""
        return [position for copy in self.copies if "" in copy.levels for position in copy.positions]

    @property
    def label(self) -> str:
        """Its column's name, or for indicator columns one name for them all, such as region_*."""
        if not self.indicators:
            return self.name
        names = [indicator.name for indicator in self.indicators]
        stem = "".join(
            letters[0] for letters in takewhile(lambda c: len(set(c)) == 1, zip(*names, strict=False))
        )
        stem = stem[: max(map(stem.rfind, "_=:. ")) + 1]
        return f"{stem}*" if stem else "/".join(names if len(names) < 4 else [names[0], "…", names[-1]])

    def numbers(self, column: pd.Series) -> np.ndarray:
        """A measured column's values, before they are rounded and scaled. Do not write to them."""
        numbers = as_numbers(self.gaps.applied(column), self.name, self.notation)
        return self.cycle.unrolled(numbers) if self.cycle else numbers

    def codes(self, columns: Columns) -> tuple[np.ndarray, list[str]]:
        """Each row's position among the words (-1 if blank), and the words."""
        if not self.indicators:
            return as_codes(self.gaps.applied(columns[self.position]))
        none = len(self.indicators)
        codes = np.full(len(columns[self.position]), none, np.int32)
        ones = np.zeros(len(codes), np.int32)
        for level, indicator in enumerate(self.indicators):
            flags = as_flags(columns[indicator.position], indicator.name, indicator.cut)
            codes[np.isnan(flags) & (codes == none)] = -1
            codes[flags == 1] = level
            ones += flags == 1
        codes[ones > 1] = -1
        return codes, [*map(str, range(none)), "none"]

    def encode(self, columns: Columns) -> np.ndarray:
        """Its ``width`` matrix columns."""
        encoded = self._encode_own(columns)
        for copy in self.copies:
            if (blank := np.isnan(encoded[:, 0])).any():
                encoded[blank] = copy.encode(columns)[blank]
        return encoded

    def _encode_own(self, columns: Columns) -> np.ndarray:
        if self.scale is not None and not self.levels:
            numbers = self.numbers(columns[self.position])
            if self.step:
                numbers = self.step * np.floor(numbers / self.step + 0.5)
            return self.scale.apply(numbers)[:, None]
        codes, words = self.codes(columns)
        if self.scale is not None:
            return self.scale.apply(ranks_by_code(self.levels, words))[codes][:, None]
        levels = np.array([*levels_of(self.levels, words), -1])
        if self.width == 1:
            return np.array([-1.0, 1.0, np.nan])[levels][codes][:, None]
        by_word = (levels[:, None] == np.arange(self.width)) * _LEVEL_HEIGHT
        by_word[-1] = np.nan
        return by_word[codes]


def levels_of(levels: Sequence[str], words: Sequence[str]) -> list[int]:
    """Each word's place among the levels, or -1. True and false match in any case: programs differ in it."""
    exact = {word: level for level, word in enumerate(levels)}
    truths = {word.lower(): level for word, level in exact.items() if word.lower() in ("true", "false")}
    return [exact.get(word, truths.get(word.lower(), -1)) for word in words]
