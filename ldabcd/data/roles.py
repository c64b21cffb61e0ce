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
_CLASS_WORDS = {
    "class",
    "classes",
    "label",
    "labels",
    "target",
    "species",
    "cultivar",
    "variety",
    "diagnosis",
}
_CLASS_WORDS |= {"outcome", "classe", "clase", "klasse", "truth", "classification", "classlabel"}
# Only as the whole name: "type" may be the answer, while "fuel_type" is a property.
_WEAK_CLASS_NAMES = {"y", "group", "type", "category", "segment", "response", "result", "status"}
_ID_WORDS = {"id", "identifier", "uuid", "guid", "rowid", "rownames", "rowname", "idx", "sku", "isbn"}
_ID_NAMES = {
    "index",
    "row",
    "no",
    "nr",
    "key",
    "obs",
    "case",
    "serial",
    "row number",
    "sl no",
    "s no",
    "sr no",
}
_CODE_NAME = re.compile(
    r"\b(zip|zipcode|postcode|fips|(zip|post|postal|calling|area) code|"
    r"(phone|account|serial|invoice|order|customer|code) (number|no|nr))$|^(tele)?phone$"
)
_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)|(19|20)\d\d[-/](0[1-9]|1[0-2])"
    r"|(\w+,? )?(\d\d?[-. ]+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]+(\d\d?,? )?\d{2,4})"
    r"([T, ]+\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?",
    re.IGNORECASE,
)
_SAMPLE_SIZE = 2000
_DECLARED, _NAMED, _LIKELY = 3, 2, 1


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
    roles: list[ColumnRole] = []
    claims: dict[int, int] = {}
    for position, name in enumerate(table.columns):
        is_last = position == table.shape[1] - 1 and position >= 2
        role, claim = _suggest(name, table.iloc[:, position], declared.get(str(name)), is_last)
        roles.append(role)
        if claim:
            claims[position] = claim
    label = max(claims, key=lambda position: (claims[position], position), default=None)
    for position, claim in claims.items():
        role = roles[position]
        if position == label:
            continue
        if claim == _LIKELY and claims[label] > _LIKELY:  # type: ignore[index]
            roles[position] = replace(role, role="feature", reason=_FEATURE_REASONS[role.kind])
        else:
            roles[position] = replace(role, role="ignored", reason="It looks like a second class column.")
    return roles


_FEATURE_REASONS = {"number": "It holds numbers.", "category": "It holds a few categories."}


def _suggest(name: object, column: pd.Series, declared: object, is_last: bool) -> tuple[ColumnRole, int]:
    """The column's role judged alone, and the strength of its claim to be the label."""
    kind = column_kind(column)
    words = _words(name)

    def answer(role: Role, reason: str, claim: int = 0) -> tuple[ColumnRole, int]:
        return ColumnRole(name, role, reason, kind), claim  # type: ignore[arg-type]

    if kind == "empty":
        return answer("ignored", "It has no values.")
    if declared == "label":
        return answer("label", "Its source declares it as the class.", _DECLARED)
    values = _Values(column, kind)
    if declared in ("ignored", "identifier"):
        role: Role = "identifier" if kind == "text" and values.all_distinct else "ignored"
        return answer(role, "Its source sets it apart from the features.")
    if _is_exported(name, values):
        return answer("ignored", "It holds the clusters of an earlier run.")
    if values.count > 1 and values.distinct == 1:
        return answer("ignored", "It has the same value in every row.")
    if kind == "date" or _is_date_number(words, values):
        return answer("ignored", "It holds dates or times.")
    if reason := _identifier_reason(words, values):
        return answer("identifier", reason)
    if declared != "feature" and (claim := _class_claim(words, values, is_last)):
        reason = "Its name and values suggest known classes." if words else "It holds a few repeated values."
        if claim == _LIKELY and " ".join(words) not in _WEAK_CLASS_NAMES:
            reason = "It is the last column and holds a few classes."
        return answer("label", reason, claim)
    if kind == "text":
        if values.distinct >= 0.95 * values.count:
            return answer("identifier", "It is text that differs in nearly every row.")
        return answer(
            "ignored", f"It is text with {values.distinct:,} different values, too many for categories."
        )
    return answer("feature", _FEATURE_REASONS[kind])


