"""Read Weka's ARFF, dense or sparse."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ldabcd.data import limits
from ldabcd.data.reading.formats.delimited import text_lines
from ldabcd.data.reading.grid import RawTable, batched, build_grid
from ldabcd.errors import InputError

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_VALUE = re.compile(rf"\s*({_QUOTED}|[^,%]*)\s*(,|%.*|$)")
_SPACED_VALUE = re.compile(rf"{_QUOTED}|[^\s,]+")
_PAIR = re.compile(rf"(\d{{1,9}})\s+({_QUOTED}|[^,}}]+)")


@dataclass(frozen=True)
class _Attribute:
    name: str
    type: str
    # What a sparse row means by leaving the attribute out.
    zero: str


def is_arff(data: bytes, suffix: str) -> bool:
    """Whether the first line after the comments is a declaration or, in a .arff file, any early line is."""
    start = re.search(rb"^[ \t]*[^%#\s].*", data[: 2**20], re.MULTILINE)
    head = data[: 2**20] if suffix == ".arff" or start is None else start[0]
    return re.search(rb"(?im)^[ \t]*@(relation|attribute)\s", head) is not None


def read_arff(data: bytes) -> RawTable:
    lines = ((number, line.strip()) for number, line in enumerate(text_lines(data), 1))
    content = ((number, line) for number, line in lines if line and not line.startswith("%"))
    attributes = _attributes(content)
    grid = build_grid(batched((number, _row(line, number, attributes)) for number, line in content))
    if not len(grid):
        raise InputError("The ARFF file has no rows after @data. Check that it was saved in full.")
    table = RawTable([attribute.name for attribute in attributes], list(grid.columns), np.array(grid.lines))
    table.declared_text = {
        i for i, attribute in enumerate(attributes) if attribute.type in ("string", "date")
    }
    nominal = [i for i, attribute in enumerate(attributes) if attribute.type == "nominal"]
    named = [i for i in nominal if attributes[i].name.lower() == "class"]
    # Weka takes the last attribute as the class.
    if classes := named or [i for i in nominal if i == len(attributes) - 1 > 0]:
        table.declared_roles[classes[-1]] = "label"
    return table


def _attributes(lines: Iterator[tuple[int, str]]) -> list[_Attribute]:
    attributes: list[_Attribute] = []
    for number, line in lines:
        if line.lower().startswith("@data") and attributes:
            return attributes
        if not (found := _ATTRIBUTE.match(line)):
            continue
        name, kind = _unquote(found[1]), found[2]
        if kind.lower().startswith("relational"):
            raise InputError(
                f"Line {number:,} declares a relational attribute. Flatten the table in Weka first."
            )
        if kind.startswith("{"):
            attributes.append(_Attribute(name, "nominal", _values(kind[1:].partition("}")[0])[0]))
        else:
            kind = re.split(r"\W", kind.lower())[0]
            attributes.append(_Attribute(name, kind, "" if kind in ("string", "date") else "0"))
        limits.check_shape(0, len(attributes))
    raise InputError("An ARFF file needs @attribute lines and then @data. Check the file, or set the format.")


def _row(line: str, number: int, attributes: list[_Attribute]) -> list[str]:
    if line.startswith("{"):
        cells = [attribute.zero for attribute in attributes]
        for position, value in _PAIR.findall(line):
            if int(position) >= len(cells):
                raise InputError(
                    f"Line {number:,} gives attribute {position}, which is not declared. Mend it."
                )
            cells[int(position)] = _unquote(value.strip())
        return cells
    cells = _values(line)
    if len(cells) == len(attributes) + 1 and re.fullmatch(r"(\{.*\})?", cells[-1]):
        cells.pop()  # a row's weight, or a trailing comma
    if len(cells) != len(attributes):
        spaced = [_unquote(value) for value in _SPACED_VALUE.findall(line)]
        if len(spaced) == len(attributes):
            return spaced
        raise InputError(
            f"Line {number:,} has {len(cells):,} values, but {len(attributes):,} attributes are declared. "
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


def _unquote(value: str) -> str:
    if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"":
        return re.sub(r"\\(['\"\\%])", r"\1", value[1:-1])
    return value
