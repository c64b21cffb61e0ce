"""Extending clusters to any number of rows, in chunks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ldabcd.engine.core.space import Space, VectorSpace
from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.engine.hierarchy.tree import Descent
from ldabcd.engine.points.coordinates import Landmarks
from ldabcd.engine.region import Region
from ldabcd.engine.runners.runner import Runner

_CHUNK_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class PlacedBranch:
    """A branch for objects without columns, which ``landmarks`` first give coordinates."""

    branch: Branch
    landmarks: Landmarks


# What says which rows belong to a cluster, for fitted and new rows alike.
Boundary = Region | Branch | PlacedBranch


def memberships(space: Space, regions: Sequence[Boundary], run: Runner, leftover: bool = False) -> np.ndarray:
    """Rows × regions. With ``leftover``, a row in no region joins the nearest."""
    if not regions:
        return np.zeros((space.n_rows, 0), bool)
    size = max(1, _CHUNK_CELLS // space.n_weights)
    chunks = (space.between(start, min(start + size, space.n_rows)) for start in range(0, space.n_rows, size))
    return np.concatenate(run(partial(_assign, chunk, regions, leftover) for chunk in chunks))


def _assign(space: Space, regions: Sequence[Boundary], leftover: bool) -> np.ndarray:
    if isinstance(first := regions[0], PlacedBranch):
        branches = [region.branch for region in regions if isinstance(region, PlacedBranch)]
        return _assign(first.landmarks.place(space), branches, leftover)
    # Branches share one descent, so that each divider sees a row once.
    descent = Descent(space.values) if isinstance(space, VectorSpace) else None
    plain = [region for region in regions if not isinstance(region, PlacedBranch)]
    table = np.column_stack(
        [r.contains(space) if isinstance(r, Region) else r.contains(space, descent) for r in plain]
    )
    if leftover:
        rows = np.flatnonzero(~table.any(axis=1))
        strays = space.take(rows)
        table[rows, np.argmin([region.distance(strays) for region in plain], axis=0)] = True
    return table
