"""How a table was parsed, so that more rows of it are parsed alike and nothing is guessed twice."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import pandas as pd

from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.inference.spelling import MOST_SPELLINGS
from ldabcd.errors import InputError

_LAYOUT = ("separator", "header", "skip_rows")


@dataclass(frozen=True)
class Known:
    """How one column was parsed."""

    is_number: bool
    # Of numbers: the decimal mark if the file showed one, the unit or sign (None if it is unknown), and
    # words that stood for blanks.
    decimal: str | None = None
    unit: str | None = ""
    blanks: Sequence[str] = ()
    # Of text: the usual missing markers that are values here, such as NA for Namibia.
    values: Sequence[str] = ()


@dataclass(frozen=True)
class Parsing:
    """`given` has the user's reading options, and `found` the sheet, code page and header that were used."""

    columns: Mapping[str, Known] = field(default_factory=dict)
    given: Mapping[str, Any] = field(default_factory=dict)
    found: Mapping[str, Any] = field(default_factory=dict)
    # The rest is not stored. `needed` are the columns that mark the right sheet and header.
    categories: Mapping[str, Sequence[str]] = field(default_factory=dict)
    needed: Sequence[str] = ()
    # The rows are more of the same file, so they cannot differ in a column's type or decimal mark.
    is_settled: bool = False

    def as_text(self) -> str:
        """JSON. pandas copies a table's attrs at every step, and only a text costs nothing to copy."""
        columns = {name: {k: v for k, v in vars(c).items() if v} for name, c in self.columns.items()}
        return json.dumps({"columns": columns, "given": self.given, "found": self.found})

    @classmethod
    def of_text(cls, text: str) -> Parsing:
        try:
            stored = json.loads(text)
            columns = {name: Known(**{"is_number": False} | c) for name, c in stored["columns"].items()}
            if not {known.decimal for known in columns.values()} <= {None, ".", ","}:
                raise ValueError
            return cls(columns, given_options(ReadOptions(**stored["given"])), dict(stored["found"]))
        except (ValueError, TypeError, KeyError, AttributeError):
            raise InputError(
                "The record of how the first table was parsed is damaged. Read that table again."
            ) from None

    @classmethod
    def of_table(cls, table: pd.DataFrame) -> Parsing:
        if not isinstance(table, pd.DataFrame) or "parsing" not in table.attrs:
            raise InputError("like must be a table that read_table returned, or that of a saved run.")
        parsing = cls.of_text(table.attrs["parsing"])
        return replace(parsing.with_categories_of(table), needed=tuple(parsing.columns))

    def with_categories_of(self, table: pd.DataFrame) -> Parsing:
        texts = [name for name in table if name in self.columns and not self.columns[name].is_number]
        words = {name: table[name].dropna().unique() for name in texts}
        few = {name: list(map(str, found)) for name, found in words.items() if len(found) <= MOST_SPELLINGS}
        return replace(self, categories={**few, **self.categories})

    def completed(self, options: ReadOptions, names: Sequence[str]) -> ReadOptions:
        """The options, with what the user said before about the values of these columns."""
        chosen = {*(options.text_columns or ()), *(options.number_columns or ())}
        more = {
            option: [
                *(getattr(options, option) or ()),
                *(name for name in self.given.get(option, ()) if name in names and name not in chosen),
            ]
            for option in ("text_columns", "number_columns")
        }
        missing = self.given.get("missing") if options.missing is None else options.missing
        return replace(options, missing=missing, **more)  # type: ignore[arg-type]

    def layouts(self) -> list[dict[str, Any]]:
        """Options to try in turn. A layout that the file shows by itself comes first: it skips no rows."""
        usual = {option: value for option, value in self.given.items() if option == "comment"}
        layout = {k: v for k, v in {**self.found, **self.given}.items() if k in _LAYOUT}
        sheets = [{"sheet": self.found["sheet"]}, {}] if "sheet" in self.found else [{}]
        return [usual | sheet | more for sheet in sheets for more in ([{}, layout] if layout else [{}])]


def given_options(options: ReadOptions) -> dict[str, Any]:
    return {option: value for option, value in asdict(options).items() if value is not None}
