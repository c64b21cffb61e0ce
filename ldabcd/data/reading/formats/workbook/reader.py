"""Read the cells of an Excel workbook: .xlsx with openpyxl, which streams, and .xls with xlrd."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ldabcd.data import limits
from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.grid import Cells, Grid, batched, build_grid, flags
from ldabcd.data.reading.inference.numbers import looks_numeric
from ldabcd.data.reading.report import Report, listed
from ldabcd.errors import InputError

# An Office container, or the bare worksheets that instruments and old programs write.
XLS = (b"\xd0\xcf\x11\xe0", b"\t\x00\x04\x00", b"\t\x02\x06\x00", b"\t\x04\x06\x00")
# Marks a cell stored as a number while it travels as text. XML cannot hold this character.
_NUMBER = "\x01"
_PREVIEW_ROWS = 200

Sheet = Callable[[], Iterator[list[str]]]


def read_workbook(data: bytes, options: ReadOptions, report: Report) -> Grid:
    """The cells of the chosen sheet, or of the first one that holds a table."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not touch the values
            sheets, hidden = _xls_sheets(data) if data.startswith(XLS) else _xlsx_sheets(data, report)
            report.sheets = tuple(sheets)
            name = _choose(sheets, hidden, options.sheet)
            others = [other for other in sheets if other != name]
            also = f" The workbook also has {listed(others)}." if others else ""
            report.decide("sheet", name, f"Read the sheet {name!r}.{also}")
            rows = islice(enumerate(sheets[name](), 1), options.skip_rows or 0, None)
            grid = build_grid(batched(rows), limits.MAX_SHEET_CELLS)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # both libraries raise whatever a damaged file makes them stumble on
        raise InputError(
            f"The file cannot be opened as an Excel workbook ({error}). It may be damaged or have a "
            "password. Save it again as .xlsx or CSV."
        ) from error
    columns = [
        Cells(pc.utf8_ltrim(column.text, _NUMBER), flags(pc.starts_with(column.text, _NUMBER)))
        for column in grid.columns
    ]
    # A sheet has no short rows, only blank cells.
    return replace(grid, columns=columns, widths=np.full(len(grid), len(columns)))


def _choose(sheets: dict[str, Sheet], hidden: set[str], wanted: object) -> str:
    if wanted is not None:
        for name in (str(wanted), *sheets):
            if name in sheets and name.strip().casefold() == str(wanted).strip().casefold():
                return name
        raise InputError(f"There is no sheet {wanted!r}. Choose one of {listed(list(sheets), 20)}.")
    visible = [name for name in sheets if name not in hidden] or list(sheets)
    if len(visible) == 1:
        return visible[0]
    sizes = {name: _table_size(sheets[name]) for name in visible}
    return next(name for name in visible if sizes[name] >= max(sizes.values()) / 5)


def _table_size(sheet: Sheet) -> float:
    """Roughly how much of a table a sheet starts with. Notes and contents pages have few numbers."""
    size = 0.0
    for row in islice(sheet(), _PREVIEW_ROWS):
        cells = [cell for cell in row if cell][:20]
        weights = [1 if cell.startswith(_NUMBER) or looks_numeric(cell) else 0.1 for cell in cells]
        size += sum(weights) * (1 if len(cells) > 1 else 0.1)
    return size


def _text(value: object, number_format: str | None = None) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        if not float(value).is_integer() or abs(value) >= 1e16:
            return f"{_NUMBER}{value!r}"
        if number_format and re.fullmatch("0{3,}", number_format):
            return f"{int(value):0{len(number_format)}d}"
        return f"{_NUMBER}{int(value)}"
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date().isoformat()
    return str(value).lstrip(_NUMBER)


def _xlsx_sheets(data: bytes, report: Report) -> tuple[dict[str, Sheet], set[str]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    _warn_of_unsaved_formulas(data, report)

    def rows(sheet: Any) -> Iterator[list[str]]:
        sheet.reset_dimensions()  # writers often declare the wrong size
        for row in sheet.iter_rows():
            cells = ["" if cell.value is None else _text(cell.value, _number_format(cell)) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            yield cells

    sheets: dict[str, Sheet] = {sheet.title: partial(rows, sheet) for sheet in book.worksheets}
    return sheets, {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}


def _number_format(cell: Any) -> str | None:
    try:
        return cell.number_format if isinstance(cell.value, int) else None
    except IndexError:  # a style that the workbook does not define
        return None


def _warn_of_unsaved_formulas(data: bytes, report: Report) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and re.search(
                rb'<c (?![^>]*t="str")[^>]*><f>[^<]*</f>(<v ?/>|<v></v>)?</c>', archive.open(name).read(2**20)
            ):
                report.warn(
                    "The workbook has formulas whose results were never saved, so they read as missing. "
                    "Open it in a spreadsheet program and save it again."
                )
                return


def _xls_sheets(data: bytes) -> tuple[dict[str, Sheet], set[str]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2958466:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[list[str]]:
        return ([_text(value(cell)) for cell in row] for row in sheet.get_rows())

    sheets: dict[str, Sheet] = {sheet.name: partial(rows, sheet) for sheet in book.sheets()}
    return sheets, {sheet.name for sheet in book.sheets() if sheet.visibility}
