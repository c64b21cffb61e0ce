"""Columns that only name or time a row: keys, running numbers, and dates held as numbers."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from ldabcd.data.cells import MAX_LEVELS, as_numbers
from ldabcd.data.columns.facts import COUNT_WORDS, MOST_RELATED, Facts
from ldabcd.data.columns.times import DAY
from ldabcd.engine.core.quality import spaced

_PERSON = (
    r"respondent|resp|participant|subject|subj|patient|customer|cust|client|user|member|person|student|pupil"
    r"|employee|visitor|player|shopper|donor|child|household|hh|account|interviewee|kunden?|cliente"
)
_ID_WORDS = {
    "id",
    "identifier",
    "uuid",
    "guid",
    "rowid",
    "rownames",
    "rowname",
    "sku",
    "isbn",
    "cusip",
    "geoid",
}
_KEY_WORDS = {"key", "pk", "fk", "sk"}
_AREA = r"country|state|region|province|county|district|town|village|municipality"
_PLACE = rf"{_AREA}|school|hospital|firm|company|site"
# Listed, since "acid", "paid" and "lipid" end alike.
_GLUED_ID = re.compile(
    rf"({_PERSON}|{_PLACE}|case|order|store|shop|product|item|session|device|study|family|city|[cpu])(id|key)"
    r"|id(no|nr|num)"
)
# Weaker names, such as "distid" or "provnum", count if the table is sorted by them. Not "paid" or "bid".
_SORTED_KEY = re.compile(r"[a-z]*[^aeioubcp\W]id|[a-z]+(num|no|code)|([a-z]+ ?)?nr")
# Whole numbers that repeat under such a name are codes, though too many for categories.
_MANY_CODES = re.compile(rf"({_PLACE}) ?(code|fips?)?|([a-z]|\w+ )?code")
# These may also name a measurement, such as an index, so the values must agree.
_ROW_NAME = re.compile(
    r"index|idx|(row|record|case|obs|entry)( number| no)?|no|nr|key|seq|serial|s[lr]? no|unnamed [01]|[#№]"
)
# What R and spreadsheets call a column of row names. Beside a column y, x is a coordinate.
_BARE_NAME = re.compile(r"x( 1)?|")
# Sorted measurements take steps about as uneven as they are long, or more so; a key takes even ones.
_EVEN_STEPS = 0.7
_POSTCODE = r"plz|postleitzahl|code postal|c[oó]digo postal"
_CODE_NAME = re.compile(
    r"\b(zip|zipcode|postcode|fips|(zip|post|postal|calling|area) code|"
    rf"(phone|serial|invoice|order|code|interview|questionnaire|{_PERSON}) ?(number|no|nr|num|nummer))$"
    rf"|^(tele)?phone$|^(msisdn|imsi|imei)$|^(({_PERSON}) )?({_POSTCODE})$"
    r"|^(artikel|article|material|auftrags|bestell|rechnungs|beleg|konto|telefon) ?(nummer|number|nr|no)$"
)
# Over short numbers, these may be a phone bill, or a measurement with the same initials.
_LONG_CODE_NAME = re.compile(r"(cep|ean|gtin|upc|barcode)( \d+| code)?|tel[eé](f[oó]n[eo]?|phone)")
# With fewer values, "subject" may be a school's, and "household" its size.
_LEAST_PERSONS = 13
RANK_WORDS = {"rank", "ranking", "position", "place", "standing"}
_DATE_WORDS = {"date", "timestamp", "datetime", "dob", "birthday"}
_MOMENT_WORDS = {
    "time",
    "ts",
    "at",
    "epoch",
    "unix",
    "utc",
    "created",
    "updated",
    "modified",
    "seen",
    "login",
}
_PERIOD = re.compile(r"\w*(year|yr|quarter|month|week|day|period|time)s?|t")
# Not "years" or "hours per week", which are amounts.
_TIME_INDEX = re.compile(r"(year|yr|quarter|month|week|day)( ?of \w+)?|period|wave|trend|time")
_PARTS = {"day": {"week": 7, "month": 31, "year": 366}, "week": {"year": 53}, "month": {"year": 12}}
# Fewer periods are as plain in a description as any category. Durations repeat less often than periods.
_LEAST_PERIODS, _MANY_ROWS = 5, 10
# The share of a key's values that have the same number of rows. Sorted measurements stay far below it: of
# the running numbers in 1,020 public tables, only keys and periods reach it.
_BALANCED = 0.9
_DENSE, _PROBED_KEYS = 0.8, 200  # a running number fills this share of its range, though some drop out
_NEARLY_ALL, _SPARSE = 0.95, 0.02  # of a numbering's values differ, and it fills at least this of its range
_BY_CHANCE = 1e-6  # that a column is constant within a key; up to 10,000 pairs are tried
_JUMPING = 0.25  # of neighbouring keys; a flag such as "over 0" changes only once
# Seconds since 1970: the years 1973 to 2100 under a name that suggests a time, and 2005 to 2035 under any.
_NAMED_EPOCH, _ANY_EPOCH = (1e8, 4.1e9), (1.1e9, 2.05e9)


def names_a_person(values: Facts) -> bool:
    return (
        re.match(rf"(.* )?({_PERSON}|[pu](?=id))( ?(id|key|name|email)| |$)", " ".join(values.name_words))
        is not None
    )


def names_an_area(values: Facts) -> bool:
    return (
        re.match(
            rf"(.* )?({_AREA}|city|zip|post(al)?|cep|{_POSTCODE})( ?(id|code|fips?))?$",
            " ".join(values.name_words),
        )
        is not None
    )


def names_a_period(values: Facts) -> bool:
    return any(map(_PERIOD.fullmatch, values.name_words))


def dates_the_rows(values: Facts) -> bool:
    """Whether a number is a calendar year, or counts periods that many rows share."""
    words = set(values.name_words)
    if values.kind != "number" or values.period or {"per", "birth", "born"} & words:  # a rate, or an age
        return False
    # The name comes first, since counting a long column's values is slow.
    if {"year", "yr", "date"} & words and 1800 <= values.low <= values.high <= 2100:
        return values.distinct >= _LEAST_PERIODS
    is_index = _TIME_INDEX.fullmatch(" ".join(values.name_words)) and values.distinct >= _LEAST_PERIODS
    return bool(is_index and values.fill >= 0.5 and values.count >= _MANY_ROWS * values.distinct)


def is_part_of_date(values: Facts, columns: Collection[Facts]) -> bool:
    """Whether it starts anew in each longer period, as a day does that stands beside its month."""
    part, _, whole = "".join(values.name_words).partition("of")
    wholes = {whole.removeprefix("the"), *("".join(column.name_words) for column in columns)}
    return any(values.high <= most for longer, most in _PARTS.get(part, {}).items() if longer in wholes)


def has_few_codes(values: Facts) -> bool:
    """Whether a key has so few values, in so many rows each, that it is a category."""
    is_few = values.distinct < _LEAST_PERSONS and values.count >= _MANY_ROWS * values.distinct
    return is_few and not names_a_person(values) and values.name_words != ["id"]


def is_joined_key(values: Facts, others: Collection[Facts]) -> bool:
    """Whether a running number repeats, and other columns with it, as a family's own facts do."""
    is_dense = values.fill >= _DENSE and _LEAST_PERSONS <= values.distinct < values.count
    if values.chosen or not is_dense or len(others) > MOST_RELATED:
        return False
    if names_a_period(values) or dates_the_rows(values) or (RANK_WORDS | {"age"}) & set(values.name_words):
        return False
    rows = spaced(np.flatnonzero(values.numbers < values.low + _PROBED_KEYS), 10 * _PROBED_KEYS)
    rows = rows[np.argsort(values.numbers[rows])]
    keys, rivals = values.numbers[rows], (other for other in others if other is not values)
    return sum(_is_own_fact(keys, other.numbers[rows], other.kind == "number") for other in rivals) >= 2


