"""Survey the sheets of an .xlsx file. Patterns do it, as an XML parser would take longer than the reading."""

from __future__ import annotations

import re
import string
import zipfile
from collections.abc import Iterator
from functools import cache, cached_property
from xml.etree import ElementTree

from ldabcd.data.reading.formats.workbook.survey import Survey, part_name, related_parts
from ldabcd.data.reading.grid import Merge

_BLOCK = 4 * 1024**2
_ADDRESS = rb"""(?=[^>]*?\br=["']([A-Za-z]+)(\d+)["'])"""
# The rest of a cell's opening tag, if the cell has content. A cell that is only coloured has none.
_FILLED = rb"[^>]*+(?<!/)>(?!\s*+</)"
# One group, since a tuple for each cell would keep the garbage collector busy.
_CELL = re.compile(rb"""<c\s[^>]*?\br=["']([A-Za-z]+\d+)""" + _FILLED)
_ERROR = re.compile(rb"<c\s" + _ADDRESS + rb"""[^>]*\bt=["']e["'][^>]*+>(?:<f[^<]*+(?:</f>)?)?<v>([^<]*)""")
_UNADDRESSED = re.compile(rb"<c(?! r=)(?=[\s>])(?![^>]*\br=)")
_SHARED = re.compile(rb"""t=["']s["'][^>]*+>\s*+<v>\s*+(\d{1,9})""")
_MERGE = re.compile(rb"""<mergeCell\s[^>]*?ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")
_UNSAVED = re.compile(rb'<c (?![^>]*t="str")[^>]*+><f>[^<]*+</f>(<v ?/>|<v></v>)?</c>')


class XlsxSurveyor:
    def __init__(self, archive: zipfile.ZipFile, book: str) -> None:
        self._archive, self._parts = archive, related_parts(archive, book)
        self._identifiers = {
            sheet.get("name"): next(value for key, value in sheet.items() if key.endswith("}id"))
            for sheet in ElementTree.fromstring(archive.read(book)).iterfind("{*}sheets/{*}sheet")
        }

    def survey(self, name: str) -> Survey:
        survey, line = Survey(name), 0
        for xml in self._blocks(self._parts[self._identifiers[name]], b"row>"):
            if cells := _CELL.findall(xml):
                addresses = b" ".join(cells)
                letters = set(addresses.translate(None, string.digits.encode()).split())
                lines = set(addresses.translate(None, string.ascii_letters.encode()).split())
                survey.reach(max(map(int, lines)), max(map(_column, letters)), len(cells))
            if _UNADDRESSED.search(xml):
                line = _count_off(xml, line, survey)
            lengths = self._text_lengths
            survey.text_bytes += sum(lengths[i] for i in map(int, _SHARED.findall(xml)) if i < len(lengths))
            survey.merges += [Merge(_column(c), int(a), int(b)) for c, a, b in _MERGE.findall(xml)]
            survey.has_unsaved_formulas |= b"<f>" in xml and _UNSAVED.search(xml) is not None
            for column, row, shown in self._shown(xml):
                survey.shown.setdefault(int(row), {})[_column(column)] = shown
        return survey

    def _shown(self, xml: bytes) -> Iterator[tuple[bytes, bytes, str | int]]:
        if b">#" in xml:
            yield from ((column, row, text.decode()) for column, row, text in _ERROR.findall(xml))
        if digits := self._padding_styles:
            styled = rb"<c\s" + _ADDRESS + rb"""(?=[^>]*\bs=["'](%s)["'])""" % b"|".join(digits) + _FILLED
            yield from ((column, row, digits[style]) for column, row, style in re.findall(styled, xml))

    @cached_property
    def _padding_styles(self) -> dict[bytes, int]:
        """The styles whose number format is like 00000, with their digits."""
        if (part := self._part("styles")) is None:
            return {}
        root = ElementTree.fromstring(self._archive.read(part))
        codes = {f.get("numFmtId"): f.get("formatCode", "") for f in root.iterfind("{*}numFmts/{*}numFmt")}
        styles = (codes.get(style.get("numFmtId"), "") for style in root.iterfind("{*}cellXfs/{*}xf"))
        return {b"%d" % number: len(code) for number, code in enumerate(styles) if is_padding(code)}

    @cached_property
    def _text_lengths(self) -> list[int]:
        part = self._part("sharedStrings")
        blocks = self._blocks(part, b"si>") if part else ()
        return [len(text) for xml in blocks for text in re.split(rb"<si\b", xml)[1:]]

    def _part(self, kind: str) -> str | None:
        return self._parts.get(kind) or part_name(self._archive, f"xl/{kind}.xml")

    def _blocks(self, part: str, tag_end: bytes) -> Iterator[bytes]:
        """A part's XML without namespace prefixes, cut after closing tags that end so."""
        prefix = None
        with self._archive.open(part) as stream:
            waiting: list[bytes] = []
            while (block := stream.read(_BLOCK)) or waiting:
                if prefix is None:
                    root = re.search(rb"<(\w+:)?(worksheet|sst)\b", block)
                    prefix = (root and root[1]) or b""
                head, closing, tail = block.rpartition(b"</" + prefix + tag_end)
                if block and not closing:
                    waiting.append(block)
                    continue
                xml, waiting = b"".join([*waiting, head, closing]), [tail] if tail else []
                yield xml.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</") if prefix else xml


def is_padding(number_format: str) -> bool:
    return re.fullmatch("0{3,20}", number_format) is not None


def _count_off(xml: bytes, line: int, survey: Survey) -> int:
    """Rows and cells without an address follow the ones before. Returns the last row's line."""
    column = -1
    for tag, attributes, empty in re.findall(rb"<(row|c)(?=[\s/>])([^>]*+)>(\s*+</)?", xml):
        address = re.search(rb"""\br=["']([A-Za-z]*)(\d+)""", attributes)
        if tag == b"row":
            line, column = int(address[2]) if address else line + 1, -1
        else:
            column = _column(address[1]) if address else column + 1
            if not (address or empty or attributes.endswith(b"/")):
                survey.reach(line, column)
    return line


@cache
def _column(letters: bytes) -> int:
    return (
        sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[:-8:-1])) - 1
    )
