"""Dates, durations and clock times that are written as text, in seconds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

DAY = 86_400
DateOrder = Literal["day-first", "month-first", "year-first"]

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
# Not a lone "Jan 24", which may be a day without a year.
DATE = re.compile(
    r"(?![a-z]+\.? [0-3]\d$)"
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)|(19|20)\d\d[-/](0[1-9]|1[0-2])"
    rf"|(\w+,? )?(\d\d?[-./ ]*)?{_MONTH}[-./ ]*(\d\d?,? )?['’]?\d{{2,4}})"
    r"([T,: ]+\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?",
    re.IGNORECASE,
)
CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([ap])m)?", re.IGNORECASE)
_AMOUNT = r"(\d+(?:[.,]\d+)?)"
_ISO_DURATION = re.compile(
    rf"(-?)P(?=.*\d)(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?"
)
_ISO_SECONDS = (7 * DAY, DAY, 3600, 60, 1)
# As pandas and Python write them, as ISO 8601 does, or as in "1h 30min". A lone "5m" may be metres.
DURATION = re.compile(
    rf"(-?\d+ days?,? \+?)?\d+:\d\d:\d\d(\.\d+)?|{_ISO_DURATION.pattern}"
    r"|(?!\S+ ?[mdsh]$)(\d+(\.\d+)? ?(days?|d|hours?|hrs?|h|minutes?|mins?|m|seconds?|secs?|s) ?)+"
)
_THREE_FIELDS = re.compile(r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)(?!\d)(.*)")
# Jan-24, 3 Jan 24 or Jan 3, 24. In "Jan 24 10:30:00 2024" and "24 Jan", the 24 is a day.
_SHORT_YEAR = re.compile(
    rf"((?:\w+,? )?(?:\d\d?[-./ ]*{_MONTH}|{_MONTH}[-./ ]*\d\d?\b,?)|{_MONTH}(?=\W*\d\d$))"
    r"[-./ '’]*(\d\d)(?=$|[T, ]|:\d\d:\d\d:)",
    re.IGNORECASE,
)
# A year in two digits is the latest such year up to this one.
LAST_SHORT_YEAR = 2050
# Hours east of Greenwich. Of names that several zones share, the commonest meaning: CST is not China's.
_ZONES = {
    "UTC": 0, "GMT": 0, "UT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2,
    "EET": 2, "EEST": 3, "MSK": 3, "WAT": 1, "SAST": 2, "EAT": 3, "PKT": 5, "IST": 5.5, "WIB": 7, "SGT": 8,
    "HKT": 8, "AWST": 8, "JST": 9, "KST": 9, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12,
    "NZDT": 13, "BRT": -3, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7,
    "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10,
}  # fmt: skip
_ZONE = re.compile(rf" ?\(?(?<![A-Z])({'|'.join(_ZONES)})\b(?: ?([-+])(\d\d?):?(\d\d)?)?\)?", re.IGNORECASE)
# A remark on an offset, as in "+01:00[Europe/Paris]", "GMT+0100 (Central European Time)" or "-0500 EST".
_ZONE_REMARK = re.compile(r"(:[\d.]+\D{0,8}[-+]\d\d:?\d\d) ?(\[.*\]|\(.*\)|[A-Z]{3,4})$")


def date_order(words: Sequence[str]) -> tuple[DateOrder | None, bool]:
    """How a column writes dates such as 03/04/2024 (None if it has none), and whether that is a guess."""
    fields = [match for word in words if (match := _THREE_FIELDS.match(word))]
    if not fields:
        return None, False
    first, second = (np.array([int(match[group]) for match in fields]) for group in (1, 3))
    if np.mean(first > 31) > 0.1:
        return "year-first", False
    day_first, month_first = np.count_nonzero(first > 12), np.count_nonzero(second > 12)
    if day_first or month_first:
        return "day-first" if day_first >= month_first else "month-first", False
    # Countries that write dates with full stops put the day first.
    return "day-first" if fields[0][2] == "." else "month-first", bool((first != second).any())


def date_seconds(words: Sequence[str], order: DateOrder | None) -> np.ndarray:
    """Seconds since 1970; NaN for what is no date, or none in this order."""
    texts = pd.Series([_year_first(word, order) for word in words] if order else words, dtype=object)
    seconds = moment_seconds(pd.to_datetime(texts, errors="coerce", utc=True, format="ISO8601"))
    if (others := np.isnan(seconds)).any():
        plain = texts[others].map(_unambiguous, na_action="ignore")
        seconds[others] = moment_seconds(pd.to_datetime(plain, errors="coerce", utc=True, format="mixed"))
    return seconds


def moment_seconds(moments: pd.Series) -> np.ndarray:
    since = pd.to_datetime(moments, utc=True) - pd.Timestamp(0, tz="UTC").as_unit("s")
    return since.dt.total_seconds().to_numpy(float, na_value=np.nan, copy=True)


def _year_first(word: str, order: DateOrder) -> str | None:
    if not (match := _THREE_FIELDS.match(word)):
        return word
    a, _, b, c, time = match.groups()
    year, month, day = {"day-first": (c, b, a), "month-first": (c, a, b), "year-first": (a, b, c)}[order]
    if int(month) > 12:  # pandas would swap it with the day
        return None
    return f"{_full_year(year)}-{month:0>2}-{day:0>2}{time}"


def _full_year(year: str) -> str:
    return year if len(year) == 4 else str(LAST_SHORT_YEAR - (LAST_SHORT_YEAR - int(year)) % 100)


def _unambiguous(word: str) -> str:
    """With the year in full and the zone as an offset. pandas takes Jan-24 for a day, and GMT+1 for west."""
    if (short := _SHORT_YEAR.match(word)) and not re.match(r"3[2-9]|[4-9]\d", word):
        word = f"{short[1]} {_full_year(short[2])} {word[short.end() :].lstrip(':T')}"
    elif short:
        word = _full_year(word[:2]) + word[2:]
    return _ZONE.sub(_as_offset, _ZONE_REMARK.sub(r"\1", word.strip()))


def _as_offset(zone: re.Match[str]) -> str:
    name, sign, hours, minutes = zone.groups()
    if sign:
        return f" {sign}{hours:0>2}{minutes or '00'}"
    east = _ZONES[name.upper()]
    return f" {'-' if east < 0 else '+'}{int(abs(east)):02}{int(east % 1 * 60):02}"


def duration_seconds(words: Sequence[str]) -> np.ndarray:
    """NaN for a bare number, which has no unit."""
    texts = [None if word.lstrip("-").replace(".", "").isdigit() else _for_pandas(word) for word in words]
    durations = pd.to_timedelta(pd.Series(texts, dtype=object), errors="coerce")
    return durations.dt.total_seconds().to_numpy(float, na_value=np.nan)


def _for_pandas(word: str) -> str:
    if iso := _ISO_DURATION.fullmatch(word):  # pandas refuses PT150M, and misreads PT1.5H
        amounts = (float((amount or "0").replace(",", ".")) for amount in iso.groups()[1:])
        return f"{iso[1]}{sum(a * unit for a, unit in zip(amounts, _ISO_SECONDS, strict=True)):.6f}s"
    return re.sub(r"(?<=hr)s|(?<=min)s|(?<=sec)s", "", re.sub(r"(?<=[\d ])d\b", "D", word))


def clock_seconds(words: Sequence[str]) -> np.ndarray:
    """1:30 counts as 1:30:00. If it meant minutes and seconds, only the unit is off."""
    seconds = np.full(len(words), np.nan)
    for index, word in enumerate(words):
        if match := CLOCK.fullmatch(word):
            hours = int(match[1]) % 12 + 12 * (match[4] in "pP") if match[4] else int(match[1])
            seconds[index] = 3600 * hours + 60 * int(match[2]) + float(match[3] or 0)
    return seconds
