"""Saving and reopening a run from Python."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from ldabcd.errors import InputError
from ldabcd.estimator import LDABCD, estimator_of, run_of
from ldabcd.export.files import export_folder
from ldabcd.run.record import Run, checked_names
from ldabcd.run.rowless import without_rows
from ldabcd.run.saved.file import read_run, write_run


class SavedRun:
    """A reopened run, as `load_run` returns it.

    Attributes
    ----------
    model : LDABCD
        Fitted, with the run's settings and seed. ``model.predict`` assigns new rows.
    table : DataFrame
        The table that was searched, with every column. Of one larger than memory, its sample. Of a
        run that was saved without its rows, only the columns' names.
    names : list of str
        A name for each of ``model.clusters_``.
    roles : dict
        Each column's role by its name: "feature", "label", "outcome", "weight", "identifier" or "ignored".
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self.model: LDABCD = estimator_of(run)
        self.table: pd.DataFrame = run.table.copy(deep=False)
        self.roles: dict[str, str] = {column.name: column.role for column in run.roles}

    @property
    def names(self) -> list[str]:
        return self._run.names

    @names.setter
    def names(self, names: list[str]) -> None:
        self._run.names = names

    def export(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the CSV files, workbook and report, with ``names`` as it is now; return the paths."""
        return export_folder(
            replace(self._run, names=checked_names(self.names, len(self._run.result.clusters))), folder
        )

    def __repr__(self) -> str:
        rows = f"of {len(self.table):,} rows" if self._run.has_rows else "without its rows"
        return f"<saved run {rows}, with clusters {self.names}>"


def save_run(
    path: str | PathLike[str],
    model: LDABCD,
    table: Any,
    names: Sequence[str] | None = None,
    *,
    rows: bool = True,
) -> None:
    """Save a fitted model with its table, to reopen with `load_run`, the dashboard or the command line.

    Parameters
    ----------
    path : str or path
        The file to write, by custom with the suffix ``.ldabcd``. It is replaced whole or not at all.
    model : LDABCD
        Fitted on a table or an array, not with a dissimilarity of your own.
    table : DataFrame or array
        What the model was fitted on. Of a Dask DataFrame, only ``model.sample_`` is saved.
    names : list of str, optional
        A name for each cluster. By default "Cluster 1", "Cluster 2", …
    rows : bool, default=True
        If False, the file holds no row of the table. It then assigns new rows, and describes nothing.
    """
    if not isinstance(model, LDABCD):
        raise InputError(
            f"Call save_run(path, model, table) with an LDABCD model; got {type(model).__name__}."
        )
    try:
        check_is_fitted(model)
    except NotFittedError as error:
        raise InputError("The model has no result to save yet. Call model.fit(table) first.") from error
    run = run_of(model, table)
    if names is not None:
        run.names = checked_names(names, len(run.names))
    if not rows:
        run, warning = without_rows(run)
        if warning:
            warnings.warn(warning, stacklevel=2)
    write_run(path, run)


def load_run(path: str | PathLike[str]) -> SavedRun:
    """Reopen a saved run. The result has ``model``, ``table``, ``names``, ``roles`` and ``export(folder)``.

    Nothing in the file is run as code. A damaged or newer file raises `InputError`.
    """
    return SavedRun(read_run(path))
