"""The scikit-learn estimator: validates, prepares, runs the search and exposes the result."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from ldabcd.data.columns.facts import ColumnType
from ldabcd.data.columns.notes import DOUBT
from ldabcd.data.inputs import (
    as_objects,
    as_table,
    named_features,
    named_types,
    position_doubts,
    require_rows,
    suggested_features,
)
from ldabcd.data.prepare import Preparation, prepare
from ldabcd.engine.core.object_spaces import Dissimilarity, ObjectSpace, StackSpace
from ldabcd.engine.core.space import Space
from ldabcd.engine.rounds import Callback
from ldabcd.engine.runners.runner import open_runner
from ldabcd.errors import InputError
from ldabcd.model.cluster import Cluster, Result, best_labels
from ldabcd.model.fit import discover
from ldabcd.model.membership import memberships
from ldabcd.parameters import DEFAULTS, PARAMETERS, Parameter, Settings


class LDABCD(ClusterMixin, BaseEstimator):
    """Find clusters, and for each the column weights that make it one.

    Clusters may overlap, and rows may belong to none. The method is that of Bianchi, Maiorino, Livi,
    Rizzi and Sadeghian, "An Agent-Based Algorithm exploiting Multiple Local Dissimilarities for Clusters
    Mining and Knowledge Discovery".

    Parameters
    ----------
    {parameters}
    features : list of str or int, default=None
        The columns to search on, by name or position. If unset: every column of an array, and every
        column of a DataFrame but identifiers, dates, free text and class labels.
    column_types : dict, default=None
        For a column's name or position: "number", "category", a list of its values from low to high, or
        for dates "day-first", "month-first" or "year-first". Other columns get a suggested type.
    n_weights : int, default=None
        How many weights ``d`` takes, when ``metric`` is a function ``d(a, b, weights)`` over any objects.
        With ``metric="precomputed"``, pass a stack of dissimilarity matrices instead, one for each weight.
    scheduler : str, default=None
        The address of a Dask scheduler to run agents on. If unset, an active Dask client is used.

    Attributes
    ----------
    clusters_ : list of Cluster
        Best first; each has ``members``, ``features``, ``weights``, ``cq``, ``pcs``, ``evidence`` and
        ``inside``.
    weak_clusters_ : list of Cluster
        Candidates that fall short of the evidence or the quality asked for.
    labels_ : ndarray of shape (n_rows,)
        Each row's first cluster, or -1.
    memberships_ : ndarray of bool, shape (n_rows, n_clusters)
    history_ : ndarray of shape (n_rounds, 2)
        PCs tried and mean CQ after each round.
    notes_ : list of str
        What was done to the data: columns left out, missing cells, sampling.
    n_features_in_, feature_names_in_
        As elsewhere in scikit-learn.
    """

    def __init__(
        self,
        *,
        n_clusters: int | None = DEFAULTS["n_clusters"],
        tau_cq: float | None = DEFAULTS["tau_cq"],
        beta: float = DEFAULTS["beta"],
        theta: float = DEFAULTS["theta"],
        n_agents: int = DEFAULTS["n_agents"],
        tau_expl: float = DEFAULTS["tau_expl"],
        search: str = DEFAULTS["search"],
        pc_space: str = DEFAULTS["pc_space"],
        quality: str = DEFAULTS["quality"],
        metric: str | Dissimilarity = DEFAULTS["metric"],
        scaling: str = DEFAULTS["scaling"],
        assign_leftover: bool = DEFAULTS["assign_leftover"],
        tau_stop: int = DEFAULTS["tau_stop"],
        max_pcs: int = DEFAULTS["max_pcs"],
        tau_energy: float = DEFAULTS["tau_energy"],
        walk_size: int | None = DEFAULTS["walk_size"],
        eigen_solver: str = DEFAULTS["eigen_solver"],
        n_jobs: int | None = DEFAULTS["n_jobs"],
        random_state: int | np.random.RandomState | None = DEFAULTS["random_state"],
        features: Sequence[str | int] | None = None,
        column_types: Mapping[Any, str | Sequence[Any]] | None = None,
        n_weights: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.tau_cq = tau_cq
        self.beta = beta
        self.theta = theta
        self.n_agents = n_agents
        self.tau_expl = tau_expl
        self.search = search
        self.pc_space = pc_space
        self.quality = quality
        self.metric = metric
        self.scaling = scaling
        self.assign_leftover = assign_leftover
        self.tau_stop = tau_stop
        self.max_pcs = max_pcs
        self.tau_energy = tau_energy
        self.walk_size = walk_size
        self.eigen_solver = eigen_solver
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.features = features
        self.column_types = column_types
        self.n_weights = n_weights
        self.scheduler = scheduler

    def fit(self, X: Any, y: Any = None, *, callback: Callback | None = None) -> LDABCD:
        """Search ``X``, an array, a sparse matrix or a DataFrame; ``y`` is ignored.

        ``callback(progress)`` is called after each round. If it returns True the search stops, and what
        it has found is kept. A search that ends with no cluster warns, with what to try next.
        """
        result = self._fit_quietly(X, callback)
        doubts = [note for note in result.notes if note.startswith(DOUBT)]
        if isinstance(X, pd.DataFrame) and self._preparation is not None:
            for given in (self.features, self.column_types):
                doubts += position_doubts(X, () if given is None else given)
        for text in filter(None, [*doubts, result.advice]):
            warnings.warn(text, stacklevel=2)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Each new row's first cluster, or -1. A DataFrame's columns are matched by name."""
        return best_labels(self.predict_memberships(X))

    def predict_memberships(self, X: Any) -> np.ndarray:
        """New rows × clusters, True where a row belongs."""
        space = self._space_of(X)
        regions = [cluster.region for cluster in self.clusters_]
        if not space.n_rows:
            return np.zeros((0, len(regions)), bool)
        with open_runner(self.n_jobs, None) as run:
            return memberships(space, regions, run, self._fitted_params["assign_leftover"])

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags

    # The package's other modules use the underscored names below; they are not for users.

    def _fit_quietly(self, X: Any, callback: Callback | None = None) -> Result:
        settings = Settings.of(self.get_params())
        for name in ("scaling", "assign_leftover", "n_jobs"):
            PARAMETERS[name].check(getattr(self, name))
        seed = self._seed()
        preparation, space, notes, types = self._prepare(X)
        with open_runner(self.n_jobs, self.scheduler) as run:
            result = discover(space, settings, seed, run, callback, self.assign_leftover, notes)
        self._fitted_stack = space if isinstance(space, StackSpace) else None
        self._adopt(preparation, result, types, named=hasattr(X, "columns"))
        return result

    def _adopt(
        self,
        preparation: Preparation | None,
        result: Result,
        types: Mapping[int, ColumnType],
        named: bool = True,
    ) -> None:
        """Take on a fitted state, fresh or reopened. Settings that are changed later do not touch it."""
        self._preparation, self._result, self._column_types = preparation, result, dict(types)
        self._fitted_params = self.get_params(deep=False)
        self.clusters_, self.weak_clusters_ = (
            [_on_every_column(cluster, preparation) for cluster in found]
            for found in (result.clusters, result.weak)
        )
        self.memberships_ = result.memberships()
        self.labels_ = best_labels(self.memberships_)
        self.history_, self.notes_ = result.history, list(result.notes)
        for stale in ("n_features_in_", "feature_names_in_"):
            if hasattr(self, stale):
                delattr(self, stale)
        if preparation is not None:
            self.n_features_in_ = len(preparation.columns)
            if named:
                self.feature_names_in_ = np.array(preparation.columns, object)

    def _space_of(self, X: Any) -> Space:
        """Rows as the fitted search sees them."""
        check_is_fitted(self)
        if callable(metric := self._fitted_params["metric"]):
            return ObjectSpace(as_objects(X), metric, self._fitted_params["n_weights"])
        if self._preparation is None:
            return StackSpace.of(X, self._fitted_stack)
        table = as_table(X)
        if hasattr(X, "columns") and hasattr(self, "feature_names_in_"):
            return self._preparation.space_by_name(table)
        if table.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {table.shape[1]} features, but LDABCD is expecting {self.n_features_in_} features as "
                "input. Pass the columns that it was fitted on, in the same order."
            )
        return self._preparation.space(table)

    def _seed(self) -> int:
        if self.random_state is None or isinstance(self.random_state, np.random.RandomState):
            return int(check_random_state(self.random_state).randint(2**31 - 1))
        PARAMETERS["random_state"].check(self.random_state)
        return int(self.random_state)

    def _prepare(self, X: Any) -> tuple[Preparation | None, Space, list[str], dict[int, ColumnType]]:
        space: Space
        if callable(self.metric):
            if not isinstance(self.n_weights, int | np.integer) or self.n_weights < 1:
                raise InputError(
                    "With a function as metric, set n_weights to the number of weights it takes."
                )
            space = ObjectSpace(as_objects(X), self.metric, int(self.n_weights))
        elif self.metric == "precomputed":
            space = StackSpace.of(X)
            if not len(space.active):
                raise InputError(
                    "Every precomputed dissimilarity is 0. Pass matrices that tell objects apart."
                )
        else:
            PARAMETERS["metric"].check(self.metric)
            table = as_table(X)
            require_rows(len(table))
            positions, notes = list(range(table.shape[1])), list[str]()
            types = named_types(table, self.column_types)
            if self.features is not None:
                positions = named_features(table, self.features)
            elif hasattr(X, "columns"):
                positions, notes = suggested_features(table, types)
            preparation, space, more_notes = prepare(table, positions, self.scaling, self.metric, types)
            return preparation, space, notes + more_notes, types
        require_rows(space.n_rows)
        return None, space, [], {}


def _on_every_column(cluster: Cluster, preparation: Preparation | None) -> Cluster:
    """The cluster as users see it: columns that count as one feature each show its weight."""
    if preparation is None or len(preparation.positions) == len(preparation.features):
        return cluster
    pcs = tuple(replace(pc, weights=preparation.spread(pc.weights)) for pc in cluster.pcs)
    return replace(cluster, weights=preparation.spread(cluster.weights), pcs=pcs)


def _parameter_entries() -> str:
    def entry(parameter: Parameter) -> str:
        kind = " or ".join(map(repr, parameter.choices)) or parameter.kind.__name__
        return f"{parameter.name} : {kind}, default={parameter.default!r}\n        {parameter.help}"

    return "\n    ".join(map(entry, PARAMETERS.values()))


LDABCD.__doc__ = (LDABCD.__doc__ or "").replace("{parameters}", _parameter_entries())
