"""The scikit-learn estimator: a shell that shows a `Fitted` record as attributes."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags

from ldabcd.data.inputs import as_objects, as_table, position_doubts
from ldabcd.data.prepare import Preparation
from ldabcd.engine.core.object_spaces import Dissimilarity, StackSpace
from ldabcd.engine.rounds import Callback
from ldabcd.errors import InputError
from ldabcd.estimator.answers import Answers, fitted_of, needs_columns
from ldabcd.model.cluster import Cluster, best_labels
from ldabcd.model.fitted import Fitted, fit
from ldabcd.parameters import DEFAULTS, PARAMETERS, Parameter
from ldabcd.run.make import model_of, run_of_table
from ldabcd.run.record import Run, Whole, checked_names
from ldabcd.run.weights import given_weights, with_weight_declared
from ldabcd.stream.frames import fit_frame, is_dask_frame

_KEYWORDS = ("features", "column_types", "n_weights", "scheduler")


class LDABCD(Answers, ClusterMixin, BaseEstimator):
    """Find clusters, and for each the column weights that make it one.

    Clusters may overlap, and rows may belong to none. The method builds on LD-ABCD [1]_.

    Parameters
    ----------
    {parameters}
    features : list of str or int, default=None
        The columns to search on, by name or position. If unset: every column of an array, and every
        column of a DataFrame but identifiers, dates, free text and class labels.
    column_types : dict, default=None
        For a column's name or position: "number", "category", a list of its values from low to high, or
        for dates "day-first", "month-first" or "year-first". Also "cycle:24", "missing:98,99" and "blank:0",
        and for an identifier "person" or "rows". Other columns get a suggested type.
    n_weights : int, default=None
        How many weights ``d`` takes, when ``metric`` is a function ``d(a, b, weights)`` over any objects.
        Leave it unset for a function ``d(a, b)``, or a list of them with one for each weight.
        With ``metric="precomputed"``, pass a stack of dissimilarity matrices instead, one for each weight.
    scheduler : str, default=None
        The address of a Dask scheduler to run agents on. If unset, an active Dask client is used.

    Attributes
    ----------
    clusters_ : list of Cluster
        Largest first, but a nested one before that around it. Each has ``members``, ``features``,
        ``weights``, ``cq``, ``pcs``, ``evidence``, ``votes`` (the share of agents that found it) and
        ``inside``.
    weak_clusters_ : list of Cluster
        Candidates that fall short of the evidence or the quality asked for.
    labels_ : ndarray of shape (n_rows,)
        Each row's first cluster, or -1.
    memberships_ : ndarray of bool, shape (n_rows, n_clusters)
    n_rows_ : int
    sizes_ : ndarray of shape (n_clusters,)
        How many rows the table has, and how many of them are in each cluster.
    sample_ : DataFrame or None
        The even sample that was taken from a Dask DataFrame. The clusters' ``members`` and ``size``,
        ``labels_`` and ``memberships_`` are then of its rows; ``predict`` gives those of all.
    history_ : ndarray of shape (n_rounds, 2)
        PCs tried and mean CQ after each round.
    notes_ : list of str
        What was done to the data: columns left out, missing cells, sampling.
    n_features_in_, feature_names_in_
        As elsewhere in scikit-learn.

    Notes
    -----
    The search looks at 50,000 rows at most, so its cost stops growing with the table. Preparing the columns
    sorts them, in O(n log n) for n rows. Assigning rows to the clusters, in ``fit`` and ``predict``, is
    linear in their number.

    References
    ----------
    .. [1] Bianchi, Maiorino, Livi, Rizzi and Sadeghian, "An Agent-Based Algorithm exploiting Multiple Local
       Dissimilarities for Clusters Mining and Knowledge Discovery".

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> from ldabcd import LDABCD
    >>> X, _ = make_blobs(200, centers=[[0, 0], [20, 20]], random_state=0)
    >>> model = LDABCD(random_state=0).fit(X)
    >>> len(model.clusters_)
    2
    >>> sorted(model.predict([[0, 0], [20, 20], [0, 20]]).tolist())
    [-1, 0, 1]
    """

    def __init__(
        self,
        *,
        n_clusters: int | str | None = DEFAULTS["n_clusters"],
        tau_cq: float | None = DEFAULTS["tau_cq"],
        beta: float = DEFAULTS["beta"],
        theta: float = DEFAULTS["theta"],
        n_agents: int | None = DEFAULTS["n_agents"],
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

    def fit(
        self, X: Any, y: Any = None, sample_weight: Any = None, *, callback: Callback | None = None
    ) -> LDABCD:
        """Search ``X``, an array, a sparse matrix, or a pandas or Dask DataFrame; ``y`` is ignored.

        ``sample_weight`` is how many of the population each row stands for. Shares, profiles and outcomes are
        then the population's. The search and its evidence count real rows, so the clusters are the same.

        ``callback(progress)`` is called after each round. If it returns True the search stops, and what
        it has found is kept. A search that ends with no cluster warns, with what to try next.
        """
        parameters = {name: getattr(self, name) for name in PARAMETERS}
        keywords: dict[str, Any] = {name: getattr(self, name) for name in _KEYWORDS} | {"callback": callback}
        if is_dask_frame(X):
            if sample_weight is not None:
                raise InputError("A Dask DataFrame takes its weights as a column. Name that sample_weight.")
            fitted, X, whole = fit_frame(X, parameters, **keywords)
            self._show(fitted, X, whole)
        else:
            weights = None if sample_weight is None else given_weights(sample_weight, self._rows_of(X))
            self._show(fitted := fit(with_weight_declared(X, weights), parameters, **keywords))
            self._sample_weight = weights
        if fitted.preparation is not None:
            self._table: Any = X.copy(deep=False) if isinstance(X, pd.DataFrame) else X
        doubts = fitted.result.doubts
        if isinstance(X, pd.DataFrame) and fitted.preparation is not None:
            for given in (self.features, self.column_types):
                doubts += position_doubts(X, given)
        for text in filter(None, [*doubts, fitted.result.advice]):
            warnings.warn(text, stacklevel=2)
        return self

    def _rows_of(self, X: Any) -> Any:
        """Something with an item for each of X's rows or objects."""
        if not isinstance(self.metric, str):
            return as_objects(X)
        return range(StackSpace.of(X).n_rows) if self.metric == "precomputed" else as_table(X)

    def fit_predict(self, X: Any, y: Any = None, **keywords: Any) -> Any:
        """Fit, and give each row's first cluster or -1. A Dask DataFrame gets a lazy Series."""
        self.fit(X, **keywords)
        return self.predict(X) if is_dask_frame(X) else self.labels_

    def _described(self, method: str, needs_rows: bool = True) -> Run:
        if fitted_of(self).preparation is None:
            raise needs_columns(method)
        if (run := self._reopened) is not None:
            if needs_rows:
                run.require_rows(f"{method}()")
            checked_names(run.names, len(self.clusters_))
            return run
        try:
            return run_of(self, self._table)
        except InputError as error:
            raise InputError(
                "The table has been changed since the model was fitted. Fit it again."
            ) from error

    def __getattr__(self, name: str) -> Any:
        if name in ("labels_", "memberships_") and "_fitted" in vars(self):
            raise AttributeError(f"The run was saved without its rows, so it has no {name}. Use predict(X).")
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags

    def _show(self, fitted: Fitted, sample: pd.DataFrame | None = None, whole: Whole | None = None) -> None:
        """Take on a fitted state, fresh or reopened. Settings that are changed later do not touch it."""
        self._fitted, preparation, result = fitted, fitted.preparation, fitted.result
        self.clusters_, self.weak_clusters_ = (
            [_on_every_column(cluster, preparation) for cluster in found]
            for found in (result.clusters, result.weak)
        )
        self.memberships_ = result.memberships()
        self.labels_ = best_labels(self.memberships_)
        counts = whole or Whole.of(self.memberships_)
        self._whole, self.sample_ = whole, sample
        # What descriptions are made from: the fitted table, or a reopened run with its names.
        self._table = self._sample_weight = None
        self._reopened: Run | None = None
        self.n_rows_, self.sizes_ = counts.n_rows, np.array(counts.sizes, np.int64)
        self.history_, self.notes_ = result.history, list(result.notes)
        for stale in ("n_features_in_", "feature_names_in_"):
            if hasattr(self, stale):
                delattr(self, stale)
        if preparation is not None:
            self.n_features_in_ = len(preparation.columns)
            if fitted.named:
                self.feature_names_in_ = np.array(preparation.columns, object)


