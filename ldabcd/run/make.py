"""Between runs and estimators: the one way the dashboard and the command line start a search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ldabcd.data.inputs import require_rows
from ldabcd.data.roles import ColumnRole
from ldabcd.engine.rounds import Callback
from ldabcd.errors import InputError
from ldabcd.estimator import LDABCD
from ldabcd.parameters import PARAMETERS
from ldabcd.run.record import Run, Source, chosen_types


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
    model = LDABCD(**parameters, features=features, column_types=chosen_types(roles), scheduler=scheduler)
    model._fit_quietly(table, callback)
    return run_of(model, table, roles, source)


def run_of(model: LDABCD, table: pd.DataFrame, roles: Sequence[ColumnRole], source: Source) -> Run:
    """The run of a model that was fitted on this table."""
    if model._preparation is None:
        raise InputError(
            "Only a run on a table can be saved or explored; this one used its own dissimilarity."
        )
    parameters = {name: model._fitted_params[name] for name in PARAMETERS} | {
        "random_state": model._result.seed
    }
    names = [f"Cluster {number}" for number in range(1, len(model.clusters_) + 1)]
    return Run(table, tuple(roles), source, parameters, model._preparation, model._result, names)


def model_of(run: Run) -> LDABCD:
    """A fitted estimator with the run's clusters."""
    types = chosen_types(run.roles)
    model = LDABCD(
        **run.parameters,
        features=[run.columns[position] for position in run.preparation.positions],
        column_types={run.columns[position]: chosen for position, chosen in types.items()} or None,
    )
    model._adopt(run.preparation, run.result, types)
    return model