class _Values:
    """The few facts about a column that the rules need. None depends on the order of the rows."""

    def __init__(self, column: pd.Series, kind: Kind) -> None:
        self.kind = kind
        self.whole = False
        self.low = self.high = 0.0
        if kind != "number":
            self.count, self.distinct = int(column.count()), len(_levels(column))
            return
        numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        numbers = numbers[np.isfinite(numbers)]
        self.count = self.distinct = len(numbers)
        if not self.count:
            return
        self.low, self.high = float(numbers.min()), float(numbers.max())
        self.whole = all(np.array_equal(part, np.floor(part)) for part in (numbers[:64], numbers))
        # Counting a million fractions is slow, and no rule asks for more than "constant or not".
        if self.low == self.high:
            self.distinct = 1
        elif self.whole:
            self.distinct = len(pd.unique(numbers))

    @property
    def all_distinct(self) -> bool:
        return self.distinct == self.count

    @property
    def fill(self) -> float:
        """The share of the whole numbers between the extremes that occur."""
        return self.distinct / (self.high - self.low + 1) if self.whole else 0.0

    @property
    def discrete(self) -> bool:
        return self.kind != "number" or self.whole


def _identifier_reason(words: list[str], values: _Values) -> str | None:
    if not values.discrete:
        return None
    name = " ".join(words)
    if words and (words[-1] in _ID_WORDS or (words[0] == "id" and len(words) == 2)):
        return None if _class_claim(words, values, False) else "Its name marks it as an identifier."
    if _CODE_NAME.search(name) and values.distinct > 2:
        return "Its name marks it as a code, not a quantity."
    if values.kind != "number":
        return None
    marked = name in _ID_NAMES or re.fullmatch(r"(unnamed( \d+)?)?|[a-z]{3,}(?<![aeiou][a-z])id", name)
    if marked and words and values.all_distinct and values.count >= 5:
        return "It numbers the rows."
    # Measurements collide: so many of them filling a range without one tie does not happen by chance.
    if values.all_distinct and values.fill == 1 and values.count >= (8 if values.low in (0, 1) else 15):
        return "It is a running number."
    if values.distinct >= max(50, 0.98 * values.count) and values.fill >= 0.6:
        return "It is a running number with gaps."
    return None


def _class_claim(words: list[str], values: _Values, is_last: bool) -> int:
    if not values.discrete or values.distinct > max(2, values.count / 2):
        return 0
    stem = words[:-1] if len(words) > 1 and words[-1] in ("id", "name", "names", "code") else words
    counted = bool({"n", "num", "number", "count", "of", "per", "total", "sales"} & set(stem[:-1]))
    coded = values.kind != "number" or (values.distinct <= MAX_LEVELS and -1 <= values.low <= 3)
    coded = coded and (values.kind != "number" or values.fill >= 0.5)
    if stem and stem[-1] in _CLASS_WORDS and not counted:
        if len(stem) == 1 and (
            values.kind != "number" or values.distinct <= MAX_LEVELS or stem[0] != "target"
        ):
            return _NAMED if coded or stem[0] in ("class", "label", "labels") else 0
        return _LIKELY if values.kind == "number" and not coded and False else (_NAMED if coded else 0)
    few = values.kind == "category" or (values.kind == "number" and coded and values.distinct <= 10)
    if few and " ".join(words) in _WEAK_CLASS_NAMES and (words != ["y"] or values.distinct <= 3):
        return _LIKELY
    return _LIKELY if is_last and few and values.kind == "category" and words[:1] == ["column"] else 0


def _is_date_number(words: list[str], values: _Values) -> bool:
    if values.kind != "number" or not {"date", "timestamp", "datetime"} & set(words[-1:] + words[:1]):
        return False
    return values.low >= 10_000


def _is_exported(name: object, values: _Values) -> bool:
    if name in ("cluster", "clusters"):
        return values.discrete
    return isinstance(name, str) and name.startswith("in ") and values.discrete and values.distinct <= 2


def _words(name: object) -> list[str]:
    """`CustomerID` and `customer_id` both give customer, id."""
    if not isinstance(name, str):
        return []
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _levels(series: pd.Series) -> pd.Series:
    """The distinct values as trimmed text, without blanks."""
    present = series.dropna()
    try:
        distinct = pd.Series(present.unique())
    except (TypeError, NotImplementedError):  # lists or dicts in the cells
        distinct = present.map(str).drop_duplicates()
    text = distinct.astype(str).str.strip()
    return text[text != ""]


def _are_numbers(levels: pd.Series) -> bool:
    if not all(pd.to_numeric(part, errors="coerce").notna().all() for part in (levels.iloc[:64], levels)):
        return False
    # Leading zeros, or more digits than a float holds, mark codes.
    return not levels.str.fullmatch(r"0\d+|\d{16,}").any()
