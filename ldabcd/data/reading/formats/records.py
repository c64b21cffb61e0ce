"""Read JSON: records, one record a line, columns, or rows as lists. Nested objects become a.b columns."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from ldabcd.data import limits
from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.grid import Cells, Grid, RawTable, text_cells
from ldabcd.data.reading.inference.layout import find_table
from ldabcd.data.reading.report import Report
from ldabcd.errors import InputError

_NO_TABLE = 'The JSON holds no table. Save it as a list of records, such as [{"x": 1}, {"x": 2}].'
_BETWEEN = re.compile(r"[\s,]*")


def is_json(data: bytes) -> bool:
    return re.match(rb'\s*(\{\s*["}]|\[\s*[\[{\]])', data) is not None


def read_json(data: bytes, options: ReadOptions, report: Report) -> RawTable:
    limits.check_bytes(len(data), limit=limits.MAX_JSON_BYTES)
    try:
        documents = _documents(data.decode())
        return _table(documents[0] if len(documents) == 1 else documents, options, report)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is broken at line {error.lineno:,}, column {error.colno:,}: {error.msg}. "
            "Mend it there, or save it again."
        ) from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"The JSON cannot be read ({error}). Save it as a list of flat records.") from None


def _documents(text: str) -> list[Any]:
    decoder = json.JSONDecoder(strict=False)
    documents, position = [], 0
    while (position := _BETWEEN.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        document, position = decoder.raw_decode(text, position)
        documents.append(document)
        limits.check_shape(len(documents), 1)
    return documents


def _table(document: Any, options: ReadOptions, report: Report) -> RawTable:
    if isinstance(document, dict) and document:
        return _from_object(document, options, report)
    rows = [row for row in document if row is not None] if isinstance(document, list) else []
    if not rows:
        raise InputError(_NO_TABLE)
    if all(isinstance(row, dict) for row in rows):
        return _from_records(rows)
    if all(isinstance(row, list) for row in rows) and any(rows):
        return find_table(_grid([row for row in rows if any(map(_text, row))]), options, report)
    if any(isinstance(row, dict | list) for row in rows):
        raise InputError(_NO_TABLE)
    return _from_columns({"value": document})


def _from_object(document: dict[str, Any], options: ReadOptions, report: Report) -> RawTable:
    values = list(document.values())
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and _all(rows, list) and all(len(row) == len(names) for row in rows):  # type: ignore[union-attr]
        return RawTable([_text(name) for name in names], list(_grid(rows).columns))  # type: ignore[arg-type]
    if path := _longest_list(document):
        report.decide("format", "json", f"The rows are under {'.'.join(path)!r}.")
        for key in path:
            document = document[key]
        return _table(document, options, report)
    if _all(values, list):
        if len({len(column) for column in values}) > 1:
            raise InputError("The JSON's columns differ in length. Give each the same number of values.")
        return _from_columns(document)
    if not _all(values, dict):
        return _from_records([document])
    # pandas writes {column: {row: value}} by default, and {row: {column: value}} on request.
    inner = list(dict.fromkeys(key for value in values for key in value))
    numbered = all(map(str.isdigit, inner)), all(map(str.isdigit, document))
    if numbered == (True, False) or (numbered[0] == numbered[1] and len(inner) > len(document)):
        limits.check_shape(len(inner), len(document))
        columns = {name: [column.get(key) for key in inner] for name, column in document.items()}
        return _from_columns(columns if numbered[0] else {"": inner} | columns)
    return _from_records([{"": key} | record for key, record in document.items()])


def _all(values: Any, kind: type) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(value, kind) for value in values)


def _longest_list(document: dict[str, Any]) -> tuple[str, ...]:
    """The keys that lead to the longest list of rows inside a wrapper such as {"data": [...]}."""
    found: dict[tuple[str, ...], int] = {}
    level: list[tuple[tuple[str, ...], dict[str, Any]]] = [((), document)]
    for _ in range(3):
        items = [((*path, key), value) for path, part in level for key, value in part.items()]
        found |= {path: len(value) for path, value in items if _all(value, dict) or _all(value, list)}
        level = [(path, value) for path, value in items if isinstance(value, dict)]
        if found or len(level) > 10:
            break
    return max(found, key=found.__getitem__, default=())


def _from_records(records: list[dict[str, Any]]) -> RawTable:
    flat = [_flatten(record) if dict in map(type, record.values()) else record for record in records]
    names = dict.fromkeys(name for record in flat for name in record)
    limits.check_shape(len(flat), len(names))
    if not names:
        raise InputError(_NO_TABLE)
    return RawTable(list(names), [_cells([record.get(name) for record in flat]) for name in names])


def _flatten(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat |= _flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _from_columns(columns: dict[str, list[Any]]) -> RawTable:
    length = len(next(iter(columns.values())))
    if not length:
        raise InputError(_NO_TABLE)
    limits.check_shape(length, len(columns))
    return RawTable(list(columns), [_cells(values) for values in columns.values()])


def _grid(rows: list[list[Any]]) -> Grid:
    widths = np.array([len(row) for row in rows], dtype=int)
    width = int(widths.max(initial=0))
    limits.check_shape(len(rows), width)
    columns = [_cells([row[i] if i < len(row) else None for row in rows]) for i in range(width)]
    return Grid(columns, np.arange(1, len(rows) + 1), widths)


def _cells(values: list[Any]) -> Cells:
    # Whole numbers too long for a float stay unmarked, so that they can be kept as codes.
    typed = [type(value) is float or (type(value) is int and abs(value) < 10**15) for value in values]
    return text_cells([_text(value) for value in values], np.array(typed, dtype=bool))


def _text(value: Any) -> str:
    if type(value) in (float, int):
        return repr(value)
    if value is None:
        return ""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if text.isascii() else text.encode(errors="replace").decode()  # lone surrogates
