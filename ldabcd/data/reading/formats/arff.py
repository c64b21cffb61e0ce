"""Read Weka's ARFF, dense or sparse."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import pandas as pd
import pyarrow.compute as pc

from ldabcd.data import limits
from ldabcd.data.reading.account import Account, quoted
from ldabcd.data.reading.formats import declared
from ldabcd.data.reading.formats.delimited import line_start, text_lines
from ldabcd.data.reading.grid import Cells, RawTable, Texts, batched, blanked, build_grid
from ldabcd.data.reading.inference import missing
from ldabcd.errors import InputError

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_VALUE = re.compile(rf"\s*+({_QUOTED}|[^,%]*+)\s*+(,|%.*|$)")
_SPACED_VALUE = re.compile(rf"{_QUOTED}|%.*|[^\s,%]+")
_BRACED = re.compile(rf"\{{((?:(?<!\w)(?:{_QUOTED})|[^}}])*+)\}}")
_PAIR = re.compile(rf"\s*+(\d{{1,9}})\s++({_QUOTED}|[^,]++)\s*+(?:,|$)|(\S)")
_ESCAPE = re.compile(r"""\\(u(?![dD][89a-fA-F])[0-9a-fA-F]{4}|['"\\%nrt])""")
_ROW = re.compile(rb"^[ \t]*+[^%\s]", re.MULTILINE)
# Stands for '?', which is text, beside ?, which is missing. NULs are removed on decoding.
_QUESTION_MARK = "\0"
# Java's date patterns, as strptime writes them.
_DATE_FIELDS = {"yyyy": "%Y", "yy": "%y", "MMMM": "%B", "MMM": "%b", "MM": "%m", "M": "%m", "dd": "%d"}
_DATE_FIELDS |= {"d": "%d", "HH": "%H", "H": "%H", "hh": "%I", "h": "%I", "mm": "%M", "ss": "%S", "SSS": "%f"}
_DATE_FIELDS |= {"a": "%p", "EEE": "%a", "Z": "%z", "XXX": "%z"}

Lines = Iterator[tuple[int, str]]


@dataclass(frozen=True)
class _Attribute:
    name: str
    type: str
    levels: tuple[str, ...] = ()
    date_pattern: str = "ISO8601"

    @property
    def zero(self) -> str:
        """What a sparse row means by leaving the attribute out."""
        return self.levels[0] if self.levels else "?" if self.type in ("string", "date") else "0"


def is_arff(data: bytes, suffix: str) -> bool:
    """Whether the first line after the comments is a declaration or, in a .arff file, any early line is."""
    start = re.search(rb"^[ \t]*[^%#\s].*", data[: 2**20], re.MULTILINE)
    head = data[: 2**20] if suffix == ".arff" or start is None else start[0]
    return re.search(rb"(?im)^[ \t]*@(relation|attribute)\s", head) is not None


def read_arff(data: bytes, account: Account) -> RawTable:
    lines = ((number, line.strip()) for number, line in enumerate(text_lines(data), 1))
    content = ((number, line) for number, line in lines if line and not line.startswith("%"))
    attributes, header_lines = _attributes(content)
    start = line_start(data, header_lines)
    _check_rows(data, start, len(attributes))
    zeros = [attribute.zero for attribute in attributes]
    grid = build_grid(batched((number, _row(line, number, zeros)) for number, line in content))
    if not len(grid):
        raise InputError("The ARFF file has no rows after @data. Check that it was saved in full.")
    typed = [_column(grid.columns.pop(0).text, attribute, account) for attribute in attributes]
    table = RawTable([attribute.name for attribute in attributes], typed, grid.lines)
    nominal = [i for i, attribute in enumerate(attributes) if attribute.type == "nominal"]
    named = [i for i in nominal if attributes[i].name.lower() == "class"]
    # Weka takes the last attribute as the class.
    if classes := named or [i for i in nominal if i == len(attributes) - 1 > 0]:
        table.declared_roles[classes[-1]] = "label"
    return table


def _attributes(lines: Lines) -> tuple[list[_Attribute], int]:
    """The attributes, and the number of the line that ends them."""
    attributes: list[_Attribute] = []
    for number, line in lines:
        if line.lower().startswith("@data") and attributes:
            return attributes, number
        if found := _ATTRIBUTE.match(line):
            attributes.append(_attribute(_unquote(found[1]), found[2], number))
            limits.check_shape(0, len(attributes))
    raise InputError("An ARFF file needs @attribute lines and then @data. Check the file, or set the format.")


def _attribute(name: str, declaration: str, number: int) -> _Attribute:
    if declaration.startswith("{"):
        braced = _BRACED.match(declaration)
        inside = braced[1] if braced else declaration[1:]
        levels = (_values if "," in inside else _spaced_values)(inside)
        return _Attribute(name, "nominal", tuple(level.strip() for level in levels if level.strip()))
    kind = re.split(r"\W", declaration.lower())[0]
    if kind == "relational":
        raise InputError(f"Line {number:,} declares a relational attribute. Flatten the table in Weka first.")
    if kind == "date" and (java := " ".join(_spaced_values(declaration[len(kind) :]))):
        pattern = re.sub(r"'([^']*)'|([a-zA-Z])\2*", lambda f: f[1] or _DATE_FIELDS.get(f[0], f[0]), java)
        return _Attribute(name, kind, date_pattern=pattern)
    return _Attribute(name, kind)


def _check_rows(data: bytes, start: int, width: int) -> None:
    """A sparse row of a few bytes stands for thousands of cells, so count the rows first."""
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // width)
    if data.count(b"\n", start) >= most:
        limits.check_shape(sum(1 for _ in islice(_ROW.finditer(data, start), most + 1)), width)


def _column(texts: Texts, attribute: _Attribute, account: Account) -> pd.Series | Cells:
    texts = blanked(texts, missing.find(texts, ("?",)))
    if attribute.type not in ("nominal", "string", "date"):
        return declared.numeric(texts)
    texts = pc.replace_substring(texts, _QUESTION_MARK, "?")
    if attribute.type != "nominal":
        return (
            declared.dates(texts, attribute.date_pattern) if attribute.type == "date" else texts.to_pandas()
        )
    levels = [level.replace(_QUESTION_MARK, "?") for level in attribute.levels if level != "?"]
    if others := sorted(set(pc.unique(texts).drop_null().to_pylist()) - set(levels)):
        account.warn(
            f"Column {attribute.name!r} holds {quoted(others)}, which its @attribute line does not list. "
            'Each was kept as a category. If one means "no value", add it to the missing markers.'
        )
    return declared.nominal(texts, levels)


def _sparse_row(line: str, number: int, zeros: list[str]) -> list[str]:
    braced = _BRACED.match(line)
    pairs = _PAIR.findall(braced[1].rstrip()) if braced else []
    if not braced or any(stray for _, _, stray in pairs):
        raise InputError(f"Line {number:,} is not a sparse row such as {{0 1.5, 3 yes}}. Mend or remove it.")
    cells = zeros.copy()
    for position, value, _ in pairs:
        if int(position) >= len(cells):
            raise InputError(f"Line {number:,} gives attribute {position}, which is not declared. Mend it.")
        cells[int(position)] = _unquote(value.strip())
    return cells


def _row(line: str, number: int, zeros: list[str]) -> list[str]:
    if line.startswith("{"):
        return _sparse_row(line, number, zeros)
    cells, width = _values(line), len(zeros)
    if len(cells) == width + 1 and re.fullmatch(r"(\{.*\})?", cells[-1].strip()):
        cells.pop()  # a row's weight, or a trailing comma
    if len(cells) != width:
        if len(spaced := _spaced_values(line)) == width:
            return spaced
        raise InputError(
            f"Line {number:,} has {len(cells):,} values, but {width:,} attributes are declared. "
            "Mend or remove that line."
        )
    return cells


def _values(line: str) -> list[str]:
    if not re.search("['\"%]", line):
        return line.split(",")
    values = []
    for value, end in _VALUE.findall(line):
        values.append(_unquote(value.strip()))
        if end != ",":
            break
    return values


def _spaced_values(line: str) -> list[str]:
    return [_unquote(value) for value in _SPACED_VALUE.findall(line) if not value.startswith("%")]


def _unquote(value: str) -> str:
    if len(value) < 2 or value[0] != value[-1] or value[0] not in "'\"":
        return value
    return _QUESTION_MARK if value[1:-1] == "?" else _ESCAPE.sub(_unescaped, value[1:-1])


def _unescaped(found: re.Match[str]) -> str:
    code = found[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else {"n": "\n", "r": "\r", "t": "\t"}.get(code, code)
