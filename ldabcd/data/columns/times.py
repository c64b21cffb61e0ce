"""Dates, durations and clock times that are written as text, in seconds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

DateOrder = Literal["day-first", "month-first", "year-first"]

DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)|(19|20)\d\d[-/](0[1-9]|1[0-2])"
    r"|(\w+,? )?(\d\d?[-. ]+)?"
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]+(\d\d?,? )?\d{2,4})"
    r"([T, ]+\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?",
    re.IGNORECASE,
)
CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([ap])m)?", re.IGNORECASE)
# As pandas and Python write them, as ISO 8601 does, or as in "1h 30min". A lone "5m" may be metres.
DURATION = re.compile(
    r"(-?\d+ days?,? \+?)?\d+:\d\d:\d\d(\.\d+)?|P(?=.*\d[DHMS])(\d+D)?(T(\d+H)?(\d+M)?([\d.]+S)?)?"
    r"|(?!\S+ ?[mdsh]$)(\d+(\.\d+)? ?(days?|d|hours?|hrs?|h|minutes?|mins?|m|seconds?|secs?|s) ?)+"
)
_THREE_FIELDS = re.compile(r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)(?!\d)(.*)")
_LAST_YEAR_OF_THIS_CENTURY = 50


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
        seconds[others] = moment_seconds(
            pd.to_datetime(texts[others], errors="coerce", utc=True, format="mixed")
        )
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
    century = "" if len(year) == 4 else "20" if int(year) <= _LAST_YEAR_OF_THIS_CENTURY else "19"
    return f"{century}{year:0>2}-{month:0>2}-{day:0>2}{time}"


def duration_seconds(words: Sequence[str]) -> np.ndarray:
    """NaN for a bare number, which has no unit."""
    texts = [None if word.lstrip("-").replace(".", "").isdigit() else _for_pandas(word) for word in words]
    durations = pd.to_timedelta(pd.Series(texts, dtype=object), errors="coerce")
    return durations.dt.total_seconds().to_numpy(float, na_value=np.nan)


def _for_pandas(word: str) -> str:
    return re.sub(r"(?<=hr)s|(?<=min)s|(?<=sec)s", "", re.sub(r"(?<=[\d ])d\b", "D", word))


def clock_seconds(words: Sequence[str]) -> np.ndarray:
    """1:30 counts as 1:30:00. If it meant minutes and seconds, only the unit is off."""
    seconds = np.full(len(words), np.nan)
    for index, word in enumerate(words):
        if match := CLOCK.fullmatch(word):
            hours = int(match[1]) % 12 + 12 * (match[4] in "pP") if match[4] else int(match[1])
            seconds[index] = 3600 * hours + 60 * int(match[2]) + float(match[3] or 0)
    return seconds
