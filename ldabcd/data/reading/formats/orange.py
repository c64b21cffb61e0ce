"""Read the header of Orange's tables: rows of names, types and roles, or names such as cD#species."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ldabcd.data.reading.formats import declared
from ldabcd.data.reading.grid import Cells, Grid, RawTable, blanked
from ldabcd.data.reading.inference import missing
from ldabcd.data.reading.inference.numbers import looks_numeric
from ldabcd.errors import InputError

_TYPES = {"c", "continuous", "d", "discrete", "s", "string", "text", "t", "time", "basket"}
_ROLES = {"class": "label", "c": "label", "meta": "ignored", "m": "ignored", "ignore": "ignored"}
_ROLES |= {"i": "ignored", "weight": "ignored", "w": "ignored"}
_MISSING = {"?", ".", "~", "nan", "NA"}
_PREFIXED = re.compile(r"([cmi]?)([CDST]?)(?<=.)#(.+)")


def has_orange_header(grid: Grid, suffix: str) -> bool:
    """Whether the second row names types, and the third, unless it is blank, names roles."""
    if len(grid) < 3:
        return False
    _, types, third = grid.rows(0, 3)
    known = [cell for cell in types if cell in _TYPES]
    # A discrete column may list its values in place of a type.
    if not known or not all(cell in _TYPES or " " in cell or not cell for cell in types):
        return False
    if grid.lines[2] - grid.lines[1] > 1:
        return suffix == ".tab" or any(len(cell) > 1 for cell in known) or any(map(looks_numeric, third))
    words = [word for cell in third for word in cell.split()]
    plain = suffix == ".tab" or "" in third or any(len(word) > 1 for word in words)
    return plain and all(word in _ROLES or "=" in word or word.startswith("-") for word in words)


def read_orange(grid: Grid) -> RawTable:
    has_roles = len(grid) > 2 and grid.lines[2] - grid.lines[1] == 1
    if len(grid) <= 2 + has_roles:
        raise InputError("An Orange table needs rows of names, types and roles, then data. Check the file.")
    names, types, roles = grid.rows(0, 3)
    body = grid.keep(np.arange(2 + has_roles, len(grid)))
    width = max(position + 1 for position, name in enumerate(names) if name or types[position])
    table = RawTable(names[:width], list(body.columns[:width]), body.lines)
    for position in range(width):
        table.columns[position] = _typed(body.columns[position], types[position])
        for word in roles[position].split() if has_roles else ():
            if word in _ROLES:
                table.declared_roles[position] = _ROLES[word]
    return table


def apply_prefixes(table: RawTable) -> None:
    """Move the roles out of names such as cD#species, if every name has such a prefix or the class does."""
    found = [_PREFIXED.fullmatch(name) for name in table.names]
    if not (all(found) or any(match and match[1] and match[2] for match in found)):
        return
    for position, match in enumerate(found):
        if match:
            table.names[position] = match[3]
            if match[1]:
                table.declared_roles[position] = _ROLES[match[1]]
            if isinstance(cells := table.columns[position], Cells):
                table.columns[position] = _typed(cells, match[2].lower())


def _typed(cells: Cells, kind: str) -> Cells | pd.Series:
    """The column as its declared type. Numbers are left to the reader, which knows their many spellings."""
    if kind in ("", "c", "continuous", "basket"):
        return cells
    if kind in ("s", "string", "text"):
        return blanked(cells.text, missing.find(cells.text, ("?",))).to_pandas()
    levels = [] if kind in _TYPES else [level.replace("\\ ", " ") for level in re.split(r"(?<!\\) +", kind)]
    texts = blanked(cells.text, missing.find(cells.text, tuple(_MISSING - set(levels))))
    if kind in ("t", "time"):
        return cells if looks_numeric(cells.text[0].as_py()) else declared.dates(texts)
    return declared.nominal(texts, levels)
