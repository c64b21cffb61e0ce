"""Dividing one group's rows: rival proposals under several PCs, tested, and judged by CQ."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.mixture import Mixture, fit_mixture
from ldabcd.engine.core.quality import division_quality
from ldabcd.engine.core.sample import Sample
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.core.view import View
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.replicas import compare_with_replicas
from ldabcd.engine.evidence.verdict import FALSE_ALARM_LEVEL
from ldabcd.engine.guided.join import Partition, join, renumbered
from ldabcd.engine.guided.propose.mixtures import mixture_pieces
from ldabcd.engine.guided.propose.tiles import Tiles, walk_tiles
from ldabcd.engine.hierarchy.divider import Divider, exemplar_divider, mixture_divider
from ldabcd.engine.hierarchy.nest import nest
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.parameters import Settings


@dataclass(frozen=True)
class Division:
    """A group's parts, already nested into ``tree``, whose root stands for the group itself."""

    tree: Group
    # The sum of z over its splits, which compares divisions under different PCs.
    weight_of_evidence: float


def divide(
    space: VectorSpace,
    sample: Sample,
    rows: np.ndarray,
    weights: np.ndarray,
    log_tries: float,
    settings: Settings,
) -> Division | None:
    """The best division of some rows under one PC (``weights``, by dimension), if evidence supports any."""
    view = View.of(sample, rows, weights, settings.beta)
    if view is None or len(view.rows) < 2 * tuning.LEAST_ROWS:
        return None
    test = BorderTest(view, log_tries, lenient=len(rows) == sample.n_rows)
    tiles = walk_tiles(view, settings)
    rivals = [join(view, pieces, test) for pieces in (tiles.labels, *mixture_pieces(view))]
    rivals = [partition for partition in rivals if _is_proven(partition)]
    if not rivals:
        return None
    best = max(rivals, key=lambda partition: _quality(view, partition.labels))
    if len(rows) < sample.n_rows and _is_slight(sample, view, best, len(rows) / sample.n_rows):
        return None
    best, divider = _with_divider(space, view, best, test)
    tree = nested(view, best, divider, tiles, len(rows))
    partial = np.count_nonzero(weights) < np.count_nonzero(sample.salience)
    return Division(tree, _total_z(tree, log_tries) * (tuning.PARTIAL_VIEW if partial else 1))


def _total_z(group: Group, log_tries: float) -> float:
    if group.halves is None:
        return 0.0
    z = max(half.evidence.z for half in group.halves)
    return math.sqrt(max(z**2 - 2 * log_tries, 0)) + sum(_total_z(half, log_tries) for half in group.halves)


def divide_overlapping(space: VectorSpace, sample: Sample, settings: Settings) -> Division | None:
    """The whole table's groups, if they are tighter than its replicas' though no valley parts them."""
    view = View.of(sample, np.arange(sample.n_rows), sample.salience, settings.beta)
    if (
        view is None
        or len(view.rows) < 4 * tuning.LEAST_ROWS
        or len(np.unique(sample.owner[view.dimensions])) < 2
    ):
        return None
    comparison = compare_with_replicas(view, sample.owner)
    if comparison is None:
        return None
    evidence = [evidence_of("replicas", replace(waist, z=comparison.z), 0.0) for waist in comparison.waists]
    if not evidence[0].strong:
        return None
    mixture = refitted(view, comparison.labels)
    count = len(evidence)
    partition = Partition(mixture.labels, {(a, b): evidence[a] for a in range(count) for b in range(count)})
    divider = mixture_divider(space, view, mixture)
    return Division(nested(view, partition, divider, walk_tiles(view, settings), sample.n_rows), comparison.z)


def refitted(view: View, labels: np.ndarray) -> Mixture:
    """A mixture with these labels' parts. It is run on only if that keeps every part and most of its rows."""
    mixture = fit_mixture(view.points, labels, view.floor)
    kept = np.bincount(labels, mixture.labels == labels) / np.bincount(labels)
    return mixture if kept.min() > 0.5 else fit_mixture(view.points, labels, view.floor, steps=1)


def nested(view: View, partition: Partition, divider: Divider, tiles: Tiles, n_rows: int) -> Group:
    def group_of(parts: frozenset[int]) -> Group:
        walk = tiles.walk_in(np.flatnonzero(np.isin(partition.labels, list(parts))))
        return Group(evidence=partition.evidence_for(parts), walk=walk.among(view.rows))

    return nest(view, partition.labels, divider, group_of, n_rows)


def _is_proven(partition: Partition) -> bool:
    """Whether some part meets the strict standard, or many nearly do."""
    if partition.count < 2:
        return False
    chances = np.array([evidence.chance for evidence in partition.evidence_by_part()])
    return bool(chances.min() <= FALSE_ALARM_LEVEL or -np.log(chances).sum() / 2 > 8 + partition.count)


def _is_slight(sample: Sample, view: View, partition: Partition, share: float) -> bool:
    """Whether a division of this share of a wide table is too fine to report unasked.

    In many columns nearly every real group has some texture. That counts if it matters to the table as a
    whole, or if it accounts for most of the group's own variance.
    """
    quality = _quality(view, partition.labels)
    if len(sample.owner) <= tuning.FLAT_COLUMNS or quality * share >= tuning.NOTABLE_QUALITY:
        return False
    parts = [view.points[partition.labels == part] for part in range(partition.count)]
    within = sum(len(part) * part.var(axis=0).sum() for part in parts) / len(view.rows)
    whole = view.points.var(axis=0).sum()
    rest = sample.moments(view.rows)[1] @ sample.salience - whole
    return bool(quality < 2 * tuning.NOTABLE_QUALITY or within + rest > tuning.MOSTLY_EXPLAINED * (whole + rest))


def _quality(view: View, labels: np.ndarray) -> float:
    return division_quality(view.graph.links(labels, int(labels.max()) + 1))


def _with_divider(
    space: VectorSpace, view: View, partition: Partition, test: BorderTest
) -> tuple[Partition, Divider]:
    """Convex parts are told apart by a mixture, where its borders stand too; any others by exemplars."""
    if all(test.is_convex(np.flatnonzero(partition.labels == part)) for part in range(partition.count)):
        mixture = fit_mixture(view.points, partition.labels, view.floor)
        again = join(view, mixture.labels, test)
        if again.count == partition.count and _is_proven(again):
            return replace(again, labels=renumbered(mixture.labels)), mixture_divider(space, view, mixture)
    return partition, exemplar_divider(space, view, partition.labels)
