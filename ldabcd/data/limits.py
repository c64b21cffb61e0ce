"""How large a table may be. Past a limit it is refused, before it can exhaust the memory."""

from __future__ import annotations

from ldabcd.errors import InputError

MAX_BYTES = 1024**3
MAX_LINE_BYTES = 8 * 1024**2
MAX_ROWS = 10_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000
# JSON and workbooks pass through Python objects, which take several times the room of their text.
MAX_JSON_BYTES = 256 * 1024**2
MAX_JSON_CONTAINERS = 10_000_000
MAX_SHEET_CELLS = 25_000_000

_IN_PARTS = "The command ldabcd run takes CSV and Parquet files of any size."


class TooLargeError(InputError):
    """A table that could still be read in parts, if its format allows."""


def check_bytes(size: int, *, unpacked: bool = False, limit: int | None = None) -> None:
    """Refuse a file of more than `limit` bytes (by default `MAX_BYTES`)."""
    limit = MAX_BYTES if limit is None else limit
    if size > limit:
        raise TooLargeError(
            f"The file is over the limit of {limit / 1024**2:,.0f} MB{' once unpacked' if unpacked else ''}. "
            f"Save a sample of its rows, or only the columns you need. {_IN_PARTS}"
        )


def check_shape(rows: int, columns: int, *, cell_limit: int | None = None) -> None:
    """Refuse a table with too many rows, columns or cells (by default `MAX_CELLS`)."""
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns, over the limit of {MAX_COLUMNS:,}. "
            "Save only the columns you need, with one row for each thing to be grouped."
        )
    if rows > MAX_ROWS:
        raise TooLargeError(
            f"The table is over the limit of {MAX_ROWS:,} rows. Save a sample of its rows. {_IN_PARTS}"
        )
    check_cells(rows * columns, cell_limit)


def check_cells(cells: int, limit: int | None = None) -> None:
    """Refuse more than `limit` cells (by default `MAX_CELLS`)."""
    limit = MAX_CELLS if limit is None else limit
    if cells > limit:
        raise TooLargeError(
            f"The table is over the limit of {limit:,} cells (rows × columns). "
            f"Save a sample of its rows, or only the columns you need. {_IN_PARTS}"
        )


def check_line(size: int) -> None:
    """Refuse a line of text too long to be a row."""
    if size > MAX_LINE_BYTES:
        raise InputError(
            f"A line of the file is over the limit of {MAX_LINE_BYTES / 1024**2:,.0f} MB. "
            "Save the table with one row on each line."
        )
