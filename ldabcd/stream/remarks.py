"""Few warnings out of many: a fault that runs through a table is met again in every block."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ldabcd.data.wording import counted

_MOST_WARNINGS = 20
_PLACE = re.compile(r"(In the sample|.*?, (line|row)s [\d,]+ to [\d,]+|[^:']+\.\w+): ")
_COLUMN = re.compile(r"Column (['\"]).*?\1 \S+ \D")


def condensed(of_blocks: Iterable[str], others: Iterable[str]) -> tuple[str, ...]:
    """The first warning of each kind, with the number of the rest.

    The ``others`` include those on the sample, which add nothing where a block has said the same.
    """
    kinds: dict[str, list[str]] = {}
    for text in of_blocks:
        kinds.setdefault(_kind(text), []).append(text)
    said = set(kinds)
    for text in others:
        if _kind(text) not in said:
            kinds.setdefault(_kind(text), []).append(text)
    shown = [
        f"{first} The like was found in {counted(len(rest), 'more place')}." if rest else first
        for first, *rest in kinds.values()
    ]
    if len(shown) > _MOST_WARNINGS:
        shown[_MOST_WARNINGS:] = [f"There are {len(shown) - _MOST_WARNINGS:,} more kinds of warning."]
    return tuple(shown)


def _kind(text: str) -> str:
    """The column that a warning is on, if any, and its first words."""
    body = text[place.end() :] if (place := _PLACE.match(text)) else text
    return column[0] if (column := _COLUMN.match(body)) else re.sub(r"\d[\d,]*", "", body)[:64]
