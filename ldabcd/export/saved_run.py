"""Saving and reopening a run from Python."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from ldabcd.data.columns.facts import ColumnType
from ldabcd.data.inputs import as_table
from ldabcd.data.roles import ColumnRole, suggest_roles
from ldabcd.engine.core.quality import spaced
from ldabcd.errors import InputError
from ldabcd.estimator import LDABCD
from ldabcd.export.files import export_folder
from ldabcd.run.make import model_of, run_of
from ldabcd.run.record import Run, Source
from ldabcd.run.saved.file import read_run, write_run

_CHECKED_ROWS = 500


class SavedRun:
    """A reopened run, as `load_run` returns it.

    Attributes
    ----------
    model : LDABCD
        Fitted, with the run's settings and seed. ``model.predict`` assigns new rows.
    table : DataFrame
        The table that was searched, with every column.
    names : list of str
        A name for each of ``model.clusters_``.
    roles : dict
        Each column's role by its name: "feature", "label", "identifier" or "ignored".
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self.model: LDABCD = model_of(run)
        self.table: pd.DataFrame = run.table.copy(deep=False)
        self.names: list[str] = list(run.names)
        self.roles: dict[str, str] = {column.name: column.role for column in run.roles}

    def export(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the CSV files, workbook and report, with ``names`` as it is now; return the paths."""
        return export_folder(
            replace(self._run, names=checked_names(self.names, len(self._run.names))), folder
        )

    def __repr__(self) -> str:
        return f"<saved run of {len(self.table):,} rows, with clusters {self.names}>"


def save_run(
    path: str | PathLike[str], model: LDABCD, table: Any, names: Sequence[str] | None = None
) -> None:
    """Save a fitted model with its table, to reopen with `load_run`, the dashboard or the command line.

    Parameters
    ----------
    path : str or path
        The file to write, by custom with the suffix ``.ldabcd``. It is replaced whole or not at all.
    model : LDABCD
        Fitted on a table or an array, not with a dissimilarity of your own.
    table : DataFrame or array
        What the model was fitted on.
    names : list of str, optional
        A name for each cluster. By default "Cluster 1", "Cluster 2", …
    """
    if not isinstance(model, LDABCD):
        raise InputError(
            f"Call save_run(path, model, table) with an LDABCD model; got {type(model).__name__}."
        )
    try:
        check_is_fitted(model)
    except NotFittedError as error:
        raise InputError("The model has no result to save yet. Call model.fit(table) first.") from error
    run = run_of(model, as_table(table), (), Source())
    _check_fitted_on(run)
    run.roles = _roles(run, model._column_types)
    if names is not None:
        run.names = checked_names(names, len(run.names))
    write_run(path, run)


def load_run(path: str | PathLike[str]) -> SavedRun:
    """Reopen a saved run. The result has ``model``, ``table``, ``names``, ``roles`` and ``export(folder)``.

    Nothing in the file is run as code. A damaged or newer file raises `InputError`.
    """
    return SavedRun(read_run(path))


def checked_names(names: Sequence[str], count: int) -> list[str]:
    given = [names] if isinstance(names, str) else list(names)
    if len(given) != count:
        raise InputError(
            f"The run has {count} clusters, but there are {len(given)} names. Give one for each."
        )
    if not all(isinstance(name, str) and name.strip() for name in given) or len(set(given)) < count:
        raise InputError("Each cluster needs a name of its own. Give texts that differ and are not empty.")
    return [str(name) for name in given]


def _check_fitted_on(run: Run) -> None:
    """Members are row positions, so another table, or this one in another order, would be mislabelled."""
    remedy = "Pass the table that the model was fitted on, with its rows and columns in the same order."
    if run.table.shape != (run.result.n_rows, len(run.columns)):
        raise InputError(
            f"The table has {len(run.table):,} rows and {run.table.shape[1]:,} columns, but the model was "
            f"fitted on {run.result.n_rows:,} and {len(run.columns):,}. {remedy}"
        )
    if tuple(map(str, run.table.columns)) != run.columns:
        raise InputError(f"The table's column names are not the model's. {remedy}")
    rows = spaced(np.arange(len(run.table)), _CHECKED_ROWS)
    differs = model_of(run).predict_memberships(run.table.iloc[rows]) != run.result.memberships()[rows]
    if differs.any(axis=1).mean() > 0.02:
        raise InputError(f"The table's rows are not those in the model's clusters. {remedy}")


def _roles(run: Run, types: dict[int, ColumnType]) -> tuple[ColumnRole, ...]:
    """The suggested roles, corrected to the features that the model used."""
    roles, used = suggest_roles(run.table, types), set(run.preparation.positions)
    for position, column in enumerate(roles):
        if position in used and column.role != "feature":
            roles[position] = replace(column, role="feature", reason="The model used it.")
        elif position not in used and column.role == "feature":
            roles[position] = replace(column, role="ignored", reason="The model did not use it.")
    return tuple(roles)
