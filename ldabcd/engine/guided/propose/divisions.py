"""One agent's divisions: of its own resample, under its own PC, into several numbers of parts."""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.core.walk import Walker
from ldabcd.engine.points.mixture import centres_of, fit_mixture, k_means, renumbered
from ldabcd.engine.points.neighbours import NeighbourGraph, links
from ldabcd.engine.points.view import View
from ldabcd.parameters import Settings


def counts_for(view: View) -> list[int]:
    """The numbers of parts that agents try. Few columns need fewer rows to tell many groups apart."""
    most = tuning.COUNTS[-1] if view.is_flat else tuning.MOST_PARTS
    rows = len(view.rows)
    return [k for k in tuning.COUNTS if k <= min(most, max(2, rows / tuning.LEAST_ROWS))]


def propose_divisions(view: View, agent: int, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    """Divisions × the view's rows, each a part's number. Rows outside the resample are placed too.

    Odd agents start from where walks stay, which follows any shape. Even ones start from k-means, which
    parts round groups that overlap.
    """
    size = min(round(tuning.RESAMPLE * len(view.rows)), tuning.WORKING_ROWS)
    rows, counts = rng.permutation(len(view.rows))[:size], counts_for(view)
    turn = _under_random_pc(view, rng)
    points, floor = view.points @ turn, turn.T @ view.floor @ turn
    places = None
    if agent % 2:
        places = _walk_coordinates(_graph(view, turn, rng), view.pc, counts[-1], settings, rng)
    divisions = []
    for count in counts:
        if places is None:
            labels, steps = k_means(points[rows], count, rng)[0], tuning.MIXTURE_STEPS
        else:
            labels, steps = _by_direction(places[:, :count], rows, rng), tuning.SMOOTHING_STEPS
            if view.is_flat:  # a mixture would cut across the shapes that the walks traced
                divisions.append(labels)
                continue
            labels = renumbered(labels[rows])
        divisions.append(fit_mixture(points[rows], labels, floor, steps).place(points))
    return np.array(divisions, np.int8)


def _under_random_pc(view: View, rng: np.random.Generator) -> np.ndarray:
    """The matrix that takes the view's points to where further random weights would put them."""
    # Drawn by dimension, whose order does not depend on the table's.
    _, first, column = np.unique(view.owner, return_index=True, return_inverse=True)
    weights = rng.uniform(tuning.LEAST_WEIGHT, 1, len(view.owner))[first][column]
    left, _, right = np.linalg.svd(view.turn, full_matrices=False)
    turn = left @ right  # without the view's own stretch, if it has any
    metric = turn.T * weights @ turn
    return np.linalg.cholesky(metric + 1e-6 * np.eye(len(metric))).astype(np.float32)


def _graph(view: View, turn: np.ndarray, rng: np.random.Generator) -> NeighbourGraph:
    """Under the agent's own PC and dither, or all walkers would repeat one draw's chance lumps.

    In few columns they share the view's, since a stretch can break a thin shape.
    """
    if view.is_flat:
        return view.graph
    noise = np.sqrt(view.dither) * rng.standard_normal(view.dither.shape, np.float32)
    return NeighbourGraph.of((view.points + noise @ view.turn) @ turn, view.beta, view.manhattan)


def _by_direction(places: np.ndarray, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """As many parts as there are coordinates. A tile's rows lie together, so a few of ``rows`` place them."""
    places = places / (np.linalg.norm(places, axis=1, keepdims=True) + np.float32(1e-12))
    few = places[rows[: 4 * tuning.TILES]]
    centres = centres_of(few, k_means(few, places.shape[1], rng)[0])
    return (places @ (centres / (np.linalg.norm(centres, axis=1, keepdims=True) + 1e-12)).T).argmax(axis=1)


def _walk_coordinates(
    graph: NeighbourGraph, pc: np.ndarray, count: int, settings: Settings, rng: np.random.Generator
) -> np.ndarray:
    """Coordinates in which rows are close if a walk seldom passes from one's side to the other's.

    They are the graph's slowest modes. Short walks first tile it, so that the eigenproblem is small.
    """
    edges, soft = graph.affinity, graph.soft
    size = settings.walk_size or max(2, len(graph.radius) // tuning.TILES)
    tiles = Walker(edges, pc, settings.tau_energy, rng).cover(size, 3 * tuning.TILES)
    _side_with_neighbours(edges.indptr, edges.indices, edges.data, tiles)
    tiles = renumbered(tiles.clip(0))
    between = links(soft, tiles)
    roots = np.sqrt(between.sum(axis=1))[:, None]
    modes = np.linalg.eigh(between / roots / roots.T)[1][:, ::-1][:, :count]
    places, degree = (modes / roots).astype(np.float32)[tiles], soft.sum(axis=1)[:, None]
    for _ in range(tuning.SMOOTHING_STEPS):
        places = soft @ places / degree
    return places / np.sqrt((places**2 * degree).sum(axis=0) + np.float32(1e-30))


@kernel
def _side_with_neighbours(
    offsets: np.ndarray, targets: np.ndarray, strengths: np.ndarray, tiles: np.ndarray
) -> None:
    """Each row in turn joins the tile that it would most likely step into, until all have one."""
    pull, unplaced = np.zeros(len(tiles)), len(tiles) + 1
    for turn in range(len(tiles)):
        before, unplaced = unplaced, 0
        for row in range(len(tiles)):
            most = 0.0
            for edge in range(offsets[row], offsets[row + 1]):
                tile = tiles[targets[edge]]
                if tile >= 0:
                    pull[tile] += strengths[edge]
                    if pull[tile] > most:
                        most, tiles[row] = pull[tile], tile
            for edge in range(offsets[row], offsets[row + 1]):
                pull[tiles[targets[edge]]] = 0
            unplaced += tiles[row] < 0
        if turn + 1 >= tuning.SMOOTHING_STEPS and unplaced == before:
            break
