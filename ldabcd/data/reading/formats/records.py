"""Read JSON: records, one record a line, columns, or rows as lists. Nested objects become a.b columns."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np
import pyarrow as pa

from ldabcd.data import limits
from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading import json_size
from ldabcd.data.reading.account import Account, quoted
from ldabcd.data.reading.formats import declared
from ldabcd.data.reading.grid import NUMBER, TEXT, Cells, Grid, RawTable, text_cells
from ldabcd.data.reading.inference.layout import find_table
from ldabcd.errors import InputError

_NO_TABLE = 'The JSON holds no table. Save it as a list of records, such as [{"x": 1}, {"x": 2}].'
_BETWEEN = re.compile(r"[\s,]*")
# Beside other columns, a list of lists under such a name holds several columns, as in scikit-learn's tables.
_MATRIX_NAMES = ("data", "rows", "values", "features", "X")

Keys = tuple[str, ...]


def is_json(data: bytes) -> bool:
    return re.match(rb'\s*(\{\s*["}]|\[\s*[\[{\]])', data) is not None


def read_json(data: bytes, options: ReadOptions, account: Account) -> RawTable:
    limits.check_bytes(len(data), limit=limits.MAX_JSON_BYTES)
    _check_size(data)
    try:
        documents = _documents(data.decode())
        return _table(documents[0] if len(documents) == 1 else documents, options, account)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is broken at line {error.lineno:,}, column {error.colno:,}: {error.msg}. "
            "Mend it there, or save it again."
        ) from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"The JSON cannot be read ({error}). Save it as a list of flat records.") from None


def _check_size(data: bytes) -> None:
    blocks = (data[start : start + json_size.BLOCK] for start in range(0, len(data), json_size.BLOCK))
    for size in json_size.sizes(blocks):
        limits.check_shape(size.longest_run, 1)
        if size.containers > limits.MAX_JSON_CONTAINERS:
            raise InputError(
                f"The JSON is over the limit of {limits.MAX_JSON_CONTAINERS:,} rows, objects and lists. "
                "Save a sample of its rows."
            )


def _documents(text: str) -> list[Any]:
    decoder = json.JSONDecoder(strict=False)
    documents, position = [], 0
    while (position := _BETWEEN.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        document, position = decoder.raw_decode(text, position)
        documents.append(document)
        limits.check_shape(len(documents), 1)
    return documents


def _table(document: Any, options: ReadOptions, account: Account) -> RawTable:
    if isinstance(document, dict) and document:
        return _from_object(document, options, account)
    rows = [row for row in document if row is not None] if isinstance(document, list) else []
    if not rows:
        raise InputError(_NO_TABLE)
    if all(isinstance(row, dict) for row in rows):
        return _from_records(rows)
    if all(isinstance(row, list) for row in rows) and any(rows):
        return find_table(_grid([row for row in rows if any(map(_text, row))]), options, account)
    if any(isinstance(row, dict | list) for row in rows):
        raise InputError(_NO_TABLE)
    return _from_columns({"value": document})


def _from_object(document: dict[str, Any], options: ReadOptions, account: Account) -> RawTable:
    names, rows = document.get("columns"), document.get("data", [])
    if isinstance(names, list) and _all(rows, list) and all(len(row) == len(names) for row in rows):
        return _from_split(names, rows, document.get("index"))
    schema = document.get("schema")
    if isinstance(schema, dict) and _all(schema.get("fields"), dict) and _all(rows, dict):
        return _with_schema(_from_records(rows), rows, schema["fields"])
    if _is_keyed(document):
        return _from_keyed(document)
    if found := _lists(document):
        return _from_lists(found, options, account)
    return _from_keyed(document) if _all(list(document.values()), dict) else _from_records([document])


def _all(values: Any, kind: type) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(value, kind) for value in values)


def _from_split(names: list[Any], rows: list[list[Any]], index: Any) -> RawTable:
    """What pandas writes with orient="split"."""
    limits.check_shape(len(rows), len(names))
    columns = [(_text(name), [row[position] for row in rows]) for position, name in enumerate(names)]
    if isinstance(index, list) and len(index) == len(rows) and not _all(index, int):
        columns.insert(0, ("", index))
    return _joined(columns)


def _with_schema(table: RawTable, rows: list[dict[str, Any]], fields: list[dict[str, Any]]) -> RawTable:
    """The types of a Table Schema, which pandas writes with orient="table"."""
    by_name = {str(field.get("name")): field for field in fields}
    for position, name in enumerate(table.names):
        field = by_name.get(name, {})
        kind, limited = field.get("type"), field.get("constraints")
        levels = limited.get("enum") if isinstance(limited, dict) else None
        if kind not in ("string", "datetime", "date", "duration") and not isinstance(levels, list):
            continue
        texts = pa.array([None if row.get(name) is None else _text(row[name]) for row in rows], pa.string())
        if isinstance(levels, list):
            column = declared.nominal(texts, [_text(level) for level in levels])
            table.columns[position] = column.cat.as_ordered() if field.get("ordered") is True else column
        elif kind == "string":
            table.columns[position] = texts.to_pandas()
        else:
            table.columns[position] = (declared.durations if kind == "duration" else declared.dates)(texts)
    return table


def _is_keyed(document: dict[str, Any]) -> bool:
    """Whether the object is a table by its own keys, whatever lists its cells hold."""
    values = list(document.values())
    if not _all(values, dict) or not values[0]:
        return False
    numbered = all(map(str.isdigit, document)) or all(map(str.isdigit, values[0]))
    return numbered or (len(values) > 1 and all(value.keys() == values[0].keys() for value in values))


def _from_keyed(document: dict[str, dict[str, Any]]) -> RawTable:
    """pandas writes {column: {row: value}} by default, and {row: {column: value}} on request."""
    inner = list(dict.fromkeys(key for value in document.values() for key in value))
    numbered = all(map(str.isdigit, inner)), all(map(str.isdigit, document))
    if numbered == (True, False) or (numbered[0] == numbered[1] and len(inner) > len(document)):
        limits.check_shape(len(inner), len(document))
        columns = {name: [column.get(key) for key in inner] for name, column in document.items()}
        return _from_columns(columns if numbered[0] else {"": inner} | columns)
    return _from_records([{"": key} | record for key, record in document.items()])


def _lists(document: dict[str, Any]) -> dict[Keys, list[Any]]:
    """The lists of the outermost level that has rows or columns, inside wrappers such as {"data": …}."""
    level: list[tuple[Keys, dict[str, Any]]] = [((), document)]
    columns: dict[Keys, list[Any]] = {}
    for _ in range(3):
        items = [((*path, key), value) for path, part in level for key, value in part.items()]
        found = {path: value for path, value in items if isinstance(value, list)}
        level = [(path, value) for path, value in items if isinstance(value, dict)]
        if any(map(_are_rows, found.values())):
            return found if _longest(found) >= _longest(columns) else columns
        # One list of plain values beside others that are not lists is a cell of a single record.
        if (len(found) > 1 or len(found) == len(items)) and _longest(found) > _longest(columns):
            columns = found
        if len(level) > 10:
            break
    return columns


def _longest(lists: dict[Keys, list[Any]]) -> int:
    return max(map(len, lists.values()), default=0)


def _are_rows(values: list[Any]) -> bool:
    known = [value for value in values if value is not None]
    return _all(known, dict) or _all(known, list)


def _from_lists(found: dict[Keys, list[Any]], options: ReadOptions, account: Account) -> RawTable:
    """Lists of one length, side by side, are columns. A list of rows without such neighbours is the table."""
    of_rows = [path for path in found if _are_rows(found[path])]
    main = max(of_rows or found, key=lambda path: len(found[path]))
    beside = [path for path in found if path[:-1] == main[:-1]]
    used = [path for path in beside if len(found[path]) == len(found[main])]
    if not of_rows and len(used) < len(beside):
        raise InputError("The JSON's columns differ in length. Give each the same number of values.")
    if of_rows and (len(used) == 1 or _are_alike_tables([found[path] for path in used])):
        used = [main]
        account.decide("format", "json", f"The rows are under {'.'.join(main)!r}.")
        table = _table(found[main], options, account)
    else:
        if main[:-1]:
            account.decide("format", "json", f"The columns are under {'.'.join(main[:-1])!r}.")
        table = _from_columns({path[-1]: found[path] for path in used})
    if left := [
        ".".join(p) for p in found if p not in used and len(found[p]) >= max(2, len(found[main]) / 5)
    ]:
        account.warn(
            f"The JSON also has lists under {quoted(left)}, which were left out. Save them apart if needed."
        )
    return table


def _are_alike_tables(lists: list[list[Any]]) -> bool:
    """As in {"train": […], "test": […]}, whose rows do not belong side by side."""
    return all(_all(rows, dict) and rows[0].keys() == lists[0][0].keys() for rows in lists)


def _from_records(records: list[dict[str, Any]]) -> RawTable:
    flat = [_flatten(record) if dict in map(type, record.values()) else record for record in records]
    names = dict.fromkeys(name for record in flat for name in record)
    limits.check_shape(len(flat), len(names))
    # A null in place of an object leaves that object's columns blank, and is no column itself.
    parents = {name[:end] for name in names for end, letter in enumerate(name) if letter == "."} & set(names)
    for name in parents:
        if all(record.get(name) is None for record in flat):
            del names[name]
    if not names:
        raise InputError(_NO_TABLE)
    return RawTable(list(names), [_cells([record.get(name) for record in flat]) for name in names])


def _flatten(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        cells = _flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        for name, cell in cells.items():
            while name in flat:  # "a.b" beside "a": {"b": …}
                name += " (2)"
            flat[name] = cell
    return flat


def _from_columns(columns: dict[str, list[Any]]) -> RawTable:
    limits.check_shape(len(next(iter(columns.values()))), len(columns))
    return _joined(list(columns.items()))


def _joined(columns: list[tuple[str, list[Any]]]) -> RawTable:
    table = RawTable([], [])
    for name, values in columns:
        if name in _MATRIX_NAMES and _all(values, list) and len(set(map(len, values))) == 1:
            values = [{str(position): cell for position, cell in enumerate(row, 1)} for row in values]
        if any(isinstance(value, dict) and value for value in values):
            part = _from_records([{name: value} for value in values])
        else:
            part = RawTable([name], [_cells(values)])
        table.names += part.names
        table.columns += part.columns
        limits.check_shape(len(values), len(table.names))
    if not columns or not columns[0][1]:
        raise InputError(_NO_TABLE)
    return table


def _grid(rows: list[list[Any]]) -> Grid:
    widths = np.array([len(row) for row in rows], dtype=int)
    width = int(widths.max(initial=0))
    limits.check_shape(len(rows), width)
    columns = [_cells([row[i] if i < len(row) else None for row in rows]) for i in range(width)]
    return Grid(columns, np.arange(1, len(rows) + 1), widths)


def _cells(values: list[Any]) -> Cells:
    # Whole numbers too long for a float stay unmarked, so that they can be kept as codes.
    is_number = [type(value) is float or (type(value) is int and abs(value) < 10**15) for value in values]
    return text_cells([_text(value) for value in values], np.where(is_number, NUMBER, TEXT).astype(np.int8))


def _text(value: Any) -> str:
    if type(value) in (float, int):
        return repr(value)
    if value is None:
        return ""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if text.isascii() else text.encode(errors="replace").decode()  # lone surrogates
