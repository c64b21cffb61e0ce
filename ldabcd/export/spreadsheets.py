"""Tables as CSV and Excel files in which text can never run as a formula."""

from __future__ import annotations

import datetime as dt
import io
import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from ldabcd.errors import InputError

EXCEL_ROWS = 1_048_575  # beneath the header
EXCEL_COLUMNS = 16_384
EXCEL_CHARACTERS = 32_767
# Excel keeps 15 digits, so a longer whole number, such as an identifier, goes in as text.
_EXCEL_INTEGER = 10**15
_BLOCK_ROWS = 10_000
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. Text that looks like a formula gets a ' in front."""
    table = _with_index(table)
    safe = pd.DataFrame({i: _defused_column(table.iloc[:, i]) for i in range(table.shape[1])}, copy=False)
    header = [_defused(str(name)) for name in table.columns]
    buffer = io.BytesIO()
    safe.to_csv(
        buffer, index=False, header=header, lineterminator="\r\n", encoding="utf-8-sig", errors="replace"
    )
    return buffer.getvalue()


def _with_index(table: pd.DataFrame) -> pd.DataFrame:
    """An index that says something, by its name or its labels, becomes the first columns."""
    if table.index.names == [None] and table.index.dtype.kind in "iu":
        return table.reset_index(drop=True)
    return table.reset_index(allow_duplicates=True)


def _defused(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def _defused_column(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "biufM":
        return column
    cells = column.to_numpy(object, copy=True)
    known = np.flatnonzero(column.notna())
    # Not factorized: 1, 1.0 and True would become one value.
    texts = [str(cell) for cell in cells[known]]
    changed = {text: safe for text in set(texts) if (safe := _defused(text)) != text}
    if not changed:
        return column
    cells[known] = np.array([changed.get(text, text) for text in texts], object)
    return pd.Series(cells, column.index, object)


def excel_obstacle(table: pd.DataFrame) -> str:
    """Why the table has too many rows or columns for a worksheet; empty if it fits."""
    for count, most, what in ((len(table), EXCEL_ROWS, "rows"), (table.shape[1], EXCEL_COLUMNS, "columns")):
        if count > most:
            return f"An Excel sheet holds {most:,} {what}, and this table has {count:,}. Use CSV instead."
    return ""


def excel_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with a sheet for each table. Text goes into text cells exactly as it is."""
    sheets = {title: _with_index(table) for title, table in sheets.items()}
    for table in sheets.values():
        if obstacle := excel_obstacle(table):
            raise InputError(obstacle)
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True, "use_zip64": True}) as book:
        for title, table in sheets.items():
            _Sheet(book, title).write(table)
    return buffer.getvalue()


class _Sheet:
    def __init__(self, book: xlsxwriter.Workbook, title: str) -> None:
        self._sheet = book.add_worksheet(title)
        self._bold = book.add_format({"bold": True})
        self._date = book.add_format({"num_format": "yyyy-mm-dd"})
        self._moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})

    def write(self, table: pd.DataFrame) -> None:
        self._sheet.freeze_panes(1, 0)
        for position, name in enumerate(table.columns):
            widest = max(len(str(cell)) for cell in [name, *table.iloc[:50, position]])
            numeric = table.dtypes.iloc[position].kind == "f"
            self._sheet.set_column(
                position, position, min(max(len(str(name)), 10) if numeric else widest, 60) + 2
            )
            self._text(0, position, str(name), self._bold)
        for start in range(0, len(table), _BLOCK_ROWS):
            block = table.iloc[start : start + _BLOCK_ROWS]
            columns = [_cells(block.iloc[:, position]) for position in range(block.shape[1])]
            for row, cells in enumerate(zip(*columns, strict=True), start + 1):
                for position, cell in enumerate(cells):
                    if cell is not None:
                        self._cell(row, position, cell)

    def _cell(self, row: int, position: int, cell: Any) -> None:
        if isinstance(cell, bool | np.bool_):
            self._sheet.write_boolean(row, position, bool(cell))
        elif _is_excel_number(cell):
            self._sheet.write_number(row, position, cell)
        elif isinstance(cell, dt.date) and cell.year >= 1901 and not getattr(cell, "tzinfo", None):
            timed = isinstance(cell, dt.datetime) and cell.time() != dt.time()
            self._sheet.write_datetime(row, position, cell, self._moment if timed else self._date)
        else:
            self._text(row, position, str(cell))

    def _text(self, row: int, position: int, text: str, style: Any = None) -> None:
        if len(text) > EXCEL_CHARACTERS:
            raise InputError(
                f"An Excel cell holds {EXCEL_CHARACTERS:,} characters, and the one in row {row:,} of column "
                f"{position + 1:,} has {len(text):,}. Use CSV instead."
            )
        text = text.encode(errors="replace").decode()
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take such a string for its own markup, and write it unescaped.
            self._sheet.write_rich_string(row, position, text[:1], text[1:2], text[2:])
        else:
            self._sheet.write_string(row, position, text, style)


def _cells(column: pd.Series) -> list[Any]:
    if column.dtype == np.float32:  # 0.1 rather than 0.10000000149
        column = column.astype(str).astype(float)
    return [cell if known else None for cell, known in zip(column.tolist(), column.notna(), strict=True)]


def _is_excel_number(cell: Any) -> bool:
    if isinstance(cell, float | np.floating | Decimal):
        return math.isfinite(cell)
    return isinstance(cell, int | np.integer) and abs(int(cell)) < _EXCEL_INTEGER
