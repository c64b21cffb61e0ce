"""Suggest what each column is for: a feature, the label, an outcome, and so on.

A wrong "feature" adds one noisy column, which the search can give no weight; a wrong "ignored" may
lose the finding. So a number column is set aside only on plain evidence.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
import pandas as pd

from ldabcd.data.cells import MAX_LEVELS, Kind, as_numbers, columns_of
from ldabcd.data.columns.choice import COUNTINGS, ColumnType
from ldabcd.data.columns.facts import COUNT_WORDS, Facts
from ldabcd.data.identifiers import has_few_codes, holds_dates, identifier_reason, is_joined_key
from ldabcd.data.relations.ranks import restated
from ldabcd.data.relations.totals import totals

Role = Literal["feature", "label", "outcome", "weight", "identifier", "ignored"]
ROLE_TITLES: dict[Role, str] = {role: role.capitalize() for role in get_args(Role)}

# The whole name, or its last word: "class" and "wine_class", but not "class_size".
_CLASS_WORD = re.compile(
    r"class(es|e|label|ification)?|clase|klasse|labels?|target|species|cultivar|variety|diagnosis|outcome|truth"
)
# Only as the whole name: "type" may be the answer, while "fuel_type" is a property.
_WEAK_CLASS_NAME = re.compile(r"y|group|type|kind|category|segment|response|result|status")
_OUTCOME_NAME = re.compile(
    r"((is|has|did|customer) )?(churn(ed)?|attrition|exited|converted|defaulted"
    r"|survived|died|dead|death)( (flag|label|value))?"
)
_TRAVEL_CLASS = re.compile(r"(passenger|ticket|cabin|travel) class")  # a property, and not the answer
_TARGET_NAME = re.compile(r"target|label|outcome")
# In plain words, or as the large public surveys name theirs.
_DESIGN_WEIGHT = re.compile(
    r"(.* )?(survey|sampling|design|raked?|raking|strat(ification)?|respondent|analysis|panel) ?"
    r"(weights?|wg?t|wght)( \d+)?|[dp]weight|anweight|pspwght|fnlwgt|(per|hh|final|llcp)wt|p?wgtp|"
    r"wtss(all|nr|ps|nrps)?|wt(int|mec) \d yr|weight w \d+"
)
_WEIGHT_WORDS = {"weight", "weights", "wt", "wgt", "wght", "gewicht", "poids", "peso", "pond", "ponderador"}
_BODY_WORDS = {"height", "length", "width", "diameter", "bmi", "size", "volume", "kg", "g", "lb", "lbs"}
# Design weights are scaled to a mean of 1, which dropping some rows moves a little.
_MEAN_WEIGHT_SLACK = 0.1
_LOPSIDED = 0.9  # of the rows in one class
CHOSEN, DATED = "You chose this.", "It holds dates or times."
# How strongly a column claims to be the label.
_DECLARED, _NAMED, _HINTED = 3, 2, 1


@dataclass(frozen=True)
class ColumnRole:
    """A column's role, and the reason in a plain sentence.

    ``order`` has an ordered category's words from low to high. ``chosen_type`` is what the user said of it.
    """

    name: str
    role: Role
    reason: str
    kind: Kind
    order: tuple[str, ...] = ()
    chosen_type: ColumnType | None = None


def suggest_roles(
    table: pd.DataFrame,
    column_types: Mapping[int, ColumnType] | None = None,
    keep_totals: bool = False,
    set_aside: Collection[str] = (),
) -> list[ColumnRole]:
    """One suggestion for each column, in order, with at most one label.

    `table.attrs["roles"]` may map column names to the roles that their source declares. A column that
    is given a type, by its position, is a feature unless it is the label. ``keep_totals`` is for rows that
    will be summed up, after which a total no longer follows from the other columns. Columns that the user has
    ``set_aside`` will not be searched, so no other repeats them.
    """
    declared = table.attrs.get("roles")
    declared = declared if isinstance(declared, dict) else {}
    types = column_types or {}
    facts = [
        Facts(n, c, types.get(p))
        for p, (n, c) in enumerate(zip(table.columns, columns_of(table), strict=True))
    ]
    has_y = any(values.name_words == ["y"] for values in facts)
    roles, claims = [], {}
    for position, (name, values) in enumerate(zip(table.columns, facts, strict=True)):
        role, reason, claim = _judge(values, declared.get(str(name)), has_y)
        kind = values.kind if values.count else "empty"
        roles.append(ColumnRole(name, role, reason, kind, values.order, values.chosen))
        if claim:
            claims[position] = claim
    roles = _with_weight(roles, facts)
    roles = _with_claimed_label(roles, facts, claims) if claims else _with_label_by_place(roles, facts)
    roles = _without_label_copies(roles, facts)
    features = {position: facts[position] for position, role in enumerate(roles) if role.role == "feature"}
    for position in [p for p, values in features.items() if is_joined_key(values, features.values())]:
        reason = "It is a running number with which other columns repeat, as with a key."
        roles[position] = replace(roles[position], role="identifier", reason=reason)
        del features[position]
    if keep_totals:
        return roles
    for position, formula in totals(features).items():
        roles[position] = replace(roles[position], role="outcome", reason=f"It follows from {formula}.")
        del features[position]
    features = {position: values for position, values in features.items() if values.name not in set_aside}
    for position, name in restated(features).items():
        roles[position] = replace(
            roles[position], role="ignored", reason=f"It only repeats the order of {name}."
        )
    return roles


def _with_claimed_label(
    roles: list[ColumnRole], facts: list[Facts], claims: dict[int, int]
) -> list[ColumnRole]:
    label = max(claims, key=lambda position: (claims[position], facts[position].kind != "number", position))
    for position in claims.keys() - {label}:
        rival = roles[position]
        if claims[position] == _HINTED or rival.chosen_type:
            roles[position] = replace(rival, role="feature", reason=_feature_reason(facts[position]))
        else:
            roles[position] = replace(rival, role="ignored", reason="It looks like a second class column.")
    return roles


def _without_label_copies(roles: list[ColumnRole], facts: list[Facts]) -> list[ColumnRole]:
    """A code for the label would give the answer away. With two classes, any clean trait matches it."""
    label = next(
        (values for values, column in zip(facts, roles, strict=True) if column.role == "label"), None
    )
    if label is None or label.count < 4 * label.distinct:
        return roles
    for position, values in enumerate(facts):
        is_like = values.distinct == label.distinct and (label.distinct > 2 or values.whole)
        if roles[position].role == "feature" and is_like and not values.chosen:
            ours, theirs = label.codes[0], values.codes[0]
            pairs = (ours.astype(np.int64) * len(values.words) + theirs)[(ours >= 0) & (theirs >= 0)]
            if len(pd.unique(pairs)) == label.distinct and 2 * len(pairs) > label.count:
                roles[position] = replace(roles[position], role="ignored", reason="It repeats the label.")
    return roles


def given_role(table: pd.DataFrame, position: int, column: ColumnRole, role: Role) -> ColumnRole:
    """The column in the role that the user gave it. A label that is a quantity becomes an outcome."""
    if role == "label" and is_quantity(Facts(column.name, table.iloc[:, position], column.chosen_type)):
        return replace(column, role="outcome", reason=CHOSEN)
    return replace(column, role=role, reason=CHOSEN)


def typed_role(table: pd.DataFrame, position: int, role: ColumnRole, chosen: ColumnType | None) -> ColumnRole:
    """With the type that the user chose, which leaves no trace if usual. An ignored column is judged anew."""
    column, summed = table.iloc[:, position], role.role == "outcome"
    facts, usual = (Facts(role.name, column, given, summed) for given in (chosen, None))
    is_usual = facts.meaning == usual.meaning and not usual.may_have_order and chosen not in COUNTINGS
    is_reopened = role.role == "ignored" and chosen and chosen not in COUNTINGS
    return replace(
        role,
        role=_judge(facts, "ignored", False)[0] if is_reopened else role.role,
        reason=CHOSEN,
        kind=facts.kind if facts.count else "empty",
        order=facts.order,
        chosen_type=None if is_usual else chosen,
    )


def _feature_reason(values: Facts) -> str:
    if values.chosen:
        return CHOSEN
    if values.gaps.codes:
        return f"It holds numbers, and {' and '.join(values.gaps.codes)} for no value."
    if values.step:
        return "Its values pile up at simple fractions, and are rounded."
    if values.period:
        return "Its values go round."
    if values.order:
        return "Its values have an order."
    if values.kind == "number":
        return "It holds numbers." if values.notation == "number" else "It holds durations."
    if values.column.dtype.kind in "iuf":
        return "It looks like category codes."
    return "It holds a few categories."


def _judge(values: Facts, declared: object, has_y: bool) -> tuple[Role, str, int]:
    """A column's role judged alone, the reason, and the strength of its claim to be the label."""
    words = values.name_words
    seldom_repeats = values.kind == "text" and values.distinct > 0.8 * values.count
    is_name_like = seldom_repeats and values.distinct >= max(0.95 * values.count, 0.8 * len(values.column))
    if not values.count:
        return "ignored", "It has no values.", 0
    if values.chosen in COUNTINGS:
        return "identifier", CHOSEN, 0
    if declared == "outcome" or (declared == "label" and is_quantity(values)):
        return "outcome", "Its source declares it as what is to be explained.", 0
    if declared == "weight":
        return "weight", "Its source declares it as the rows' weight.", 0
    if declared == "label":
        return "label", "Its source declares it as the class.", _DECLARED
    if values.chosen and (declared == "ignored" or _class_claim(words, values) < _NAMED):
        return "feature", _feature_reason(values), 0
    if declared in ("ignored", "identifier"):
        names_rows = is_name_like or declared == "identifier"
        return "identifier" if names_rows else "ignored", "Its source sets it apart from the features.", 0
    if _is_exported(values.name, values):
        return "ignored", "It holds the clusters of an earlier run.", 0
    if values.distinct == 1 and len(values.column) > 1:
        return "ignored", "It has only one value.", 0
    if values.kind == "date" and values.notation == "clock":
        return "ignored", "If it holds durations, set its type. It is read as times of day.", 0
    if holds_dates(values):
        return "ignored", DATED, 0
    if _is_outcome(" ".join(words), values):
        return "outcome", "Its name suggests a result to compare the clusters on.", 0
    if (claim := _class_claim(words, values)) and not _TRAVEL_CLASS.fullmatch(" ".join(words)):
        return "label", "Its name and values suggest known classes.", claim
    if reason := identifier_reason(values, has_y):
        if has_few_codes(values):
            return "ignored", "It holds a few codes. They can be searched as a category.", 0
        return "identifier", reason, 0
    if is_name_like:
        return "identifier", "It is text that differs in nearly every row.", 0
    if seldom_repeats and values.count < 0.9 * len(values.column):
        reason = "It is text that seldom repeats and is often blank. If it heads groups, fill it down."
        return "ignored", reason, 0
    if values.kind == "text":
        return "ignored", f"It is text with {values.distinct:,} different values, too many for categories.", 0
    return "feature", _feature_reason(values), 0


