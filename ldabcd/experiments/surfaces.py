"""Experiment 5: CQ1 and CQ2 over two weights, for a good and a random cluster."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ldabcd.data.generators import diagonal_blobs, stripes
from ldabcd.engine.quality import Scorer
from ldabcd.engine.space import VectorSpace
from ldabcd.experiments.report import Report, Surface, Table, mean_and_spread
from ldabcd.experiments.trial import Experiment, Record, Trial
from ldabcd.parameters import DEFAULTS

_DESIGNS = {"blobs": diagonal_blobs, "stripes": stripes}
_STEPS = np.linspace(0, 1, 11)


def _measure(trial: Trial) -> list[Record]:
    records = []
    for name, generate in _DESIGNS.items():
        design = generate(trial.seed)
        good = design.labels == 0
        shuffled = np.random.default_rng(trial.seed).permutation(good)
        for kind, members in (("good", good), ("random", shuffled)):
            trial.keep_going()
            score = Scorer(VectorSpace.of(design.X), members, DEFAULTS["beta"])
            grids = np.full((2, len(_STEPS), len(_STEPS)), np.nan)
            for i, j in list(np.ndindex(grids.shape[1:]))[1:]:
                quality = score(_STEPS[[j, i]])
                grids[:, i, j] = quality.cq1, quality.cq2
            records.append({"design": name, "cluster": kind, "cq1": grids[0], "cq2": grids[1]})
    return records


def _summarise(records: pd.DataFrame) -> Report:
    rows, surfaces = [], []
    for (design, cluster), runs in records.groupby(["design", "cluster"], sort=False):
        means = [np.mean(list(runs[measure]), axis=0) for measure in ("cq1", "cq2")]
        surfaces.append(Surface(f"{design}, {cluster} cluster", _STEPS, *means))
        row = {"Design": design, "Cluster": cluster}
        for measure in ("cq1", "cq2"):
            row[f"Lowest {measure.upper()}"] = mean_and_spread(runs[measure].map(np.nanmin), 2)
            row[f"Highest {measure.upper()}"] = mean_and_spread(runs[measure].map(np.nanmax), 2)
        rows.append(row)
    return Report(tables=(Table("Over all PCs", pd.DataFrame(rows)),), surfaces=tuple(surfaces))


SURFACES = Experiment(
    "surfaces",
    "5. CQ1 and CQ2 over PC space",
    "Which measure better tells a good cluster from a random one, and a good PC from a poor one?",
    f"Two fresh tables of 200 rows and 2 columns for each seed; β = {DEFAULTS['beta']:g}; each weight from "
    "0 to 1 in steps of 0.1. No search is run: the good cluster is a known one, the random one as many rows "
    "drawn from the whole table.",
    _measure,
    _summarise,
)
