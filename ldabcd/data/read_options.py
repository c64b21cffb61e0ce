"""What the user can tell the reader. It imports nothing heavy, so that `--help` is immediate."""

from __future__ import annotations

import codecs
from dataclasses import dataclass

from ldabcd.errors import InputError

FORMATS = ("text", "excel", "parquet", "json", "arff", "orange", "spss", "stata")
WHITESPACE = "whitespace"
SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", WHITESPACE: WHITESPACE}
_SEPARATOR_SPELLINGS = {**SEPARATOR_NAMES, "\\t": "\t", " ": WHITESPACE, "space": WHITESPACE}


@dataclass(frozen=True)
class ReadOptions:
    """Every decision of the reader. None leaves it to detection. `OPTION_HELP` explains each."""

    format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    skip_footer: int | None = None
    comment: str | None = None
    sheet: str | None = None
    missing: tuple[str, ...] | None = None
    text_columns: tuple[str, ...] | None = None
    number_columns: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        # Widgets, flags and saved runs spell these in several ways; the reader sees one.
        for option in ("missing", "text_columns", "number_columns"):
            if (value := getattr(self, option)) is not None:
                items = [value] if isinstance(value, str | int | float) else value
                object.__setattr__(self, option, tuple(str(item) for item in items))
        if self.separator is not None:
            object.__setattr__(self, "separator", _SEPARATOR_SPELLINGS.get(self.separator, self.separator))
        if self.thousands in ("none", "space"):
            object.__setattr__(self, "thousands", "" if self.thousands == "none" else " ")
        self._check()

    def _check(self) -> None:
        if self.format not in (None, *FORMATS):
            raise InputError(f"Unknown format {self.format!r}. Choose one of: {', '.join(FORMATS)}.")
        separator = self.separator
        if separator not in (None, WHITESPACE) and not (
            isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\n\0'
        ):
            raise InputError(f"The separator must be one character or one of: {', '.join(SEPARATOR_NAMES)}.")
        if self.decimal not in (None, ".", ","):
            raise InputError('The decimal mark must be "." or ",".')
        if self.thousands not in (None, "", ".", ",", " ", "'"):
            raise InputError('The thousands mark must be ",", ".", "\'", "space" or "none".')
        if self.decimal and self.decimal == self.thousands:
            raise InputError("The decimal mark and the thousands mark must differ.")
        if self.header is not None and not isinstance(self.header, bool):
            raise InputError("header must be True or False. Use skip_rows for lines above the column names.")
        for option in ("skip_rows", "skip_footer"):
            if (count := getattr(self, option)) is not None and not (isinstance(count, int) and count >= 0):
                raise InputError(f"{option} must be a whole number, zero or more.")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"Unknown encoding {self.encoding!r}. Try utf-8, utf-16, cp1252 or cp1251."
                ) from None


# The dashboard's controls. Messages use the same words, which are also those of the keywords and flags.
OPTION_LABELS = {
    "format": "Format",
    "encoding": "Encoding",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "thousands": "Thousands mark",
    "header": "Header",
    "skip_rows": "Rows to skip",
    "skip_footer": "Footer rows to skip",
    "comment": "Comment mark",
    "sheet": "Sheet",
    "missing": "Missing markers",
    "text_columns": "Text columns",
    "number_columns": "Number columns",
}
OPTION_HELP: dict[str, str] = {
    "format": "The kind of file: text, excel (any workbook), parquet, json, arff, orange, spss or stata.",
    "encoding": "How letters are stored, such as utf-8, utf-16, cp1252 or cp1251.",
    "separator": "What stands between cells: comma, semicolon, tab, pipe, whitespace or any one character.",
    "decimal": "The decimal mark, a point or a comma.",
    "thousands": "The mark between thousands: a comma, a point, an apostrophe, space or none.",
    "header": "Whether the table's first row holds the column names.",
    "skip_rows": "How many lines of the file come before the table and its column names.",
    "skip_footer": "How many rows at the end are notes or totals, not data. 0 keeps subtotals too.",
    "comment": "The character that starts a comment line, or none.",
    "sheet": "The name of the worksheet to read.",
    "missing": "The words or numbers that mean a missing value, in place of the usual ones such as NA and ?.",
    "text_columns": "Columns to keep as text, exactly as written.",
    "number_columns": "Columns to read as numbers, with any other cell counted as missing.",
}
