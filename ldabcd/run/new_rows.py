"""Making sure that a new file means by its cells what a run's table did."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data.cells import as_codes, as_flags
from ldabcd.data.columns import times
from ldabcd.data.columns.facts import ranks_in
from ldabcd.data.columns.feature import levels_of
from ldabcd.data.wording import listed
from ldabcd.run.record import Run


def carried_options(run: Run) -> dict[str, Any]:
    """The run's reading options that are about its values rather than its file's layout.

    Without them, a missing marker such as -999 would be taken for a measurement. Only features are named,
    since a new file need not have the other columns.
    """
    given = run.source.read_options
    features = {run.columns[position] for position in run.preparation.positions}
    options = {"missing": given["missing"]} if given.get("missing") is not None else {}
    for option in ("text_columns", "number_columns"):
        if names := [name for name in given.get(option) or () if name in features]:
            options[option] = names
    return options


def doubts(run: Run, table: pd.DataFrame) -> list[str]:
    """Sentences on features whose new cells are unlike the run's. The table must have every feature."""
    found = []
    columns = run.preparation.columns_by_name(table)
    for feature in sorted(run.preparation.features, key=lambda feature: feature.position):
        column = columns[feature.position]
        if len(column) and all(columns[position].isna().all() for position in feature.positions):
            found.append(f"{feature.label} is empty, so rows were placed by their other columns.")
        elif feature.indicators:
            ones = sum(as_flags(columns[i.position], i.name, i.cut) == 1 for i in feature.indicators)
            if several := np.count_nonzero(ones > 1):
                found.append(
                    f"{feature.label} counts as blank where several say yes. Such rows: {several:,}."
                )
        elif feature.levels:
            known, words = as_codes(run.table.iloc[:, feature.position])[1], as_codes(column)[1]
            if feature.scale is not None:
                known += [
                    w for w, rank in zip(words, ranks_in(feature.levels, words), strict=True) if rank >= 0
                ]
            if unseen := [w for w, level in zip(words, levels_of(known, words), strict=True) if level < 0]:
                found.append(f"{feature.name} has categories that the run never saw: {listed(unseen)}.")
        elif feature.notation == "date" and (guess := times.date_order(as_codes(column)[1]))[1]:
            found.append(
                f"No date in {feature.name} shows whether the day or the month comes first, so they were "
                f"read as {guess[0]}. To be sure, write them as 2024-01-31."
            )
    return found
