"""Experiment 2: four clusters that are each noisy in one column, and the PCs that drop it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ldabcd.data.generators import noisy_columns
from ldabcd.experiments.cells import Average, Tally
from ldabcd.experiments.report import Report, Table
from ldabcd.experiments.trial import FOUND_F1, Experiment, Record, Trial, match

_PAPERS_CQ = pd.Series([0.9247, 0.9442, 0.9181, 0.9475])


def _measure(trial: Trial) -> list[Record]:
    design = noisy_columns(trial.seed)
    records = []
    for search in ("uniform", "explore-exploit", "guided"):
        clusters = trial.fit(design.X, search=search, pc_space="boolean").clusters
        for label, signal in enumerate(design.features):
            cluster = match(clusters, design.labels == label)
            top = set(cluster.pcs[0].features) if cluster else set()
            records.append(
                {
                    "search": search,
                    "found": cluster is not None,
                    "drops_noise": cluster is not None and top <= set(signal),
                    "exact": top == set(signal),
                    "cq": cluster.pcs[0].cq if cluster else np.nan,
                    "count": len(clusters),
                }
            )
    return records


def _summarise(records: pd.DataFrame) -> Report:
    rows: list[list[object]] = [["paper", *[Tally(4, 4)] * 3, Average.of(_PAPERS_CQ, 2), 4]]
    for search, runs in records.groupby("search", sort=False):
        counts = [Tally.of(runs[flag]) for flag in ("found", "drops_noise", "exact")]
        each_seed = runs["count"].iloc[::4]
        rows.append([search, *counts, Average.of(runs["cq"], 2), Average.of(each_seed, 1)])
    columns = ["Search", "Found", "Top PC drops the noise", "and keeps the other three", "Top CQ", "Clusters"]
    return Report(tables=(Table.of("The four clusters of every seed", rows, columns),))


RELEVANT_PCS = Experiment(
    "relevant-pcs",
    "2. Relevant PCs",
    "When each of four clusters is noisy in one column, does its best PC drop that column?",
    "A fresh table of 300 rows and 4 columns for each seed; Boolean PCs and otherwise default settings. "
    f"A cluster is found if its rows are matched with an F1 of at least {FOUND_F1}.",
    _measure,
    _summarise,
)
