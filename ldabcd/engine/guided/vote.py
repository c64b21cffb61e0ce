"""The vote: which rows the agents keep together, and how many of them found a group."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg.lapack import sgeqrf, sorgqr
from scipy.sparse import csr_array

from ldabcd.engine import tuning
from ldabcd.engine.points.mixture import centres_of, k_means, renumbered


class Ballots:
    """Every agent's divisions (divisions × rows) of the same rows."""

    def __init__(self, by_agent: Sequence[np.ndarray]) -> None:
        divisions = np.concatenate(by_agent)
        counts = divisions.max(axis=1).astype(int) + 1
        self._first_parts = np.cumsum(counts) - counts
        self._n_agents, self._most_parts = len(by_agent), int(counts.max())
        # Rows × divisions, with the parts of all divisions numbered in one run.
        self._parts = np.add(divisions.T, self._first_parts.astype(np.int32), order="C")
        self._sizes = np.bincount(self._parts.ravel()).astype(np.float32)
        # A fine division parts nearly all rows, and would have large groups halved before small ones are.
        weights = counts**-0.5
        self._stretch = np.repeat(np.sqrt(weights / weights.sum() / 2), counts).astype(np.float32)[:, None]

    def places(self, rng: np.random.Generator) -> np.ndarray:
        """Coordinates in which two rows' squared distance is about the share of divisions that part them.

        A division into k parts counts 1/√k. The coordinates are the main axes of the rows × parts matrix, by
        a randomised singular value decomposition.
        """
        some, stretch = self._holds_of(self._parts[: tuning.WORKING_ROWS]), self._stretch
        width, turned = min(2 * self._most_parts, *some.shape), some.T
        axes = rng.standard_normal((some.shape[1], width), np.float32)
        for _ in range(2):
            axes = sorgqr(*sgeqrf(stretch * (turned @ (some @ (stretch * axes))))[:2])[0]
        holds = some if len(self._parts) <= tuning.WORKING_ROWS else self._holds_of(self._parts)
        return np.asarray(holds @ (stretch * axes))

    def _holds_of(self, parts: np.ndarray) -> csr_array:
        """Rows × the parts of all divisions: 1 where the part holds the row."""
        starts = np.arange(0, parts.size + 1, parts.shape[1], dtype=np.int32)
        shape = len(parts), len(self._sizes)
        return csr_array((np.ones(parts.size, np.float32), parts.ravel(), starts), shape)

    def pieces(self, places: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A number for each row, shared by the rows that nearly all divisions keep together."""
        some = places[: tuning.WORKING_ROWS]
        centres = centres_of(some, k_means(some, self._most_parts, rng)[0])
        return renumbered((2 * places @ centres.T - np.square(centres).sum(axis=1)).argmax(axis=1))

    def votes(self, rows: np.ndarray, theta: float) -> float:
        return int(np.count_nonzero(self.finders(rows, theta))) / self._n_agents

    def finders(self, rows: np.ndarray, theta: float, joined: bool = False) -> np.ndarray:
        """Whether each agent has a part, or if ``joined`` a union of parts, within θ of these rows."""
        sizes = self._sizes
        held = np.bincount(self._parts.take(rows, axis=0).ravel(), minlength=len(sizes)).astype(np.float32)
        if joined:
            ours = 2 * held > sizes
            held, sizes = (np.add.reduceat(tally * ours, self._first_parts) for tally in (held, sizes))
        overlap = 2 * held / (sizes + max(len(rows), 1))
        by_division = overlap if joined else np.maximum.reduceat(overlap, self._first_parts)
        return np.asarray(by_division.reshape(self._n_agents, -1).max(axis=1) >= 1 - theta)
