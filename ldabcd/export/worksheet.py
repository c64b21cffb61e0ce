"""A table on a worksheet, each value in the type of cell that holds it without loss."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data.wording import counted
from ldabcd.export.cell_texts import is_plain_number, spelled_numbers

# Excel counts in UTF-16, where an emoji takes two.
EXCEL_CHARACTERS = 32_767
# Excel keeps 15 digits, so a longer whole number, such as an identifier, goes in as text.
_EXCEL_INTEGER = 10**15
_BLOCK_CELLS = 200_000
_SHOWN = {"date": "yyyy-mm-dd", "moment": "yyyy-mm-dd hh:mm:ss", "duration": "[h]:mm:ss"}


class _Exact(float):
    """XlsxWriter formats a number with 16 digits, and some need 17 to be read back the same."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def add_sheet(book: Any, title: str, table: pd.DataFrame) -> None:
    """To an XlsxWriter workbook: the column names in bold, then the rows in order."""
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True})
    styles = {kind: book.add_format({"num_format": shown}) for kind, shown in _SHOWN.items()}
    sheet.freeze_panes(1, 0)
    for position, (name, column) in enumerate(table.head(50).items()):
        cells = ["0" * 10] if column.dtype.kind == "f" else column.tolist()
        sheet.set_column(position, position, min(max(len(str(c)) for c in [name, *cells]), 60) + 2)
        _write_text(sheet, 0, position, str(name), bold)
    step = 1 + _BLOCK_CELLS // max(1, table.shape[1])
    for start in range(0, len(table), step):
        columns = [_values(column) for _, column in table.iloc[start : start + step].items()]
        for row, cells in enumerate(zip(*columns, strict=True), start + 1):
            for position, cell in enumerate(cells):
                if cell is not None:
                    _write(sheet, row, position, cell, styles)


def cut_cells(title: str, table: pd.DataFrame) -> Iterator[str]:
    """A sentence for each column that has text too long for a cell."""
    for position, (name, column) in enumerate(table.items(), 1):
        cells = [name, *(() if column.dtype.kind in "biufmM" else column.tolist())]
        if rows := [row for row, text in enumerate(map(str, cells), 1) if len(_fitted(text)) < len(text)]:
            yield (
                f"In the sheet {title}, column {position:,} has {counted(len(rows), 'cell')} cut to Excel's "
                f"{EXCEL_CHARACTERS:,} characters, the first in row {rows[0]:,}. A CSV export is not cut."
            )


def _values(column: pd.Series) -> list[Any]:
    """None for a blank."""
    if column.dtype.kind == "f" and is_plain_number(column):  # 0.1 rather than 0.10000000149
        return spelled_numbers(column).cast("float64").to_pylist()
    cells = zip(column.tolist(), column.notna().tolist(), strict=True)
    return [cell if known else None for cell, known in cells]


def _write(sheet: Any, row: int, column: int, cell: Any, styles: dict[str, Any]) -> None:
    """The commonest types come first: this runs for every cell."""
    if isinstance(cell, float) and math.isfinite(cell):
        sheet.write_number(row, column, _Exact(cell))
    elif isinstance(cell, str):
        _write_text(sheet, row, column, cell)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, int) and abs(cell) < _EXCEL_INTEGER:
        sheet.write_number(row, column, cell)
    elif isinstance(cell, Decimal) and cell.is_finite() and abs(cell) < _EXCEL_INTEGER:
        sheet.write_number(row, column, _Exact(cell))
    elif isinstance(cell, np.generic) and cell.dtype.kind in "biuf":
        _write(sheet, row, column, float(cell) if cell.dtype.kind == "f" else cell.item(), styles)
    elif isinstance(cell, dt.timedelta):
        sheet.write_number(row, column, _Exact(cell / dt.timedelta(days=1)), styles["duration"])
    elif isinstance(cell, dt.date) and 1901 <= cell.year <= dt.MAXYEAR and not getattr(cell, "tzinfo", None):
        time = cell.time() if isinstance(cell, dt.datetime) else dt.time()
        style = styles["date" if time == dt.time() else "moment"]
        sheet.write_datetime(row, column, dt.datetime.combine(cell, time), style)
    else:
        _write_text(sheet, row, column, str(cell))


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    text = _fitted(text).encode(errors="replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):  # in one piece, XlsxWriter takes it for markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _fitted(text: str) -> str:
    if 2 * len(text) <= EXCEL_CHARACTERS:
        return text
    units = text.encode("utf-16-le", errors="replace")
    return units[: 2 * EXCEL_CHARACTERS].decode("utf-16-le", errors="ignore")
