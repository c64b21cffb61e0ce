"""The reader's entry points: recognise the format, then run its stages."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ldabcd.data.limits import TooLargeError
from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading import formulas
from ldabcd.data.reading.account import Account, Reading, quoted
from ldabcd.data.reading.formats import arff, orange, records
from ldabcd.data.reading.formats.delimited import split_text
from ldabcd.data.reading.formats.parquet import read_parquet
from ldabcd.data.reading.formats.statistical import read_statistical
from ldabcd.data.reading.formats.workbook.reader import read_workbook
from ldabcd.data.reading.grid import Cells, RawTable
from ldabcd.data.reading.inference.encoding import to_utf8
from ldabcd.data.reading.inference.layout import find_table
from ldabcd.data.reading.parsing import Parsing, given_options
from ldabcd.data.reading.table import build_table, unique_names
from ldabcd.data.reading.unpack import FileOrBytes, load
from ldabcd.errors import InputError

SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".data", ".psv", ".tab", ".arff"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".sav", ".zsav", ".dta"),
    *(".parquet", ".pq", ".json", ".jsonl", ".ndjson"),
    *(".gz", ".bz2", ".xz", ".zip"),
)
_TITLES = {
    "text": "delimited text",
    "excel": "a workbook",
    "parquet": "Parquet",
    "json": "JSON",
    "arff": "ARFF",
    "orange": "an Orange table",
    "spss": "SPSS data",
    "stata": "Stata data",
}
# How the files of each binary format begin.
_SIGNATURES = {
    # A zip archive, an Office container, or a bare worksheet.
    "excel": rb"PK\x03\x04|\xd0\xcf\x11\xe0|\t(\0\x04|[\x02\x04]\x06)\0",
    "parquet": rb"PAR1\x15",
    "spss": rb"\$FL[23]@\(#\)",
    "stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
}
_DETECT = ReadOptions()
_MOST_WARNINGS = 20


def read(
    source: FileOrBytes, name: str | None = None, options: ReadOptions = _DETECT, like: Parsing | None = None
) -> Reading:
    """Read a table, with the account of what was decided. `name` is the file's name, for bytes."""
    account = Account()
    if hasattr(source, "encoding"):  # a text stream is already decoded
        options = replace(options, encoding=None)
    try:
        if like:
            kind, raw, account = _extract_like(*load(source, name, account), options, like, account)
        else:
            kind, raw = _extract(*load(source, name, account), options, Parsing(), account)
        table = build_table(raw, options, account, like)
    except MemoryError:
        raise InputError(
            "There is not enough memory to read this file. Save a sample of its rows, or only the "
            "columns you need."
        ) from None
    account.decide("format", kind, f"Read as {_TITLES[kind]}.")
    decisions = (account.decisions[-1], *account.decisions[:-1])
    shown = account.warnings[:_MOST_WARNINGS]
    if hidden := len(account.warnings) - len(shown):
        shown.append(f"There are {hidden:,} more warnings. Check the separator, header and missing markers.")
    table.attrs["notes"] = [decision.text for decision in decisions] + shown
    record(table, options, account)
    return Reading(table, decisions, tuple(shown), account.sheets, account.written)


def record(table: pd.DataFrame, options: ReadOptions, account: Account) -> None:
    """Leave on the table the roles that its file declares, and how it was parsed."""
    if account.roles:
        table.attrs["roles"] = account.roles
    found = {
        d.option: d.value
        for d in account.decisions
        if d.option in ("sheet", "header", "encoding") and d.value
        if not (d.option == "encoding" and str(d.value).lower().startswith("utf"))
    }
    table.attrs["parsing"] = Parsing(account.columns, given_options(options), found).as_text()


