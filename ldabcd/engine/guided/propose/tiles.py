"""Pieces of any shape: short walks cover the neighbour graph."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.core.walk import Walk, Walker
from ldabcd.engine.points.view import View
from ldabcd.parameters import Settings

_RESTART = 0.1
_VOTES = 3
_MOST_VOTES = 30


@dataclass(frozen=True)
class Tiles:
    """For each of a view's rows, the number of the walk that it sides with."""

    labels: np.ndarray
    numbered: Callable[[int], Walk]

    def walk_in(self, rows: np.ndarray) -> Walk:
        """The walk whose tile holds most of these rows. All rows are positions in the view."""
        return self.numbered(int(np.bincount(self.labels[rows], minlength=1).argmax()))


def walk_tiles(view: View, settings: Settings) -> Tiles:
    """The walks are the same on every seed, so that a close call is not decided by their luck."""
    edges = view.graph.affinity
    walker = Walker(edges, view.pc, settings.tau_energy, np.random.default_rng(0))
    size = settings.walk_size or max(tuning.TILE_ROWS, len(view.rows) // tuning.TILES)
    labels, numbered = walker.cover(min(size, len(view.rows)), _RESTART, 3 * tuning.TILES)
    _vote(edges.indptr, edges.indices, edges.data, labels, np.zeros(3 * tuning.TILES))
    return Tiles(np.maximum(labels, 0), numbered)


@kernel
def _vote(
    offsets: np.ndarray, targets: np.ndarray, strengths: np.ndarray, labels: np.ndarray, votes: np.ndarray
) -> None:
    """Each row in turn joins the tile that it would most likely step into."""
    for turn in range(_MOST_VOTES):
        unplaced = 0
        for row in range(len(labels)):
            most = 0.0
            for edge in range(offsets[row], offsets[row + 1]):
                tile = labels[targets[edge]]
                if tile >= 0:
                    votes[tile] += strengths[edge]
                    if votes[tile] > most:
                        most, labels[row] = votes[tile], tile
            for edge in range(offsets[row], offsets[row + 1]):
                votes[labels[targets[edge]]] = 0
            unplaced += labels[row] < 0
        if turn + 1 >= _VOTES and not unplaced:
            break
