"""Fitting and assigning without scikit-learn: what the estimator, the command and the dashboard share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ldabcd.data.columns.choice import ColumnType
from ldabcd.data.columns.notes import series_doubt
from ldabcd.data.inputs import (
    as_objects,
    as_table,
    named_features,
    named_types,
    require_rows,
    suggested_features,
)
from ldabcd.data.prepare import Preparation, prepare
from ldabcd.data.relations.series import drifting_dates
from ldabcd.engine.core.object_spaces import ObjectSpace, StackSpace
from ldabcd.engine.core.own_metric import OwnMetric, is_own
from ldabcd.engine.core.space import Space
from ldabcd.engine.rounds import Callback
from ldabcd.engine.runners.blas import one_blas_thread
from ldabcd.engine.runners.runner import open_runner
from ldabcd.errors import InputError
from ldabcd.model.cluster import Result
from ldabcd.model.fit import discover, gains_from_threads
from ldabcd.model.membership import memberships
from ldabcd.model.scoring.scorer import Scorer
from ldabcd.parameters import DEFAULTS, PARAMETERS, Settings


@dataclass(frozen=True, eq=False)
class Fitted:
    """A result, with all that is needed to assign new rows to its clusters.

    ``parameters`` has every name in PARAMETERS, with the seed that was used. A table has a ``preparation``,
    and ``named`` says whether its columns had names. The user's functions are ``own``, and
    precomputed matrices have their ``stack``.
    """

    parameters: dict[str, Any]
    result: Result
    preparation: Preparation | None = None
    column_types: dict[int, ColumnType] = field(default_factory=dict)
    named: bool = True
    own: OwnMetric | None = None
    stack: StackSpace | None = None
    scorer: Scorer | None = None

    def space_of(self, X: Any) -> Space:
        """Rows as the search saw them."""
        if self.own:
            return ObjectSpace(as_objects(X), self.own)
        if self.preparation is None:
            return StackSpace.of(X, self.stack)
        table = as_table(X)
        if hasattr(X, "columns") and self.named:
            return self.preparation.space_by_name(table)
        if table.shape[1] != len(self.preparation.columns):
            raise InputError(
                f"X has {table.shape[1]} features, but LDABCD is expecting {len(self.preparation.columns)} "
                "features as input. Pass the columns that it was fitted on, in the same order."
            )
        return self.preparation.space(table)

    def predict_memberships(self, X: Any, n_jobs: int | None = None) -> np.ndarray:
        """Rows × clusters, True where a row belongs."""
        space = self.space_of(X)
        regions = [cluster.region for cluster in self.result.clusters]
        if not space.n_rows:
            return np.zeros((0, len(regions)), bool)
        with open_runner(n_jobs, None) as run:
            if self.scorer and (rows := space.as_table()):
                return self.scorer.memberships(rows, run)
            return memberships(space, regions, run, self.parameters["assign_leftover"])


# From the start: after a product, BLAS's own threads spin for about 0.1 s, on cores that the agents need.
@one_blas_thread
def fit(
    X: Any,
    parameters: Mapping[str, Any],
    *,
    features: Sequence[str | int] | None = None,
    column_types: Mapping[Any, Any] | None = None,
    n_weights: int | None = None,
    scheduler: str | None = None,
    callback: Callback | None = None,
) -> Fitted:
    """Search ``X``. The keywords are the estimator's; parameters that are not given take their defaults."""
    given = checked_parameters(parameters)
    metric, preparation, notes, types = given["metric"], None, list[str](), {}
    space: Space
    stack = own = None
    if is_own(metric):
        space = ObjectSpace(as_objects(X), metric, n_weights)
        own = space.metric
    elif metric == "precomputed":
        space = stack = StackSpace.of(X)
        if not len(space.active):
            raise InputError("Every precomputed dissimilarity is 0. Pass matrices that tell objects apart.")
    else:
        PARAMETERS["metric"].check(metric)
        table = as_table(X)
        require_rows(len(table))
        positions, types = list(range(table.shape[1])), named_types(table, column_types)
        if features is not None:
            positions = named_features(table, features)
        elif hasattr(X, "columns"):
            positions, notes = suggested_features(table, types)
        preparation, space, more_notes = prepare(table, positions, given["scaling"], metric, types)
        notes += more_notes
    require_rows(space.n_rows)
    settings, seed = Settings.of(given), given["random_state"]
    names = preparation.columns if preparation else ()
    with open_runner(given["n_jobs"] if gains_from_threads(space, settings) else 1, scheduler) as run:
        result = discover(space, settings, seed, run, callback, given["assign_leftover"], notes, names)
    rows, found = space.as_table(), result.supported or result
    if preparation and rows and found.clusters and (date := drifting_dates(table, rows, found.labels())):
        result = result.with_note(series_doubt(date))
    scorer = Scorer.of(rows, result, given["assign_leftover"]) if rows else None
    return Fitted(given, result, preparation, types, hasattr(X, "columns"), own, stack, scorer)


def checked_parameters(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter, with a seed drawn if none is given. The metric is checked beside the data."""
    if unknown := parameters.keys() - PARAMETERS.keys():
        raise TypeError(f"Unknown parameters: {sorted(unknown)}")
    given = DEFAULTS | dict(parameters)
    seed = given["random_state"]
    if seed is None or isinstance(seed, np.random.RandomState):
        # NumPy's global generator, as scikit-learn's convention has it for None.
        given["random_state"] = (seed or np.random).randint(2**31 - 1)
    for name in PARAMETERS:
        if name != "metric":
            PARAMETERS[name].check(given[name])
    return given | {"random_state": int(given["random_state"])}