def is_quantity(values: Facts) -> bool:
    """Numbers that are too many, or repeat too seldom, to be the codes of classes."""
    if values.kind != "number":
        return False
    distinct = values.column.nunique()
    if values.whole:
        return distinct > MAX_LEVELS and not (values.fill >= 0.9 and values.low in (0, 1))
    return distinct > min(MAX_LEVELS, values.count / 4)


def _is_outcome(name: str, values: Facts) -> bool:
    if _OUTCOME_NAME.fullmatch(name):
        return values.distinct == 2
    return bool(_TARGET_NAME.fullmatch(name)) and is_quantity(values)


def _with_weight(roles: list[ColumnRole], facts: list[Facts]) -> list[ColumnRole]:
    """A survey's first design weight gets the role, and its others are ignored."""
    has_bodies = any(_BODY_WORDS & set(values.name_words) for values in facts)
    for position, values in enumerate(facts):
        if roles[position].role == "feature" and _is_design_weight(values, has_bodies):
            if any(column.role == "weight" for column in roles):
                roles[position] = replace(roles[position], role="ignored", reason="It is a second weight.")
            else:
                reason = "It looks like a survey's design weights."
                roles[position] = replace(roles[position], role="weight", reason=reason)
    return roles


def _is_design_weight(values: Facts, has_bodies: bool) -> bool:
    if values.chosen or values.kind != "number" or values.notation != "number" or values.low < 0:
        return False
    if _DESIGN_WEIGHT.fullmatch(" ".join(values.name_words)):
        return True
    if has_bodies or not _WEIGHT_WORDS & set(values.name_words):
        return False
    if values.name_words[0] == "sample":
        return True
    return not values.whole and bool(
        abs(np.nanmean(as_numbers(values.column, values.name)) - 1) < _MEAN_WEIGHT_SLACK
    )


