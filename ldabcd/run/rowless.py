"""A run that assigns new rows and holds no row of its table, for handing to others."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any, cast

import numpy as np
import pandas as pd

from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.points.neighbours import nearest
from ldabcd.engine.region import Region
from ldabcd.errors import InputError
from ldabcd.model.cluster import Cluster
from ldabcd.model.pieces import Pieces
from ldabcd.model.scoring.groups import LEAST_AVERAGED
from ldabcd.run.record import Run

_MOST_ROWS = 50_000


def without_rows(run: Run) -> tuple[Run, str]:
    """The run with means of rows in place of rows; and a warning, if that changes where any row goes.

    Members, walks and the hierarchy are dropped, since they say something of single rows.
    """
    run.require_rows("Saving it again")
    for name, cluster in zip(run.names, run.result.clusters, strict=True):
        if cluster.size < LEAST_AVERAGED:
            raise InputError(
                f"{name} has fewer than {LEAST_AVERAGED} rows, so its centre would give them away. Choose "
                "fewer groups, or save the run with its rows."
            )
    rows = spaced(np.arange(len(run.table)), _MOST_ROWS)
    averager = _Averager(space := run.space.take(rows))
    clusters = tuple(_emptied(c, averager.boundary(c.region)) for c in run.result.clusters)
    result = replace(
        run.result, clusters=clusters, weak=(), n_rows=0, hierarchy=None, supported=None, beside={}
    )
    # An empty slice would keep a categorical column's values, which may be names.
    table = pd.DataFrame(columns=run.table.columns)
    table.attrs = {"parsing": run.source.parsing} if run.source.parsing else {}
    bare = replace(run, table=table, result=result, whole=run.counts, sample_weight=None, kept_names={})
    bare.kept_scorer = replace(run.scorer, regions=tuple(cluster.region for cluster in clusters))
    placed = bare.scorer.memberships(space)
    if not (moved := int((placed != run.result.memberships()[rows]).any(axis=1).sum())):
        return bare, ""
    warning = (
        f"Without its rows, the run knows each shape by means of {LEAST_AVERAGED} neighbouring rows. "
        f"It places {moved:,} of {len(rows):,} fitted rows otherwise than the full run does."
    )
    return replace(bare, result=replace(result, notes=(*result.notes, warning))), warning


def _emptied(cluster: Cluster, region: Any) -> Cluster:
    nobody, nothing = np.empty(0, np.intp), np.empty(0)
    walk = Walk(nobody, nothing, nothing, cluster.walk.weights)
    return replace(cluster, members=nobody, walk=walk, region=region, key=None)


class _Averager:
    """Rewrites the classifiers that know a shape by some of its rows. What clusters share stays shared."""

    def __init__(self, space: VectorSpace) -> None:
        self._space = space
        self._filled = np.nan_to_num(space.values)
        self._divider = cache(self._averaged_divider)
        self._boundaries: dict[int, Any] = {}

    def boundary(self, region: Any) -> Any:
        if id(region) not in self._boundaries:
            self._boundaries[id(region)] = (
                self._region(region) if isinstance(region, Region) else self._with_steps(region)
            )
        return self._boundaries[id(region)]

    def _with_steps(self, region: Any) -> Any:
        steps = tuple(replace(step, divider=self._divider(step.divider)) for step in region.steps)
        wholes = {"wholes": tuple(map(self.boundary, region.wholes))} if isinstance(region, Pieces) else {}
        return replace(region, steps=steps, **wholes)

    def _region(self, region: Region) -> Region:
        exemplars, stretch = cast(VectorSpace, region.exemplars), np.sqrt(region.weights[self._space.owner])
        sides = region.contains(self._space)
        near = _neighbours(exemplars.values * stretch, region.is_member, self._filled * stretch, sides)
        values = (self._filled[near].mean(axis=1) * (stretch > 0)).astype(np.float32)
        # Means lie further in than the rows at the edge, which must stay within reach.
        averaged = replace(region, exemplars=replace(exemplars, values=values))
        distances = averaged.distance(self._space.take(np.flatnonzero(sides)))
        return replace(averaged, reach=float(distances[np.isfinite(distances)].max(initial=region.reach)))

    def _averaged_divider(self, divider: Divider) -> Divider:
        parts = divider.divide(self._space.values)[0]
        points = self._filled[:, divider.dimensions] - divider.origin
        points = points if divider.axes is None else points @ divider.axes
        every_part = np.arange(len(divider.means))
        is_small = np.bincount(parts, minlength=len(every_part)) < LEAST_AVERAGED
        # With whiteners, a prototype is already the mean of its part.
        is_row = is_small[divider.part_of] | (divider.whiteners is None)
        prototypes, means = divider.prototypes.copy(), divider.means.copy()
        near = _neighbours(prototypes[is_row], divider.part_of[is_row], points, parts)
        prototypes[is_row] = points[near].mean(axis=1)
        near = _neighbours(means[is_small], every_part[is_small], self._filled, parts)
        means[is_small] = self._filled[near].mean(axis=1)
        return replace(divider, prototypes=prototypes, means=means)


def _neighbours(
    points: np.ndarray, sides: np.ndarray, rows: np.ndarray, sides_of_rows: np.ndarray
) -> np.ndarray:
    """For each point the nearest rows on its own side or, if that has too few, on any."""
    near = np.empty((len(points), LEAST_AVERAGED), np.intp)
    for side in np.unique(sides):
        pool = np.flatnonzero(sides_of_rows == side)
        pool = pool if len(pool) >= LEAST_AVERAGED else np.arange(len(rows))
        own = sides == side
        near[own] = pool[nearest(np.nan_to_num(points[own]), rows[pool], LEAST_AVERAGED)[0]]
    return near
