"""Making a run, by a search or from a fitted model; and the fitted model of a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data.columns.choice import ColumnType
from ldabcd.data.inputs import require_rows
from ldabcd.data.roles import CHOSEN, ColumnRole, suggest_roles
from ldabcd.engine.core.quality import spaced
from ldabcd.engine.rounds import Callback
from ldabcd.errors import InputError
from ldabcd.model.fitted import Fitted, fit
from ldabcd.run.record import Run, Source, chosen_types, default_name
from ldabcd.run.weights import column_weights, holding_column

_CHECKED_ROWS = 500


def make_run(
    table: pd.DataFrame,
    roles: Sequence[ColumnRole],
    source: Source,
    parameters: Mapping[str, Any],
    callback: Callback | None = None,
    scheduler: str | None = None,
) -> Run:
    """Search the columns whose role is feature. Parameters that are not given take their defaults."""
    require_rows(len(table))
    features = [position for position, column in enumerate(roles) if column.role == "feature"]
    if not features:
        raise InputError(
            "The table has no numeric or categorical column to search on. Check that it was read correctly, "
            "or give some columns the role of feature."
        )
    for position, column in enumerate(roles):
        if column.role == "weight":  # a fault in it is found before the search, not after
            column_weights(table.iloc[:, position], str(column.name))
    types = chosen_types(roles)
    fitted = fit(
        table, parameters, features=features, column_types=types, scheduler=scheduler, callback=callback
    )
    return _run(fitted, table, roles, source)


def run_of_table(fitted: Fitted, table: pd.DataFrame, sample_weight: np.ndarray | None = None) -> Run:
    """The run of a model that was fitted in Python. InputError if that was on another table."""
    run = _run(fitted, table, (), Source())
    _check_fitted_on(run)
    run.roles = _roles(run, fitted.column_types)
    return run if sample_weight is None else _weighted(run, sample_weight)


def _weighted(run: Run, weights: np.ndarray) -> Run:
    """Weights that were given overrule a column that was suggested. Their own column takes its role."""
    roles = [
        replace(c, role="ignored", reason="Other weights were given.") if c.role == "weight" else c
        for c in run.roles
    ]
    if (position := holding_column(run.table, weights)) is not None and roles[position].role != "feature":
        roles[position] = replace(roles[position], role="weight", reason=CHOSEN)
        return replace(run, roles=tuple(roles))
    return replace(run, roles=tuple(roles), sample_weight=None if (weights == 1).all() else weights)


def model_of(run: Run) -> Fitted:
    """What assigns new rows to the run's clusters."""
    return Fitted(run.parameters, run.result, run.preparation, chosen_types(run.roles), scorer=run.scorer)


def _run(fitted: Fitted, table: pd.DataFrame, roles: Sequence[ColumnRole], source: Source) -> Run:
    assert fitted.preparation is not None  # a run is on a table
    source = replace(
        source,
        parsing=source.parsing or str(table.attrs.get("parsing", "")),
        one_row_per=source.one_row_per or table.attrs.get("one_row_per"),
    )
    as_segments = fitted.parameters["n_clusters"] == "auto" and fitted.result.is_segmented
    names = [default_name(fitted.result, p, as_segments) for p in range(len(fitted.result.clusters))]
    return Run(
        table,
        tuple(roles),
        source,
        dict(fitted.parameters),
        fitted.preparation,
        fitted.result,
        names,
        kept_scorer=fitted.scorer,
    )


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
