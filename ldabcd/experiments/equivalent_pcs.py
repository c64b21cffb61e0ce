"""Experiment 3: clusters that either of two columns gives away."""

from __future__ import annotations

from itertools import product

import pandas as pd

from ldabcd.data.generators import equivalent_columns
from ldabcd.experiments.cells import Average, Tally
from ldabcd.experiments.report import Report, Table
from ldabcd.experiments.trial import Experiment, Record, Trial, match

_PAPERS_CQ = pd.Series([0.895, 0.876, 0.859, 0.877, 0.856, 0.851, 0.916, 0.859, 0.847, 0.934, 0.925, 0.830])
_DESIGNS = {"overlapping": True, "disjoint": False}
# β was chosen on seeds 100 to 104, which no report uses.
_BETA = 5
_SEARCHES = {"uniform": {"tau_cq": 0.8, "beta": _BETA}, "guided": {}}


def _measure(trial: Trial) -> list[Record]:
    records = []
    for (name, overlapping), (search, parameters) in product(_DESIGNS.items(), _SEARCHES.items()):
        design = equivalent_columns(trial.seed, overlapping)
        clusters = trial.fit(design.X, search=search, pc_space="boolean", **parameters).clusters
        for label, (first, second) in enumerate(design.features):
            cluster = match(clusters, design.members(label))
            listed = {tuple(pc.features): pc.cq for pc in cluster.pcs} if cluster else {}
            expected = {(first,), (second,), (first, second)}
            records.append(
                {
                    "design": name,
                    "search": search,
                    "found": cluster is not None,
                    "listed": expected <= set(listed),
                    "first": expected == set(list(listed)[:3]),
                    "highest": expected == set(sorted(listed, key=listed.__getitem__)[-3:]),
                    "cq": [cq for columns, cq in listed.items() if columns in expected],
                    "count": len(clusters),
                }
            )
    return records


def _summarise(records: pd.DataFrame) -> Report:
    rows: list[list[object]] = [["overlapping", "paper", *[Tally(4, 4)] * 4, Average.of(_PAPERS_CQ, 2), 6]]
    for (design, search), runs in records.groupby(["design", "search"], sort=False):
        counts = [Tally.of(runs[flag]) for flag in ("found", "listed", "first", "highest")]
        each_seed = runs["count"].iloc[::4]
        rows.append([design, search, *counts, Average.of(runs["cq"].explode(), 2), Average.of(each_seed, 1)])
    columns = ["Design", "Search", "Found", "Lists each column and both", "as its top three", "by CQ alone"]
    table = Table.of("The four clusters of every seed", rows, [*columns, "Their CQ", "Clusters"])
    return Report(tables=(table,))


EQUIVALENT_PCS = Experiment(
    "equivalent-pcs",
    "3. Equivalent PCs",
    "When either of two columns gives a cluster away, are both listed, alone and together?",
    "Fresh tables of 300 rows and 4 columns for each seed: the paper's, whose clusters overlap, and one "
    "whose clusters do not. Boolean PCs; the uniform search has the paper's τ_CQ = 0.8, and "
    f"β = {_BETA}. The paper ranks PCs by CQ alone; here, those that only add noise to another come last.",
    _measure,
    _summarise,
)
