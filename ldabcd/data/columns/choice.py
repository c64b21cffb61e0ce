"""What a user may say of a column, in ``column_types``, on the command line or on the Data page."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any, cast, get_args

import numpy as np
import pandas as pd

from ldabcd.data.cells import cell_as_word
from ldabcd.data.columns import times
from ldabcd.errors import InputError

# Text such as "category" or "cycle:24 missing:99", or a tuple of the column's words from low to high.
ColumnType = str | tuple[str, ...]
DATE_ORDERS: tuple[times.DateOrder, ...] = get_args(times.DateOrder)
# Of an identifier: whether the evidence counts each of its values once, or each row.
COUNTINGS = ("person", "rows")
TYPE_NAMES = ("number", "category", *DATE_ORDERS, *COUNTINGS)
_NEXT_PART = re.compile(r"\s+(?=(?:cycle|missing|blank):)")


@dataclass(frozen=True)
class Choice:
    """A type's parts. What the user did not say is left to be guessed: ``codes`` are then None."""

    form: ColumnType | None = None
    period: float = 0.0
    codes: tuple[str, ...] | None = None
    blank_is_zero: bool = False

    @classmethod
    def of(cls, chosen: ColumnType | None) -> Choice:
        """ValueError if the text is no type."""
        if not isinstance(chosen, str):
            return cls(chosen)
        parts: dict[str, Any] = {}
        for part in _NEXT_PART.split(chosen.strip()):
            key, _, value = part.partition(":")
            if part in TYPE_NAMES:
                parts["form"] = part
            elif key == "cycle" and 0 < float(value) < math.inf and parts.get("form", "number") == "number":
                parts["period"] = float(value)
            elif part.startswith("missing:"):
                codes = (code.strip().replace("−", "-") for code in value.split(","))
                parts["codes"] = (*parts.get("codes", ()), *filter(None, codes))
            elif part == "blank:0":
                parts["blank_is_zero"] = True
            else:
                raise ValueError(part)
        return cls(**parts)

    @property
    def chosen(self) -> ColumnType | None:
        """The type that has these parts."""
        if isinstance(self.form, tuple):
            return self.form
        parts = [
            self.form,
            f"cycle:{self.period:.15g}" if self.period else None,
            None if self.codes is None else f"missing:{','.join(self.codes)}",
            "blank:0" if self.blank_is_zero else None,
        ]
        return " ".join(filter(None, parts)) or None


def is_type(given: object) -> bool:
    if isinstance(given, str):
        try:
            return bool(Choice.of(given))
        except ValueError:
            return False
    return isinstance(given, list | tuple) and len(set(given)) == len(given) >= 2


def checked_type(name: str, given: Any) -> ColumnType:
    chosen = given
    if isinstance(given, list | tuple | range | np.ndarray | pd.Index):
        chosen = tuple(map(cell_as_word, given))
        if chosen and "missing:" in chosen[0]:  # the command line parts a type at its commas
            chosen = ",".join(chosen)
    if is_type(chosen):
        return cast(ColumnType, chosen)
    raise InputError(
        f"The type of column {name!r} must be {', '.join(TYPE_NAMES)}, cycle:PERIOD, missing:CODES, "
        f"blank:0, or a list of its values from low to high with each once; got {given!r}."
    )
