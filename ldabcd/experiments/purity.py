"""Experiment 1: how pure walks of a set size are on four UCI tables."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ldabcd.experiments.cells import Average
from ldabcd.experiments.report import Report, Table
from ldabcd.experiments.trial import Experiment, Record, Trial
from ldabcd.experiments.uci import TABLES
from ldabcd.model.cluster import Result
from ldabcd.parameters import PARAMETERS


class Case(NamedTuple):
    """A row of the paper's table. ``chosen`` has the settings that the paper does not state."""

    table: str
    walk_size: int
    tau_cq: float
    papers_purity: int
    papers_count: int
    chosen: dict[str, Any]

    def run(self, trial: Trial) -> Record:
        X, classes = TABLES[self.table].load(trial.folder)
        result = trial.fit(X, search="uniform", walk_size=self.walk_size, tau_cq=self.tau_cq, **self.chosen)
        walks = [classes[cluster.walk.visited()] for cluster in result.clusters]
        purity = _percent([np.mean(walk == walk[0]) for walk in walks])
        return {"walk_purity": purity} | _of_clusters(result, classes)


# Chosen by benchmarks/paper_settings.py, on seeds that no report uses.
CASES = (
    Case("Wine", 40, 0.9, 100, 3, {"beta": 3.25}),
    Case("Breast Cancer", 160, 0.9, 100, 1, {"beta": 1.8, "theta": 0.35}),
    Case("Iris", 40, 0.9, 100, 1, {}),
    Case("Iris", 40, 0.5, 76, 3, {"beta": 3.5, "theta": 0.35, "scaling": "none"}),
    Case("E-Coli", 50, 0.9, 91, 3, {"beta": 2.1, "tau_energy": 2}),
)
_QUOTED = pd.DataFrame(
    [["Wine", "82.31", "86.80", "88.02", "91.76"], ["Breast Cancer", "93.26", "94.66", "94.37", "96.02"]],
    columns=["Table", "Nibble", "Approximate PageRank", "MARW, a = 3", "MARW, a = 4"],
)


def _measure(trial: Trial) -> list[Record]:
    records: list[Record] = []
    for name, table in TABLES.items():
        for case in (case for case in CASES if case.table == name):
            chosen = [f"{PARAMETERS[key].symbol or key} = {value}" for key, value in case.chosen.items()]
            records.append(
                {"table": name, "search": f"uniform, z = {case.walk_size}, τ_CQ = {case.tau_cq}"}
                | {"papers_purity": case.papers_purity, "papers_count": case.papers_count}
                | {"chosen": ", ".join(chosen), "file": table.own_copy(trial.folder)}
                | case.run(trial)
            )
        X, classes = table.load(trial.folder)
        records.append(
            {"table": name, "search": "guided", "chosen": ""} | _of_clusters(trial.fit(X), classes)
        )
    return records


def _of_clusters(result: Result, classes: np.ndarray) -> Record:
    return {
        "purity": _percent([np.bincount(classes[c.members]).max() / c.size for c in result.clusters]),
        "count": len(result.clusters),
        "coverage": 100 * result.memberships().any(axis=1).mean(),
    }


def _percent(shares: list[float]) -> float:
    return 100 * float(np.mean(shares)) if shares else np.nan


def _quoted(figures: pd.Series) -> int | None:
    return None if figures.isna().all() else int(figures.iloc[0])


def _summarise(records: pd.DataFrame) -> Report:
    rows, findings = [], []
    for (table, search, chosen), runs in records.groupby(["table", "search", "chosen"], sort=False):
        rows.append(
            {
                "Table": table,
                "Search": search,
                "Our settings": chosen or "defaults",
                "Walk purity %": Average.of(runs["walk_purity"], 1),
                "Paper's": _quoted(runs["papers_purity"]),
                "Cluster purity %": Average.of(runs["purity"], 1),
                "Clusters": Average.of(runs["count"], 1),
                "Paper's count": _quoted(runs["papers_count"]),
                "Coverage %": Average.of(runs["coverage"], 0),
            }
        )
        if empty := int((runs["count"] == 0).sum()):
            findings.append(f"{table} ({search}): {empty} of {len(runs)} runs found no cluster.")
    notes = [
        f"{path.name} was read in place of the bundled table." for path in records["file"].dropna().unique()
    ]
    tables = (
        Table.of("Purity, clusters and coverage, averaged over seeds", rows),
        Table("Walk purity % of other methods, as quoted in the paper and not rerun", _QUOTED),
    )
    return Report(tables=tables, findings=tuple(findings), notes=tuple(notes))


PURITY = Experiment(
    "purity",
    "1. Purity of walks",
    "Do walks of a set size stay within one known class?",
    "Real PCs, and the paper's τ_CQ and z (walk_size). The settings that it does not state were chosen for "
    "each table on other seeds, and are shown where they are not the defaults. Walk purity is "
    "the paper's measure: the share of a cluster's best walk that has the class of its first row. Cluster "
    "purity is the share of a cluster's commonest class. Both are averaged over a run's clusters. Coverage "
    "is the share of rows in any cluster. On E-Coli, the best walks run through two classes that form one "
    "cloud (im and imU), which keeps their purity below the paper's.",
    _measure,
    _summarise,
)
