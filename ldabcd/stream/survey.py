"""What a first look at each file finds, and the columns that all of them must share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from ldabcd.data.reading.account import Decision, quoted
from ldabcd.data.reading.formats.parquet import INDEX_NAMES
from ldabcd.errors import InputError
from ldabcd.stream.part import Block, File, Part

_BLANK_KEY = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class Survey:
    """A file's columns and parts. Parquet declares its ``nominal`` columns; text has a ``separator``."""

    file: File
    schema: pa.Schema
    parts: Sequence[Part]
    nominal: dict[str, bool] = field(default_factory=dict)
    separator: str | None = None
    decisions: Sequence[Decision] = ()
    warnings: Sequence[str] = ()


def shared_schema(surveys: Sequence[Survey], is_text: bool) -> pa.Schema:
    """The first file's columns, each in a type that holds every file's values."""
    first, fields = surveys[0], dict[str, pa.DataType]()
    for survey in surveys:
        _check_names(survey, first)
        for column in survey.schema:
            known = fields.get(column.name, column.type)
            try:
                fields[column.name] = _wider(known, column.type)
            except pa.ArrowException:
                raise InputError(
                    f"Column {column.name!r} holds {column.type} in {survey.file.name}, but {known} in the "
                    f"files before it, such as {first.file.name}. Save it with one type in all."
                ) from None
    for key in [key for key in first.file.keys if key not in fields]:
        values = {survey.file.keys.get(key, "") for survey in surveys} - {_BLANK_KEY}
        whole = not is_text and all(re.fullmatch(r"-?(0|[1-9]\d{0,14})", value) for value in values)
        fields[key] = pa.int64() if whole else pa.string()
    return pa.schema(fields.items())


def conformed(block: Block, schema: pa.Schema) -> pa.Table:
    """The block's table with the shared columns, in their order and types."""
    table, present = block.table, set(block.table.column_names)

    def column(name: str) -> pa.Array | pa.ChunkedArray:
        if name in present:
            return table[name]
        key = block.file.keys.get(name, _BLANK_KEY)
        return pa.nulls(len(table)) if key == _BLANK_KEY else pa.repeat(key, len(table))

    try:
        return pa.table([column(shared.name).cast(shared.type) for shared in schema], schema=schema)
    except pa.ArrowException as error:
        raise InputError(
            f"{block.file.name} has values that do not fit the other files' types ({error}). Save each "
            "column with one type in all."
        ) from error


def _check_names(survey: Survey, first: Survey) -> None:
    if len(set(survey.schema.names)) < len(survey.schema):
        raise InputError(f"{survey.file.name} has two columns of one name. Rename one of them.")
    ours, theirs = (
        dict.fromkeys(name for name in (*s.schema.names, *s.file.keys) if not name.startswith(INDEX_NAMES))
        for s in (survey, first)
    )
    differences = {
        "lacks": [name for name in theirs if name not in ours],
        "also has": [name for name in ours if name not in theirs],
    }
    if found := [f"{verb} {quoted(names)}" for verb, names in differences.items() if names]:
        raise InputError(
            f"{survey.file.name} does not have the columns of {first.file.name}: it {' and '.join(found)}. "
            "Give every file the same columns, or move the odd one out of the folder."
        )


def _wider(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    if one != other and pa.types.is_dictionary(one) != pa.types.is_dictionary(other):
        one, other = (kind.value_type if pa.types.is_dictionary(kind) else kind for kind in (one, other))
    schemas = [pa.schema({"": kind}) for kind in (one, other)]
    kind = one if one == other else pa.unify_schemas(schemas, promote_options="permissive").types[0]
    # Files that each have a few categories may have many between them.
    return pa.dictionary(pa.int32(), kind.value_type, kind.ordered) if pa.types.is_dictionary(kind) else kind
