"""Suggest what each column is for: a feature, the label, an identifier, or nothing.

A wrong "feature" adds one noisy column, which the search can give no weight; a wrong "ignored" may
lose the finding. So a number column is set aside only on plain evidence.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from pandas.api import types

Role = Literal["feature", "label", "identifier", "ignored"]
Kind = Literal["number", "category", "date", "text", "empty"]

MAX_LEVELS = 30

# The whole name, or its last word: "class" and "wine_class", but not "class_size".
_CLASS_WORD = re.compile(
    r"class(es|e|label|ification)?|clase|klasse|labels?|target|species|cultivar|variety|diagnosis|outcome|truth"
)
# Only as the whole name: "type" may be the answer, while "fuel_type" is a property.
_WEAK_CLASS_NAME = re.compile(r"y|group|type|kind|category|segment|response|result|status")
_COUNT_WORDS = {"n", "num", "number", "count", "of", "per", "total", "on", "in", "to"}
_ID_WORDS = {"id", "identifier", "uuid", "guid", "rowid", "rownames", "rowname", "sku", "isbn"}
# These may also name a measurement, such as an index, so the values must agree.
_ROW_NAME = re.compile(r"index|idx|row( number)?|no|nr|key|obs|case|serial|s[lr]? no|unnamed [01]")
_CODE_NAME = re.compile(
    r"\b(zip|zipcode|postcode|fips|(zip|post|postal|calling|area) code|"
    r"(phone|account|serial|invoice|order|customer|code) (number|no|nr))$|^(tele)?phone$"
)
_DATE_WORDS = {"date", "timestamp", "datetime", "dob", "birthday"}
_YES_NO = {"yes", "no", "y", "n", "true", "false", "t", "f"}
_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)|(19|20)\d\d[-/](0[1-9]|1[0-2])"
    r"|(\w+,? )?(\d\d?[-. ]+)?"
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]+(\d\d?,? )?\d{2,4})"
    r"([T, ]+\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?",
    re.IGNORECASE,
)
_SAMPLE_SIZE = 2000
# How strongly a column claims to be the label.
_DECLARED, _NAMED, _HINTED = 3, 2, 1
_FEATURE_REASONS = {"number": "It holds numbers.", "category": "It holds a few categories."}


@dataclass(frozen=True)
class ColumnRole:
    """A column's suggested role, and the reason in a plain sentence."""

    name: str
    role: Role
    reason: str
    kind: Kind


