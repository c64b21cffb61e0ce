"""A folder of files, or one large file, as one table that is read in parts."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from ldabcd.data import limits
from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Decision, quoted
from ldabcd.data.wording import counted
from ldabcd.engine.runners.on_dask import DaskRunner
from ldabcd.errors import InputError
from ldabcd.stream.lakes import live_files
from ldabcd.stream.parquet_parts import survey_parquet
from ldabcd.stream.part import File, Part
from ldabcd.stream.survey import Survey, shared_schema
from ldabcd.stream.text_parts import survey_text

# Told the share of a pass over the table that is done.
Advance = Callable[[float], None]

_PARQUET = re.compile(r".*\.(parquet|parq|pq)", re.IGNORECASE)
# Dask writes 0.part, Hadoop part-00000 and Hive 000000_0.
_TEXT = re.compile(
    r"(.*\.(csv|tsv|psv|tab|txt|dat|data)|\d+\.part|part(-[mr])?-\d+|\d{6}_\d+)(\.(gz|bz2|xz))?",
    re.IGNORECASE,
)
# Hidden files, the markers that Spark and Dask write beside their parts, and a data set's papers.
_NOT_DATA = re.compile(r"[._].*|(readme|licen[cs]e)(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class PartedTable:
    """With a ``dask`` runner its workers read the parts, so they must see the files under the same paths."""

    parts: list[Part]
    schema: pa.Schema
    is_text: bool
    options: ReadOptions
    nominal: dict[str, bool]
    separator: str | None
    decisions: list[Decision]
    warnings: list[str]
    dask: DaskRunner | None

    @property
    def about_n_rows(self) -> int:
        return sum(part.n_rows for part in self.parts)


def can_be_parted(path: Path, options: ReadOptions) -> bool:
    """Whether this is a file in a format that can be read in parts."""
    return path.is_file() and _format_of(path, options) is not None


def has_too_many_cells(path: Path, options: ReadOptions) -> bool:
    """Counts a text file's rows without holding them. Reading it up to the limit would take gigabytes."""
    try:
        if _format_of(path, options) != "text":
            return False
        survey = survey_text(File(path, path.name), options)
    except (InputError, OSError):  # the reader will say what is wrong
        return False
    return sum(part.n_rows - 1 for part in survey.parts) * len(survey.schema) > limits.MAX_CELLS


def open_parts(path: Path, options: ReadOptions, dask: DaskRunner | None, advance: Advance) -> PartedTable:
    files, kind, warnings = _files(path, options)
    surveys: list[Survey] = []
    for survey in _surveys(files, kind, options, dask):
        surveys.append(survey)
        advance(len(surveys) / len(files))
    first, parts = surveys[0], [part for survey in surveys for part in survey.parts]
    what = "Parquet" if kind == "parquet" else "delimited text"
    decisions = [Decision("format", kind, f"Read in parts, from {counted(len(files), 'file')} of {what}.")]
    for decision in first.decisions:
        alike = all(decision in survey.decisions for survey in surveys)
        decisions.append(decision if alike else replace(decision, text=f"{first.file.name}: {decision.text}"))
    warnings += [f"{survey.file.name}: {text}" for survey in surveys for text in survey.warnings]
    schema = shared_schema(surveys, kind == "text")
    return PartedTable(
        parts, schema, kind == "text", options, first.nominal, first.separator, decisions, warnings, dask
    )


def _surveys(files: list[File], kind: str, options: ReadOptions, dask: DaskRunner | None) -> Iterator[Survey]:
    def each(tasks: Iterable[Callable[[], Survey]]) -> Iterator[Any]:
        return dask.each(tasks) if dask else (task() for task in tasks)

    if kind == "parquet":
        yield from each(partial(survey_parquet, file) for file in files)
        return
    (first,) = each([partial(survey_text, files[0], options)])
    yield first
    # A file of few rows may not show by itself that its first line holds names.
    if any(decision.option == "header" and decision.value is True for decision in first.decisions):
        options = replace(options, header=True)
    yield from each(partial(survey_text, file, options) for file in files[1:])


def _files(root: Path, options: ReadOptions) -> tuple[list[File], str, list[str]]:
    """The files in order, their one format, and warnings on those that are left out."""
    by_format: dict[str | None, list[File]] = {}
    empty = []
    for path in sorted(live_files(root, list(_below(root))), key=_natural_order) if root.is_dir() else [root]:
        inner = path.relative_to(root) if root.is_dir() else Path(path.name)
        pairs = (name.split("=", 1) for name in inner.parts[:-1] if "=" in name)
        keys = {unquote(key): unquote(value) for key, value in pairs}
        file = File(path.resolve(), inner.as_posix(), 0, keys)
        with file.reading():
            kind = _format_of(path, options, in_folder=root.is_dir())
            if kind == "text" and not path.stat().st_size:
                empty.append(file.name)
            else:
                by_format.setdefault(kind, []).append(file)
    others = [file.name for file in by_format.pop(None, [])]
    if not by_format:
        raise InputError(f"The folder {root} has no Parquet or CSV files with rows. Name a table's file.")
    if len(by_format) > 1:
        raise InputError(
            f"The folder {root} has both Parquet and text, such as {by_format['parquet'][0].name} and "
            f"{by_format['text'][0].name}. Keep one kind in it, or choose with --format."
        )
    ((kind, files),) = by_format.items()
    left_out = {"are not the table's kind": others, "are empty": empty}
    warnings = [f"Left out files that {why}: {quoted(names)}." for why, names in left_out.items() if names]
    return [replace(file, number=number) for number, file in enumerate(files)], str(kind), warnings


def _below(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot list {error.filename}: {error.strerror}. Check its permissions.")

    seen = set()
    for place, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := Path(place).resolve()) in seen:  # a link back to a folder that was read
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if "=" in name or not _NOT_DATA.fullmatch(name))
        yield from (Path(place, name) for name in names if not _NOT_DATA.fullmatch(name))


def _natural_order(path: Path) -> list[list[str | int]]:
    """So that part.2 comes before part.10."""
    pieces = (re.split(r"([0-9]+)", name) for name in path.parts)
    return [[int(piece) if place % 2 else piece for place, piece in enumerate(name)] for name in pieces]


def _format_of(path: Path, options: ReadOptions, in_folder: bool = False) -> str | None:
    kind = "parquet" if _PARQUET.fullmatch(path.name) else "text" if _TEXT.fullmatch(path.name) else None
    if kind != "parquet" and path.is_file():
        with path.open("rb") as file:
            kind = "parquet" if file.read(5) == b"PAR1\x15" else kind
    if options.format is None:
        return kind
    # In a folder the option chooses among the files. It tells what a lone file is, or one with no suffix.
    chosen = kind == options.format or not in_folder or (kind is None and not path.suffix)
    return options.format if chosen and options.format in ("parquet", "text") else None
