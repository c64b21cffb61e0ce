"""Noticing that several rows belong to one person, shop or device, and so are not separate evidence."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ldabcd.data.cells import as_codes
from ldabcd.data.columns.choice import ColumnType
from ldabcd.data.columns.facts import Facts
from ldabcd.data.identifiers import (
    holds_dates,
    identifier_reason,
    is_joined_key,
    names_a_period,
    names_a_person,
    names_an_area,
)
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.points.neighbours import nearest
from ldabcd.errors import InputError

_LEAST_ROWS_EACH = 1.3
# A cluster_id is the answer, and no person.
_GROUP_WORDS = {"class", "cluster", "label", "group", "segment", "species", "category", "type", "target"}
# A few shops or machines may well be the groups that the user is after. A few people are not.
_LEAST_PERSONS, _LEAST_OTHERS = 5, 20
# A feature's likeness is the share of its variance that lies between persons. Below this it may be chance.
_LEAST_LIKENESS = 0.25
# Rows make a lump for each person once half the features are the person's own, or this many of them.
_OWN_FEATURES = 1.5
# Near copies, such as the trims of one car, put up to this share of rows nearest to one of the same name.
_LUMPED = 0.75
# A name on more of the rows is a category: half of all planes are Boeings. Public panels have up to 0.11.
_COMMONEST_NAME = 0.2
_FILLED = 0.5  # of a panel's names × periods; a log of visits fills far less
_PROBED_NAMES, _PROBED_ROWS = 200, 1000


def person_codes(column: pd.Series) -> np.ndarray:
    """Each row's person, numbered in the order of their names; −1 where blank."""
    if column.dtype.kind in "iu":
        return pd.factorize(column, sort=True)[0]
    codes, words = as_codes(column)
    return np.append(np.argsort(np.argsort(np.array(words, object))), -1)[codes]


def repeats(column: pd.Series) -> bool:
    """Whether a column has several rows for each value."""
    try:
        return bool(2 <= column.nunique() <= column.count() / _LEAST_ROWS_EACH)
    except (TypeError, NotImplementedError, UnicodeError):  # lists, dicts or broken text
        return False


def find_person(
    columns: list[pd.Series],
    features: Mapping[int, Facts],
    types: Mapping[int, ColumnType],
    space: VectorSpace,
) -> int | None:
    """The position of the column to count by: the chosen one, or the coarsest whose rows are alike."""
    if chosen := [position for position, given in types.items() if given == "person"]:
        if len(chosen) > 1:
            raise InputError("Several columns have the type person. Give it to one, such as the household.")
        return chosen[0]
    found = []
    for position, column in enumerate(columns):
        if position in features or position in types or not repeats(column):
            continue
        is_person = names_a_person(facts := Facts(column.name, column))
        is_identifier = bool(identifier_reason(facts)) or is_joined_key(facts, features.values())
        if not (is_identifier or facts.kind == "text") or _GROUP_WORDS & set(facts.name_words):
            continue
        if facts.distinct >= (_LEAST_PERSONS if is_person else _LEAST_OTHERS):
            likeness = _likeness(persons := person_codes(column), space)
            own = likeness[likeness > _LEAST_LIKENESS].sum()
            are_alike = own >= min(len(likeness) / 2, _OWN_FEATURES if is_person else np.inf)
            is_one_thing = is_identifier and not names_an_area(facts)
            if are_alike and (is_one_thing or _make_lumps(persons, space) or _form_a_panel(persons, columns)):
                found.append((facts.distinct, facts.name, position))
    return min(found)[2] if found else None


def _form_a_panel(persons: np.ndarray, columns: list[pd.Series]) -> bool:
    """Whether each name has one row in most periods, and never two. A period may be a year and a month."""
    named, periods = persons >= 0, np.zeros(len(persons), np.int64)
    for column in filter(repeats, columns):
        if names_a_period(facts := Facts(column.name, column)) or holds_dates(facts):
            finer = pd.factorize(periods * len(column) + person_codes(column) + 1)[0]
            n_cells = (finer.max() + 1) * (persons.max() + 1)
            if named.sum() >= _FILLED * n_cells:  # a delivery time, by its name a period, would fill few
                periods = finer
    return not pd.Series(periods[named] * len(persons) + persons[named]).duplicated().any()


def _make_lumps(persons: np.ndarray, space: VectorSpace) -> bool:
    """Whether most rows lie nearest to another of the same name, as a country's years do.

    Being alike is not enough for mere text, or for an area. A postcode's houses are alike, too, and so are
    a product's buyers.
    """
    if np.bincount(named := persons[persons >= 0]).max() > _COMMONEST_NAME * len(named):
        return False
    rows = np.flatnonzero((persons >= 0) & (persons < _PROBED_NAMES))
    rows = spaced(rows[np.argsort(persons[rows], kind="stable")], _PROBED_ROWS)
    points = np.nan_to_num(space.values[rows])
    return bool(np.mean(persons[rows[nearest(points, points, 2)[0][:, -1]]] == persons[rows]) > _LUMPED)


def _likeness(persons: np.ndarray, space: VectorSpace) -> np.ndarray:
    """Each feature's intraclass correlation."""
    within, total = np.zeros((2, len(space.owner)))
    for index, column in enumerate(space.values.T):
        known = ~np.isnan(column) & (persons >= 0)
        whose, values = persons[known], column[known].astype(float)
        counts = np.bincount(whose)
        if (freedom := len(values) - np.count_nonzero(counts)) > 0:
            means = np.bincount(whose, values) / np.maximum(counts, 1)
            within[index], total[index] = np.square(values - means[whose]).sum() / freedom, values.var(ddof=1)
    within, total = (np.bincount(space.owner, part)[space.active] for part in (within, total))
    return (total - within) / np.maximum(total, 1e-12)
