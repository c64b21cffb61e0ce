"""The pass over a table in parts that takes its sample, which then settles how every cell is read."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Account, Reading
from ldabcd.data.reading.formats.parquet import typed_columns
from ldabcd.data.reading.grid import Cells, RawTable, blanked
from ldabcd.data.reading.inference.missing import AMONG_NUMBERS, find
from ldabcd.data.reading.parsing import Known, Parsing
from ldabcd.data.reading.reader import record
from ldabcd.data.reading.table import build_table
from ldabcd.errors import InputError
from ldabcd.stream.even import even_rows, sample_share
from ldabcd.stream.part import Block, Part
from ldabcd.stream.survey import conformed
from ldabcd.stream.table import Advance, PartedTable

# A float holds every whole number of so many digits.
_EXACT_DIGITS = 15
# Dask writes its index first and without a name. It may start again in each file, so it is no row count.
_CSV_INDEX = "unnamed 1"


@dataclass(frozen=True)
class BlockReader:
    """Reads any block as the sample was read. For text, ``stored`` has the types to write its columns in."""

    schema: pa.Schema
    options: ReadOptions
    nominal: dict[str, bool]
    like: Parsing | None
    stored: pa.Schema | None = None

    def read(self, block: Block, account: Account) -> pd.DataFrame:
        table = conformed(block, self.schema)
        raw = typed_columns(table, self.nominal) if self.stored is None else _cells(table)
        raw.place = lambda row: f"{block.unit} {block.numbers[row]:,}"
        return build_table(raw, self.options, account, self.like)

    def to_write(self, block: Block, table: pd.DataFrame, as_text: Collection[str]) -> pa.Table:
        """Parquet's columns as they were; those of text as `read` gave them, or as they were written."""
        cells = conformed(block, self.schema)
        if self.stored is None:
            return cells
        columns = [
            blanked(cells[name], find(cells[name], ()))
            if name in as_text
            else pa.array(table[name], from_pandas=True).cast(kind)
            for name, kind in zip(self.stored.names, self.stored.types, strict=True)
        ]
        return pa.table(columns, self.stored.names)


@dataclass(frozen=True)
class Sample:
    """``reading`` holds the sampled rows. ``n_rows`` counts the table's."""

    reading: Reading
    n_rows: int
    reader: BlockReader

    @property
    def is_whole(self) -> bool:
        return len(self.reading.table) == self.n_rows


@dataclass(frozen=True)
class _Taken:
    """One block's sampled rows; and of all its rows, their number and the columns of whole numbers."""

    rows: Block
    n_rows: int
    whole_numbers: frozenset[str]


def take_sample(table: PartedTable, seed: int, advance: Advance, like: Parsing | None = None) -> Sample:
    """``like`` is how a first table was parsed, if these are new rows for it."""
    share = sample_share(table.about_n_rows, len(table.schema), sum(part.n_bytes for part in table.parts))
    how = (table.schema, table.is_text, share, seed)
    if table.dask:
        found = table.dask.each(partial(_all_from, part, *how) for part in table.parts)
    else:
        found = ([taken] for part in table.parts for taken in _from(part, *how))
    taken, n_rows, expected = list[_Taken](), 0, table.about_n_rows
    for some in found:
        taken += some
        n_rows += sum(one.n_rows for one in some)
        advance(n_rows / expected)
    if not n_rows:
        raise InputError(
            "The files have column names but no rows of data. Check that they were saved in full."
        )
    return _typed(table, taken, n_rows, like)


def _from(part: Part, schema: pa.Schema, is_text: bool, share: float, seed: int) -> Iterator[_Taken]:
    for block in part.blocks():
        cells = conformed(block, schema)
        rows = even_rows(len(cells), share, (seed, block.file.number, int(block.numbers[0])))
        whole = frozenset(name for name in schema.names if is_text and _has_whole_numbers(cells[name]))
        yield _Taken(replace(block, table=cells.take(rows), numbers=block.numbers[rows]), len(cells), whole)


def _all_from(part: Part, schema: pa.Schema, is_text: bool, share: float, seed: int) -> list[_Taken]:
    return list(_from(part, schema, is_text, share, seed))


def _has_whole_numbers(text: pa.ChunkedArray) -> bool:
    """Whether every cell is a plain whole number or missing."""
    for some in (text[:100], text):  # most columns show at once that they are not
        others = pc.unique(some.filter(pc.invert(pc.ascii_is_decimal(pc.ascii_ltrim(some, "-")))))
        if len(others) > len(AMONG_NUMBERS) or not set(others.to_pylist()) <= {"", *AMONG_NUMBERS}:
            return False
    return bool((pc.max(pc.binary_length(text)).as_py() or 0) <= _EXACT_DIGITS)


def _typed(table: PartedTable, taken: Sequence[_Taken], n_rows: int, like: Parsing | None) -> Sample:
    blocks = [one.rows for one in taken]
    cells, account = pa.concat_tables([block.table for block in blocks]), Account()
    reader = BlockReader(table.schema, table.options, table.nominal, like and replace(like, is_settled=True))
    raw = _cells(cells) if table.is_text else typed_columns(cells, table.nominal)
    raw.separator, raw.place = table.separator, partial(_place, blocks)
    if raw.names[0] == _CSV_INDEX and blocks[-1].file.number:
        raw.declared_roles[0] = "identifier"
    rows = build_table(raw, table.options, account, like)
    if table.is_text:
        # A column that is blank in the sample is text, which loses nothing, unless its type is known.
        known = (
            dict.fromkeys(rows.columns, Known(False)) | dict(like.columns if like else {}) | account.columns
        )
        settled = replace(like or Parsing(), columns=known, is_settled=True).with_categories_of(rows)
        whole = frozenset.intersection(*(one.whole_numbers for one in taken))
        types = {
            name: pa.int64() if name in whole else pa.float64() for name in known if known[name].is_number
        }
        stored = pa.schema({name: types.get(name, pa.string()) for name in rows.columns})
        reader = replace(reader, like=settled, stored=stored)
    record(rows, table.options, replace(account, decisions=table.decisions))
    if len(rows) < n_rows:
        account.warnings = [f"In the sample: {text}" for text in account.warnings]
        account.decisions = [
            replace(d, text=d.text.removesuffix(".") + " of the sample.") if d.option == "missing" else d
            for d in account.decisions
        ]
    decisions, warnings = (*table.decisions, *account.decisions), (*table.warnings, *account.warnings)
    return Sample(Reading(rows, decisions, warnings, (), account.written), n_rows, reader)


def _cells(table: pa.Table) -> RawTable:
    columns = (pc.fill_null(column, "") if column.null_count else column for column in table.columns)
    return RawTable(table.column_names, [Cells(column) for column in columns])


def _place(blocks: Sequence[Block], row: int) -> str:
    starts = np.cumsum([0, *(len(block.numbers) for block in blocks)])
    which = int(np.searchsorted(starts, row, "right")) - 1
    block = blocks[which]
    return f"{block.unit} {block.numbers[row - starts[which]]:,} of {block.file.name}"
