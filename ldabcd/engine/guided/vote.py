"""The vote: which rows the agents keep together, and how many of them found a group."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import fcluster, ward
from scipy.spatial.distance import squareform

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import fast_kernel, kernel
from ldabcd.engine.points.mixture import renumbered


class Ballots:
    """Every agent's divisions (divisions × rows) of the same rows."""

    def __init__(self, by_agent: Sequence[np.ndarray]) -> None:
        self._n_agents, self._divisions = len(by_agent), np.concatenate(by_agent)
        self._sizes = _tally(self._divisions, np.arange(self._divisions.shape[1]))

    def pieces(self) -> tuple[np.ndarray, np.ndarray]:
        """Labels for sets of rows that nearly all divisions keep whole, and how far apart each two sets are.

        That is the share of divisions that part a row of one from a row of the other, less that within them.
        """
        by_row = np.ascontiguousarray(self._divisions.T)
        apart = _disagreement(by_row, np.ascontiguousarray(self._divisions[:, : tuning.AGENT_ROWS]))
        known = apart.shape[1]
        joins = ward(np.sqrt(squareform(apart[:known], checks=False)))
        shares = _shares(fcluster(joins, 3 * (int(by_row.max()) + 1) // 2, "maxclust") - 1)
        to_piece = apart @ shares
        labels = (to_piece - (shares * to_piece[:known]).sum(axis=0) / 2).argmin(axis=1)
        between = (_shares(renumbered(labels)).T @ to_piece)[:, np.unique(labels)].astype(float)
        between = (between + between.T - between.diagonal() - between.diagonal()[:, None]) / 2
        return renumbered(labels), between.clip(0)

    def votes(self, rows: np.ndarray, theta: float, joined: bool = False) -> float:
        """The share of agents with a part, or if ``joined`` a union of parts, within θ of these rows."""
        held = _tally(self._divisions, rows)
        overlap = 2 * held / (self._sizes + max(len(rows), 1))
        if joined:
            ours = 2 * held > self._sizes
            overlap = 2 * (held * ours).sum(axis=1) / ((self._sizes * ours).sum(axis=1) + len(rows))
        return float(np.mean(overlap.reshape(self._n_agents, -1).max(axis=1) >= 1 - theta))


def _shares(labels: np.ndarray) -> np.ndarray:
    """Rows × labels, each column of which averages its label's rows."""
    return np.eye(labels.max() + 1, dtype=np.float32)[labels] / np.bincount(labels).astype(np.float32)


@kernel
def _tally(divisions: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Divisions × parts: how many of these rows each part holds."""
    counts = np.zeros((len(divisions), 128), np.int32)  # a part's number is a signed byte
    for division in range(len(divisions)):
        for row in rows:
            counts[division, divisions[division, row]] += 1
    return counts


@fast_kernel
def _disagreement(by_row: np.ndarray, divisions: np.ndarray) -> np.ndarray:
    """The share of divisions that part each row (rows × divisions) from each other (divisions × rows)."""
    shares = np.zeros((len(by_row), divisions.shape[1]), np.float32)
    counts = np.empty(divisions.shape[1], np.uint8)
    for row in range(len(by_row)):
        for start in range(0, len(divisions), 255):  # bytes count fastest
            counts[:] = 0
            for division in range(start, min(start + 255, len(divisions))):
                own, others = by_row[row, division], divisions[division]
                for other in range(len(counts)):
                    counts[other] += np.uint8(others[other] != own)
            for other in range(len(counts)):
                shares[row, other] += np.float32(counts[other]) * np.float32(1 / len(divisions))
    return shares
