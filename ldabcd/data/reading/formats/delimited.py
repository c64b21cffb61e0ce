"""Cut CSV, TSV and space-separated text into a grid of cells."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data import limits
from ldabcd.data.read_options import SEPARATOR_NAMES, WHITESPACE, ReadOptions
from ldabcd.data.reading.grid import Grid, batched, build_grid, flags
from ldabcd.data.reading.inference import separator as separators
from ldabcd.data.reading.report import Report
from ldabcd.data.wording import counted

_COMMENT_MARKS = ("#", "%", "//")
_BLOCK = 4 * 1024**2
_SAMPLE_LINES = 200
_LONGEST_CELL = 2**24

Row = tuple[int, list[str]]


def split_text(data: bytes, options: ReadOptions, report: Report) -> tuple[Grid, str]:
    """The cells of UTF-8 text, without its comments; and the separator."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    limits.check_shape(data.count(b"\n") // 2, 0)  # a quick first look, allowing for blank lines
    data, declared = _declared_separator(data)
    start = line_start(data, options.skip_rows or 0)
    first_line = 1 + (options.skip_rows or 0)
    marks: tuple[str, ...] = _COMMENT_MARKS if options.comment is None else (options.comment,)
    marks = () if options.comment in ("", "none") else marks
    sample = _sample(data, start, marks)
    if not options.separator and _is_quoted_whole(sample):
        report.decide("separator", None, "Each line was wrapped in quotes as a whole, and was unwrapped.")
        data = data[:start] + re.sub(rb'(?m)^"|"$|"(")', rb"\1", data[start:])
        sample = _sample(data, start, marks)
    separator = options.separator or declared or separators.find_separator(sample)
    width = separators.usual_width(separators.split_sample(sample, separator))
    limits.check_shape(0, width)
    _describe(separator, report)
    split: separators.Splitter
    if separator == WHITESPACE:
        split = separators.space_splitter(sample)
        lines = enumerate(text_lines(data, start), first_line)
        grid = build_grid(batched((n, [t] if t.lstrip().startswith(marks) else split(t)) for n, t in lines))
    else:
        grid = _split_at(separator, data, start, first_line, width, report)
        split = lambda line: separators.split_line(line, separator)  # noqa: E731
    if marks and len(grid):
        grid = _without_comments(grid, marks, width, split, options.comment is not None, report)
    return replace(grid, spaced=separator == WHITESPACE), separator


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
    """The first lines that are neither blank nor comments."""
    lines: list[str] = []
    comments: list[str] = []
    size = 0
    for line in text_lines(data, start):
        size += len(line)
        if line.strip():
            (comments if line.lstrip().startswith(marks) else lines).append(line.rstrip("\n"))
        if len(lines) >= _SAMPLE_LINES or size > _BLOCK or (size > _BLOCK / 16 and len(lines) >= 10):
            break
    # Rows that start with a colour or a rank, such as #1, outnumber the rest.
    rows = [line for line in comments[:_SAMPLE_LINES] if re.match(r"#\w", line)]
    return lines + rows if len(rows) > len(lines) else lines


def _is_quoted_whole(lines: list[str]) -> bool:
    """Whether a spreadsheet took each line for one cell, and saved it so."""
    if len(lines) < 2 or not all(re.fullmatch(r'"(?:[^"]|"")*+"', line) for line in lines):
        return False
    return any(all(mark in line for line in lines) for mark in ",;\t")


def _describe(separator: str, report: Report) -> None:
    if separator == separators.NO_SEPARATOR:
        report.decide("separator", None, "Found no separator, so the file is one column.")
        return
    name = next((name for name, mark in SEPARATOR_NAMES.items() if mark == separator), None)
    phrase = "spaces" if name == WHITESPACE else f"{name}s" if name else repr(separator)
    report.decide("separator", separator, f"Cells are separated by {phrase}.")


def _split_at(separator: str, data: bytes, start: int, first_line: int, width: int, report: Report) -> Grid:
    if data.find(b'"', start) < 0:
        grid = build_grid(_unquoted_batches(separator, data, start, first_line))
        if separator != "\t" or grid.widths.max(initial=0) <= width:
            return grid
    rows = _quoted_rows(separator, data, start, first_line, width, report)
    if separator == "\t":
        rows = ((number, _without_aligning_tabs(cells, width)) for number, cells in rows)
    return build_grid(batched(rows))


def _without_aligning_tabs(cells: list[str], width: int) -> list[str]:
    """A row that is too long by exactly its blank cells had tabs doubled to line it up."""
    if len(cells) <= width:
        return cells
    filled = [cell for cell in cells if cell.strip()]
    return filled if len(filled) == width else cells


def _unquoted_batches(
    separator: str, data: bytes, start: int, number: int
) -> Iterator[tuple[pa.ListArray, np.ndarray]]:
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK)
        end = len(data) if end < 0 else end
        limits.check_line(end - start - _BLOCK)
        lines = pc.split_pattern(pa.array([data[start:end]]).cast(pa.string()), "\n").values
        yield pc.split_pattern(lines, separator), number + np.arange(len(lines))
        start, number = end + 1, number + len(lines)


def _quoted_rows(
    separator: str, data: bytes, start: int, number: int, width: int, report: Report
) -> Iterator[Row]:
    """Rows by the rules of CSV. A line that breaks them is read alone, so it cannot swallow the next."""
    lines = text_lines(data, start)
    returned: list[str] = []
    taken: list[str] = []

    def feed() -> Iterator[str]:
        while (line := returned.pop() if returned else next(lines, None)) is not None:
            taken.append(line)
            yield line

    unclosed = []
    while True:
        try:
            for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
                if len(taken) > 1 and width > 1 and all(t.count(separator) == width - 1 for t in taken):
                    raise csv.Error("two stray quotes joined whole rows")
                yield number, cells
                number += len(taken)
                taken.clear()
            break
        except csv.Error:
            line = taken[0].rstrip("\n").replace('\\"', '""')
            if line.count('"') % 2:
                unclosed.append(number)
            yield number, separators.split_line(line, separator)
            number += 1
            returned += reversed(taken[1:])
            taken.clear()
    if unclosed:
        report.warn(
            f"Line {unclosed[0]:,} opens a quote that it does not close "
            f"({counted(len(unclosed), 'such line')}). The quote was read as an ordinary character. "
            "Check that the file is complete."
        )


def _without_comments(
    grid: Grid, marks: tuple[str, ...], width: int, split: separators.Splitter, always: bool, report: Report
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
            marked &= spaced | alone | (grid.widths != width)
    if not marked.any():
        return grid
    mark = next(mark for mark in marks if first[int(marked.argmax())].as_py().startswith(mark))
    report.decide(
        "comment", mark, f"Skipped {counted(int(marked.sum()), 'comment line')} starting with {mark}."
    )
    cells: list[str] = []
    if above := int(marked.argmin()):
        cells = grid.rows(above - 1, above)[0][: grid.widths[above - 1]]
        if not re.match("# of |% ", cells[0]) or len(cells) == 1:
            cells[0] = cells[0].lstrip("".join(marks)).strip()
        cells = split(cells[0]) if len(cells) == 1 else cells
    return replace(grid.keep(np.flatnonzero(~marked)), comment=tuple(cells))
