"""Keeping users' text literal where Streamlit renders Markdown: labels, captions, alerts, tabs, pills."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ldabcd.parameters import PARAMETERS
from ldabcd.plots.theme import shortened

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji codes and arrows after it has undone the escapes. These places break them up.
_STILL_ACTIVE = re.compile(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?<=\S)(?=@)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def md(text: object, most: int | None = None) -> str:
    """Markdown that shows the text as it is, on one line, shortened to ``most`` characters if given."""
    line = _STILL_ACTIVE.sub(_WORD_JOINER, shortened(text, most))
    return _PUNCTUATION.sub(lambda mark: "\\" + mark[0], line)


def with_labels(message: object) -> str:
    """A message with the parameters in it named as their widgets are."""
    text = str(message).replace('n_clusters="auto"', "n_clusters to Auto")
    for name in ("n_clusters", "tau_cq", "beta"):
        label = PARAMETERS[name].label.lower()
        text = re.sub(rf"^{name}\b", f"The {label}", text).replace(f" {name}", f" the {label}")
    return text


def short_names(names: Sequence[str], most: int = 36) -> list[str]:
    """Plain names for a list to choose from, shortened wherever that leaves them distinct."""
    short = [shortened(name, most) for name in names]
    counts = Counter(short)
    return [brief if counts[brief] == 1 else name for brief, name in zip(short, names, strict=True)]


def dot(colour: str) -> str:
    """Markdown for a dot in a cluster's colour."""
    return f':color[●]{{foreground="{colour}"}}'
