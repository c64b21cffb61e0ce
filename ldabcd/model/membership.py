"""Extending clusters to any number of rows, in chunks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar, cast

import numpy as np

from ldabcd.engine.core.space import Space, VectorSpace
from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.engine.points.coordinates import Landmarks
from ldabcd.engine.region import Region
from ldabcd.engine.runners.runner import Runner
from ldabcd.model.pieces import Pieces, assign_pieces

_CHUNK_CELLS = 1_000_000

Rows = TypeVar("Rows", bound=Space)


@dataclass(frozen=True, eq=False)
class PlacedBranch:
    """A branch for objects without columns, which ``landmarks`` first give coordinates."""

    branch: Branch
    landmarks: Landmarks


# What says which rows belong to a cluster, for fitted and new rows alike.
Boundary = Region | Branch | PlacedBranch | Pieces


def wholes_of(region: Boundary) -> tuple[Boundary, ...]:
    """The search's own boundaries that a cluster is made of."""
    return region.wholes if isinstance(region, Pieces) else (region,)


def memberships(space: Space, regions: Sequence[Boundary], run: Runner, leftover: bool = False) -> np.ndarray:
    """Rows × regions. With ``leftover``, a row in no region joins the nearest."""
    if not regions:
        return np.zeros((space.n_rows, 0), bool)
    return np.concatenate(run(partial(assigned, chunk, regions, leftover) for chunk in chunks(space)))


def chunks(space: Rows) -> Iterator[Rows]:
    """The rows in pieces that are small enough to copy. There is always one, even if it is empty."""
    size = max(1, _CHUNK_CELLS // space.n_weights)
    for start in range(0, max(space.n_rows, 1), size):
        yield cast(Rows, space.between(start, min(start + size, space.n_rows)))


def assigned(space: Space, regions: Sequence[Boundary], leftover: bool) -> np.ndarray:
    """The memberships of one chunk."""
    if any(isinstance(region, Pieces) for region in regions):
        return assign_pieces(
            cast(VectorSpace, space).values, regions, partial(assigned, space, leftover=leftover)
        )
    if isinstance(first := regions[0], PlacedBranch):
        branches = [region.branch for region in regions if isinstance(region, PlacedBranch)]
        return assigned(first.landmarks.place(space), branches, leftover)
    # A branch is only ever given a table. Branches share one descent, so that each divider sees a row once.
    rows = cast(VectorSpace, space)
    descent = Descent(table.values) if (table := space.as_table()) else None
    plain = [region for region in regions if isinstance(region, Region | Branch)]
    inside = np.column_stack(
        [r.contains(rows) if isinstance(r, Region) else r.contains(rows, descent) for r in plain]
    )
    if leftover:
        strays = np.flatnonzero(~inside.any(axis=1))
        stray_rows = rows.take(strays)
        inside[strays, np.argmin([region.distance(stray_rows) for region in plain], axis=0)] = True
    return inside
