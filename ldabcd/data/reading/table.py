"""From named columns of cells to the finished table."""

from __future__ import annotations

import unicodedata
from collections import Counter

import pandas as pd

from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Account, quoted
from ldabcd.data.reading.grid import Cells, RawTable, blanked
from ldabcd.data.reading.inference import missing
from ldabcd.data.reading.inference.columns import ColumnReader
from ldabcd.data.reading.inference.conventions import choose_decimals
from ldabcd.data.reading.parsing import Parsing
from ldabcd.data.reading.threads import threaded
from ldabcd.errors import InputError

_ROWS_FOR_THREADS = 20_000


def build_table(
    raw: RawTable, options: ReadOptions, account: Account, like: Parsing | None = None
) -> pd.DataFrame:
    """The finished table. Empties `raw` as it goes, so that text and numbers are not both held.

    With `like`, columns are parsed as they were in a first table, and the account keeps the cells.
    """
    names = unique_names(raw.names, account)
    for wanted in (*(options.text_columns or ()), *(options.number_columns or ())):
        if wanted not in names:
            raise InputError(f"There is no column {wanted!r}. The table has {quoted(names, 20)}.")
    reader = ColumnReader(
        raw, like.completed(options, names) if like else options, like or Parsing(), account
    )
    raw.columns = [reader.retyped(name, cells) for name, cells in zip(names, raw.columns, strict=True)]
    if like and not like.is_settled:
        account.written = pd.DataFrame(dict(zip(names, map(_as_written, raw.columns), strict=True)))
    unknown = {
        name: cells
        for name, cells in zip(names, raw.columns, strict=True)
        if isinstance(cells, Cells) and not reader.is_text(name)
    }
    is_long = any(len(cells.text) > _ROWS_FOR_THREADS for cells in unknown.values())
    looks = dict(zip(unknown, (threaded if is_long else map)(reader.look, unknown.values()), strict=True))
    marks = {name: found for name in looks if (found := reader.weigh(name, unknown.pop(name), looks[name]))}
    decimals = choose_decimals(marks, raw.separator, options, reader.like, account)
    columns = {}
    for name in names:
        cells = raw.columns.pop(0)
        if not isinstance(cells, Cells):
            columns[name] = reader.stored(name, cells).copy()  # what Arrow lends is read-only
            continue
        values = (
            reader.values(name, cells, looks.pop(name), decimals[name], marks[name])
            if name in marks
            else None
        )
        columns[name] = reader.text(name, cells) if values is None else values
    reader.summarise()
    account.roles = {names[position]: role for position, role in raw.declared_roles.items()}
    return pd.DataFrame(columns, copy=False)


def unique_names(names: list[str], account: Account) -> list[str]:
    """Names on one line, none blank and no two alike."""
    tidy = [unicodedata.normalize("NFC", " ".join(name.split())) for name in names]
    tidy = [name or f"unnamed {position}" for position, name in enumerate(tidy, 1)]
    taken, seen = set(tidy), Counter[str]()
    unique = []
    for name in tidy:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            name = f"{name} ({seen[name]})"
            taken.add(name)
        unique.append(name)
    if repeated := [name for name, count in seen.items() if count > 1]:
        account.decide("header", True, f"Repeated column names were numbered: {quoted(repeated)}.")
    return unique


def _as_written(column: Cells | pd.Series) -> pd.Series:
    if isinstance(column, Cells):
        return blanked(column.text, missing.find(column.text, ())).to_pandas()
    return column
