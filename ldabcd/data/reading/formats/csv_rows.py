"""Cut text at a known separator, a block of lines at a time.

Arrow parses each block that follows RFC 4180 and whose rows all have the table's width. Other blocks, such as
one with a title or a stray quote, are parsed row by row.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data import limits
from ldabcd.data.reading.account import Account
from ldabcd.data.reading.grid import Batch, batch_of_columns, batch_of_rows, batched
from ldabcd.data.reading.inference.numbers import looks_numeric
from ldabcd.data.reading.inference.separator import NO_SEPARATOR, split_line
from ldabcd.data.reading.threads import threaded
from ldabcd.data.wording import counted

# The first block is small, so that a title sends few rows the slow way.
_FIRST_BLOCK = 64 * 1024
_BLOCK = 4 * 1024**2
# Each block costs some time for each column, so a wide table gets larger ones.
_COLUMNS_FOR_BLOCK = 500
_LONGEST_CELL = 2**24
_CHECKED_JOINS = 100
_QUOTE, _LINE_FEED = b'"\n'


def allow_long_cells() -> None:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))


class _Parsed(NamedTuple):
    """The rows up to an offset, whose lines count from 0; and some rows that span lines, as written."""

    end: int
    lines: int
    batch: Batch
    joins: dict[int, list[str]]


class CsvRows:
    """The rows of UTF-8 text with line feeds, whose table has `width` columns."""

    def __init__(self, data: bytes, separator: str, width: int) -> None:
        self._data, self._separator, self._width = data, separator, width
        # The offset and the line number of the next row.
        self._start, self._line = 0, 1
        # A quote that is open at the start of a line before this offset is known not to close well.
        self._hopeless_until = 0
        self._unclosed: list[int] = []
        self._joined: list[int] = []

    def batches(self, start: int, line: int, account: Account) -> Iterator[Batch]:
        """The rows from the offset `start`, where line number `line` begins."""
        self._start, self._line = start, line
        ahead = threaded(lambda block: (block, self._regular(*block)), self._blocks(start))
        for (guess, end), parsed in ahead:
            if self._start >= end:
                continue
            # Blocks are parsed ahead, on the guess that they do not start inside a quoted cell.
            if self._start != guess:
                parsed = self._regular(self._start, end)
            if parsed:
                yield self._accepted(parsed)
            elif batch := self._unquoted(end):
                yield batch
            else:
                yield from batched(self._one_by_one(end))
        yield from batched(self._one_by_one(len(self._data)))  # after a quote that is never closed
        self._warn(account)

    def _blocks(self, start: int) -> Iterator[tuple[int, int]]:
        size = min(_FIRST_BLOCK, _BLOCK)
        while start < len(self._data):
            end = self._data.find(b"\n", start + size) + 1 or len(self._data)
            limits.check_line(end - start - size)
            yield start, end
            start, size = end, _BLOCK * (1 + self._width // _COLUMNS_FOR_BLOCK)

    def _accepted(self, parsed: _Parsed) -> Batch:
        for line, lines in parsed.joins.items():
            self._check_join(self._line + line, lines)
        batch = parsed.batch._replace(lines=self._line + parsed.batch.lines)
        self._start, self._line = parsed.end, self._line + parsed.lines
        return batch

    def _regular(self, start: int, end: int) -> _Parsed | None:
        """The whole rows between these offsets, if they are regular enough for Arrow."""
        from pyarrow import csv as arrow_csv

        if not self._separator.isascii() or self._separator == NO_SEPARATOR:
            return None
        block = np.frombuffer(self._data, np.uint8, end - start, start)
        line_ends = np.flatnonzero(block == _LINE_FEED)
        if block[-1] != _LINE_FEED:
            line_ends = np.append(line_ends, len(block))
        has_quotes = self._data.find(b'"', start, end) >= 0
        quotes = np.flatnonzero(block == _QUOTE) if has_quotes else np.empty(0, int)
        last_lines = np.flatnonzero(np.searchsorted(quotes, line_ends) % 2 == 0)
        if not len(last_lines) or not self._quotes_wrap_cells(block, quotes):
            return None
        first_lines, ends = np.append(0, last_lines[:-1] + 1), line_ends[last_lines]
        starts = np.append(0, ends[:-1] + 1)
        names = [str(position) for position in range(self._width)]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(pa.py_buffer(block[: ends[-1] + 1])),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
                arrow_csv.ParseOptions(
                    delimiter=self._separator, newlines_in_values=len(ends) < len(line_ends)
                ),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        joins = {
            int(first_lines[row]): block[starts[row] : ends[row]].tobytes().decode().split("\n")
            for row in np.flatnonzero(last_lines > first_lines)[:_CHECKED_JOINS]
        }
        batch = batch_of_columns(table.columns, first_lines[ends > starts])
        return _Parsed(start + int(ends[-1]) + 1, int(last_lines[-1]) + 1, batch, joins)

    def _quotes_wrap_cells(self, block: np.ndarray, quotes: np.ndarray) -> bool:
        """Whether quotes take turns to open and to close a cell. A doubled one closes and opens again."""
        opening, closing = quotes[::2], quotes[1::2]
        beside = np.append(block[opening[opening > 0] - 1], block[closing[closing < len(block) - 1] + 1])
        return bool(np.isin(beside, [ord(self._separator), _LINE_FEED, _QUOTE]).all())

    def _unquoted(self, end: int) -> Batch | None:
        """The rows before `end`, of any widths, if they need no more than cutting."""
        if self._data.find(b'"', self._start, end) >= 0:
            return None
        text = pa.array([self._data[self._start : end].removesuffix(b"\n")]).cast(pa.string())
        lines = pc.split_pattern(text, "\n").values
        batch = batch_of_rows(pc.split_pattern(lines, self._separator), self._line + np.arange(len(lines)))
        if self._separator == "\t" and len(batch.columns) > self._width:
            return None
        self._start, self._line = end, self._line + len(lines)
        return batch

    def _one_by_one(self, end: int) -> Iterator[tuple[int, list[str]]]:
        """The rows that start before `end`. A malformed line is read alone."""
        stream = io.BytesIO(self._data)
        stream.seek(self._start)
        taken: list[str] = []

        def feed() -> Iterator[str]:
            while not (taken and stream.tell() < self._hopeless_until) and (line := stream.readline()):
                limits.check_line(len(line))
                taken.append(line.decode())
                yield taken[-1]

        def new_reader() -> Iterator[list[str]]:
            return csv.reader(feed(), delimiter=self._separator, skipinitialspace=True, strict=True)

        reader = new_reader()
        while self._start < end:
            taken.clear()
            try:
                cells = next(reader)
                if len(taken) > 1:
                    if len(cells) != self._width and self._are_whole_rows(taken):
                        raise csv.Error("two stray quotes joined whole rows")
                    self._check_join(self._line, taken)
            except csv.Error:
                self._hopeless_until = max(self._hopeless_until, stream.tell())
                del taken[1:]
                stream.seek(self._start + len(taken[0].encode()))
                cells, reader = self._alone(taken[0]), new_reader()
            yield self._line, _without_aligning_tabs(cells, self._width) if self._separator == "\t" else cells
            self._start, self._line = stream.tell(), self._line + len(taken)

    def _alone(self, line: str) -> list[str]:
        line = line.rstrip("\n").replace('\\"', '""')
        if line.count('"') % 2:
            self._unclosed.append(self._line)
        return split_line(line, self._separator)

    def _are_whole_rows(self, lines: list[str]) -> bool:
        return self._width > 1 and all(line.count(self._separator) == self._width - 1 for line in lines)

    def _check_join(self, number: int, lines: list[str]) -> None:
        """Note a valid row whose lines would also pass for rows, with numbers in the same columns."""
        if not self._joined and self._are_whole_rows(lines):
            rows = (line.split(self._separator) for line in lines)
            patterns = {tuple(looks_numeric(cell.strip('" \n')) for cell in row) for row in rows}
            if len(patterns) == 1 and any(patterns.pop()):
                self._joined = [number, number + len(lines) - 1]

    def _warn(self, account: Account) -> None:
        if self._unclosed:
            account.warn(
                f"Line {self._unclosed[0]:,} opens a quote that it does not close "
                f"({counted(len(self._unclosed), 'such line')}). The quote was read as an ordinary "
                "character. Check that the file is complete."
            )
        if self._joined:
            account.warn(
                f"Quotes join lines {self._joined[0]:,} to {self._joined[1]:,} into one row, though each "
                "looks like a row of its own. If they are, remove the quotes."
            )


def _without_aligning_tabs(cells: list[str], width: int) -> list[str]:
    """A row that is too long by exactly its blank cells had tabs doubled to line it up."""
    if len(cells) <= width:
        return cells
    filled = [cell for cell in cells if cell.strip()]
    return filled if len(filled) == width else cells
