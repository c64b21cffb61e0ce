"""Experiment 5: CQ1 and CQ2 over two weights, for a good and a random cluster."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ldabcd.analysis.landscape.picks import count_picks
from ldabcd.analysis.landscape.surface import GRID, Landscape
from ldabcd.data.generators import diagonal_blobs, equivalent_columns, noisy_columns, stripes
from ldabcd.engine.core.space import VectorSpace
from ldabcd.experiments.cells import Average, Tally
from ldabcd.experiments.report import Report, Surface, Table
from ldabcd.experiments.trial import Experiment, Record, Trial
from ldabcd.parameters import DEFAULTS

_DESIGNS = {"blobs": diagonal_blobs, "stripes": stripes}
_PAPERS_PEAK = {"blobs": "equal weights", "stripes": "near (0, 1)"}
_FOUR_COLUMNS = {"one noisy column each": noisy_columns, "either column will do": equivalent_columns}
_MEASURES = ("cq1", "cq2")


def _measure(trial: Trial) -> list[Record]:
    records: list[Record] = []
    for name, generate in _DESIGNS.items():
        design = generate(trial.seed)
        good = design.labels == 0
        shuffled = np.random.default_rng(trial.seed).permutation(good)
        for kind, members in (("good", good), ("random", shuffled)):
            trial.keep_going()
            scores = Landscape(VectorSpace.of(design.X), members, DEFAULTS["beta"]).surface(np.zeros(2), 0, 1)
            records.append({"design": name, "cluster": kind, "cq1": scores.cq1, "cq2": scores.cq2})
    for name, generate in _FOUR_COLUMNS.items():
        for measure, picks in count_picks(generate, [trial.seed], DEFAULTS["beta"]).items():
            records.append({"design": name, "measure": measure.upper()} | picks._asdict())
    return records


def _summarise(records: pd.DataFrame) -> Report:
    rows, surfaces = [], []
    picks, records = records.dropna(subset="measure"), records.dropna(subset="cluster")
    for (design, cluster), runs in records.groupby(["design", "cluster"], sort=False):
        means = {measure: np.mean(list(runs[measure]), axis=0) for measure in _MEASURES}
        surfaces.append(Surface(f"{design}, {cluster} cluster", GRID, **means))
        row: Record = {"Design": design, "Cluster": cluster}
        for measure in _MEASURES:
            lowest, highest = runs[measure].map(np.nanmin), runs[measure].map(np.nanmax)
            row[measure.upper()] = f"{lowest.mean():z.2f} to {Average.of(highest, 2)}"
        for measure in _MEASURES:
            row[f"Best PC by {measure.upper()}"] = _peak(means[measure]) if cluster == "good" else None
        rows.append(row | {"Paper's": _PAPERS_PEAK[design] if cluster == "good" else None})
    findings = [_contrast(design, runs) for design, runs in records.groupby("design", sort=False)]
    table = Table.of("Lowest to highest value over all PCs", rows)
    return Report(tables=(table, _picks(picks)), surfaces=tuple(surfaces), findings=tuple(findings))


def _picks(records: pd.DataFrame) -> Table:
    sums = records.groupby(["design", "measure"], sort=False)[["exact", "noisy", "total"]].sum().astype(int)
    rows = [
        [*key, Tally(exact, total), Tally(noisy, total)] for key, exact, noisy, total in sums.itertuples()
    ]
    columns = ["Design", "Measure", "Is exactly the cluster's columns", "Has a noise column"]
    return Table.of("The Boolean PC that scores highest for each of four clusters", rows, columns)


def _peak(surface: np.ndarray) -> str:
    """The best PC, scaled so that its larger weight is 1: only proportions matter."""
    second, first = GRID[list(np.unravel_index(np.nanargmax(surface), surface.shape))]
    return f"({first / max(first, second):.1f}, {second / max(first, second):.1f})"


def _contrast(design: str, runs: pd.DataFrame) -> str:
    good, random = (runs[runs["cluster"] == kind] for kind in ("good", "random"))
    cq1, cq2 = (np.nanmean(np.stack(list(good[m])) - np.stack(list(random[m]))) for m in _MEASURES)
    return (
        f"On the {design}, averaged over PCs, the good cluster beats the random one by {cq1:.2f} in CQ1 "
        f"and by {cq2:.2f} in CQ2. The paper reports the wider margin for CQ2."
    )


SURFACES = Experiment(
    "surfaces",
    "5. CQ1 and CQ2 over PC space",
    "Which measure better tells a good cluster from a random one, and a good PC from a poor one?",
    f"Two fresh tables of 200 rows and 2 columns for each seed; β = {DEFAULTS['beta']:g}; each weight from "
    "0 to 1 in steps of 0.1. No search is run: the good cluster is a known one, the random one as many rows "
    "drawn from the whole table. The tables of experiments 2 and 3 are scored under all 15 Boolean PCs.",
    _measure,
    _summarise,
)
