"""The vote: which rows the agents keep together, and how many of them found a group."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from ldabcd.engine import tuning
from ldabcd.engine.points.mixture import k_means, renumbered


class Ballots:
    """Every agent's divisions (divisions × rows) of the same rows."""

    def __init__(self, by_agent: Sequence[np.ndarray]) -> None:
        divisions = np.concatenate(by_agent).astype(np.int32)
        (self._n_divisions, n_rows), counts = divisions.shape, divisions.max(axis=1) + 1
        self._first_parts = np.cumsum(counts) - counts
        self._n_agents, self._most_parts = len(by_agent), int(counts.max())
        parts, starts = (divisions.T + self._first_parts).ravel(), np.arange(n_rows + 1) * self._n_divisions
        # Rows × the parts of all divisions: 1 where the part holds the row.
        self._holds = csr_array((np.ones(len(parts), np.float32), parts, starts))
        self._sizes = np.bincount(parts).astype(np.float32)
        # A fine division parts nearly all rows, and would have large groups halved before small ones are.
        weights = counts**-0.5
        self._stretch = np.repeat(np.sqrt(weights / weights.sum() / 2), counts).astype(np.float32)[:, None]

    def places(self, rng: np.random.Generator) -> np.ndarray:
        """Coordinates in which two rows' squared distance is about the share of divisions that part them.

        A division into k parts counts 1/√k. The coordinates are the main axes of the rows × parts matrix, by
        a randomised singular value decomposition.
        """
        some, stretch = self._holds[: tuning.WORKING_ROWS], self._stretch
        width = min(2 * self._most_parts, *some.shape)
        axes = rng.standard_normal((some.shape[1], width), np.float32)
        for _ in range(2):
            axes = np.linalg.qr(stretch * (some.T @ (some @ (stretch * axes))))[0]
        return np.asarray(self._holds @ (stretch * axes))

    def pieces(self, places: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A number for each row, shared by the rows that nearly all divisions keep together."""
        some = places[: tuning.WORKING_ROWS]
        labels = k_means(some, self._most_parts, rng)[0]
        members = (labels == np.arange(labels.max() + 1)[:, None]).astype(np.float32)
        centres = members @ some / members.sum(axis=1, keepdims=True)
        return renumbered((2 * places @ centres.T - np.square(centres).sum(axis=1)).argmax(axis=1))

    def votes(self, rows: np.ndarray, theta: float, joined: bool = False) -> float:
        """The share of agents with a part, or if ``joined`` a union of parts, within θ of these rows."""
        parts, sizes = self._holds.indices.reshape(-1, self._n_divisions), self._sizes
        held = np.bincount(parts[rows].ravel(), minlength=len(sizes)).astype(np.float32)
        if joined:
            ours = 2 * held > sizes
            held, sizes = (np.add.reduceat(tally * ours, self._first_parts) for tally in (held, sizes))
        overlap = 2 * held / (sizes + max(len(rows), 1))
        by_division = overlap if joined else np.maximum.reduceat(overlap, self._first_parts)
        return float(np.mean(by_division.reshape(self._n_agents, -1).max(axis=1) >= 1 - theta))
