"""The two shapes that cells take on their way to a table: a grid, then named columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data import limits

BATCH_CELLS = 500_000


@dataclass(frozen=True)
class Cells:
    """One column as trimmed text, with "" for a blank.

    `typed` marks cells that the file itself stores as numbers: their point is a decimal point.
    """

    text: pa.ChunkedArray
    typed: np.ndarray | None = None

    def keep(self, rows: np.ndarray) -> Cells:
        """The cells at these rising positions."""
        if len(rows) and rows[-1] - rows[0] == len(rows) - 1:
            text = self.text.slice(rows[0], len(rows))
        else:
            text = self.text.take(rows)
        return Cells(text, None if self.typed is None else self.typed[rows])


@dataclass(frozen=True)
class Grid:
    """Rows of cells, with the line each came from and the number of cells it had."""

    columns: list[Cells]
    lines: np.ndarray
    widths: np.ndarray
    # The last comment above the table, split into cells: it may hold the column names.
    comment: tuple[str, ...] = ()
    # Cells were cut at spaces, so a blank cell or a name of two words changes a row's length.
    spaced: bool = False

    def __len__(self) -> int:
        return len(self.lines)

    def keep(self, rows: np.ndarray) -> Grid:
        """The rows at these rising positions."""
        columns = [column.keep(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows], widths=self.widths[rows])

    def rows(self, start: int, stop: int) -> list[list[str]]:
        """A few rows as Python lists, padded to one length."""
        parts = [column.text[start:stop].to_pylist() for column in self.columns]
        return [list(row) for row in zip(*parts, strict=True)]


@dataclass
class RawTable:
    """Named columns. Those still in `Cells` have yet to be recognised as numbers or text."""

    names: list[str]
    columns: list[Cells | pd.Series]
    lines: np.ndarray | None = None
    separator: str | None = None
    declared_text: set[int] = field(default_factory=set)
    declared_roles: dict[int, str] = field(default_factory=dict)


def flags(mask: pa.ChunkedArray | pa.Array) -> np.ndarray:
    """An Arrow mask as a NumPy one, with null as False."""
    return np.array(pc.fill_null(mask, False), dtype=bool)


def text_cells(values: Sequence[str], typed: np.ndarray | None = None) -> Cells:
    return Cells(pa.chunked_array([pc.utf8_trim_whitespace(pa.array(values, pa.string()))]), typed)


def build_grid(batches: Iterable[tuple[pa.ListArray, np.ndarray]], cell_limit: int | None = None) -> Grid:
    """Join batches of (rows, line numbers) into a grid without empty rows, within the limits."""
    chunks: list[list[pa.Array]] = []
    lines, widths = [np.empty(0, np.int64)], [np.empty(0, np.int32)]
    count = 0
    for rows, numbers in batches:
        offsets = np.asarray(rows.offsets)
        cells = pc.utf8_trim_whitespace(rows.values)
        filled = np.concatenate([[0], np.cumsum(np.asarray(pc.binary_length(cells)) > 0, dtype=np.int32)])
        used = filled[offsets[1:]] > filled[offsets[:-1]]
        starts, sizes = offsets[:-1][used], np.diff(offsets)[used]
        width = max(len(chunks), int(sizes.max(initial=0)))
        limits.check_shape(count + len(starts), width, cell_limit=cell_limit)
        chunks += [[pa.repeat("", count)] for _ in range(width - len(chunks))]
        cells = pa.concat_arrays([cells, pa.array([""])])
        for position, column in enumerate(chunks):
            column.append(cells.take(np.where(position < sizes, starts + position, len(cells) - 1)))
        count += len(starts)
        lines.append(numbers[used])
        widths.append(sizes)
    columns = [Cells(pa.chunked_array(column, pa.string())) for column in chunks]
    return Grid(columns, np.concatenate(lines), np.concatenate(widths))


def batched(rows: Iterable[tuple[int, list[str]]]) -> Iterable[tuple[pa.ListArray, np.ndarray]]:
    """Pack (line number, cells) pairs for `build_grid`, so that few Python strings live at once."""
    cells: list[str] = []
    numbers: list[int] = []
    offsets, size = [0], 0

    def pack() -> tuple[pa.ListArray, np.ndarray]:
        packed = pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), pa.array(cells, pa.string()))
        return packed, np.array(numbers, dtype=np.int64)

    for number, row in rows:
        if not row:
            continue
        # A workbook stores a repeated text once, so its cells can far outweigh the file.
        size += sum(map(len, row))
        limits.check_bytes(size, unpacked=True)
        cells += row
        offsets.append(len(cells))
        numbers.append(number)
        if len(cells) >= BATCH_CELLS:
            yield pack()
            cells, offsets, numbers = [], [0], []
    yield pack()
