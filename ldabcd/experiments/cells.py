"""The figures in an experiment's tables. Each holds its numbers, and ``str`` gives it as printed."""

from __future__ import annotations

import math
from typing import NamedTuple

import pandas as pd

BLANK = "–"


class Average(NamedTuple):
    """A mean and standard deviation, such as "0.93 ± 0.02". No value gives no mean, and one no spread."""

    mean: float
    spread: float
    digits: int

    @classmethod
    def of(cls, values: pd.Series, digits: int) -> Average:
        known = values.dropna().astype(float)
        return cls(float(known.mean()), float(known.std(ddof=0)) if len(known) > 1 else math.nan, digits)

    def __str__(self) -> str:
        if math.isnan(self.mean):
            return BLANK
        spread = "" if math.isnan(self.spread) else f" ± {self.spread:.{self.digits}f}"
        return f"{self.mean:z.{self.digits}f}{spread}"


class Tally(NamedTuple):
    hits: int
    total: int

    @classmethod
    def of(cls, flags: pd.Series) -> Tally:
        return cls(int(flags.sum()), len(flags))

    def __str__(self) -> str:
        return f"{self.hits} of {self.total}"


def as_text(cell: object) -> str:
    return BLANK if cell is None else str(cell)