def _with_label_by_place(roles: list[ColumnRole], facts: list[Facts]) -> list[ColumnRole]:
    """By custom the class stands last, or first in a file without names, beside columns of measurements."""
    features = [position for position, role in enumerate(roles) if role.role == "feature"]
    for position in sorted({0, len(roles) - 1} & set(features), reverse=True):
        values, name = facts[position], roles[position].name
        others = [facts[other] for other in features if other != position]
        if values.chosen or len(others) < 2 or values.distinct > values.count / 4:
            continue
        unnamed = name == f"column {position + 1}"
        measured = all(other.kind == "number" for other in others)
        if values.kind == "category":
            classes = not (values.is_yes_no or values.order or values.column.dtype.kind in "iuf")
            plain = position > 0 and (unnamed or (measured and len(others) >= 3 and classes))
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


def _class_claim(words: list[str], values: Facts) -> int:
    if not words or not values.discrete or values.distinct > max(2, 0.7 * values.count):
        return 0
    stem = words[:-1] if len(words) > 1 and words[-1] in ("id", "name", "names", "code") else words
    if _CLASS_WORD.fullmatch(stem[-1]) and not COUNT_WORDS & set(stem):
        if values.kind != "number" or stem in (["class"], ["label"], ["labels"]):
            return _NAMED
        # A count of species, or a sales target, is a measurement.
        return _NAMED if values.coded and values.distinct <= max(3, min(10, values.count / 10)) else 0
    few = values.kind == "category" or (values.coded and values.distinct <= (3 if words == ["y"] else 10))
    if not (few and _WEAK_CLASS_NAME.fullmatch(" ".join(words))):
        return 0
    # A result may well be rare, but a "type" that says little of most rows is no set of known classes.
    is_poor = (
        2 * values.count < len(values.column)
        or np.bincount(values.codes[0] + 1)[1:].max() > _LOPSIDED * values.count
    )
    return 0 if is_poor and words[0] in ("type", "kind", "category") else _HINTED


def _is_exported(name: str, values: Facts) -> bool:
    """Our own columns, also as numbered when a table already had them."""
    if re.fullmatch(r"(cluster confidence|second cluster|how unusual)( \(\d+\))?", name):
        return True
    if not values.discrete:
        return False
    if re.fullmatch(r"clusters?( \(\d+\))?", name):
        return True
    return name.startswith("in ") and values.distinct <= 2
