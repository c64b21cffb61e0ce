"""Extending clusters to any number of rows, in chunks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ldabcd.engine.core.space import Space, VectorSpace
from ldabcd.engine.region import Region
from ldabcd.engine.runners.runner import Runner

_CHUNK_CELLS = 1_000_000


def memberships(space: Space, regions: Sequence[Region], run: Runner, leftover: bool = False) -> np.ndarray:
    """Rows × regions. With ``leftover``, a row in no region joins the one with the nearest member."""
    if not regions:
        return np.zeros((space.n_rows, 0), bool)
    size = max(1, _CHUNK_CELLS // space.n_weights)
    chunks = (_chunk(space, start, start + size) for start in range(0, space.n_rows, size))
    return np.concatenate(run(partial(_assign, chunk, regions, leftover) for chunk in chunks))


def _chunk(space: Space, start: int, end: int) -> Space:
    if isinstance(space, VectorSpace):  # a view: all chunks wait in the queue at once
        return VectorSpace(space.values[start:end], space.owner, space.n_weights, space.metric)
    return space.take(np.arange(start, min(end, space.n_rows)))


def _assign(space: Space, regions: Sequence[Region], leftover: bool) -> np.ndarray:
    table = np.column_stack([region.contains(space) for region in regions])
    if leftover:
        rows = np.flatnonzero(~table.any(axis=1))
        strays = space.take(rows)
        table[rows, np.argmin([region.distances(strays)[0] for region in regions], axis=0)] = True
    return table
