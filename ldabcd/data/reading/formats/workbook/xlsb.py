"""Survey the sheets of an .xlsb file, whose records are described in Microsoft's [MS-XLSB]."""

from __future__ import annotations

import struct
import zipfile
from collections.abc import Iterator

from ldabcd.data.reading.formats.workbook.survey import Survey, related_parts
from ldabcd.data.reading.formats.workbook.xlsx import is_padding
from ldabcd.data.reading.grid import Merge

# The kinds of record.
_SHEET, _ROW, _MERGE = 156, 0, 176
_SHARED_CELL, _SHARED_TEXT = 7, 19
_FORMAT, _STYLE, _CELL_STYLES = 44, 47, 617
_FILLED_CELLS = range(2, 12)


class XlsbSurveyor:
    def __init__(self, archive: zipfile.ZipFile, book: str) -> None:
        self._archive, self._parts = archive, related_parts(archive, book)
        self._identifiers = {}
        for kind, body in _records(archive.read(book)):
            if kind == _SHEET:
                identifier, end = _text(body, 8)
                self._identifiers[_text(body, end)[0]] = identifier
        self._lengths = [len(body) // 2 for kind, body in self._part("sharedStrings") if kind == _SHARED_TEXT]
        self._padding = self._padding_styles()

    def survey(self, name: str) -> Survey:
        survey, line = Survey(name), 1
        for kind, body in self._part(self._identifiers[name]):
            if kind == _ROW:
                line = _number(body, 0) + 1
            elif kind in _FILLED_CELLS:
                column, style = struct.unpack_from("<II", body)
                survey.reach(line, column)
                if kind == _SHARED_CELL:
                    survey.text_bytes += self._lengths[_number(body, 8)]
                elif digits := self._padding.get(style & 0xFFFFFF):
                    survey.shown.setdefault(line, {})[column] = digits
            elif kind == _MERGE:
                first, last, column = struct.unpack_from("<III", body)
                survey.merges.append(Merge(column, first + 1, last + 1))
        return survey

    def _padding_styles(self) -> dict[int, int]:
        """The styles whose number format is like 00000, with their digits."""
        codes: dict[bytes, str] = {}
        styles: list[str] = []
        for kind, body in self._part("styles"):
            if kind == _FORMAT:
                codes[body[:2]] = _text(body, 2)[0]
            elif kind == _CELL_STYLES:  # those before are named styles, which cells do not refer to
                styles = []
            elif kind == _STYLE:
                styles.append(codes.get(body[2:4], ""))
        return {number: len(code) for number, code in enumerate(styles) if is_padding(code)}

    def _part(self, key: str) -> Iterator[tuple[int, bytes]]:
        return _records(self._archive.read(self._parts[key]) if key in self._parts else b"")


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        yield kind, data[at : at + size]
        at += size


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits from each of up to four bytes, the lowest first; and the offset after them."""
    value = 0
    for place in range(4):
        value |= (data[at + place] & 0x7F) << 7 * place
        if data[at + place] < 0x80:
            break
    return value, at + place + 1


def _number(body: bytes, at: int) -> int:
    return int.from_bytes(body[at : at + 4], "little")


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * _number(body, at)
    return body[at + 4 : end].decode("utf-16-le", errors="replace"), end