def run_of(model: LDABCD, table: Any) -> Run:
    """The model's run, for analyses, figures and files. ``table`` must be what it was fitted on."""
    fitted, reopened = fitted_of(model), model._reopened
    if fitted.preparation is None:
        raise InputError(
            "A model with your own dissimilarity cannot be saved as a run, since a run holds no code. "
            "Keep its labels_, or pickle it."
        )
    if reopened:
        reopened.require_rows("Saving it again")
    if is_dask_frame(table):
        if model.sample_ is None:
            raise InputError(
                "The model was not fitted on a Dask DataFrame. Pass the table that it was fitted on."
            )
        table = model.sample_
    run = replace(run_of_table(fitted, as_table(table), model._sample_weight), whole=model._whole)
    return replace(reopened, table=run.table, names=run.names) if reopened else run


def estimator_of(run: Run) -> LDABCD:
    """A fitted estimator with the run's clusters."""
    fitted = model_of(run)
    model = LDABCD(
        **run.parameters,
        features=run.preparation.searched,
        column_types={run.columns[p]: chosen for p, chosen in fitted.column_types.items()} or None,
    )
    model._show(fitted, run.table if run.whole and run.has_rows else None, run.whole)
    model._reopened = run
    if not run.has_rows:
        del model.labels_, model.memberships_
    return model


def _on_every_column(cluster: Cluster, preparation: Preparation | None) -> Cluster:
    """The cluster as users see it: columns that count as one feature each show its weight."""
    if preparation is None or len(preparation.positions) == len(preparation.features):
        return cluster
    pcs = tuple(replace(pc, weights=preparation.spread(pc.weights)) for pc in cluster.pcs)
    return replace(cluster, weights=preparation.spread(cluster.weights), pcs=pcs)


def _parameter_entries() -> str:
    def entry(parameter: Parameter) -> str:
        kind = " or ".join(map(repr, parameter.choices)) or parameter.kind.__name__
        kind = " or ".join([kind, *map(repr, parameter.words)])
        return f"{parameter.name} : {kind}, default={parameter.default!r}\n        {parameter.full_help}"

    return "\n    ".join(map(entry, PARAMETERS.values()))


LDABCD.__doc__ = (LDABCD.__doc__ or "").replace("{parameters}", _parameter_entries())
