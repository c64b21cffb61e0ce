"""How clusters agree with the label column, which the search never saw."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ldabcd.data.cells import as_words
from ldabcd.data.wording import counted
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

_MOST_LABELS = 30


@dataclass(frozen=True)
class Purity:
    """A cluster's commonest label, its ``share`` of the labelled members, and the share of it caught."""

    label: str
    share: float
    recall: float
    n_labelled: int

    def caveat(self, cluster: Cluster) -> str:
        """What must follow the share if some members have no label."""
        return f" (of the {counted(self.n_labelled, 'row')} with a label)" * (self.n_labelled < cluster.size)


def purity(run: Run, cluster: Cluster) -> Purity | None:
    """None if the run has no label column, or no member has a label."""
    if (labels := _labels(run)) is None:
        return None
    codes, names = labels
    counts = _counts(codes[cluster.members], names)[:-1]
    if not counts.any():
        return None
    best, labelled = int(counts.argmax()), int(counts.sum())
    return Purity(
        names[best], float(counts[best] / labelled), float(counts[best] / (codes == best).sum()), labelled
    )


def contingency(run: Run) -> pd.DataFrame | None:
    """Counts with a row for each cluster, then one for rows in none, and a column for each label.

    A row of the table that lies in two clusters counts in both. None if the run has no label column.
    """
    if (labels := _labels(run)) is None:
        return None
    codes, names = labels
    groups = [*(cluster.members for cluster in run.result.clusters), run.result.unassigned()]
    counts = np.array([_counts(codes[rows], names) for rows in groups])
    totals = _counts(codes, names)
    common = np.sort(np.argsort(-totals[:-1], kind="stable")[:_MOST_LABELS])
    columns = [(names[code], counts[:, code]) for code in common]
    if rare := len(names) - len(common):
        columns.append(
            (f"({rare:,} other labels)", counts[:, :-1].sum(axis=1) - counts[:, common].sum(axis=1))
        )
    if totals[-1]:
        columns.append(("(no label)", counts[:, -1]))
    cells = np.array([column for _, column in columns]).T
    return pd.DataFrame(cells, pd.Index([*run.names, "No cluster"], name="cluster"), [n for n, _ in columns])


def _labels(run: Run) -> tuple[np.ndarray, list[str]] | None:
    """Each row's position among the sorted labels; one past the last for a row without a label."""
    if (position := run.position_of("label")) is None or position in run.outcomes:
        return None
    column = run.table.iloc[:, position]
    try:
        codes, distinct = pd.factorize(column)
    except (TypeError, NotImplementedError):  # cells such as lists
        codes, distinct = pd.factorize(column.astype(object).map(str, na_action="ignore"))
    words = as_words(pd.Series(distinct))
    numeric = column.dtype.kind in "iuf"
    names = sorted(set(words.dropna()), key=float if numeric else str)
    places = pd.Index(names, dtype=object).get_indexer(words)
    return np.append(np.where(places < 0, len(names), places), len(names))[codes], names


def _counts(codes: np.ndarray, names: list[str]) -> np.ndarray:
    return np.bincount(codes, minlength=len(names) + 1)
