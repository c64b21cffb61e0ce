"""What one column holds and how it is to be compared, from its name, its cells and the user's choice."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cached_property
from typing import cast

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
from ldabcd.data.columns.choice import COUNTINGS, Choice, ColumnType
from ldabcd.data.columns.cycles import usual_period, usual_round
from ldabcd.data.columns.gaps import Gaps, filler, placeholders, zeros_apart
from ldabcd.data.columns.rates import rate_step
from ldabcd.data.columns.scales import LEAST_STEPS, MOST_STEPS, band_order, usual_order
from ldabcd.data.columns.times import DAY
from ldabcd.data.columns.wild import ordinary_values, slipped_points
from ldabcd.data.wording import listed
from ldabcd.errors import InputError

# Relations are screened among all pairs or triples of columns. Among more, a few of them matter little.
MOST_RELATED, _SCREENED_ROWS = 100, 200
COUNT_WORDS = {"n", "num", "number", "count", "of", "per", "total", "on", "in", "to", "at", "by", "from"}
_CATEGORY_WORD = re.compile(
    r"region|channel|type|category|code|colou?r|country|state|city|district|race|ethnicity|religion|origin"
    r"|department|brand|occupation|nationality"
)
# Only as the whole name: "healthy diet" may be a rating.
_FACTOR_NAME = re.compile(r"diet|treatment|trt|site|batch|sector")
# "Time" alone may be the time of day, and so may "hold" or "travel" alone.
_DURATION_NAME = re.compile(
    r"\b(duration|elapsed|wait|length|runtime|pace|lap|spent|taken|aht"
    r"|(talk|handle|handling|hold|waiting|idle|dwell|travel|reaction|cycle|lead) ?time)\b"
)


def name_words(name: object) -> list[str]:
    """`CustomerID` and `customer_id` both give customer, id."""
    if not isinstance(name, str):
        return []
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


class Facts:
    """One column's ``kind``, the ``notation`` of a number or date, and the ``order`` of ordered words.

    ``column`` has its ``gaps`` applied. Numbers or words that go round have a ``period``. The rest is worked
    out when asked for. Only ``rising`` and ``unevenness`` depend on the order of the rows.

    A filled-in mean misleads only a search. A column that is ``summed`` keeps it, or a real heap at the
    centre would be missing from its totals.
    """

    def __init__(
        self, name: object, column: pd.Series, chosen: ColumnType | None = None, summed: bool = False
    ) -> None:
        self.name, self.name_words, self.chosen = str(name), name_words(name), chosen
        self.choice = choice = Choice.of(None if chosen in COUNTINGS else chosen)
        self.gaps = Gaps(choice.codes or (), choice.blank_is_zero)
        self.column = self.gaps.applied(column)
        self.filler: tuple[str, ...] = ()  # the one among the codes that is a filled-in mean or median
        self._zeros_apart, self._summed, self.slips = 0, summed, np.zeros(0)
        self.notation: Notation = "number"
        self.order: tuple[str, ...] = ()
        self.period = choice.period
        self.is_guess = False  # whether the order of day and month is
        self.order_is_shown = False  # by other columns, which do not tell low from high
        self.kind: Kind = kind_by_dtype(self.column) or kind_by_words(self.column, *self.codes)
        if self.kind == "empty":
            return
        if choice.form == "category":
            self.kind = "category"
        elif isinstance(choice.form, tuple):
            self.kind, self.order = "category", self._checked_order(choice.form)
        elif choice.form == "number" or (choice.period and self.kind not in ("number", "date")):
            self.kind, self.notation = "number", self._time_notation() or "number"
        elif choice.form is not None:
            if self.kind == "number":
                raise InputError(f"Column {self.name!r} holds no dates, so it cannot be {chosen}. Drop that.")
            self.kind, self.notation = "date", cast(times.DateOrder, choice.form)
        elif self.kind == "category":
            self._guess_order()
        elif self.kind != "text":
            self._guess_measure()
        if self.notation != "number" and (choice.period or choice.blank_is_zero):
            raise InputError(
                f"Column {self.name!r} holds times, and {chosen} is for plain numbers. Drop that."
            )

    def _guess_order(self) -> None:
        if isinstance(self.column.dtype, pd.CategoricalDtype) and self.column.dtype.ordered:
            self.order = tuple(map(cell_as_word, self.column.cat.categories))
        elif steps := usual_round(self.name_words, self.words):
            self.order, self.period = steps, len(steps)
        else:
            self.order = usual_order(self.words) or band_order(self.words)

    def _guess_measure(self) -> None:
        self.notation = self._time_notation() or "number"
        if self.notation == "clock":
            self.kind, self.period = ("number", 0) if self._is_elapsed_time() else (self.kind, float(DAY))
        if self.notation != "number":
            return
        if self.choice.codes is None:
            self._guess_gaps()
        if self.period:
            return
        if self._is_category_code():
            self.kind = "category"
        elif period := usual_period(self.name_words):
            span = self.high - self.low
            self.period = period * (
                -period / 2 <= self.low and self.high <= period and period / 2 < span <= period
            )

    def _guess_gaps(self) -> None:
        known = np.ascontiguousarray(self._known_numbers())  # a column of a matrix is slow to read repeatedly
        if codes := placeholders(known):
            known = self._count_as_blank(codes)
        self.ordinary = ordinary_values(known)
        self.filler = () if self._summed else filler(known, self.ordinary)
        if self.filler:
            known = self._count_as_blank(self.filler)
            self.ordinary = ordinary_values(known)
        self._zeros_apart, self.slips = zeros_apart(known), slipped_points(known, self.ordinary)

    def _count_as_blank(self, codes: tuple[str, ...]) -> np.ndarray:
        """Returns the numbers that are left."""
        self.gaps = replace(self.gaps, codes=self.gaps.codes + codes)
        self.column = self.gaps.applied(self.column)
        vars(self).pop("codes", None)
        return self._known_numbers()

    @property
    def doubtful_zeros(self) -> int:
        """How many zeros may stand for no value. 0 once the user has said what does, or what a blank is."""
        return (
            self._zeros_apart if self.kind == "number" and not (self.gaps.blank_is_zero or self.period) else 0
        )

    @cached_property
    def ordinary(self) -> np.ndarray:
        """A sorted sample of a measured column, without wild values."""
        return ordinary_values(as_numbers(self.column, self.name, self.notation))

    @cached_property
    def numbers(self) -> np.ndarray:
        """A measured column's values, or another's codes; NaN where blank. Do not write to them."""
        if self.kind == "number":
            return as_numbers(self.column, self.name, self.notation)
        return np.where(self.codes[0] < 0, np.nan, self.codes[0])

    @cached_property
    def screened(self) -> np.ndarray:
        """The ``numbers`` of a few random rows, the same in every column, to screen for relations on."""
        n_rows = len(self.column)
        return self.numbers[
            np.random.default_rng(0).choice(n_rows, min(n_rows, _SCREENED_ROWS), replace=False)
        ]

    @cached_property
    def step(self) -> float:
        """The grid that a rate of small counts is rounded to; else 0."""
        if self.kind != "number" or self.notation != "number" or self.period or self.choice.form:
            return 0.0
        return rate_step(self.ordinary) if len(self.ordinary) else 0.0

    @property
    def codes_note(self) -> str:
        """For a column that is summed, and so has no place in the run's notes. Empty without codes."""
        codes = " and ".join(self.gaps.codes)
        return codes and f"In {self.name}, {codes} counted as blank, as a code for no value."

    @property
    def may_have_order(self) -> bool:
        """Whether these are words whose order is left for other columns to show."""
        is_open = self.kind == "category" and not (self.order or self.choice.form)
        if not is_open or self.column.dtype.kind in "iuf" or not LEAST_STEPS <= len(self.words) <= MOST_STEPS:
            return False
        return not {"other", "others"} & set(map(str.lower, self.words))  # no scale has such a step

    @property
    def meaning(self) -> tuple[object, ...]:
        return self.kind, self.notation, self.is_guess, self.order, self.period, self.gaps, self.step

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
        is_named = _DURATION_NAME.search(" ".join(self.name_words))
        return bool(is_named) or np.nanmax(times.clock_seconds(self.words)) > DAY

    def _is_category_code(self) -> bool:
        named = self.name_words and _CATEGORY_WORD.fullmatch(self.name_words[-1])
        is_factor = _FACTOR_NAME.fullmatch(self.name.lower()) and self.distinct > 2
        return bool(
            (named or is_factor)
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

    def ranks(self, order: tuple[str, ...]) -> np.ndarray:
        """Each row's place in this order of the words, or NaN."""
        return ranks_by_code(order, self.words)[self.codes[0]]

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
    def high(self) -> float:
        return self._summary[3]

    @property
    def whole(self) -> bool:
        return self._summary[4]

    @property
    def fill(self) -> float:
        """The share of the whole numbers between the extremes that occur."""
        return min(1.0, self.distinct / (self.high - self.low + 1)) if self.whole else 0.0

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


def ranks_by_code(order: tuple[str, ...], words: list[str]) -> np.ndarray:
    """Those places as floats, to be indexed by a column's codes. NaN for none, and lastly for a blank."""
    ranks = np.array([*ranks_in(order, words), -1.0])
    return np.where(ranks < 0, np.nan, ranks)
