"""The table that a visitor is working on, and the ways to get one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ldabcd.data.reading import Reading, ReadOptions, read
from ldabcd.data.roles import ColumnRole, Role, suggest_roles
from ldabcd.data.samples import SAMPLES, load_sample
from ldabcd.results.run import Run, Source


@dataclass(frozen=True, eq=False)
class Dataset:
    """``reading`` is the reader's account, if the table came from a file in this visit."""

    table: pd.DataFrame
    roles: tuple[ColumnRole, ...]
    source: Source
    reading: Reading | None = field(default=None, repr=False)

    @classmethod
    def of_sample(cls, name: str) -> Dataset:
        table = load_sample(name)
        return cls(table, tuple(suggest_roles(table)), Source(name, is_sample=True))

    @classmethod
    def of_file(cls, name: str, content: bytes, options: dict[str, Any]) -> Dataset:
        reading = read(content, name, ReadOptions(**options))
        return cls(reading.table, tuple(suggest_roles(reading.table)), Source(name, False, options), reading)

    @classmethod
    def of_run(cls, run: Run) -> Dataset:
        return cls(run.table, run.roles, run.source)

    def positions(self, role: Role) -> list[int]:
        return [position for position, column in enumerate(self.roles) if column.role == role]

    def with_role(self, position: int, role: Role) -> Dataset:
        """The same table with one column's role changed. A new label puts the old one aside."""
        roles = list(self.roles)
        if role == "label":
            for other in self.positions("label"):
                roles[other] = replace(roles[other], role="ignored", reason="You chose another label.")
        roles[position] = replace(roles[position], role=role, reason="You chose this.")
        return replace(self, roles=tuple(roles))


def source_title(source: Source) -> str:
    return SAMPLES[source.name].title if source.is_sample and source.name in SAMPLES else source.name
