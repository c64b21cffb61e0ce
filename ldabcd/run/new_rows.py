"""Making sure that a new file means by its cells what a run's table did."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data.cells import MAX_LEVELS, as_codes, as_flags, cell_as_word
from ldabcd.data.columns import times
from ldabcd.data.columns.facts import ranks_in
from ldabcd.data.columns.feature import Feature, levels_of
from ldabcd.data.inputs import named_features
from ldabcd.data.per_person import summed_by
from ldabcd.data.reading import Decision, Reading, ReadOptions, read
from ldabcd.data.reading.inference import missing
from ldabcd.data.reading.parsing import Known, Parsing, given_options
from ldabcd.data.reading.unpack import FileOrBytes
from ldabcd.data.wording import listed
from ldabcd.run.record import Run


@dataclass(frozen=True)
class NewRows(Reading):
    """``table`` is parsed as the run's was. ``measured`` are the columns whose values the run used."""

    measured: frozenset[str] = frozenset()

    @classmethod
    def of(cls, run: Run, reading: Reading) -> NewRows:
        """InputError if a searched column is absent."""
        if is_log(run, reading.table):
            key = str(run.source.one_row_per)
            done = Decision("format", None, f"Summed up to one row for each {key}, as the run's table was.")
            reading = summed_up(replace(reading, decisions=(*reading.decisions, done)), key, run.columns)
        measured = frozenset(c.name for c in run.roles if c.role not in ("ignored", "identifier", "label"))
        warnings = (*reading.warnings, *doubts(run, reading.table))
        return cls(reading.table, reading.decisions, warnings, reading.sheets, reading.written, measured)

    def as_written(self, typed: bool) -> set[str]:
        """The columns to give back as written: for a format with types, all but those of numbers."""
        return {
            name
            for name, cells in ({} if self.written is None else self.written).items()
            if not (typed and _is_number(self.table[name], cells, name in self.measured))
        }

    def as_given(self, typed: bool = False) -> pd.DataFrame:
        """The user's cells as they were written. For a format with types, measurements are numbers."""
        if self.written is None:
            return self.table
        kept = self.as_written(typed)
        return pd.DataFrame(
            {name: (self.written if name in kept else self.table)[name] for name in self.table}
        )


def summed_up(reading: Reading, key: str, earlier: Collection[str] = ()) -> Reading:
    """A log with one row for each value of ``key``. What was doubtful in that joins its warnings."""
    table, warnings = summed_by(reading.table, named_features(reading.table, [key])[0], earlier)
    return replace(reading, table=table, warnings=(*reading.warnings, *warnings), written=None)


def read_new_rows(
    run: Run, source: FileOrBytes, name: str | None = None, options: Mapping[str, Any] | None = None
) -> NewRows:
    """``options`` are the user's for this file, and overrule the run's."""
    return NewRows.of(run, read(source, name, ReadOptions(**options or {}), parsing_of(run)))


def parsing_of(run: Run) -> Parsing:
    """The reader's record, where it has one that agrees with what the features were searched as."""
    given = ReadOptions(**run.source.read_options)
    if run.source.parsing:
        parsing = Parsing.of_text(run.source.parsing)
    else:
        parsing = Parsing(given=given_options(given), found={"sheet": given.sheet} if given.sheet else {})
    columns, categories = dict(parsing.columns), {}
    for feature in run.preparation.parts:
        known = columns.get(feature.name)
        if feature.indicators or (feature.notation != "number" and not feature.levels):
            continue
        if not all(map(_is_numeral, feature.levels)):
            categories[feature.name] = feature.levels
            values = [level for level in feature.levels if level in missing.AMONG_WORDS]
            columns[feature.name] = known if known and not known.is_number else Known(False, values=values)
        elif not feature.levels and not (known and known.is_number):
            decimal = given.decimal or {".": ",", ",": "."}.get(given.thousands or "")
            columns[feature.name] = Known(True, decimal, unit=None, blanks=feature.gaps.codes)
    needed = [key] if (key := run.source.one_row_per) else run.preparation.searched
    return replace(parsing, columns=columns, categories=categories, needed=needed)


def is_log(run: Run, table: pd.DataFrame) -> bool:
    """Whether the run's table was summed up from a log, and this one has yet to be."""
    key, has_features = run.source.one_row_per, set(run.preparation.searched) <= set(table)
    return key in table and not (has_features and table[key].dropna().is_unique)


def _is_numeral(word: str) -> bool:
    """Whether a number is spelt so as a category: 1.5 is, but not 1.50 or 007."""
    try:
        return cell_as_word(float(word)) == word
    except ValueError:
        return False


def _is_number(parsed: pd.Series, cells: pd.Series, is_measured: bool) -> bool:
    """Whether to write a column as numbers. One that the run did not measure must lose no digit or sign."""
    if parsed.dtype.kind not in "iuf" or cells.dtype.kind in "iuf":
        return False
    return is_measured or all(
        word in missing.AMONG_NUMBERS or _is_numeral(word.removesuffix(".0"))
        for word in cells.dropna().unique()
    )


def doubts(run: Run, table: pd.DataFrame) -> list[str]:
    """Sentences on features whose new cells are unlike the run's. The table must have every feature."""
    found = []
    columns = run.preparation.columns_by_name(table)
    for feature in sorted(run.preparation.features, key=lambda feature: feature.position):
        column = feature.gaps.applied(columns[feature.position])
        sources = [column, *(columns[position] for position in feature.positions[1:])]
        if len(column) and all(source.isna().all() for source in sources):
            found.append(f"{feature.label} is empty, so rows were placed by their other columns.")
        elif feature.indicators:
            ones = sum(as_flags(columns[i.position], i.name, i.cut) == 1 for i in feature.indicators)
            if several := np.count_nonzero(ones > 1):
                found.append(
                    f"{feature.label} counts as blank where several say yes. Such rows: {several:,}."
                )
        elif feature.levels:
            found += _unseen(feature, as_codes(column)[1])
        elif feature.notation == "date" and (guess := times.date_order(as_codes(column)[1]))[1]:
            found.append(
                f"No date in {feature.name} shows whether the day or the month comes first, so they were "
                f"read as {guess[0]}. To be sure, write them as 2024-01-31."
            )
    return found


def _unseen(feature: Feature, words: list[str]) -> list[str]:
    places = levels_of(feature.levels, words) if feature.scale is None else ranks_in(feature.levels, words)
    unseen = [word for word, place in zip(words, places, strict=True) if place < 0]
    saw = (
        "saw seldom or never" if feature.scale is None and len(feature.levels) == MAX_LEVELS else "never saw"
    )
    return [f"{feature.name} has categories that the run {saw}: {listed(unseen)}."] if unseen else []
