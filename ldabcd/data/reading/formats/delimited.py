"""Cut CSV, TSV and space-separated text into a grid of cells."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data import limits
from ldabcd.data.read_options import SEPARATOR_NAMES, WHITESPACE, ReadOptions
from ldabcd.data.reading.account import Account
from ldabcd.data.reading.formats.csv_rows import CsvRows, allow_long_cells
from ldabcd.data.reading.grid import Grid, batched, build_grid, flags, may_hold
from ldabcd.data.reading.inference import separator as separators
from ldabcd.data.reading.inference.header import is_word
from ldabcd.data.reading.inference.numbers import looks_numeric, spread
from ldabcd.data.wording import counted

_COMMENT_MARKS = ("#", "%", "//")
_SAMPLE_BYTES = 4 * 1024**2
_SAMPLE_LINES = 200
# A row whose quotes open and close whole cells, whichever the separator is.
_QUOTED_ROW = re.compile(rb'(?:[^"\n]++|(?<![\w"])"(?:[^"]++|"")*+"(?![\w"]))*+(?:\n|\Z)')


class Dialect(NamedTuple):
    """How lines are cut into `width` cells. `is_wrapped` if each line is in quotes as a whole."""

    separator: str
    width: int
    is_wrapped: bool


def split_text(data: bytes, options: ReadOptions, account: Account) -> tuple[Grid, Dialect]:
    """The cells of UTF-8 text, without its comments."""
    allow_long_cells()
    data, declared = _declared_separator(data)
    start = line_start(data, options.skip_rows or 0)
    marks = _comment_marks(options)
    sample = _sample(data, start, marks)
    if is_wrapped := not options.separator and _is_quoted_whole(sample):
        account.decide("separator", None, "Each line was wrapped in quotes as a whole, and was unwrapped.")
        data = data[:start] + _unwrapped(data[start:])
        sample = _sample(data, start, marks)
    if len(data) * len(sample) > limits.MAX_ROWS * sum(map(len, sample)):
        limits.check_shape(data.count(b"\n") // 2, 0)  # a quick first look, allowing for blank lines
    separator = options.separator or declared or separators.find_separator(sample)
    width = separators.usual_width(separators.split_sample(sample, separator))
    limits.check_shape(0, width)
    _describe(separator, account)
    dialect = Dialect(separator, width, is_wrapped)
    return _split(data, start, 1 + (options.skip_rows or 0), dialect, options, account), dialect


def split_rows(
    data: bytes, first_line: int, dialect: Dialect, options: ReadOptions, account: Account
) -> Grid:
    """More lines of a text whose dialect is known."""
    allow_long_cells()
    return _split(_unwrapped(data) if dialect.is_wrapped else data, 0, first_line, dialect, options, account)


def _comment_marks(options: ReadOptions) -> tuple[str, ...]:
    if options.comment is None:
        return _COMMENT_MARKS
    return () if options.comment in ("", "none") else (options.comment,)


def _unwrapped(data: bytes) -> bytes:
    return re.sub(rb'(?m)^"|"$|"(")', rb"\1", data)


def _split(
    data: bytes, start: int, first_line: int, dialect: Dialect, options: ReadOptions, account: Account
) -> Grid:
    separator, width, marks = dialect.separator, dialect.width, _comment_marks(options)
    split: separators.Splitter
    if separator == WHITESPACE:
        split = separators.space_splitter(_sample(data, start, marks))
        lines = enumerate(text_lines(data, start), first_line)
        grid = build_grid(batched(_spaced_rows(lines, split, marks, width)))
    else:
        grid = build_grid(CsvRows(data, separator, width).batches(start, first_line, account))
        split = lambda line: separators.split_line(line, separator)  # noqa: E731
    if len(grid) and may_hold(grid.columns[0].text, bytes(mark.encode()[0] for mark in marks)):
        grid = _without_comments(grid, marks, width, split, options.comment is not None, account)
    return replace(grid, spaced=separator == WHITESPACE)


def line_start(data: bytes, skipped: int) -> int:
    """The offset that follows so many lines."""
    start = 0
    for _ in range(skipped):
        start = data.find(b"\n", start) + 1
        if not start:
            return len(data)
    return start


def text_lines(data: bytes, start: int = 0) -> Iterator[str]:
    stream = io.BytesIO(data)
    stream.seek(start)
    for line in stream:
        limits.check_line(len(line))
        yield line.decode()


def _declared_separator(data: bytes) -> tuple[bytes, str | None]:
    """Blank out Excel's `sep=;` line, keeping the line numbers."""
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t]*(?=\n)', data, re.IGNORECASE):
        separator = declared[1].decode()
        return data[declared.end() :], WHITESPACE if separator == " " else separator
    return data, None