def read_table(
    source: FileOrBytes,
    *,
    format: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    skip_footer: int | None = None,
    comment: str | None = None,
    sheet: str | None = None,
    missing: Sequence[str] | None = None,
    text_columns: Sequence[str] | None = None,
    number_columns: Sequence[str] | None = None,
    like: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Read a table as people save them: text, workbooks, Parquet, JSON, ARFF, Orange, SPSS or Stata.

    Every option left at None is detected.

    Parameters
    ----------
    source : path, bytes or open file
        A local file. Wrap a table's text in `io.StringIO`.
    format : {"text", "excel", "parquet", "json", "arff", "orange", "spss", "stata"}, optional
        "excel" covers OpenDocument spreadsheets too.
    encoding : str, optional
        Such as "utf-8" or "cp1252".
    separator : str, optional
        One character, or "whitespace".
    decimal, thousands : str, optional
        The marks inside numbers. `thousands` may also be "space" or "none".
    header : bool, optional
        Whether the table's first row holds the column names.
    skip_rows, skip_footer : int, optional
        Lines above the table, and rows of notes or totals below it. `skip_footer=0` keeps subtotals too.
    comment : str, optional
        What starts a comment line, or "none".
    sheet : str, optional
        The name of a worksheet.
    missing : list of str, optional
        What means "no value", in place of the usual markers. Blank cells always do.
    text_columns, number_columns : list of str, optional
        Names of columns to keep as text, and to read as numbers whatever else they hold.
    like : DataFrame, optional
        A table that `read_table` returned, or that of a saved run. Each column is parsed as it was
        there, unless this file plainly differs, which is then a warning. Use it for new rows.

    Returns
    -------
    DataFrame
        Every column, with unique names, numbers parsed and nothing imputed. `attrs["notes"]` says
        what was decided. Anything doubtful is also a `UserWarning`.

    Raises
    ------
    InputError
        If the file cannot be read. The message names the cause and the remedy.
    """
    given: dict[str, Any] = {k: value for k, value in locals().items() if k not in ("source", "like")}
    reading = read(source, None, ReadOptions(**given), None if like is None else Parsing.of_table(like))
    for text in reading.warnings:
        warnings.warn(text, stacklevel=2)
    return reading.table


def _extract_like(
    data: bytes, suffix: str, options: ReadOptions, like: Parsing, opened: Account
) -> tuple[str, RawTable, Account]:
    """The sheet and layout that give most of the first table's columns. The user's options always hold."""
    ways, tried, best, most = like.layouts(), [], None, -1
    for way in ways:
        if (how := ReadOptions(**way | given_options(options))) in tried:
            continue
        tried.append(how)
        account = Account(list(opened.decisions))
        try:
            kind, raw = _extract(data, suffix, how, like, account)
        except InputError as error:
            if isinstance(error, TooLargeError):
                raise
        else:
            if (count := len(set(like.needed) & set(unique_names(raw.names, Account())))) > most:
                best, most = (kind, raw, account), count
        if most == len(like.needed):
            break
        ways += [{"sheet": sheet} for sheet in account.sheets if {"sheet": sheet} not in ways]
    if best is None:
        return *_extract(data, suffix, options, like, opened), opened
    account, before = best[2], like.found.get("sheet")
    sheet = next((d.value for d in account.decisions if d.option == "sheet"), None)
    if len(account.sheets) > 1 and before not in (None, sheet) and options.sheet is None:
        why = "lacks the columns here" if before in account.sheets else "is not in this workbook"
        account.warn(f"The first table's sheet, {before!r}, {why}, so {sheet!r} was read.")
    return best


def _extract(
    data: bytes, suffix: str, options: ReadOptions, like: Parsing, account: Account
) -> tuple[str, RawTable]:
    """The format and its columns. Content decides before the suffix, since files get misnamed."""
    kind = options.format or next((k for k, start in _SIGNATURES.items() if re.match(start, data)), None)
    if not data or data.isspace():
        raise InputError("The file is empty. Check that it was saved in full, or choose another.")
    if kind == "excel":
        return "excel", find_table(read_workbook(data, options, account), options, account)
    if kind == "parquet":
        return "parquet", read_parquet(data)
    if kind in ("spss", "stata"):
        return kind, read_statistical(data, kind, options, like, account)
    data = _without_fence(to_utf8(data, options.encoding, account, usual=like.found.get("encoding")))
    if not kind:
        _refuse_non_tables(data)
    if kind == "arff" or (not kind and arff.is_arff(data, suffix)):
        return "arff", arff.read_arff(data, account)
    if kind == "json" or (not kind and (records.is_json(data) or suffix in (".json", ".jsonl", ".ndjson"))):
        return "json", records.read_json(data, options, account)
    grid, dialect = split_text(data, options, account)
    if kind == "orange" or (
        not kind and options.header is not False and orange.has_orange_header(grid, suffix)
    ):
        return "orange", orange.read_orange(grid)
    table = find_table(grid, options, account)
    table.separator = dialect.separator
    if b"'" in data:
        restore_defused(table, account)
    if not kind:
        orange.apply_prefixes(table)
    return "text", table


def is_delimited(data: bytes) -> bool:
    """Whether UTF-8 text is a table of cells, as against the other formats that are text."""
    _refuse_non_tables(data)
    return not (arff.is_arff(data, "") or records.is_json(data))


def restore_defused(table: RawTable, account: Account) -> None:
    """Take off the apostrophe that an export puts before text such as +ve."""
    written, table.names = table.names, formulas.restore_names(table.names)
    changed = {position for position, name in enumerate(table.names) if name != written[position]}
    for position, cells in enumerate(table.columns):
        if isinstance(cells, Cells) and (text := formulas.restore(cells.text)) is not None:
            table.columns[position] = Cells(text)
            changed.add(position)
    if changed:
        where = quoted([table.names[position] for position in sorted(changed)])
        account.decide(
            "format", None, f"Dropped the ' that keeps text from running as a formula, in {where}."
        )


def _without_fence(data: bytes) -> bytes:
    """Blank out the Markdown code fence around pasted text, keeping the line numbers."""
    fence = re.match(rb"(\s*)```.*", data)
    return fence[1] + data[fence.end() :].rstrip().removesuffix(b"```") if fence else data


def _refuse_non_tables(data: bytes) -> None:
    if re.match(rb"\s*<(!doctype|html|\?xml|table|head|meta)[\s>]", data, re.IGNORECASE):
        raise InputError(
            "The file is a web page or XML, not a table. Download the raw file, or open it in a "
            "spreadsheet program and save it as CSV."
        )
    if data.startswith(b"version https://git-lfs"):
        raise InputError("The file is a Git LFS pointer, not the data. Run `git lfs pull` and open it again.")