def _is_own_fact(keys: np.ndarray, cells: np.ndarray, is_measured: bool) -> bool:
    """Whether cells are constant within each of the sorted keys, not by chance, and jump between them."""
    known = ~np.isnan(cells)
    is_tied, steps = np.diff(keys[known]) == 0, np.diff(cells[known])
    if is_tied.all() or steps[is_tied].any():
        return False
    each = cells[known][np.append(True, ~is_tied)]
    tying = np.square(np.unique(each, return_counts=True)[1] / len(each)).sum()
    changes = np.diff(each) != 0
    # Unrelated values differ by twice their variance; bands or a smooth function of a quantity by far less.
    # Words have no distances, but a quantity's names or bands never come back.
    jumps = (
        np.square(np.diff(each)).mean() > each.var() / 2 if is_measured else changes.sum() >= len(set(each))
    )
    return bool(changes.mean() > _JUMPING and jumps and tying ** is_tied.sum() < _BY_CHANCE)


def identifier_reason(values: Facts, has_y: bool = False) -> str | None:
    if not values.discrete or values.kind == "date":
        return None
    words = values.name_words
    name = " ".join(words) or values.name.strip()
    if words and (
        words[-1] in _ID_WORDS or (words[0] == "id" and len(words) == 2) or _GLUED_ID.fullmatch(name)
    ):
        return "Its name marks it as an identifier."
    # A song's key, or "has key", is a property.
    if len(words) > 1 and words[-1] in _KEY_WORDS and values.distinct > 2 and not _is_property(values):
        return "Its name marks it as a key."
    has_many_codes = values.kind == "number" and MAX_LEVELS < values.distinct <= values.count / 2
    is_code = _CODE_NAME.search(name) or (values.low >= 1e6 and _LONG_CODE_NAME.fullmatch(name))
    if (is_code and values.distinct > 2) or (has_many_codes and _MANY_CODES.fullmatch(name)):
        return "Its name marks it as a code, not a quantity."
    if (
        re.fullmatch(f"({_PERSON})( code| name| email)?", name)
        and values.distinct >= _LEAST_PERSONS
        and _are_coded(values)
    ):
        return "Its name marks it as an identifier."
    return _numbering_reason(name, values, has_y) if values.kind == "number" else None


