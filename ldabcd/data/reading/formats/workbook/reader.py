"""Choose a workbook's sheet, and turn its values into a grid of cells."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data import limits
from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading import grid as grids
from ldabcd.data.reading.account import Account, quoted
from ldabcd.data.reading.formats.workbook.books import Book, OldBook, Rows, ZippedBook
from ldabcd.data.reading.grid import DATE, DURATION, NUMBER, TEXT, Batch, Cells, Grid, number_texts
from ldabcd.data.reading.inference.numbers import looks_numeric
from ldabcd.data.reading.unpack import ZIP
from ldabcd.errors import InputError

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 200, 20
# A sheet is passed over if another starts with this many times as much of a table.
_OUTWEIGHED = 5
_WORD_WEIGHT = 0.1
_LONG_TIME = r"^-?PT\d+H\d+M[\d.]+S$"
_STORED = {float: NUMBER, int: NUMBER, dt.date: DATE, dt.datetime: DATE, dt.timedelta: DURATION}


def read_workbook(data: bytes, options: ReadOptions, account: Account) -> Grid:
    """The cells of the chosen sheet, or of the first one that holds a table."""
    try:
        book: Book = ZippedBook(data) if data.startswith(ZIP) else OldBook(data)
        account.sheets = tuple(book.sheets)
        name = _choose(book, options.sheet)
        others = [other for other in book.sheets if other != name]
        also = f" The workbook also has {quoted(others)}." if others else ""
        account.decide("sheet", name, f"Read the sheet {name!r}.{also}")
        rows, first_column = book.rows(name)
        grid, survey = _grid(islice(rows, options.skip_rows or 0, None)), book.survey(name)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file raises anything, and a panic in Rust is no Exception
        raise InputError(
            f"The file cannot be opened as a workbook ({error}). It may be damaged or have a password. "
            "Save it again as .xlsx or CSV."
        ) from error
    if survey.has_unsaved_formulas:
        account.warn(
            "The workbook has formulas whose results were never saved, so they read as missing. "
            "Open it in a spreadsheet program and save it again."
        )
    return replace(grid, merges=[m._replace(column=m.column - first_column) for m in survey.merges])


def _choose(book: Book, wanted: object) -> str:
    if wanted is not None:
        for name in (str(wanted), *book.sheets):
            if name in book.sheets and name.strip().casefold() == str(wanted).strip().casefold():
                return name
        raise InputError(f"There is no sheet {wanted!r}. Choose one of {quoted(list(book.sheets), 20)}.")
    visible = [name for name, shown in book.sheets.items() if shown] or list(book.sheets)
    sizes = {}
    for name in visible if len(visible) > 1 else ():
        sizes[name] = _table_size(book, name)
        if sizes[visible[0]] * _OUTWEIGHED >= _PREVIEW_ROWS * _PREVIEW_COLUMNS:
            break  # no sheet can outweigh it, so the others need not be loaded
    return next((name for name in sizes if sizes[name] * _OUTWEIGHED >= max(sizes.values())), visible[0])


def _table_size(book: Book, name: str) -> float:
    """Roughly how much of a table a sheet starts with. Notes and contents pages have few numbers."""
    try:
        rows, _ = book.rows(name)
    except InputError:  # too large to load, which matters only if it is chosen
        return min(book.survey(name).cells * _WORD_WEIGHT, _PREVIEW_ROWS * _PREVIEW_COLUMNS)
    size = 0.0
    for _, row in islice(rows, _PREVIEW_ROWS):
        cells = [cell for cell in row if cell != ""][:_PREVIEW_COLUMNS]
        weights = [1 if looks_numeric(str(cell)) else _WORD_WEIGHT for cell in cells]
        size += sum(weights) * (1 if len(cells) > 1 else 0.1)
    return size


def _grid(rows: Rows) -> Grid:
    filled = ((line, row) for line, row in rows if row.count("") < len(row))
    kinds = []

    def batches() -> Iterator[Batch]:
        for first in filled:
            some = [first, *islice(filled, grids.BATCH_CELLS // len(first[1]))]
            lines, values = np.array([line for line, _ in some]), np.array([row for _, row in some], object)
            texts, stored = _spelled(values.T.ravel())
            columns = [texts.slice(start, len(lines)) for start in range(0, len(texts), len(lines))]
            batch = grids.batch_of_columns(columns, lines)
            kinds.append(stored.reshape(-1, len(lines))[:, np.isin(lines, batch.lines)])
            yield batch

    grid = grids.build_grid(batches(), limits.MAX_SHEET_CELLS)
    stored = np.concatenate(kinds, axis=1) if kinds else np.empty((0, 0))
    columns = [Cells(column.text, kind) for column, kind in zip(grid.columns, stored, strict=True)]
    while columns and not pc.max(pc.binary_length(columns[-1].text)).as_py():
        columns.pop()
    # A sheet has no short rows, only blank cells.
    return replace(grid, columns=columns, widths=np.full(len(grid), len(columns)))


def _spelled(values: np.ndarray) -> tuple[pa.Array, np.ndarray]:
    """The values as text, and how each was stored."""
    stored = np.array([_STORED.get(type(value), TEXT) for value in values], np.int8)
    is_number = stored == NUMBER
    numbers = number_texts(values[is_number].astype(float))
    others = pa.array(
        [cell if type(cell) is str else _text(cell) for cell in values[~is_number]], pa.string()
    )
    # calamine leaves an OpenDocument time as text if it lies outside a day.
    stored[np.flatnonzero(~is_number)[grids.flags(pc.match_substring_regex(others, _LONG_TIME))]] = DURATION
    places = np.where(is_number, np.cumsum(is_number), len(numbers) + np.cumsum(~is_number)) - 1
    return pa.concat_arrays([pc.fill_null(numbers, "NaN"), others]).take(places), stored


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return str(value.date() if isinstance(value, dt.datetime) and value.time() == dt.time() else value)
