"""What the reader tells the user."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from ldabcd.data.reading.parsing import Known


@dataclass(frozen=True)
class Decision:
    """One thing the reader decided. `option` names the field of `ReadOptions` that overrides it."""

    option: str
    value: object
    text: str


@dataclass(frozen=True)
class Reading:
    """A table with the account of how it was read. New rows keep their cells as `written` too."""

    table: pd.DataFrame
    decisions: tuple[Decision, ...]
    warnings: tuple[str, ...]
    sheets: tuple[str, ...]
    written: pd.DataFrame | None = None


@dataclass
class Account:
    """Decisions and warnings, collected while the stages of the reader work."""

    decisions: list[Decision] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sheets: tuple[str, ...] = ()
    roles: dict[str, str] = field(default_factory=dict)
    columns: dict[str, Known] = field(default_factory=dict)
    written: pd.DataFrame | None = None

    def decide(self, option: str, value: object, text: str) -> None:
        self.decisions.append(Decision(option, value, text))

    def warn(self, text: str) -> None:
        self.warnings.append(text)


def quoted(names: Sequence[str], most: int = 5) -> str:
    """A few names for a sentence."""
    shown = ", ".join(repr(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
