"""The table that a visitor is working on, and the ways to get one."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ldabcd.data.columns.facts import ColumnType
from ldabcd.data.inputs import LEAST_ROWS
from ldabcd.data.reading import Reading, ReadOptions, read
from ldabcd.data.roles import CHOSEN, ColumnRole, Role, suggest_roles, typed_role
from ldabcd.data.samples import SAMPLES, load_sample
from ldabcd.errors import InputError
from ldabcd.run.record import Run, Source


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

    @property
    def obstacle(self) -> str:
        """Why no search can start, with the remedy; empty if one can."""
        if len(self.table) < LEAST_ROWS:
            return (
                f"Finding groups needs at least {LEAST_ROWS} rows, and this table has {len(self.table)}. "
                "Load a table with more rows."
            )
        if self.positions("feature"):
            return ""
        if any(column.kind in ("number", "category") for column in self.roles):
            return "No column is chosen to search on. Choose at least one that holds numbers or categories."
        return (
            "It has no numeric column, and none with a few categories. If it should have, check how the file "
            "was read: the separator or the decimal mark may be wrong."
        )

    def positions(self, role: Role) -> list[int]:
        return [position for position, column in enumerate(self.roles) if column.role == role]

    def with_role(self, role: Role, positions: Collection[int]) -> Dataset:
        """The same table, with just these columns in the role. Those that lose it are ignored."""
        roles = list(self.roles)
        for position in set(self.positions(role)) ^ set(positions):
            new: Role = role if position in positions else "ignored"
            roles[position] = replace(roles[position], role=new, reason=CHOSEN)
        return replace(self, roles=tuple(roles))

    def with_type(self, position: int, chosen: ColumnType) -> Dataset:
        """The same table, with this column compared as chosen."""
        roles = list(self.roles)
        roles[position] = typed_role(self.table, position, roles[position], chosen)
        return replace(self, roles=tuple(roles))

    def with_choices_of(self, earlier: Dataset) -> Dataset:
        """After reading a file again: the roles and types the user chose, for the columns still there."""
        dataset = self
        types = {column.name: column.chosen_type for column in earlier.roles if column.chosen_type}
        for position, column in enumerate(self.roles):
            if column.name in types:
                with suppress(InputError):  # its cells no longer fit the type
                    dataset = dataset.with_type(position, types[column.name])
        chosen = {
            (column.name, column.kind): column.role for column in earlier.roles if column.reason == CHOSEN
        }
        for position, column in enumerate(dataset.roles):
            if role := chosen.get((column.name, column.kind)):
                others = [] if role == "label" else dataset.positions(role)
                dataset = dataset.with_role(role, [*others, position])
        return dataset


def source_title(source: Source) -> str:
    return SAMPLES[source.name].title if source.is_sample and source.name in SAMPLES else source.name
