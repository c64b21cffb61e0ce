"""Writing rows that come a block at a time, as Parquet or as CSV."""

from __future__ import annotations

import codecs
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ldabcd.data.reading.formats.parquet import typed_columns
from ldabcd.errors import InputError
from ldabcd.export.spreadsheets import csv_parts


def write_rows(tables: Iterable[pa.Table], out: Path | IO[bytes]) -> None:
    """A file gets the format of its suffix, and a stream gets CSV. The tables must share one schema."""
    if not isinstance(out, Path):
        for number, part in enumerate(_as_csv(tables)):
            out.write(part if number else part.removeprefix(codecs.BOM_UTF8))
        return
    try:
        with out.open("wb") as file:
            if out.suffix == ".parquet":
                write_parquet(tables, file)
            else:
                file.writelines(_as_csv(tables))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(
            f"Cannot write the rows in {out.parent.parent}: {error.strerror or error}. Choose another place."
        ) from error


def write_parquet(tables: Iterable[pa.Table], file: IO[bytes]) -> None:
    with ExitStack() as stack:
        writer = None
        for table in tables:
            if writer is None:
                # Measurements seldom repeat, and trying a dictionary on them takes most of the time.
                repeating = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
                writer = stack.enter_context(pq.ParquetWriter(file, table.schema, use_dictionary=repeating))
            writer.write_table(table)


def read_batches(path: Path) -> Iterator[pa.Table]:
    """The tables that `write_parquet` was given."""
    with pq.ParquetFile(path) as source:
        yield from map(source.read_row_group, range(source.num_row_groups))


def _as_csv(tables: Iterable[pa.Table]) -> Iterator[bytes]:
    for number, table in enumerate(tables):
        raw = typed_columns(table, {})
        rows = pd.DataFrame(dict(enumerate(raw.columns)), copy=False).set_axis(raw.names, axis=1)
        yield from csv_parts(rows, header=not number)