def column_kind(series: pd.Series) -> Kind:
    """What a column holds, whatever its dtype says: text that is all numbers is a number column."""
    if not series.notna().any():
        return "empty"
    dtype = series.dtype
    if types.is_bool_dtype(dtype):
        return "category"
    if types.is_datetime64_any_dtype(dtype) or isinstance(dtype, pd.PeriodDtype):
        return "date"
    if types.is_numeric_dtype(dtype) and not types.is_complex_dtype(dtype):
        return "number"
    levels = _levels(series)
    if levels.empty:
        return "empty"
    if not isinstance(dtype, pd.CategoricalDtype) and _are_numbers(levels):
        return "number"
    some = levels.iloc[:: max(1, len(levels) // _SAMPLE_SIZE)]
    if np.mean([_DATE.fullmatch(value) is not None for value in some]) >= 0.9:
        return "date"
    mostly_distinct = len(levels) > max(2, 0.8 * series.count())
    return "text" if len(levels) > MAX_LEVELS or mostly_distinct else "category"


def suggest_roles(table: pd.DataFrame) -> list[ColumnRole]:
    """One suggestion for each column, in order, with at most one label.

    `table.attrs["roles"]` may map column names to the roles that their source declares.
    """
    declared = table.attrs.get("roles")
    declared = declared if isinstance(declared, dict) else {}
    # pandas copies the attrs into every column taken, which is slow on a wide table.
    table = table.copy(deep=False)
    table.attrs = {}
    facts = [_Values(column) for _, column in table.items()]
    roles, claims = [], {}
    for position, (name, values) in enumerate(zip(table.columns, facts, strict=True)):
        role, reason, claim = _judge(name, values, declared.get(str(name)))
        roles.append(ColumnRole(name, role, reason, values.kind))
        if claim:
            claims[position] = claim
    if not claims:
        return _with_label_by_place(roles, facts)
    label = max(claims, key=lambda position: (claims[position], facts[position].kind != "number", position))
    for position in claims.keys() - {label}:
        rival = roles[position]
        if claims[position] == _HINTED:
            roles[position] = replace(rival, role="feature", reason=_FEATURE_REASONS[rival.kind])
        else:
            roles[position] = replace(rival, role="ignored", reason="It looks like a second class column.")
    return roles


def _judge(name: object, values: _Values, declared: object) -> tuple[Role, str, int]:
    """A column's role judged alone, the reason, and the strength of its claim to be the label."""
    words = _words(name)
    is_name_like = values.kind == "text" and values.distinct >= 0.95 * values.count
    if values.kind == "empty":
        return "ignored", "It has no values.", 0
    if declared == "label":
        return "label", "Its source declares it as the class.", _DECLARED
    if declared in ("ignored", "identifier"):
        names_rows = is_name_like or declared == "identifier"
        return "identifier" if names_rows else "ignored", "Its source sets it apart from the features.", 0
    if _is_exported(name, values):
        return "ignored", "It holds the clusters of an earlier run.", 0
    if values.distinct == 1 and values.rows > 1:
        return "ignored", "It has only one value.", 0
    if values.kind == "date" or (values.low >= 10_000 and words and _names_a_date(words)):
        return "ignored", "It holds dates or times.", 0
    if claim := _class_claim(words, values):
        return "label", "Its name and values suggest known classes.", claim
    if reason := _identifier_reason(words, values):
        return "identifier", reason, 0
    if is_name_like:
        return "identifier", "It is text that differs in nearly every row.", 0
    if values.kind == "text":
        return "ignored", f"It is text with {values.distinct:,} different values, too many for categories.", 0
    return "feature", _FEATURE_REASONS[values.kind], 0


def _with_label_by_place(roles: list[ColumnRole], facts: list[_Values]) -> list[ColumnRole]:
    """By custom the class stands last, or first in a file without names, beside columns of measurements."""
    features = [position for position, role in enumerate(roles) if role.role == "feature"]
    for position in sorted({0, len(roles) - 1} & set(features), reverse=True):
        values, name = facts[position], roles[position].name
        others = [facts[other] for other in features if other != position]
        if len(others) < 2 or values.distinct > values.count / 4:
            continue
        unnamed = name == f"column {position + 1}"
        measured = all(other.kind == "number" for other in others)
        if values.kind == "category":
            plain = position > 0 and (unnamed or (measured and len(others) >= 3 and not values.yes_no))
        else:
            # Among ratings or counts, one more column of small whole numbers is just another of them.
            finer = (
                np.median([other.distinct for other in others]) >= (3 if position else 10) * values.distinct
            )
            plain = bool(unnamed and values.coded and finer and (position > 0 or values.rising))
        if plain:
            reason = f"It is the {'last' if position else 'first'} column and holds a few classes."
            roles[position] = replace(roles[position], role="label", reason=reason)
            break
    return roles


class _Values:
    """The few facts about a column that the rules need. Only `rising` depends on the order of the rows."""

    def __init__(self, column: pd.Series) -> None:
        self.kind, self.rows = column_kind(column), len(column)
        self.whole = self.rising = self.yes_no = False
        self.low = self.high = 0.0
        self.count = self.distinct = int(column.count())
        if self.kind == "number":
            numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
            self._measure(numbers[np.isfinite(numbers)])
        elif self.kind != "date":
            levels = _levels(column)
            self.distinct = len(levels)
            self.yes_no = len(levels) == 2 and set(levels.str.lower()) <= _YES_NO

    def _measure(self, numbers: np.ndarray) -> None:
        if not len(numbers):
            self.kind = "empty"
            return
        self.low, self.high = float(numbers.min()), float(numbers.max())
        exact = max(-self.low, self.high) < 2**63
        self.whole = exact and all(np.array_equal(part, np.floor(part)) for part in (numbers[:64], numbers))
        # Counting a million fractions is slow, and no rule asks more of them than "constant or not".
        if self.low == self.high:
            self.distinct = 1
        elif self.whole:
            self.distinct = len(pd.unique(numbers))
            self.rising = bool((numbers[1:] >= numbers[:-1]).all())

    @property
    def fill(self) -> float:
        """The share of the whole numbers between the extremes that occur."""
        return self.distinct / (self.high - self.low + 1) if self.whole else 0.0

    @property
    def discrete(self) -> bool:
        return self.kind != "number" or self.whole

    @property
    def coded(self) -> bool:
        """Whether the values are a few small whole numbers, as class codes are."""
        return self.distinct <= MAX_LEVELS and -1 <= self.low <= 3 and self.fill >= 0.5


def _identifier_reason(words: list[str], values: _Values) -> str | None:
    if not values.discrete:
        return None
    name = " ".join(words)
    if words and (words[-1] in _ID_WORDS or (words[0] == "id" and len(words) == 2)):
        return "Its name marks it as an identifier."
    if _CODE_NAME.search(name) and values.distinct > 2:
        return "Its name marks it as a code, not a quantity."
    if values.kind != "number":
        return None
    all_distinct = values.distinct == values.count
    if (
        all_distinct
        and values.count >= 5
        and _ROW_NAME.fullmatch(name)
        and (values.rising or values.fill > 0.2)
    ):
        return "It numbers the rows."
    # Measurements collide: so many of them filling a range without one tie does not happen by chance.
    if all_distinct and values.fill == 1 and values.count >= (8 if values.low in (0, 1) else 15):
        return "It is a running number."
    if values.distinct >= max(50, 0.98 * values.count) and values.fill >= 0.6:
        return "It is a running number with gaps."
    return None


def _class_claim(words: list[str], values: _Values) -> int:
    if not words or not values.discrete or values.distinct > max(2, 0.7 * values.count):
        return 0
    stem = words[:-1] if len(words) > 1 and words[-1] in ("id", "name", "names", "code") else words
    if _CLASS_WORD.fullmatch(stem[-1]) and not _COUNT_WORDS & set(stem):
        if values.kind != "number" or stem in (["class"], ["label"], ["labels"]):
            return _NAMED
        # A count of species, or a sales target, is a measurement.
        return _NAMED if values.coded and values.distinct <= max(3, min(10, values.count / 10)) else 0
    few = values.kind == "category" or (values.coded and values.distinct <= (3 if words == ["y"] else 10))
    return _HINTED if few and _WEAK_CLASS_NAME.fullmatch(" ".join(words)) else 0


def _names_a_date(words: list[str]) -> bool:
    """Such as order_date or date_of_birth, but not sales_to_date."""
    is_date = _DATE_WORDS & {words[0], words[-1]} or words in (["joined"], ["created"], ["updated"])
    return bool(is_date) and words[-2:] != ["to", "date"]


def _is_exported(name: object, values: _Values) -> bool:
    """Our own columns, also as numbered when a table already had them."""
    if not isinstance(name, str) or not values.discrete:
        return False
    if re.fullmatch(r"clusters?( \(\d+\))?", name):
        return True
    return name.startswith("in ") and values.distinct <= 2


def _words(name: object) -> list[str]:
    """`CustomerID` and `customer_id` both give customer, id."""
    if not isinstance(name, str):
        return []
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def cell_as_text(cell: object) -> str:
    """Half of a surrogate pair is spelled out, since pandas' text columns cannot hold one."""
    return str(cell).encode(errors="backslashreplace").decode()


def _levels(series: pd.Series) -> pd.Series:
    """The distinct values as trimmed text, without blanks."""
    present = series.dropna()
    try:
        text = pd.Series(present.unique()).astype(str)
    except (TypeError, NotImplementedError, UnicodeError):  # lists, dicts, raw bytes or broken text
        text = present.map(cell_as_text).drop_duplicates()
    text = text.str.strip()
    return text[text != ""]


def _are_numbers(levels: pd.Series) -> bool:
    if not all(pd.to_numeric(part, errors="coerce").notna().all() for part in (levels.iloc[:64], levels)):
        return False
    # Leading zeros, or more digits than a float holds, mark codes.
    return not levels.str.fullmatch(r"0\d+|\d{16,}").any()
