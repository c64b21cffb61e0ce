"""Runs whose clusters are the parts of a given divider, so that tests of scoring need no search."""

from dataclasses import replace

import numpy as np

from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.engine.hierarchy.descent import Step
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.model.membership import assigned
from ldabcd.model.scoring.scorer import Scorer
from tests.planted import planted_run


def divider(values, labels, kind):
    """Of the kind "normal", "diagonal" or "exemplars", with the reach that a search would give."""
    width, count = values.shape[1], labels.max() + 1
    parts = [np.nan_to_num(values[labels == label]).astype(float) for label in range(count)]
    means = np.array([part.mean(axis=0) for part in parts])
    shapes = np.array([np.cov(part.T).reshape(width, width) + 1e-4 * np.eye(width) for part in parts])
    shapes = shapes * np.eye(width) if kind == "diagonal" else shapes
    whiteners = np.linalg.inv(np.linalg.cholesky(shapes))
    penalties = np.linalg.slogdet(shapes)[1] - 2 * np.log(np.bincount(labels))
    made = Divider(
        dimensions=np.arange(width),
        origin=np.zeros(width, np.float32),
        axes=np.eye(width, dtype=np.float32) if kind == "normal" else None,
        prototypes=means,
        part_of=np.arange(count),
        whiteners=whiteners.diagonal(axis1=1, axis2=2) if kind == "diagonal" else whiteners,
        penalties=penalties,
        means=means.astype(np.float32),
        reach=np.full(count, 7.0),
    )
    if kind != "exemplars":
        return made
    kept = np.nan_to_num(values[::5]).astype(float)
    return replace(
        made,
        prototypes=kept,
        part_of=labels[::5],
        whiteners=None,
        penalties=np.zeros(len(kept)),
        reach=np.ones(count),
    )


def divided_run(table, labels, kind="normal", covering=True, **options):
    """A cluster for each label from 0, holding the rows that a divider of this kind sends to it."""
    labels = np.asarray(labels, int)
    run = planted_run(table, *(labels == label for label in range(labels.max() + 1)), **options)
    if kind == "regions":
        regions = [cluster.region for cluster in run.result.clusters]
    else:
        made = divider(run.space.values, labels, kind)
        regions = [
            Branch((Step(made, frozenset([part])),), cluster.weights, made.means[part], covering)
            for part, cluster in enumerate(run.result.clusters)
        ]
    return with_regions(run, regions)


def with_regions(run, regions, leftover=False):
    inside, first = assigned(run.space, regions, leftover), run.result.clusters[0]
    clusters = [
        replace(first, region=r, members=np.flatnonzero(c)) for r, c in zip(regions, inside.T, strict=True)
    ]
    return replace(
        run,
        result=replace(run.result, clusters=tuple(clusters)),
        parameters=run.parameters | {"assign_leftover": leftover},
        names=[f"Cluster {number + 1}" for number in range(len(regions))],
    )


def scorer_of(run, older=False):
    return Scorer.of(run.space, run.result, run.parameters["assign_leftover"], older)
