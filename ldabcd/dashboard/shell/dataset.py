"""The table that a visitor is working on, and the ways to get one."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ldabcd.data.columns.choice import ColumnType
from ldabcd.data.inputs import LEAST_ROWS
from ldabcd.data.reading import Reading, ReadOptions, read
from ldabcd.data.roles import CHOSEN, ColumnRole, Role, suggest_roles, typed_role
from ldabcd.data.samples import SAMPLES, load_sample
from ldabcd.errors import InputError
from ldabcd.run.record import Run, Source


@dataclass(frozen=True)
class Upload:
    """A file as it arrived, kept so that it can be read again with other options."""

    name: str
    content: bytes = field(repr=False)
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Dataset:
    """A table with the choices made for it. One from a file has its ``upload``, and the reader's account.

    ``unplaced`` are choices for columns that this reading lacks, and that another may bring back.
    """

    table: pd.DataFrame
    roles: tuple[ColumnRole, ...]
    source: Source
    upload: Upload | None = None
    reading: Reading | None = field(default=None, repr=False)
    unplaced: tuple[ColumnRole, ...] = ()

    @classmethod
    def of_sample(cls, name: str) -> Dataset:
        table = load_sample(name)
        return cls(table, tuple(suggest_roles(table)), Source(name, is_sample=True))

    @classmethod
    def of_file(cls, name: str, content: bytes, options: dict[str, Any]) -> Dataset:
        reading = read(content, name, ReadOptions(**options))
        source, upload = Source(name, False, options), Upload(name, content, options)
        return cls(reading.table, tuple(suggest_roles(reading.table)), source, upload, reading)

    @classmethod
    def of_run(cls, run: Run) -> Dataset:
        return cls(run.table, run.roles, run.source)

    @property
    def sheet(self) -> str | None:
        """Its name, if the file has several."""
        if self.reading is None or len(self.reading.sheets) < 2:
            return None
        return next((str(d.value) for d in self.reading.decisions if d.option == "sheet"), None)

    @property
    def choices(self) -> list[ColumnRole]:
        return [*self.unplaced, *(column for column in self.roles if column.reason == CHOSEN)]

    def shares_file_with(self, other: Dataset) -> bool:
        return bool(self.upload and other.upload and self.upload.content is other.upload.content)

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

    def with_type(self, position: int, chosen: ColumnType | None) -> Dataset:
        """The same table, with this column compared as chosen."""
        roles = list(self.roles)
        roles[position] = typed_role(self.table, position, roles[position], chosen)
        return replace(self, roles=tuple(roles))

    def with_choices_of(self, earlier: Dataset) -> Dataset:
        """After reading a file again: the roles and types that the user chose, where they still fit."""
        dataset, unplaced = self, []
        positions = {column.name: position for position, column in enumerate(self.roles)}
        for choice in {(column.name, column.kind): column for column in earlier.choices}.values():
            position = positions.get(choice.name)
            if position is not None and (placed := dataset._with_choice(position, choice)):
                dataset = placed
            else:
                unplaced.append(choice)
        return replace(dataset, unplaced=tuple(unplaced))

    def _with_choice(self, position: int, choice: ColumnRole) -> Dataset | None:
        try:
            dataset = self.with_type(position, choice.chosen_type) if choice.chosen_type else self
        except InputError:  # its cells no longer fit the type
            return None
        if dataset.roles[position].kind != choice.kind:
            return None
        others = [] if choice.role in ("label", "weight") else dataset.positions(choice.role)
        roles = list(dataset.with_role(choice.role, [*others, position]).roles)
        roles[position] = replace(roles[position], reason=CHOSEN)
        return replace(dataset, roles=tuple(roles))


def source_title(source: Source) -> str:
    return SAMPLES[source.name].title if source.is_sample and source.name in SAMPLES else source.name
