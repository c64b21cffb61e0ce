"""A workbook's sheets as rows of Python values, whichever library reads them."""

from __future__ import annotations

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any, Protocol

from ldabcd.data.reading.formats.workbook.ods import OdsSurveyor
from ldabcd.data.reading.formats.workbook.survey import Survey, part_name, related_parts
from ldabcd.data.reading.formats.workbook.xlsb import XlsbSurveyor
from ldabcd.data.reading.formats.workbook.xlsx import XlsxSurveyor, is_padding
from ldabcd.data.reading.grid import Merge
from ldabcd.errors import InputError

_LAST_DAY = 2_958_466  # the year 10000

# A line number and its values, with "" for a blank. All rows of a sheet have one length.
Rows = Iterator[tuple[int, list[Any]]]


class Book(Protocol):
    # Each worksheet's name, and whether it is visible.
    sheets: dict[str, bool]

    def survey(self, name: str) -> Survey: ...

    def rows(self, name: str) -> tuple[Rows, int]:
        """The rows, and the column that they start at."""


class ZippedBook:
    """.xlsx, .xlsm, .xlsb or .ods."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._surveyor = _surveyor(zipfile.ZipFile(io.BytesIO(data)))
        self._surveys: dict[str, Survey] = {}
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._loaded: Any = None
        self.sheets = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def survey(self, name: str) -> Survey:
        if name not in self._surveys:
            self._surveys[name] = self._surveyor.survey(name)
        return self._surveys[name]

    def rows(self, name: str) -> tuple[Rows, int]:
        self.survey(name).check()
        if self._loaded is None or self._loaded.name != name:
            self._loaded = None  # so that two sheets are not held at once
            self._loaded = self._book.get_sheet_by_name(name)
        if self._loaded.start is None:
            return iter(()), 0
        first = self._loaded.start[1]
        return self._as_shown(enumerate(self._loaded.iter_rows(), 1), self.survey(name), first), first

    @staticmethod
    def _as_shown(rows: Rows, survey: Survey, first: int) -> Rows:
        for line, row in rows:
            for column, shown in survey.shown[line].items() if line in survey.shown else ():
                if 0 <= (place := column - first) < len(row):
                    row[place] = _padded(row[place], shown) if isinstance(shown, int) else shown
            yield line, row


class OldBook:
    """.xls. Unlike calamine, xlrd opens the bare worksheets that instruments and old programs write."""

    def __init__(self, data: bytes) -> None:
        import xlrd

        how = {"file_contents": data, "logfile": io.StringIO(), "ragged_rows": True}
        try:
            self._book = xlrd.open_workbook(formatting_info=True, **how)
        except Exception:  # such programs often write broken formats, or none
            self._book = xlrd.open_workbook(**how)
        self.sheets = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}
        formats = [self._book.format_map.get(style.format_key) for style in self._book.xf_list]
        codes = [(found and found.format_str) or "" for found in formats]
        self._padding = {number: len(code) for number, code in enumerate(codes) if is_padding(code)}
        self._durations = {number for number, code in enumerate(codes) if re.search(r"(?i)\[[hms]+\]", code)}

    def survey(self, name: str) -> Survey:
        sheet = self._book.sheet_by_name(name)
        merges = [Merge(column, top + 1, bottom) for top, bottom, column, _ in sheet.merged_cells]
        return Survey(name, sheet.nrows, sheet.ncols, sheet.nrows * sheet.ncols, merges=merges)

    def rows(self, name: str) -> tuple[Rows, int]:
        sheet = self._book.sheet_by_name(name)
        rows = ([*map(self._value, row), *[""] * (sheet.ncols - len(row))] for row in sheet.get_rows())
        return enumerate(rows, 1), 0

    def _value(self, cell: Any) -> Any:
        import xlrd

        if cell.xf_index in self._durations and isinstance(cell.value, float) and abs(cell.value) < _LAST_DAY:
            return dt.timedelta(milliseconds=round(cell.value * 86_400_000))
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_DAY:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return (
            _padded(cell.value, self._padding[cell.xf_index])
            if cell.xf_index in self._padding
            else cell.value
        )


def _surveyor(archive: zipfile.ZipFile) -> OdsSurveyor | XlsbSurveyor | XlsxSurveyor:
    if "mimetype" in archive.namelist():
        return OdsSurveyor(archive)
    book = related_parts(archive, "").get("officeDocument") or part_name(archive, "xl/workbook.xml")
    if book is None or book.startswith(("word/", "ppt/")):
        raise InputError(
            "This Office file is not a workbook. Copy its table into a spreadsheet, and save that."
        )
    return (XlsbSurveyor if book.endswith(".bin") else XlsxSurveyor)(archive, book)


def _padded(value: Any, digits: int) -> Any:
    return f"{int(value):0{digits}d}" if type(value) in (int, float) and value % 1 == 0 else value
