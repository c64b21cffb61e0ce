"""The reader's entry points."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import pandas as pd

from ldabcd.data.reading.options import Decision, Reading, ReadOptions
from ldabcd.errors import InputError

SUFFIXES = (".csv", ".tsv", ".txt")


def read(source: Any, name: str | None = None, options: ReadOptions = ReadOptions()) -> Reading:  # noqa: B008
    """Read delimited text."""
    try:
        data = Path(source).read_bytes() if isinstance(source, str | Path) else source
        data = data if isinstance(data, bytes) else data.read()
        stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
        table = pd.read_csv(stream, sep=options.separator, engine="python")
    except Exception as error:
        raise InputError(f"The file could not be read: {error}") from error
    return Reading(table, (Decision("format", "text", "Read as delimited text."),), (), ())


def read_table(source: Any, **options: Any) -> pd.DataFrame:
    """Read a file into a table."""
    return read(source, options=ReadOptions(**options)).table
