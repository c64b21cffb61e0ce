"""A Dask DataFrame: each partition is sampled and assigned where it lies."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.engine.core.own_metric import is_own
from ldabcd.engine.runners.on_dask import open_dask
from ldabcd.errors import InputError
from ldabcd.model.cluster import best_labels
from ldabcd.model.fitted import Fitted, checked_parameters, fit
from ldabcd.run.record import Whole
from ldabcd.stream.assigner import Assigner
from ldabcd.stream.even import even_rows, of_sample, sample_share


def is_dask_frame(X: Any) -> bool:
    return "dask.dataframe" in sys.modules and isinstance(X, sys.modules["dask.dataframe"].DataFrame)


def fit_frame(
    frame: Any, parameters: Mapping[str, Any], scheduler: str | None = None, **keywords: Any
) -> tuple[Fitted, pd.DataFrame, Whole | None]:
    """The fit to an even sample, that sample, and the counts of all rows unless the sample is all of them."""
    from dask import delayed

    given = checked_parameters(parameters)
    if is_own(given["metric"]) or given["metric"] == "precomputed":
        raise InputError("A dissimilarity of your own cannot be used on a Dask DataFrame. Pass a list.")
    partitions = list(enumerate(frame.to_delayed()))
    with _computing(scheduler) as compute:
        (n_rows,) = compute([frame.shape[0]])
        share, seed = sample_share(n_rows, len(frame.columns)), given["random_state"]
        taken = compute([delayed(_sampled)(rows, share, (seed, number)) for number, rows in partitions])
        sample = pd.concat([rows for rows in taken if len(rows)] or taken[:1])
        fitted = fit(sample, given, scheduler=scheduler, **keywords)
        if len(sample) == n_rows:
            return fitted, sample, None
        assigner = delayed(Assigner.of(fitted), traverse=False)
        counts = compute([delayed(_counted)(rows, assigner) for _, rows in partitions])
    whole = sum(counts[1:], counts[0])
    return replace(fitted, result=of_sample(fitted.result, whole.n_rows)), sample, whole


def lazy_memberships(frame: Any, fitted: Fitted) -> Any:
    """A Dask DataFrame with the frame's index and partitions, and a column of Booleans for each cluster."""
    return _mapped(frame, fitted, _memberships)


def lazy_labels(frame: Any, fitted: Fitted) -> Any:
    """A Dask Series with the frame's index and partitions."""
    return _mapped(frame, fitted, _labels)


def _mapped(frame: Any, fitted: Fitted, function: Callable[[pd.DataFrame, Assigner], Any]) -> Any:
    from dask import delayed
    from dask.dataframe.utils import make_meta

    assigner, no_rows = Assigner.of(fitted), make_meta(frame)
    fitted.space_of(no_rows)  # a missing column is reported now, not when the result is computed
    sent_once = delayed(assigner, traverse=False)
    return frame.map_partitions(function, sent_once, meta=function(no_rows, assigner))


@contextmanager
def _computing(scheduler: str | None) -> Iterator[Callable[[list[Any]], list[Any]]]:
    import dask

    with open_dask(scheduler) as runner:
        yield runner.compute if runner else lambda lazy: list(dask.compute(*lazy))


def _sampled(rows: pd.DataFrame, share: float, seed: tuple[int, int]) -> pd.DataFrame:
    return rows.take(even_rows(len(rows), share, seed))


def _memberships(rows: pd.DataFrame, assigner: Assigner) -> pd.DataFrame:
    place = f"In the partition that starts at index {rows.index[0]}" if len(rows) else ""
    return pd.DataFrame(assigner.memberships(rows, place), rows.index)


def _counted(rows: pd.DataFrame, assigner: Assigner) -> Whole:
    return Whole.of(_memberships(rows, assigner).to_numpy(bool))


def _labels(rows: pd.DataFrame, assigner: Assigner) -> pd.Series:
    return pd.Series(
        best_labels(_memberships(rows, assigner).to_numpy(bool)), rows.index, np.int64, "cluster"
    )