def _sample(data: bytes, start: int, marks: tuple[str, ...]) -> list[str]:
    """The first rows that are neither blank nor comments. A row may span lines, inside quotes."""
    lines: list[str] = []
    comments: list[str] = []
    size = 0
    while start < len(data):
        end = data.find(b"\n", start) + 1 or len(data)
        limits.check_line(end - start)
        if data.count(b'"', start, end) % 2 and (row := _QUOTED_ROW.match(data, start, end + _SAMPLE_BYTES)):
            end = data.find(b"\n", row.end() - 1) + 1 or len(data)
        line, start = data[start:end].decode(), end
        size += len(line)
        if line.strip():
            (comments if line.lstrip().startswith(marks) else lines).append(line.rstrip("\n"))
        if (
            len(lines) >= _SAMPLE_LINES
            or size > _SAMPLE_BYTES
            or (size > _SAMPLE_BYTES / 16 and len(lines) >= 10)
        ):
            break
    # Rows that start with a colour or a rank, such as #1, outnumber the rest.
    rows = [line for line in comments[:_SAMPLE_LINES] if re.match(r"#\w", line)]
    return lines + rows if len(rows) > len(lines) else lines


def _is_quoted_whole(lines: list[str]) -> bool:
    """Whether a spreadsheet took each line for one cell, and saved it so."""
    if len(lines) < 2 or not all(re.fullmatch(r'"(?:[^"]|"")*+"', line) for line in lines):
        return False
    return any(all(mark in line for line in lines) for mark in ",;\t")


def _describe(separator: str, account: Account) -> None:
    if separator == separators.NO_SEPARATOR:
        account.decide("separator", None, "Found no separator, so the file is one column.")
        return
    name = next((name for name, mark in SEPARATOR_NAMES.items() if mark == separator), None)
    phrase = "spaces" if name == WHITESPACE else f"{name}s" if name else repr(separator)
    account.decide("separator", separator, f"Cells are separated by {phrase}.")


def _spaced_rows(
    lines: Iterator[tuple[int, str]], split: separators.Splitter, marks: tuple[str, ...], width: int
) -> Iterator[tuple[int, list[str]]]:
    """A comment stays in one cell, since its words may be as many as the columns."""
    above: list[str] = []
    for number, line in lines:
        cells = split(line)
        if line.lstrip().startswith(marks):
            # Below a row that starts with a name, "#5" is a name too.
            is_row = len(cells) == len(above) == width and is_word(above[0]) and cells[0].strip("#%/")
            cells = cells if is_row else [line]
        elif cells:
            above = cells
        yield number, cells


def _without_comments(
    grid: Grid, marks: tuple[str, ...], width: int, split: separators.Splitter, always: bool, account: Account
) -> Grid:
    first = grid.columns[0].text
    marked = np.logical_or.reduce([flags(pc.starts_with(first, mark)) for mark in marks])
    if marked.any() and not always:
        # A full row that starts with #N/A, #1 or a column named # is no comment.
        spaced = flags(pc.match_substring_regex(first, r"^(#|%|//)[ #%]"))
        alone = np.logical_and.reduce([marked, *(flags(pc.equal(c.text, "")) for c in grid.columns[1:])])
        if width == 1:
            marked &= spaced | flags(pc.is_in(first, pa.array(marks)))
        elif (marked & ~alone & (grid.widths == width)).mean() > 0.5:
            marked &= alone
        else:
            comment = alone | (grid.widths != width)
            # Once the table has begun, a full row is data unless it has words where numbers belong.
            begun = np.logical_or.accumulate(~marked & (grid.widths == width))
            comment |= spaced & ~begun
            if (doubtful := marked & spaced & ~comment).any():
                comment[doubtful] = _are_prose(grid, np.flatnonzero(doubtful))
            marked &= comment
    if not marked.any():
        return grid
    mark = next(mark for mark in marks if first[int(marked.argmax())].as_py().startswith(mark))
    account.decide(
        "comment", mark, f"Skipped {counted(int(marked.sum()), 'comment line')} starting with {mark}."
    )
    cells: list[str] = []
    if above := int(marked.argmin()):
        cells = grid.rows(above - 1, above)[0][: grid.widths[above - 1]]
        if not re.match("# of |% ", cells[0]) or len(cells) == 1:
            cells[0] = cells[0].lstrip("".join(marks)).strip()
        cells = split(cells[0]) if len(cells) == 1 else cells
    return replace(grid.keep(np.flatnonzero(~marked)), comment=tuple(cells))


def _are_prose(grid: Grid, rows: np.ndarray) -> np.ndarray:
    """Which of these rows have nothing but words after their first cell, in a table that has numbers."""
    usual = (spread(column.text).to_pylist() for column in grid.columns[1:50])
    has_numbers = any(2 * sum(map(looks_numeric, cells)) >= len(cells) for cells in usual)
    prose = np.full(len(rows), has_numbers)
    for column in grid.columns[1:]:
        prose[prose] = [is_word(cell) for cell in column.text.take(rows[prose]).to_pylist()]
    return prose
