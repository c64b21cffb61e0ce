"""Divisions that no search made, for an analyst who needs a set number of groups."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.candidate import mask_of, same
from ldabcd.engine.guided.divide import nested, refitted
from ldabcd.engine.guided.join import borders_of
from ldabcd.engine.guided.propose.tiles import walk_tiles
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.hierarchy.fitting import exemplar_divider, mixture_divider, nearest_cluster_divider
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.mixture import k_means
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from ldabcd.parameters import Settings

# A part with this nearly a cluster's rows is that cluster, and has its evidence.
_SAME_ROWS = 0.025


def cut(space: VectorSpace, sample: Sample, rows: np.ndarray, settings: Settings) -> Group | None:
    """A group that stands for these rows, with two halves; None if the rows cannot be told apart.

    Its priority is the variance that the cut explains, so that large, wide groups are cut first.
    """
    view = View.of(sample, rows, sample.salience, settings.beta)
    if view is None or not np.ptp(labels := k_means(view.points, 2)[0]):
        return None
    for divider in (
        mixture_divider(space, view, refitted(view, labels)),
        exemplar_divider(space, view, labels),
    ):
        if np.ptp(parts := divider.divide(space.values[view.rows])[0]):
            shift = view.points[parts == 0].mean(axis=0) - view.points[parts == 1].mean(axis=0)
            explained = len(rows) * parts.mean() * (1 - parts.mean()) * float(shift @ shift)
            return replace(
                _tested(view, parts, divider, len(rows), settings), priority=explained, supported=False
            )
    return None


def tree_around(
    space: VectorSpace,
    sample: Sample,
    clusters: list[tuple[np.ndarray, np.ndarray, Evidence]],
    settings: Settings,
) -> Group:
    """A hierarchy over clusters (rows, PC, evidence) that may overlap: each row goes to the likeliest."""
    while len(clusters) > 1:
        divider = nearest_cluster_divider(space, [(rows, weights) for rows, weights, _ in clusters])
        everyone = np.arange(space.n_rows)
        view = View.of(
            sample,
            everyone,
            sample.salience * np.isin(np.arange(len(space.owner)), divider.dimensions),
            settings.beta,
        )
        if view is None:
            break
        parts = divider.divide(space.values)[0]
        if len(used := np.unique(parts[view.rows])) < len(clusters):
            clusters = [clusters[part] for part in used]
            continue
        root = _tested(view, parts[view.rows], divider, space.n_rows, settings)
        for _, leaf in root.supported_leaves():
            assert leaf.step is not None
            (part,) = leaf.step.parts
            rows, _, evidence = clusters[part]
            if same(parts == part, mask_of(rows, space.n_rows), _SAME_ROWS):
                leaf.evidence = evidence
        return replace(root, step=None)
    return Group()


def _tested(view: View, parts: np.ndarray, divider: Divider, n_rows: int, settings: Settings) -> Group:
    partition = borders_of(view, parts, BorderTest(view, tuning.INSIDE_LOG_TRIES))
    return nested(view, partition, divider, walk_tiles(view, settings), n_rows)
