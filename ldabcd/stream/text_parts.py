"""A file of delimited text in parts. Its first rows settle how all of it is cut into cells."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pyarrow as pa

from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Account
from ldabcd.data.reading.formats.delimited import Dialect, line_start, split_rows, split_text
from ldabcd.data.reading.grid import Cells
from ldabcd.data.reading.inference.continuation import Layout, find_layout, rows_below
from ldabcd.data.reading.inference.encoding import to_utf8
from ldabcd.data.reading.reader import is_delimited, restore_defused
from ldabcd.data.reading.table import unique_names
from ldabcd.errors import InputError
from ldabcd.stream.part import Block, File
from ldabcd.stream.survey import Survey
from ldabcd.stream.text_cuts import Cut, count_rows, cuts, opened, row_end

_HEAD_BYTES = 256 * 1024
_HEAD_LINES = 50


@dataclass(frozen=True)
class _Shape:
    """What a file's first rows settled. ``encoding`` is None for UTF-8, which later bytes may disprove."""

    options: ReadOptions
    encoding: str | None
    dialect: Dialect
    layout: Layout
    names: list[str]


@dataclass(frozen=True)
class TextPart:
    """One cut, at ``start``. A packed file cannot be entered in the middle, so it is one part, with None."""

    file: File
    shape: _Shape
    n_rows: int
    n_bytes: int
    start: int | None = None
    first_line: int = 1
    is_last: bool = True

    def blocks(self) -> Iterator[Block]:
        with self.file.reading():
            yield from filter(None, map(self._block, self._cuts()))

    def _cuts(self) -> Iterator[Cut]:
        with opened(self.file.path, self.shape.options.encoding) as (stream, _, _):
            if self.start is None:
                yield from cuts(stream)
                return
            stream.seek(self.start)
            if len(data := stream.read(self.n_bytes)) < self.n_bytes:
                raise EOFError("it became shorter while it was being read")
            yield Cut(data, self.first_line, self.is_last)

    def _block(self, cut: Cut) -> Block | None:
        shape, account = self.shape, Account()
        data = to_utf8(cut.data, shape.encoding, account, cut.first_line)
        above = max(0, shape.layout.first_line - cut.first_line)
        data = data[line_start(data, above) :]
        grid = split_rows(data, cut.first_line + above, shape.dialect, shape.options, account)
        raw = rows_below(grid, shape.layout, cut.is_last, shape.options, account)
        if raw.lines is None or not len(raw.lines):
            return None
        if b"'" in data:
            restore_defused(raw, account)
        table = pa.table([cells.text for cells in raw.columns if isinstance(cells, Cells)], shape.names)
        return Block(self.file, table, raw.lines, "line", tuple(account.warnings))


def survey_text(file: File, options: ReadOptions) -> Survey:
    """Reads the whole file once, to count its rows and to find where it can be cut."""
    account, parts, start = Account(), list[TextPart](), 0
    with file.reading(), opened(file.path, options.encoding) as (stream, is_plain, recoded):
        for cut in cuts(stream):
            shape = parts[0].shape if parts else _shape(cut.data, options, recoded, account)
            size = len(cut.data)
            parts.append(
                TextPart(file, shape, count_rows(cut.data), size, start, cut.first_line, cut.is_last)
            )
            start += size
        if not parts:
            raise InputError("The file is empty. Save it again, or move it out of the folder.")
    if not is_plain:
        parts = [TextPart(file, shape, sum(part.n_rows for part in parts), start)]
    schema = pa.schema(dict.fromkeys(shape.names, pa.string()))
    return Survey(file, schema, parts, {}, shape.dialect.separator, account.decisions, account.warnings)


def _shape(data: bytes, options: ReadOptions, recoded: str | None, account: Account) -> _Shape:
    if len(data) > _HEAD_BYTES and data.count(b"\n", 0, _HEAD_BYTES) > _HEAD_LINES + (options.skip_rows or 0):
        data = data[: row_end(data[:_HEAD_BYTES])]
    # Warnings on these rows come when they are read with the others.
    first_look = Account()
    data = to_utf8(data, "utf-8" if recoded else options.encoding, first_look)
    if not options.format and not is_delimited(data):
        raise InputError("Only Parquet and delimited text, such as CSV, are read in parts. Save it as one.")
    found = first_look.decisions[0]
    encoding = None if found.value in (None, "utf-8") else str(found.value)
    if recoded:
        first_look.decisions[0] = replace(found, value=recoded, text=f"The text is in {recoded.upper()}.")
    elif encoding:
        account.warnings += first_look.warnings
    grid, dialect = split_text(data, options, first_look)
    # A count of comment lines would be of the first rows only.
    account.decisions += [decision for decision in first_look.decisions if decision.option != "comment"]
    layout = find_layout(grid, options, account)
    return _Shape(options, encoding, dialect, layout, unique_names(layout.names, account))
