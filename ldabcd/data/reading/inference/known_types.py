"""Reading more rows of text with the types that a sample of them showed, so that none changes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Account
from ldabcd.data.reading.grid import Cells, RawTable, blanked
from ldabcd.data.reading.inference import missing, spelling
from ldabcd.data.reading.inference.columns import ColumnReader


@dataclass(frozen=True)
class KnownTypes:
    """The decimal mark of each number column; and each text column's missing markers and categories."""

    decimals: dict[str, str]
    markers: dict[str, tuple[str, ...]]
    categories: dict[str, list[str]]


def types_of(sample: pd.DataFrame, account: Account) -> KnownTypes:
    """What `build_table` decided. A column that is blank in the sample is text, which loses nothing."""
    decimals = {name: mark for name, mark in account.decimals.items() if sample[name].notna().any()}
    words = {name: sample[name].dropna().unique() for name in account.markers}
    few = {name: list(found) for name, found in words.items() if len(found) <= spelling.MOST_SPELLINGS}
    return KnownTypes(decimals, account.markers, few)


def build_as_known(raw: RawTable, known: KnownTypes, options: ReadOptions, account: Account) -> pd.DataFrame:
    reader = ColumnReader(raw, replace(options, number_columns=tuple(known.decimals)), account)
    columns = {}
    for name, cells in zip(raw.names, raw.columns, strict=True):
        assert isinstance(cells, Cells)
        if name in known.decimals:
            look = reader.look(cells)
            marks = reader.weigh(name, cells, look)
            values = reader.values(name, cells, look, known.decimals[name], marks) if marks else None
            columns[name] = np.full(len(cells.text), np.nan) if values is None else values
            continue
        markers = known.markers.get(name, missing.AMONG_WORDS if options.missing is None else options.missing)
        text = blanked(cells.text, missing.find(cells.text, markers))
        if name not in (options.text_columns or ()):
            text = spelling.as_known(spelling.composed(text), known.categories.get(name, ()))
        columns[name] = text.to_pandas()
    return pd.DataFrame(columns, copy=False)
