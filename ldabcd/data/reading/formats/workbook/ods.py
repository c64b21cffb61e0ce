"""Survey the sheets of an OpenDocument spreadsheet, where one element may stand for many rows or cells."""

from __future__ import annotations

import re
import zipfile
from xml.parsers import expat

from ldabcd.data import limits
from ldabcd.data.reading.formats.workbook.survey import Survey
from ldabcd.data.reading.grid import Merge
from ldabcd.errors import InputError

_CELLS = ("table:table-cell", "table:covered-table-cell")


class OdsSurveyor:
    """calamine loads all of the sheets on opening, so all must be within the limits, together too."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        if b"spreadsheet" not in archive.read("mimetype"):
            raise InputError("This OpenDocument file is not a spreadsheet. Save its table as .ods or CSV.")
        self._sheets = [Survey("")]
        self._lines, self._columns = range(1, 1), range(0)
        self._type: str | None = None
        self._text: list[str] = []
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        with archive.open("content.xml") as stream:
            parser.ParseFile(stream)
        limits.check_cells(sum(s.last_line * s.width for s in self._sheets), limits.MAX_SHEET_CELLS)
        limits.check_bytes(sum(sheet.text_bytes for sheet in self._sheets), unpacked=True)

    def survey(self, name: str) -> Survey:
        return next(sheet for sheet in self._sheets if sheet.name == name)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        sheet = self._sheets[-1]
        if tag in _CELLS:
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated"))
            self._type = attributes.get("office:value-type")
            self._text[:] = [attributes.get("office:string-value", "")]
            if spanned := attributes.get("table:number-rows-spanned"):
                sheet.merges.append(
                    Merge(self._columns[0], self._lines[0], self._lines[0] + int(spanned) - 1)
                )
        elif tag == "table:table-row":
            self._lines = _next(self._lines, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag == "table:table":
            self._sheets.append(Survey(attributes.get("table:name", "")))
            self._lines = range(1, 1)
        elif tag == "text:s":  # a run of spaces
            sheet.text_bytes += int(attributes.get("text:c", 1)) * len(self._lines) * len(self._columns)

    def _end(self, tag: str) -> None:
        sheet = self._sheets[-1]
        if tag in _CELLS and self._type:
            text, count = "".join(self._text).strip(), len(self._lines) * len(self._columns)
            sheet.reach(self._lines[-1], self._columns[-1], count)
            sheet.text_bytes += len(text) * count
            if self._type == "float" and re.fullmatch(r"0\d{2,19}", text):
                sheet.check()
                padded = dict.fromkeys(self._columns, len(text))
                for line in self._lines:
                    sheet.shown.setdefault(line, {}).update(padded)
        elif tag == "table:table":
            sheet.check()


def _next(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + max(1, int(repeats or 1)))
