"""Keeping users' text literal where Streamlit renders Markdown: labels, captions, alerts, tabs, pills."""

from __future__ import annotations

import re

from ldabcd.plots.theme import shortened

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji codes and arrows after it has undone the escapes. These places break them up.
_STILL_ACTIVE = re.compile(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?<=\S)(?=@)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def md(text: object, most: int | None = None) -> str:
    """Markdown that shows the text as it is, on one line, shortened to ``most`` characters if given."""
    line = _STILL_ACTIVE.sub(_WORD_JOINER, shortened(text, most))
    return _PUNCTUATION.sub(lambda mark: "\\" + mark[0], line)


def dot(colour: str) -> str:
    """Markdown for a dot in a cluster's colour."""
    return f':color[●]{{foreground="{colour}"}}'


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
