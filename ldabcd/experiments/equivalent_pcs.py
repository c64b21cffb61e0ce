"""Experiment 3: clusters that either of two columns gives away."""

from __future__ import annotations

import pandas as pd

from ldabcd.data.generators import equivalent_columns
from ldabcd.experiments.cells import Average, Tally
from ldabcd.experiments.report import Report, Table
from ldabcd.experiments.trial import Experiment, Record, Trial, match

_PAPERS_CQ = pd.Series([0.895, 0.876, 0.859, 0.877, 0.856, 0.851, 0.916, 0.859, 0.847, 0.934, 0.925, 0.830])
_SEARCHES = {"uniform": {"tau_cq": 0.8}, "guided": {}}


def _measure(trial: Trial) -> list[Record]:
    design = equivalent_columns(trial.seed)
    records = []
    for search, parameters in _SEARCHES.items():
        clusters = trial.fit(design.X, search=search, pc_space="boolean", **parameters).clusters
        for label, (first, second) in enumerate(design.features):
            cluster = match(clusters, design.labels == label)
            listed = {tuple(pc.features): pc.cq for pc in cluster.pcs} if cluster else {}
            expected = {(first,), (second,), (first, second)}
            records.append(
                {
                    "search": search,
                    "found": cluster is not None,
                    "listed": expected <= set(listed),
                    "first": expected == set(list(listed)[:3]),
                    "cq": [cq for columns, cq in listed.items() if columns in expected],
                    "count": len(clusters),
                }
            )
    return records


def _summarise(records: pd.DataFrame) -> Report:
    rows: list[list[object]] = [["paper", *[Tally(4, 4)] * 3, Average.of(_PAPERS_CQ, 2), 6]]
    for search, runs in records.groupby("search", sort=False):
        counts = [Tally.of(runs[flag]) for flag in ("found", "listed", "first")]
        cq = Average.of(runs["cq"].explode(), 2)
        rows.append([search, *counts, cq, Average.of(runs["count"], 1)])
    columns = ["Search", "Found", "Lists each column and both", "as its top three", "Their CQ", "Clusters"]
    return Report(tables=(Table.of("The four clusters of every seed", rows, columns),))


EQUIVALENT_PCS = Experiment(
    "equivalent-pcs",
    "3. Equivalent PCs",
    "When either of two columns gives a cluster away, are both listed, alone and together?",
    "A fresh table of 300 rows and 4 columns for each seed; Boolean PCs; τ_CQ = 0.8 for the uniform search, "
    "as in the paper, and otherwise default settings.",
    _measure,
    _summarise,
)
