"""Which Boolean PC each measure rates highest for known clusters, counted over many draws of a design."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from ldabcd.analysis.compare.matching import SAME_CLUSTER, overlaps, pair_up
from ldabcd.data.generators import Design
from ldabcd.engine.core.graph import Graph
from ldabcd.engine.core.quality import Quality
from ldabcd.engine.core.space import VectorSpace
from ldabcd.run.record import Run


class Picks(NamedTuple):
    """Of ``total`` clusters: those whose best PC is exactly their columns, and those where it has noise."""

    exact: int
    noisy: int
    total: int


def true_columns(run: Run, design: Design) -> list[tuple[int, ...]]:
    """For each cluster of a run on the design's table, the columns of the planted one that it is, if any."""
    planted = [np.flatnonzero(design.members(label)) for label in range(len(design.features))]
    overlap = overlaps([cluster.members for cluster in run.result.clusters], planted, len(design.X))
    pairs = pair_up(overlap, SAME_CLUSTER)[: len(overlap)]
    return [() if pair.second is None else design.features[pair.second] for pair in pairs]


def contest_sentence(runs: Iterable[Run], design: Design) -> str:
    """Which of two runs, each under its own measure, gives more planted clusters exactly their columns."""
    right = {}
    for run in runs:
        pairs = zip(run.result.clusters, true_columns(run, design), strict=True)
        exact = sum(tuple(cluster.features) == columns for cluster, columns in pairs)
        right[run.settings.quality.upper()] = exact
    (loser, least), (winner, most) = sorted(right.items(), key=lambda item: item[1])
    return (
        f"**{winner if most > least else 'Neither'} wins here.** Of the {len(design.features)} planted "
        f"clusters, {winner} finds {most} with exactly the true columns, and {loser} finds {least}."
    )


def count_picks(generate: Callable[[int], Design], seeds: Iterable[int], beta: float) -> dict[str, Picks]:
    """The counts under "cq1" and "cq2". Every PC is tried, so the design must have few columns."""
    verdicts: dict[str, list[tuple[bool, bool, bool]]] = {"cq1": [], "cq2": []}
    for design in map(generate, seeds):
        space = VectorSpace.of(design.X)
        pcs = np.array(list(product((0.0, 1.0), repeat=space.n_weights))[1:])
        graphs = [Graph.of(space.dissimilarities(weights), beta) for weights in pcs]
        for label, columns in enumerate(map(set, design.features)):
            qualities = [Quality.of(graph, design.members(label)) for graph in graphs]
            for measure, found in verdicts.items():
                best = set(np.flatnonzero(pcs[np.argmax([q.cq(measure) for q in qualities])]).tolist())
                found.append((best == columns, not best <= columns, True))
    return {measure: Picks(*np.sum(found, axis=0).tolist()) for measure, found in verdicts.items()}
