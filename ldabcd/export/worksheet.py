"""A table as the cells of a worksheet, in the XML of Office Open XML (ECMA-376, SpreadsheetML)."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.wording import counted
from ldabcd.export.cell_texts import as_bytes, is_plain_number, joined, spelled_numbers

# Excel counts in UTF-16, where an emoji takes two.
EXCEL_CHARACTERS = 32_767
# Excel keeps 15 digits, so a longer whole number, such as an identifier, goes in as text.
_EXCEL_INTEGER = 10**15
_DAY_ZERO = dt.datetime(1899, 12, 30)
_DAY = dt.timedelta(days=1)
_BLOCK_ROWS = 20_000
# What XML cannot hold is written as _x0001_, so text that looks like that has its underscore written so.
_UNWRITABLE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


class Styles(NamedTuple):
    """The numbers that the workbook gives its cell formats."""

    bold: int
    date: int
    moment: int
    duration: int


def sheet_data(table: pd.DataFrame, styles: Styles) -> Iterator[bytes]:
    """The `sheetData` element, in parts: the column names in bold, then the rows."""
    from xlsxwriter.utility import xl_col_to_name

    letters = [xl_col_to_name(position) for position in range(table.shape[1])]
    names = (
        f'<c r="{letter}1" s="{styles.bold}"{_text(str(name))}'
        for letter, name in zip(letters, table.columns, strict=True)
    )
    yield f'<sheetData><row r="1">{"".join(names)}</row>'.encode()
    for start in range(0, len(table), _BLOCK_ROWS):
        block = table.iloc[start : start + _BLOCK_ROWS]
        rows = pa.array(np.arange(len(block)) + start + 2).cast(pa.string())
        cells = [
            pc.binary_join_element_wise(f'<c r="{letter}', rows, '"', _cell_ends(column, styles), "")
            for letter, (_, column) in zip(letters, block.items(), strict=True)
        ]
        yield as_bytes(joined('<row r="', rows, '">', *cells, "</row>"))
    yield b"</sheetData>"


def cut_cells(title: str, table: pd.DataFrame) -> Iterator[str]:
    """A sentence for each column that has text too long for a cell."""
    for position, (name, column) in enumerate(table.items(), 1):
        cells = [name, *(() if column.dtype.kind in "biufmM" else column.tolist())]
        if rows := [row for row, text in enumerate(map(str, cells), 1) if len(_fitted(text)) < len(text)]:
            yield (
                f"In the sheet {title}, column {position:,} has {counted(len(rows), 'cell')} cut to Excel's "
                f"{EXCEL_CHARACTERS:,} characters, the first in row {rows[0]:,}. A CSV export is not cut."
            )


def _cell_ends(column: pd.Series, styles: Styles) -> pa.Array:
    """Each cell's XML from after its address, or null for a blank."""
    if is_plain_number(column):
        texts = spelled_numbers(column)
        ends = pc.binary_join_element_wise("><v>", texts, "</v></c>", "")
        too_large = np.inf if column.dtype.kind == "f" else _EXCEL_INTEGER
        if (unfit := np.abs(column.to_numpy(float, na_value=np.nan)) >= too_large).any():
            as_text = [_text(text) for text in pc.filter(texts, unfit).to_pylist()]
            return pc.replace_with_mask(ends, pa.array(unfit), pa.array(as_text))
        return ends
    # Mixed objects are not factorized: 1, 1.0 and True would become one value.
    if column.dtype.kind in "bmM" or pd.api.types.infer_dtype(column) in ("string", "categorical"):
        codes, cells = pd.factorize(column)
    else:
        codes, cells = np.where(column.notna(), np.arange(len(column)), -1), column
    ends = [_cell_end(cell, styles) for cell in cells.tolist()]
    return pa.array(ends, pa.string()).take(pa.array(codes, mask=codes < 0))


def _cell_end(cell: Any, styles: Styles) -> str:
    if isinstance(cell, bool | np.bool_):
        return f' t="b"><v>{int(cell)}</v></c>'
    if _is_excel_number(cell):
        return f"><v>{cell}</v></c>"
    if isinstance(cell, dt.timedelta):
        return f' s="{styles.duration}"><v>{cell / _DAY}</v></c>'
    if isinstance(cell, dt.date) and cell.year >= 1901 and not getattr(cell, "tzinfo", None):
        time = cell.time() if isinstance(cell, dt.datetime) else dt.time()
        days = (dt.datetime.combine(cell, time) - _DAY_ZERO) / _DAY
        return f' s="{styles.date if time == dt.time() else styles.moment}"><v>{days}</v></c>'
    return _text(str(cell))


def _is_excel_number(cell: Any) -> bool:
    if isinstance(cell, float | np.floating | Decimal):
        return math.isfinite(cell)
    is_whole = isinstance(cell, int | np.integer) and not isinstance(cell, np.timedelta64)
    return is_whole and abs(int(cell)) < _EXCEL_INTEGER


def _text(text: str) -> str:
    text = _fitted(text).encode(errors="replace").decode()
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _fitted(text: str) -> str:
    if 2 * len(text) <= EXCEL_CHARACTERS:
        return text
    units = text.encode("utf-16-le", errors="replace")
    return units[: 2 * EXCEL_CHARACTERS].decode("utf-16-le", errors="ignore")
