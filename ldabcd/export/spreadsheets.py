"""Tables as CSV and Excel files in which text can never run as a formula."""

from __future__ import annotations

import codecs
import io
import tempfile
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.reading.formulas import defuse
from ldabcd.data.reading.threads import threaded
from ldabcd.errors import InputError
from ldabcd.export.cell_texts import as_bytes, is_plain_number, joined, spelled, spelled_numbers, with_index
from ldabcd.export.worksheet import add_sheet, cut_cells

EXCEL_ROWS = 1_048_575  # beneath the header
EXCEL_COLUMNS = 16_384
_BLOCK_CELLS = 500_000

_Finish = Callable[[Any], None] | None


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. Text that looks like a formula gets a ' in front."""
    return b"".join(csv_parts(table))


def csv_parts(table: pd.DataFrame, header: bool = True) -> Iterator[bytes]:
    """`csv_bytes` a few megabytes at a time. Without `header`, rows to append to such a file."""
    table = with_index(table)
    if header:
        names = _csv_cells(pd.Series([str(name) for name in table.columns], dtype=object))
        yield codecs.BOM_UTF8 + ",".join(names.to_pylist()).encode() + b"\r\n"
    # pandas leaves out the times if all are midnight, which must be judged on the whole column.
    columns = [c.astype(str).where(c.notna()) if c.dtype.kind == "M" else c for _, c in table.items()]
    step = max(1000, _BLOCK_CELLS // max(1, len(columns)))
    starts = range(0, len(table) if columns else 0, step)
    yield from threaded(_csv_rows, ([column.iloc[at : at + step] for column in columns] for at in starts))


def _csv_rows(columns: list[pd.Series]) -> bytes:
    cells = [_csv_cells(column) for column in columns]
    if len(cells) == 1:  # an empty line would be no row
        cells = [pc.replace_substring_regex(pc.fill_null(cells[0], ""), "^$", '""')]
    return as_bytes(joined(*cells[:-1], joined(cells[-1], "\r\n"), between=","))


def _csv_cells(column: pd.Series) -> pa.Array:
    if is_plain_number(column):
        return spelled_numbers(column, point=True)
    if column.dtype.kind == "b":
        return spelled(column)
    coded = spelled(column).dictionary_encode()
    texts = defuse(coded.dictionary)
    quoted = joined('"', pc.replace_substring(texts, '"', '""'), '"')
    return pc.if_else(pc.match_substring_regex(texts, '[",\r\n]'), quoted, texts).take(coded.indices)


def excel_obstacle(table: pd.DataFrame) -> str:
    """Why the table has too many rows or columns for a worksheet; empty if it fits."""
    for count, most, what in ((len(table), EXCEL_ROWS, "rows"), (table.shape[1], EXCEL_COLUMNS, "columns")):
        if count > most:
            return f"An Excel sheet holds {most:,} {what}, and this table has {count:,}. Use CSV instead."
    return ""


def excel_bytes(
    sheets: Mapping[str, pd.DataFrame], warn: Callable[[str], None] | None = None, finish: _Finish = None
) -> bytes:
    """A workbook with a sheet for each table. Text goes into text cells exactly as it is.

    Text too long for a cell is cut. A last sheet, Notes, then says so, and ``warn`` is told.
    ``finish`` may add conditional formats to the XlsxWriter workbook.
    """
    import xlsxwriter

    tables = {title: with_index(table) for title, table in sheets.items()}
    for table in tables.values():
        if obstacle := excel_obstacle(table):
            raise InputError(obstacle)
    if notes := [note for title, table in tables.items() for note in cut_cells(title, table)]:
        tables["Notes"] = pd.DataFrame({"note": notes})
        if warn:
            warn(" ".join(notes))
    buffer = io.BytesIO()
    # Rows go to a file as they are written: held in memory, a cell takes hundreds of bytes.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        book = xlsxwriter.Workbook(buffer, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        for title, table in tables.items():
            add_sheet(book, title, table)
        if finish:
            finish(book)
        book.close()
    return buffer.getvalue()
