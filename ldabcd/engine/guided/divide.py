"""Dividing one group's rows under one PC: rival proposals, tested, and judged by CQ."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.quality import division_quality
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.replicas import compare_with_replicas
from ldabcd.engine.evidence.verdict import FALSE_ALARM_LEVEL
from ldabcd.engine.guided.join import Partition, join, renumbered
from ldabcd.engine.guided.propose.mixtures import mixture_ladders, mixture_pieces
from ldabcd.engine.guided.propose.tiles import Tiles, walk_tiles
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.hierarchy.fitting import exemplar_divider, mixture_divider
from ldabcd.engine.hierarchy.nest import nest
from ldabcd.engine.hierarchy.tree import Group
from ldabcd.engine.points.mixture import Mixture, fit_mixture, k_means
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from ldabcd.parameters import Settings


@dataclass(frozen=True)
class Attempt:
    """A try at dividing ``n_rows`` rows. ``log_tries`` allows for how they and the PC were picked."""

    view: View
    tiles: Tiles
    n_rows: int
    log_tries: float
    is_whole_table: bool
    most_components: float = math.inf

    @property
    def ladders(self) -> list[tuple[int, ...]]:
        """One for each proposal. The empty one stands for the walks' tiles."""
        return [(), *mixture_ladders(self.view, self.most_components)]

    def border_test(self) -> BorderTest:
        return BorderTest(self.view, self.log_tries, lenient=self.is_whole_table)


@dataclass(frozen=True)
class Division:
    """A group's parts, already nested into ``tree``, whose root stands for the group itself."""

    tree: Group
    # The sum of z over its splits, which compares divisions under different PCs.
    total_z: float
    # For each of the sample's dimensions, the share of its variance that lies between the parts.
    explained: np.ndarray

    @property
    def telling(self) -> np.ndarray:
        """A mask of the dimensions in which the parts differ."""
        return self.explained >= tuning.DEFINING**2 * self.explained.max()


def begin(
    sample: Sample, rows: np.ndarray, weights: np.ndarray, log_tries: float, settings: Settings
) -> Attempt | None:
    """Build the rows' graph under one PC (``weights``, by dimension), and cover it with walks."""
    # A wide table is tried under many PCs and inside many groups, so there the side views are kept small.
    is_whole_table = len(rows) == sample.n_rows
    is_side_view = len(weights) > tuning.FLAT_COLUMNS and not (is_whole_table and weights.all())
    view = View.of(sample, rows[: tuning.SIDE_VIEW_ROWS] if is_side_view else rows, weights, settings.beta)
    if view is None or len(view.rows) < 2 * tuning.LEAST_ROWS:
        return None
    is_flat_subspace = is_whole_table and len(view.dimensions) <= tuning.FLAT_COLUMNS
    most = tuning.SIDE_VIEW_COMPONENTS if is_side_view and not is_flat_subspace else math.inf
    return Attempt(view, walk_tiles(view, settings), len(rows), log_tries, is_whole_table, most)


def propose(attempt: Attempt, ladder: tuple[int, ...]) -> list[Partition]:
    """A mixture's pieces, or with no ladder the walks', once joined; only those that have evidence."""
    view, test, found = attempt.view, attempt.border_test(), []
    for pieces in mixture_pieces(view, ladder) if ladder else [attempt.tiles.labels]:
        partition = join(view, pieces, test, by_piece=bool(ladder))
        # Along a bent shape a slight thinning is to be expected, so borders there need more evidence.
        slight = any(evidence.chance > tuning.BEYOND_DOUBT for evidence in partition.borders.values())
        if slight and not _all_convex(partition, test):
            strict = BorderTest(view, attempt.log_tries + tuning.BENT_LOG_TRIES)
            partition = join(view, partition.labels, strict)
        found += [partition] * _is_proven(partition)
    return found


def judge(space: VectorSpace, sample: Sample, attempt: Attempt, rivals: list[Partition]) -> Division | None:
    """The rival with the best CQ, unless it is too slight to report."""
    view, share = attempt.view, attempt.n_rows / sample.n_rows
    best = max(rivals, key=lambda rival: _quality(view, rival.labels) - tuning.DOUBT_COST * _doubtful(rival))
    if share < 1 and not _is_notable(sample, view.rows, best.labels, _quality(view, best.labels), share):
        return None
    best, divider = _with_divider(space, view, best, attempt.border_test())
    if len(np.unique(divider.divide(space.values[view.rows])[0])) < best.count:
        return None  # some part differs from another only in its dither
    tree = nested(view, best, divider, attempt.tiles, attempt.n_rows)
    between, whole = _variances(sample, view.rows, best.labels)
    return Division(tree, _total_z(tree, attempt.log_tries), between / whole)


