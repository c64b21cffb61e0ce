"""Runs whose clusters are given rather than searched for, so that tests know the right answer."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ldabcd.data.cells import column_kind
from ldabcd.data.prepare import prepare
from ldabcd.data.roles import ColumnRole
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.region import fit_region
from ldabcd.model.cluster import PC, Cluster, Result
from ldabcd.parameters import DEFAULTS
from ldabcd.run.record import Run, Source


def planted_run(table, *masks, features=None, label=None, names=None, weak=()):
    """A cluster for each mask, defined by all features (default: every column but the label)."""
    columns = [str(name) for name in table.columns]
    positions = [columns.index(name) for name in features or columns if name != label]
    preparation, space, notes = prepare(table, positions, "standard", "euclidean")
    weights = np.zeros(len(columns))
    weights[space.active] = 1

    def cluster(mask):
        mask = np.asarray(mask)
        members = np.flatnonzero(mask)
        return Cluster(
            members=members,
            weights=weights,
            cq=0.9,
            cq1=0.8,
            cq2=0.9,
            pcs=(PC(weights, 0.9, 0.8, 0.9, 0.95),),
            evidence=Evidence("gap", 6.0, 1e-6, 1, 30, True),
            inside=(),
            weak=False,
            estimated=False,
            tried_weights=weights[None],
            tried_cq=np.array([0.9]),
            walk=Walk(members[:2], np.array([1.0, 2.0]), np.array([0.9, 0.7]), weights),
            region=fit_region(space, mask, weights),
        )

    def role(position):
        return "label" if columns[position] == label else "feature" if position in positions else "ignored"

    candidates = tuple(replace(cluster(mask), weak=True, evidence=Evidence()) for mask in weak)
    advice = "" if masks else "No clear clusters."
    history = np.array([[4, np.nan], [8, 0.9]])
    n = len(table)
    result = Result(tuple(map(cluster, masks)), candidates, history, n, n, 7, False, tuple(notes), advice)
    roles = tuple(
        ColumnRole(c, role(p), "Given.", column_kind(table.iloc[:, p])) for p, c in enumerate(columns)
    )
    names = names or [f"Cluster {number + 1}" for number in range(len(masks))]
    return Run(table, roles, Source("table.csv"), DEFAULTS | {"random_state": 7}, preparation, result, names)


def blobs(rows_each=40, seed=0):
    """Three far-apart groups in x and y, one after the other, with their names in ``kind``."""
    centres = np.repeat([[0, 0], [20, 0], [0, 20]], rows_each, axis=0)
    points = (centres + np.random.default_rng(seed).normal(size=centres.shape)).round(3)
    return pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "kind": np.repeat(list("abc"), rows_each)})


def blobs_run(table=None, **options):
    """Groups a and b of ``blobs`` as clusters; c is in none."""
    table = blobs() if table is None else table
    group = np.arange(len(table)) * 3 // len(table)
    return planted_run(table, group == 0, group == 1, **{"features": ["x", "y"]} | options)


def with_roles(run, **roles):
    """The run with other roles for the named columns."""
    return replace(run, roles=tuple(replace(c, role=roles.get(c.name, c.role)) for c in run.roles))
