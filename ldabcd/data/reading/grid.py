"""The two shapes that cells take on their way to a table: a grid, then named columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data import limits

BATCH_CELLS = 500_000
# How a workbook or JSON stores a cell. A number's point is a decimal point, a date is in ISO 8601, and a
# duration is as Python prints it.
TEXT, NUMBER, DATE, DURATION = range(4)

Texts: TypeAlias = pa.Array | pa.ChunkedArray


@dataclass(frozen=True)
class Cells:
    """One column as trimmed text, with "" for a blank.

    `stored` says how the file stores each cell (`TEXT`, `NUMBER`, …), if its cells have types.
    """

    text: pa.ChunkedArray
    stored: np.ndarray | None = None

    def keep(self, rows: np.ndarray) -> Cells:
        """The cells at these rising positions."""
        if len(rows) and rows[-1] - rows[0] == len(rows) - 1:
            text = self.text.slice(rows[0], len(rows))
            return Cells(text, None if self.stored is None else self.stored[rows[0] : rows[-1] + 1])
        return self.take(rows)

    def take(self, rows: np.ndarray) -> Cells:
        return Cells(self.text.take(rows), None if self.stored is None else self.stored[rows])


class Merge(NamedTuple):
    """A worksheet's cell that is merged downwards, from one line to another."""

    column: int
    first_line: int
    last_line: int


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
    merges: Sequence[Merge] = ()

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
    """Named columns: a Series where the file declares the type, and `Cells` where it must be recognised."""

    names: list[str]
    columns: list[Cells | pd.Series]
    lines: np.ndarray | None = None
    separator: str | None = None
    declared_roles: dict[int, str] = field(default_factory=dict)
    # What to call a row in a warning, if not by its number among these.
    place: Callable[[int], str] | None = None


class Batch(NamedTuple):
    """Some rows on their way into a grid: trimmed, padded to one length, and none of them empty."""

    columns: list[Texts]
    lines: np.ndarray
    widths: np.ndarray


def flags(mask: Texts) -> np.ndarray:
    """An Arrow mask as a NumPy one, with null as False."""
    return np.array(pc.fill_null(mask, False), dtype=bool)


def blanked(texts: Texts, absent: np.ndarray) -> pa.ChunkedArray:
    """The texts with null where `absent`."""
    # Not `if_else`: before version 24, Arrow garbles a sliced array when the other choice is a scalar.
    texts = texts.take(pa.array(np.arange(len(texts)), mask=absent)) if absent.any() else texts
    return texts if isinstance(texts, pa.ChunkedArray) else pa.chunked_array([texts])


def number_texts(values: np.ndarray, point: bool = False) -> pa.Array:
    """The shortest texts that read back as these floats, null for NaN. `point` writes 1 as 1.0."""
    texts = pa.array(values, from_pandas=True).cast(pa.string())
    sizes = np.abs(values)
    # Arrow turns to exponents at 1e10, where people still expect digits.
    if (long := (sizes >= 1e10) & (sizes < 1e16)).any():
        digits = [repr(float(str(value))).removesuffix(".0") for value in values[long]]
        texts = pc.replace_with_mask(texts, pa.array(long), pa.array(digits))
    if point and (whole := (values == np.floor(values)) & (sizes < 1e16)).any():
        texts = pc.binary_join_element_wise(texts, pc.if_else(whole, ".0", ""), "")
    return texts


def text_cells(values: Sequence[str], stored: np.ndarray | None = None) -> Cells:
    return Cells(pa.chunked_array([pc.utf8_trim_whitespace(pa.array(values, pa.string()))]), stored)


def build_grid(batches: Iterable[Batch], cell_limit: int | None = None) -> Grid:
    """Join the batches, within the limits."""
    chunks: list[list[pa.Array]] = []
    lines, widths = [np.empty(0, np.int64)], [np.empty(0, np.int32)]
    count = 0
    for batch in batches:
        width = max(len(chunks), len(batch.columns))
        limits.check_shape(count + len(batch.lines), width, cell_limit=cell_limit)
        chunks += [[pa.repeat("", count)] for _ in range(width - len(chunks))]
        for column, cells in zip(chunks, batch.columns, strict=False):
            column += cells.chunks if isinstance(cells, pa.ChunkedArray) else [cells]
        for column in chunks[len(batch.columns) :]:
            column.append(pa.repeat("", len(batch.lines)))
        count += len(batch.lines)
        lines.append(batch.lines)
        widths.append(batch.widths)
    columns = [Cells(pa.chunked_array(column, pa.string())) for column in chunks]
    return Grid(columns, np.concatenate(lines), np.concatenate(widths))


def batch_of_rows(rows: pa.ListArray, lines: np.ndarray) -> Batch:
    offsets = np.asarray(rows.offsets)
    cells = pc.utf8_trim_whitespace(rows.values)
    filled = np.concatenate([[0], np.cumsum(np.asarray(pc.binary_length(cells)) > 0, dtype=np.int32)])
    used = filled[offsets[1:]] > filled[offsets[:-1]]
    starts, sizes = offsets[:-1][used], np.diff(offsets)[used]
    width = int(sizes.max(initial=0))
    limits.check_shape(len(starts), width)
    cells = pa.concat_arrays([cells, pa.array([""])])
    columns = [cells.take(np.where(i < sizes, starts + i, len(cells) - 1)) for i in range(width)]
    return Batch(columns, lines[used], sizes)


def batch_of_columns(columns: Sequence[Texts], lines: np.ndarray) -> Batch:
    trimmed = [pc.utf8_trim_whitespace(column) if _may_hold_spaces(column) else column for column in columns]
    used = np.zeros(len(lines), bool)
    for column in trimmed:
        used |= np.asarray(pc.binary_length(column)) > 0
        if used.all():
            break
    else:
        trimmed, lines = [pc.filter(column, used) for column in trimmed], lines[used]
    return Batch(trimmed, lines, np.full(len(lines), len(columns), np.int32))


def may_hold(texts: Texts, signs: bytes) -> bool:
    """A quick look at the bytes. A slice shares them with the cells around it, so yes may be wrong."""
    return any((block.view(np.uint8) == sign).any() for block in _bytes_of(texts) for sign in signs)


def may_hold_letters(texts: Texts) -> bool:
    return any(block.view(np.uint8).max() >= ord("A") for block in _bytes_of(texts))


def _bytes_of(texts: Texts) -> Iterator[np.ndarray]:
    buffers = (chunk.buffers()[2] for chunk in getattr(texts, "chunks", [texts]))
    return (np.frombuffer(buffer, np.int8) for buffer in buffers if buffer)


def _may_hold_spaces(texts: Texts) -> bool:
    """One look at the bytes spares most columns a copy. As signed bytes, those beyond ASCII are negative."""
    return any(block.min() <= ord(" ") for block in _bytes_of(texts))


def batched(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Batch]:
    """Pack (line number, cells) pairs for `build_grid`, so that few Python strings live at once."""
    cells: list[str] = []
    numbers: list[int] = []
    offsets = [0]

    def pack() -> Batch:
        packed = pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), pa.array(cells, pa.string()))
        return batch_of_rows(packed, np.array(numbers, dtype=np.int64))

    for number, row in rows:
        cells += row
        offsets.append(len(cells))
        numbers.append(number)
        if len(cells) >= BATCH_CELLS:
            yield pack()
            cells, offsets, numbers = [], [0], []
    yield pack()
