"""Making sure that a new file means by its cells what a run's table did."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ldabcd.data.cells import as_words
from ldabcd.data.wording import listed
from ldabcd.run.record import Run


def carried_options(run: Run) -> dict[str, Any]:
    """The run's reading options that are about its values rather than its file's layout.

    Without them, a missing marker such as -999 would be taken for a measurement. Only features are named,
    since a new file need not have the other columns.
    """
    given = run.source.read_options
    features = {run.columns[position] for position in run.features}
    options = {"missing": given["missing"]} if given.get("missing") is not None else {}
    for option in ("text_columns", "number_columns"):
        if names := [name for name in given.get(option) or () if name in features]:
            options[option] = names
    return options


def doubts(run: Run, table: pd.DataFrame) -> list[str]:
    """Sentences on features whose new cells are unlike the run's. The table must have every feature."""
    found = []
    names = [str(name) for name in table.columns]
    for feature in sorted(run.preparation.features, key=lambda feature: feature.position):
        column = table.iloc[:, names.index(feature.name)]
        if len(column) and column.isna().all():
            found.append(f"{feature.name} is empty, so rows were placed by their other columns.")
        elif feature.scale is None:
            known = set(as_words(run.table.iloc[:, feature.position]).dropna())
            if unseen := [word for word in as_words(column).dropna().unique() if word not in known]:
                found.append(f"{feature.name} has categories that the run never saw: {listed(unseen)}.")
    return found