def divide_overlapping(space: VectorSpace, sample: Sample, settings: Settings) -> Group | None:
    """The whole table's groups, if they are tighter than its replicas' though no valley parts them."""
    view = View.of(sample, np.arange(sample.n_rows), sample.salience, settings.beta)
    if view is None or len(view.rows) < 4 * tuning.LEAST_ROWS or not np.ptp(sample.owner[view.dimensions]):
        return None
    if (comparison := compare_with_replicas(view, sample.owner)) is None:
        return None
    evidence = [evidence_of("replicas", replace(waist, z=comparison.z), 0.0) for waist in comparison.waists]
    mixture, parts = refitted(view, comparison.labels), range(len(evidence))
    if not evidence[0].strong or len(np.unique(mixture.labels)) < len(parts):
        return None
    partition = Partition(mixture.labels, {(a, b): evidence[a] for a in parts for b in parts})
    return nested(
        view, partition, mixture_divider(space, view, mixture), walk_tiles(view, settings), sample.n_rows
    )


def could_be_notable(sample: Sample, rows: np.ndarray) -> bool:
    """Whether a group is worth trying to divide, going by its size and by k-means."""
    if len(rows) < 4 * tuning.LEAST_ROWS:
        return False
    probes = rows[: tuning.MEASURED_ROWS // 4]
    labels = k_means(np.nan_to_num(sample.exact[probes]) * np.sqrt(sample.salience), 3, starts=1)[0]
    return _is_notable(sample, probes, labels, 2 / 3, len(rows) / sample.n_rows)


def refitted(view: View, labels: np.ndarray) -> Mixture:
    """A mixture with these labels' parts. It is run on only if each part keeps most of its rows."""
    mixture = fit_mixture(view.points, labels, view.floor)
    kept = np.bincount(labels, mixture.labels == labels) / np.bincount(labels)
    return mixture if kept.min() > 0.5 else fit_mixture(view.points, labels, view.floor, steps=1)


def nested(view: View, partition: Partition, divider: Divider, tiles: Tiles, n_rows: int) -> Group:
    def group_of(parts: frozenset[int]) -> Group:
        chosen = np.bincount(list(parts), minlength=len(divider.reach)) > 0
        walk = tiles.walk_in(np.flatnonzero(chosen[partition.labels]))
        return Group(evidence=partition.evidence_for(parts), walk=walk.among(view.rows))

    return nest(view, partition.labels, divider, group_of, n_rows)


def _is_proven(partition: Partition) -> bool:
    """Whether some part meets the strict standard, or many nearly do."""
    if partition.count < 2:
        return False
    chances = np.array([evidence.chance for evidence in partition.evidence_by_part()])
    return bool(
        chances.min() <= FALSE_ALARM_LEVEL or (chances <= tuning.NEAR_MISS).sum() >= tuning.MANY_NEAR_MISSES
    )


def _doubtful(partition: Partition) -> int:
    """How many parts could be chance alone. Each adds a little quality, and they are the first to change."""
    return sum(evidence.verdict == "moderate" for evidence in partition.evidence_by_part())


def _all_convex(partition: Partition, test: BorderTest) -> bool:
    return all(test.is_convex(np.flatnonzero(partition.labels == part)) for part in range(partition.count))


def _quality(view: View, labels: np.ndarray) -> float:
    return division_quality(view.graph.links(labels, int(labels.max()) + 1))


def _is_notable(sample: Sample, rows: np.ndarray, labels: np.ndarray, quality: float, share: float) -> bool:
    """Whether a division of a group, which is this share of the table, is worth reporting unasked.

    In many columns nearly every real group has some texture. That counts if it matters to the table as a
    whole, or if it accounts for most of the group's own variance.
    """
    if len(sample.owner) <= tuning.FLAT_COLUMNS or quality * share >= tuning.NOTABLE_QUALITY:
        return True
    between, whole = _variances(sample, rows, labels)
    mostly = between @ sample.salience >= tuning.MOSTLY_EXPLAINED * (whole @ sample.salience)
    return bool(mostly and quality >= 2 * tuning.NOTABLE_QUALITY)


def _variances(sample: Sample, rows: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each dimension: the variance between the labels' means, and that of all these rows."""
    mean, whole = sample.moments(rows)
    parts = [rows[labels == label] for label in np.unique(labels)]
    shifts = np.array([sample.moments(part)[0] - mean for part in parts])
    return np.average(shifts**2, axis=0, weights=[len(part) for part in parts]), whole


def _total_z(group: Group, log_tries: float) -> float:
    if group.halves is None:
        return 0.0
    z = max(half.evidence.z for half in group.halves)
    return math.sqrt(max(z**2 - 2 * log_tries, 0)) + sum(_total_z(half, log_tries) for half in group.halves)


def _with_divider(
    space: VectorSpace, view: View, partition: Partition, test: BorderTest
) -> tuple[Partition, Divider]:
    """Convex parts are told apart by a mixture, where its borders stand too; any others by exemplars."""
    if _all_convex(partition, test):
        mixture = fit_mixture(view.points, partition.labels, view.floor)
        again = join(view, mixture.labels, test)
        if again.count == partition.count and _is_proven(again):
            return replace(again, labels=renumbered(mixture.labels)), mixture_divider(space, view, mixture)
    return partition, exemplar_divider(space, view, partition.labels)