def _is_property(values: Facts) -> bool:
    return values.name_words[-2] in ("song", "track", "music", "musical", "answer") or not _are_coded(values)


def _are_coded(values: Facts) -> bool:
    return values.kind != "category" or all(re.search(r"\d", word) for word in values.words)


def _numbering_reason(name: str, values: Facts, has_y: bool) -> str | None:
    all_distinct = values.distinct == values.count
    named = _ROW_NAME.fullmatch(name)
    if all_distinct and values.count >= 5 and named and (values.rising or values.fill > 0.2):
        return "It numbers the rows."
    # As "bib_num". A count, such as "orders_num", has ties, or a long tail that it fills thinly.
    is_numbered = (
        re.search(r"\b(number|num|no|nr|nummer)$", name) and values.low >= 0 and values.fill > _SPARSE
    )
    is_unique = values.distinct > max(MAX_LEVELS, _NEARLY_ALL * values.count)
    if is_numbered and is_unique and not COUNT_WORDS & set(values.name_words[:-1]):
        return "Its name suggests a number that names a row, and it hardly repeats."
    # Every row has a number, but perhaps a line of totals. A rank is blank for those who were not ranked.
    has_blanks = len(values.column) - values.count > max(1, len(values.column) / 100)
    if has_blanks or (RANK_WORDS & set(values.name_words) and not values.rising):
        return None
    # Measurements collide: so many of them filling a range without one tie does not happen by chance.
    if all_distinct and values.fill == 1 and values.count >= (8 if values.low in (0, 1) else 15):
        return "It is a running number."
    if values.distinct >= max(50, 0.98 * values.count) and values.fill >= 0.6:
        return "It is a running number, with some skipped."
    if values.distinct > MAX_LEVELS and values.rising and _SORTED_KEY.fullmatch(name):
        return "Its name suggests a key, and the rows are sorted by it."
    if values.count >= 20 and values.distinct >= values.count / 5 and values.rising:
        bare = _BARE_NAME.fullmatch(name) and not has_y
        if named or bare or (values.distinct >= 50 and values.unevenness < _EVEN_STEPS):
            return "It rises with the rows, as a key does."
    if values.distinct > MAX_LEVELS and (values.low, values.fill) == (1, 1) and _numbers_a_panel(values):
        return "It is a running number whose values nearly all repeat equally often, as a key's do."
    return None


def _numbers_a_panel(values: Facts) -> bool:
    """A table may also be laid out by day, by age or on a grid."""
    if names_a_period(values) or {"age", "x", "y"} & set(values.name_words) or not values.rising:
        return False
    alike = np.bincount(values.column.value_counts())
    return bool(alike.argmax() > 1 and alike.max() >= _BALANCED * values.distinct)


def holds_dates(values: Facts) -> bool:
    """Dates, also as a spreadsheet's serial numbers, as 20240131 or 202401, or as time since 1970."""
    if values.kind == "date":
        return True
    words = values.name_words
    if values.low < 10_000:
        return False
    is_named = words and (
        _DATE_WORDS & {words[0], words[-1]} or words in (["joined"], ["created"], ["updated"])
    )
    if is_named and words[-2:] != ["to", "date"]:
        return True
    return bool(epoch_unit(values)) or (values.distinct >= 5 and calendar_days(values) is not None)


def epoch_unit(values: Facts) -> float:
    """How many of the column's units make a second, if it counts from 1970; else 0."""
    words = set(values.name_words)
    is_named = bool(words & (_MOMENT_WORDS | _DATE_WORDS)) and not words & (COUNT_WORDS - {"at", "on", "in"})
    first, last = _NAMED_EPOCH if is_named else _ANY_EPOCH
    for unit in (1.0, 1e3, 1e6, 1e9):
        if first <= values.low / unit and values.high / unit <= last:
            is_plain = values.whole and values.distinct >= 20 and values.high - values.low > DAY * unit
            return unit * (is_named or is_plain)
    return 0.0


def calendar_days(values: Facts) -> np.ndarray | None:
    """Dates that are written as 20240131, or months as 202401, in the first form; else None."""
    is_month = values.high <= 2100_12
    first, last = (1900_01, 2100_12) if is_month else (1900_01_01, 2100_12_31)
    if not (values.whole and first <= values.low and values.high <= last):
        return None
    numbers = as_numbers(values.column, values.name)
    numbers = 100 * numbers + 1 if is_month else numbers
    month, day = np.divmod(numbers % 10_000, 100)
    return None if ((month < 1) | (month > 12) | (day < 1) | (day > 31)).any() else numbers
