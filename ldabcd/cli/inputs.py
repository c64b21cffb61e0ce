"""From the arguments to a table and its columns' roles."""

from __future__ import annotations

import csv
import io
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from ldabcd.cli import terminal
from ldabcd.cli.arguments import flag
from ldabcd.data import limits
from ldabcd.data.columns.choice import ColumnType, checked_type
from ldabcd.data.reading import Reading, ReadOptions, read
from ldabcd.data.reading.parsing import Parsing
from ldabcd.data.roles import CHOSEN, ColumnRole, Role, suggest_roles
from ldabcd.data.samples import SAMPLES, load_sample
from ldabcd.data.wording import listed
from ldabcd.errors import InputError
from ldabcd.run.new_rows import NewRows, parsing_of
from ldabcd.run.record import Run, Source
from ldabcd.run.saved.file import SUFFIX, is_saved_run


def read_options(arguments: Namespace) -> dict[str, Any]:
    given = {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}
    return {name: value for name, value in given.items() if value is not None}


def open_new_rows(run: Run, arguments: Namespace) -> NewRows | None:
    """None for a table to be read in parts."""
    opened = open_whole(arguments, parsing_of(run))
    return opened and NewRows.of(run, opened[0])


def open_whole(arguments: Namespace, like: Parsing | None = None) -> tuple[Reading, Source] | None:
    """As `open_table`, but None for a table to be read in parts: a folder, or a file past the limits."""
    file, options = arguments.file, read_options(arguments)
    path = Path(file).expanduser()
    if file != "-" and path.is_dir():
        # A folder that is named after a sample may well hold that sample's results.
        if file not in SAMPLES:
            return None
        terminal.tell(f"Reading the sample {file}. For the folder of that name, write ./{file}")
    # A cell takes two bytes with its separator, so a smaller file need not be counted.
    if file != "-" and path.is_file() and 2 * limits.MAX_CELLS < path.stat().st_size <= limits.MAX_BYTES:
        from ldabcd.stream.table import has_too_many_cells

        if has_too_many_cells(path, ReadOptions(**options)):
            return None
    try:
        return open_table(file, options, like)
    except limits.TooLargeError:
        from ldabcd.stream.table import can_be_parted

        if file == "-" or not can_be_parted(path, ReadOptions(**options)):
            raise
    return None


def open_table(file: str, options: dict[str, Any], like: Parsing | None = None) -> tuple[Reading, Source]:
    """Standard input for "-", else the file of that name, else the sample. Not for a folder."""
    how = ReadOptions(**options)
    if file == "-":
        return read(sys.stdin.buffer, None, how, like), Source("-", False, options)
    path = Path(file).expanduser()
    if file in SAMPLES and not path.is_file():
        if options:
            raise InputError(
                f"{file} is a sample, so it takes no {flag(next(iter(options)))}. Leave that out."
            )
        return Reading(load_sample(file), (), (), ()), Source(file, is_sample=True)
    if not path.exists() and file == path.stem:
        raise InputError(f"There is no file or sample named {file}. The samples are: {', '.join(SAMPLES)}.")
    if path.is_file() and is_saved_run(path.name, path):
        raise InputError(f"{file} is a saved run, not a table. To see its clusters: ldabcd show {file}")
    return read(path, None, how, like), Source(path.name, False, options)


def chosen_roles(table: pd.DataFrame, arguments: Namespace) -> list[ColumnRole]:
    """The suggested roles, overruled by the flags."""
    columns = [str(name) for name in table.columns]
    wanted: dict[str, tuple[Role, str]] = {}
    by_flag: list[tuple[Role, str, list[str]]] = [
        ("feature", "--features", arguments.features),
        ("ignored", "--ignore", arguments.ignore),
        ("label", "--label", [] if arguments.label is None else [arguments.label]),
        ("identifier", "--identifier", [] if arguments.identifier is None else [arguments.identifier]),
        ("outcome", "--outcome", arguments.outcome),
        ("weight", "--weight", [] if arguments.weight is None else [arguments.weight]),
    ]
    for role, given_by, names in by_flag:
        for name in names:
            _require_column(name, columns, given_by)
            if wanted.setdefault(name, (role, given_by))[0] != role:
                raise InputError(f"{name!r} is in both {wanted[name][1]} and {given_by}. Give it one role.")
    # Naming the features, the label or the identifier sets aside those that were suggested.
    claimed = {role: given_by for role, given_by, names in by_flag if names and role != "ignored"}

    def decide(column: ColumnRole) -> ColumnRole:
        if column.name in wanted:
            return replace(column, role=wanted[column.name][0], reason=CHOSEN)
        if column.role in claimed:
            return replace(column, role="ignored", reason=f"It is not named by {claimed[column.role]}.")
        return column

    types = _column_types(arguments.column_type, columns)
    set_aside = [name for name, (role, _) in wanted.items() if role != "feature"]
    return [decide(column) for column in suggest_roles(table, types, set_aside=set_aside)]


def _column_types(given: list[str], columns: list[str]) -> dict[int, ColumnType]:
    types: dict[int, ColumnType] = {}
    for text in given:
        if "=" not in text:
            raise InputError(f"--column-type takes NAME=TYPE, such as region=category; got {text!r}.")
        # A name or a value may itself hold an equals sign.
        name = max((c for c in columns if text.startswith(f"{c}=")), key=len, default=text.partition("=")[0])
        _require_column(name, columns, "--column-type")
        words = next(csv.reader(io.StringIO(text[len(name) + 1 :]), skipinitialspace=True), [""])
        chosen = checked_type(name, words[0] if len(words) == 1 else words)
        types |= {position: chosen for position, column in enumerate(columns) if column == name}
    return types


def _require_column(name: str, columns: list[str], given_by: str) -> None:
    if name in columns:
        return
    hint = f"The columns are: {listed(columns, 30)}."
    if all(part.strip() in columns for part in name.split(",")):
        hint = "Put spaces, not commas, between names."
    elif close := get_close_matches(name, columns, 1):
        hint = f"Did you mean {close[0]!r}?"
    raise InputError(f"{given_by} names {name!r}, but the table has no such column. {hint}")


def protect_inputs(inputs: Iterable[str], outputs: Iterable[str | Path]) -> None:
    """Refuse to write over a file that the command reads."""
    sources = [Path(path).expanduser() for path in inputs if path not in SAMPLES or Path(path).is_file()]
    for output in (Path(path).expanduser() for path in outputs):
        for source in sources:
            if output.exists() and source.exists() and output.samefile(source):
                raise InputError(f"Writing {output} would replace the file being read. Choose another place.")
            is_inside = source.is_dir() and output.resolve().is_relative_to(source.resolve())
            if is_inside and output.suffix != SUFFIX:
                raise InputError(
                    f"{output} is inside the folder being read, so it would become part of the table. Choose "
                    "another place."
                )


def tell_of(reading: Reading, warnings: Iterable[str]) -> None:
    """How new rows were read, what was doubtful in that, and these further warnings."""
    for decision in reading.decisions:
        terminal.tell(decision.text)
    for text in (*reading.warnings, *warnings):
        terminal.warn(text)
