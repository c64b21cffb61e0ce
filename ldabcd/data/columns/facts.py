"""What one column holds and how it is to be compared, from its name, its cells and the user's choice."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from ldabcd.data.cells import (
    MAX_LEVELS,
    NO,
    YES,
    Kind,
    Notation,
    as_codes,
    as_numbers,
    cell_as_word,
    kind_by_dtype,
    kind_by_words,
    mostly,
)
from ldabcd.data.columns import times
from ldabcd.data.columns.scales import usual_order
from ldabcd.data.wording import listed
from ldabcd.errors import InputError

# What a user may say of a column. A tuple gives its words from low to high.
ColumnType = Literal["number", "category"] | times.DateOrder | tuple[str, ...]
DATE_ORDERS: tuple[times.DateOrder, ...] = get_args(times.DateOrder)
TYPE_NAMES = ("number", "category", *DATE_ORDERS)

COUNT_WORDS = {"n", "num", "number", "count", "of", "per", "total", "on", "in", "to", "at", "by", "from"}
_CATEGORY_WORD = re.compile(
    r"region|channel|type|category|code|colou?r|country|state|city|district|race|ethnicity|religion|origin"
    r"|department|brand|occupation|nationality"
)
_DURATION_WORDS = {"duration", "elapsed", "wait", "length", "runtime", "pace", "lap", "spent", "taken"}


def checked_type(name: str, given: Any) -> ColumnType:
    if isinstance(given, str) and given in TYPE_NAMES:
        return given  # type: ignore[return-value]
    if isinstance(given, list | tuple | range | np.ndarray | pd.Index):
        order = tuple(map(cell_as_word, given))
        if len(set(order)) == len(order) >= 2:
            return order
    raise InputError(
        f"The type of column {name!r} must be {', '.join(TYPE_NAMES)}, or a list of its values from low to "
        f"high with each once; got {given!r}."
    )


def name_words(name: object) -> list[str]:
    """`CustomerID` and `customer_id` both give customer, id."""
    if not isinstance(name, str):
        return []
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


class Facts:
    """One column's ``kind``, the ``notation`` of a number or date, and the ``order`` of ordered words.

    The rest is worked out when asked for. Only ``rising`` and ``unevenness`` depend on the order of the rows.
    """

    def __init__(self, name: object, column: pd.Series, chosen: ColumnType | None = None) -> None:
        self.name, self.name_words, self.column, self.chosen = str(name), name_words(name), column, chosen
        self.notation: Notation = "number"
        self.order: tuple[str, ...] = ()
        self.is_guess = False  # whether the order of day and month is
        self.kind: Kind = kind_by_dtype(column) or kind_by_words(column, *self.codes)
        if self.kind == "empty":
            return
        if chosen == "category":
            self.kind = "category"
        elif isinstance(chosen, tuple):
            self.kind, self.order = "category", self._checked_order(chosen)
        elif chosen == "number":
            self.kind, self.notation = "number", self._time_notation() or "number"
        elif chosen is not None:
            if self.kind == "number":
                raise InputError(f"Column {self.name!r} holds no dates, so it cannot be {chosen}. Drop that.")
            self.kind, self.notation = "date", chosen
        elif self.kind == "category":
            ordered = isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered
            self.order = (
                tuple(map(cell_as_word, column.cat.categories)) if ordered else usual_order(self.words)
            )
        elif self.kind != "text":
            self.notation = self._time_notation() or "number"
            if self.notation == "clock" and self._is_elapsed_time():
                self.kind = "number"
            elif self.notation == "number" and self._is_category_code():
                self.kind = "category"

    def _time_notation(self) -> Notation | None:
        if self.column.dtype.kind in "iuf":
            return None
        if kind_by_dtype(self.column):
            return "date" if self.kind == "date" else "duration"
        if mostly(times.CLOCK, self.words):
            return "clock"
        if self.kind == "date":
            order, self.is_guess = times.date_order(self.words)
            return order or "date"
        return "duration" if mostly(times.DURATION, self.words) else None

    def _is_elapsed_time(self) -> bool:
        """As against the time of day."""
        if pd.api.types.infer_dtype(self.column) == "timedelta":
            return True
        return (
            bool(_DURATION_WORDS & set(self.name_words))
            or np.nanmax(times.clock_seconds(self.words)) > 86_400
        )

    def _is_category_code(self) -> bool:
        named = self.name_words and _CATEGORY_WORD.fullmatch(self.name_words[-1])
        return bool(
            named
            and not COUNT_WORDS & set(self.name_words)
            and self.coded
            and self.count >= 4 * self.distinct
        )

    def _checked_order(self, order: tuple[str, ...]) -> tuple[str, ...]:
        """A value that the order lacks, beside a step that no cell has, is most likely a slip of the pen."""
        ranks = ranks_in(order, self.words)
        unplaced = [word for word, rank in zip(self.words, ranks, strict=True) if rank < 0]
        unused = [word for rank, word in enumerate(order) if rank not in ranks]
        if unplaced and unused:
            raise InputError(
                f"The order for column {self.name!r} has {listed(unused)}, but its cells have "
                f"{listed(unplaced)}. Spell the values as the column does."
            )
        return order

    @cached_property
    def codes(self) -> tuple[np.ndarray, list[str]]:
        return as_codes(self.column)

    @property
    def words(self) -> list[str]:
        return self.codes[1]

    @property
    def is_yes_no(self) -> bool:
        if self.kind != "category" or len(self.words) != 2:
            return False
        words = {word.lower() for word in self.words}
        return bool(words & YES and words & NO)

    @cached_property
    def _summary(self) -> tuple[int, int, float, float, bool]:
        if self.kind != "number":
            if self.column.dtype.kind == "M":
                return int(self.column.count()), int(self.column.count()), 0, 0, False
            return int(np.count_nonzero(self.codes[0] >= 0)), len(self.words), 0, 0, False
        if self.notation != "number":
            return int(self.column.count()), int(self.column.nunique()), 0, 0, False
        numbers = self._known_numbers()
        if not len(numbers):
            return 0, 0, 0, 0, False
        low, high = float(numbers.min()), float(numbers.max())
        whole = low.is_integer() and max(-low, high) < 2**63 and bool((numbers == np.floor(numbers)).all())
        # Counting a million fractions is slow, and nothing asks more of them than "constant or not".
        distinct = 1 if low == high else len(pd.unique(numbers)) if whole else len(numbers)
        if self.column.dtype.kind in "iu" and max(-low, high) >= 2**53:  # floats no longer tell them apart
            distinct = int(self.column.nunique())
        return len(numbers), distinct, low, high, whole

    def _known_numbers(self) -> np.ndarray:
        numbers = as_numbers(self.column, self.name)
        blank = np.isnan(numbers)
        return numbers[~blank] if blank.any() else numbers

    @property
    def count(self) -> int:
        return self._summary[0]

    @property
    def distinct(self) -> int:
        return self._summary[1]

    @property
    def low(self) -> float:
        return self._summary[2]

    @property
    def whole(self) -> bool:
        return self._summary[4]

    @property
    def fill(self) -> float:
        """The share of the whole numbers between the extremes that occur."""
        return min(1.0, self.distinct / (self._summary[3] - self.low + 1)) if self.whole else 0.0

    @cached_property
    def rising(self) -> bool:
        return self.whole and bool((np.diff(self._known_numbers()) >= 0).all())

    @property
    def unevenness(self) -> float:
        """The spread of a rising column's steps over their mean: about 1 or more for sorted measurements."""
        steps = np.diff(self._known_numbers())
        return float(steps.std() / steps.mean()) if steps.any() else 0.0

    @property
    def discrete(self) -> bool:
        return self.kind != "number" or self.whole

    @property
    def coded(self) -> bool:
        """Whether the values are a few small whole numbers, as class codes are."""
        return self.distinct <= MAX_LEVELS and -1 <= self.low <= 3 and self.fill >= 0.5


def ranks_in(order: tuple[str, ...], words: list[str]) -> list[int]:
    """Each word's place in the order, whatever its case; -1 if it has none."""
    exact = {word: rank for rank, word in enumerate(order)}
    folded = {word.casefold(): rank for word, rank in exact.items()}
    return [exact.get(word, folded.get(word.casefold(), -1)) for word in words]
