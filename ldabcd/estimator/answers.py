"""What a fitted estimator says of new rows and of its clusters."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from numbers import Integral
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from scipy.sparse import issparse
from sklearn.utils.validation import check_is_fitted

from ldabcd.data.columns.facts import Facts
from ldabcd.data.inputs import as_table
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.runners.runner import Runner, open_runner
from ldabcd.errors import InputError
from ldabcd.model.cluster import Cluster, best_labels
from ldabcd.model.fitted import Fitted
from ldabcd.model.scoring.scorer import Scorer
from ldabcd.run.record import Run
from ldabcd.run.weights import given_weights
from ldabcd.stream.frames import is_dask_frame, lazy_labels, lazy_memberships

if TYPE_CHECKING:
    import plotly.graph_objects as go


class Answers:
    """The methods of `LDABCD` that need a fit. Each imports its analysis, so that fitting waits for none."""

    n_jobs: int | None
    clusters_: list[Cluster]
    memberships_: np.ndarray
    n_rows_: int
    _sample_weight: np.ndarray | None

    def _described(self, method: str, needs_rows: bool = True) -> Run:
        raise NotImplementedError

    def predict(self, X: Any) -> Any:
        """Each new row's first cluster, or -1. A DataFrame's columns are matched by name.

        The result is an array, or for a Dask DataFrame a lazy Series with the same index.
        """
        if is_dask_frame(X):
            return lazy_labels(X, fitted_of(self))
        return best_labels(self._scored(X, Scorer.memberships, "predict"))

    def predict_memberships(self, X: Any) -> Any:
        """New rows × clusters, True where a row belongs: an array, or for a Dask DataFrame a lazy one."""
        if is_dask_frame(X):
            return lazy_memberships(X, fitted_of(self))
        return self._scored(X, Scorer.memberships, "predict")

    def predict_proba(self, X: Any) -> np.ndarray:
        """New rows × clusters: the chance of each cluster, given that the row is in one of them."""
        if issparse(X):  # scikit-learn's checks take any estimator that accepts one here for a classifier
            raise InputError("predict_proba() takes no sparse matrix. Pass X.toarray().")
        return self._scored(X, Scorer.score, "predict_proba").chances

    def score_samples(self, X: Any) -> np.ndarray:
        """Each new row's log density. It is lowest for rows that are unlike the fitted ones."""
        return self._scored(X, Scorer.score, "score_samples").log_density

    def _scored(self, X: Any, how: Callable[[Scorer, Any, Runner], Any], method: str) -> Any:
        from ldabcd.analysis.describe.ranges import range_warnings

        fitted = fitted_of(self)
        if fitted.preparation is None or fitted.scorer is None:
            if method != "predict":
                raise needs_columns(method)
            return fitted.predict_memberships(X, self.n_jobs)
        if is_dask_frame(X):
            raise InputError(f"{method}() takes a table in memory. Use X.map_partitions(model.{method}).")
        space = cast(VectorSpace, fitted.space_of(X))
        if outside := range_warnings(fitted.preparation, fitted.scorer, fitted.scorer.outside(space)):
            warnings.warn("\n".join(outside), stacklevel=3)
        with open_runner(self.n_jobs, None) as run:
            return how(fitted.scorer, space, run)

    def to_sql(self, dialect: str = "sqlite") -> str:
        """``predict`` as one expression over the raw columns, for "sqlite", "duckdb" or "postgresql".

        Where a shape cannot be written exactly, it warns with the measured agreement.
        """
        from ldabcd.export.labelled import run_sql

        sql = run_sql(self._described("to_sql", needs_rows=False), dialect)
        if sql.note:
            warnings.warn(sql.note, stacklevel=2)
        return sql.text

    def examples(self, label: int, count: int = 5) -> pd.DataFrame:
        """A cluster's most typical and most doubtful rows, indexed by which they are and by position."""
        from ldabcd.export.labelled import example_rows

        run = self._described("examples")
        if (
            np.ndim(label)
            or label not in range(len(run.names))
            or not isinstance(count, Integral)
            or count < 1
        ):
            raise InputError(
                f"Give a label below {len(run.names)} and a count from 1; got {label!r} and {count!r}."
            )
        return example_rows(run, int(label), int(count))

    def summary(self) -> pd.DataFrame:
        """A row for each cluster, indexed by its label: title, size, evidence, votes, sentence and rule."""
        from ldabcd.analysis.describe.findings import findings_table

        return findings_table(self._described("summary"))

    def compare_counts(self) -> pd.DataFrame:
        """A row for each number of groups worth trying as ``n_clusters``, best first; "auto" takes the first.

        ``steadiness`` is the mean share of agents that found each group, ``separation`` the mean silhouette,
        and ``smallest`` the smallest group's share of rows. ``supported`` marks the evidence's own number.
        """
        from ldabcd.analysis.counts import counts_table
        from ldabcd.run.regroup import regrouper_of

        return counts_table(regrouper_of(self._described("compare_counts")).counts)

    def profile(self) -> pd.DataFrame:
        """Each cluster's medians and shares in the table's units, then all rows'."""
        from ldabcd.analysis.profile import profile

        return profile(self._described("profile")).values

    def plot(self) -> go.Figure:
        """A Plotly figure of the rows, coloured by cluster, on the columns that define the clusters."""
        from ldabcd.plots.scatter import overview_figure

        return overview_figure(self._described("plot"))

    def outcomes(self, values: Any) -> pd.DataFrame:
        """Compare the clusters on something that was not searched, such as churn or revenue.

        ``values`` has one for each fitted row, or names a column. The result is indexed by label, with -1
        for the rows in no cluster: ``mean`` (of yes and no, the rate) with its 95% interval ``low`` to
        ``high``, ``total``, ``share of total``, and the ``difference`` from all rows with its interval.
        """
        from ldabcd.analysis import outcomes

        if fitted_of(self).preparation is None:
            table, names = None, [f"Cluster {label + 1}" for label in range(len(self.clusters_))]
            weights = np.ones(self.n_rows_) if self._sample_weight is None else self._sample_weight
            rows = outcomes.Rows(self.memberships_, weights)
        else:
            run = self._described("outcomes")
            table, names, rows = run.table, run.names, outcomes.Rows.of(run)
        column = outcomes.given_column(values, table, len(rows.weights))
        if (facts := Facts(column.name, column, summed=True)).codes_note:
            warnings.warn(facts.codes_note, stacklevel=2)
        return outcomes.outcome_table(
            outcomes.compare(facts, rows), dict(enumerate(names)) | {-1: "No cluster"}
        )

    def drift(
        self, X: Any, by: str = "cluster", *, identifier: str | None = None, sample_weight: Any = None
    ) -> pd.DataFrame:
        """What moved between the fitted table and ``X``, a later one.

        By "cluster": each label's ``share``, ``new share`` and ``change``. By "column": whether each searched
        column ``shifted``, and where. By "row": how many went from each cluster to each, matched by the
        column ``identifier`` (default: the suggested one). ``sample_weight`` is that of ``X``'s rows.
        """
        from ldabcd.analysis.drift import UNWEIGHTED, Drift

        if by not in ("cluster", "column", "row"):
            raise InputError(f"by must be 'cluster', 'column' or 'row'; got {by!r}.")
        if is_dask_frame(X):
            raise InputError("drift() compares tables in memory. Pass X.sample(frac=...).compute().")
        run, memberships = self._described("drift", needs_rows=False), self.predict_memberships(X)
        table = as_table(X)
        if not (hasattr(X, "columns") and fitted_of(self).named):
            table = table.set_axis(run.columns, axis=1)
        drift = Drift(run, table, memberships, given_weights(sample_weight, table))
        if drift.lacks_weights and by != "row":
            warnings.warn(UNWEIGHTED, stacklevel=2)
        return drift.moves(identifier) if by == "row" else drift.columns if by == "column" else drift.shares


def fitted_of(model: Any) -> Fitted:
    """What the model found, and with which settings. NotFittedError if it has not been fitted."""
    check_is_fitted(model)
    return model._fitted


def needs_columns(method: str) -> InputError:
    return InputError(
        f"{method}() needs a table's columns, and this model was fitted with your own dissimilarity. "
        "Read clusters_ for members, weights and evidence, and use ldabcd.embed for a picture."
    )
