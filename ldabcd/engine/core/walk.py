"""An agent's random walk, which gains energy while the conductance of what it has visited falls."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.tuning import RESTART

# Walks stay pure only on a sharp kernel, and CQ2 ranks PCs well only on a soft one.
WALK_SHARPNESS = 8.0
AVERAGED_STEPS = 3
# A walk starts with the energy for this many steps that gain nothing.
_FREE_STEPS = 30
_STEPS_PER_ROW = 20


@dataclass(frozen=True)
class Walk:
    """The row, energy and conductance of the visited set at each step, and the PC walked under."""

    rows: np.ndarray
    energy: np.ndarray
    conductance: np.ndarray
    weights: np.ndarray

    def visited(self) -> np.ndarray:
        """The distinct rows, in order of first visit."""
        return self.rows[np.sort(np.unique(self.rows, return_index=True)[1])]

    def among(self, positions: np.ndarray) -> Walk:
        """The same walk, on a sample that was taken from these positions of a larger table."""
        return Walk(positions[self.rows], self.energy, self.conductance, self.weights)


class Walker:
    """Walks on one graph, given as a dense or sparse symmetric matrix of affinities."""

    def __init__(
        self,
        affinity: np.ndarray | csr_array,
        weights: np.ndarray,
        tau_energy: float,
        rng: np.random.Generator,
    ) -> None:
        n = affinity.shape[0]
        if isinstance(affinity, np.ndarray):
            offsets, targets, strengths = np.arange(n + 1) * n, np.empty(0), affinity.ravel()
        else:
            offsets, targets, strengths = affinity.indptr, affinity.indices, affinity.data
        self._edges = (offsets.astype(np.int64), targets.astype(np.int32), np.asarray(strengths, np.float32))
        self.degree = (affinity @ np.ones(n, np.float32)).astype(float)
        # One step changes conductance by about 1 / size, so its cost shrinks with the graph.
        self._cost = tau_energy / n
        self._weights, self._rng = weights, rng

    def start(self, allowed: np.ndarray) -> int:
        """A vertex drawn from the stationary distribution, among those allowed."""
        reach = np.cumsum(self.degree * allowed)
        if reach[-1] == 0:  # a sparse graph may have only isolated vertices left
            reach = np.cumsum(allowed)
        return int(np.searchsorted(reach, self._rng.random() * reach[-1], side="right"))

    def walk(self, allowed: np.ndarray, size: int | None = None, restart: float = 0.0) -> Walk:
        """Walk on the allowed vertices until the energy is spent or ``size`` of them are visited.

        Before each step the agent returns to its start with probability ``restart``.
        """
        size = min(size or len(allowed), int(np.count_nonzero(allowed)))
        most = _STEPS_PER_ROW * size + _FREE_STEPS
        rows, energy, conductance = np.empty(most, np.int64), np.empty(most), np.empty(most)
        rows[0], energy[0] = self.start(allowed), _FREE_STEPS * self._cost
        draws = self._rng.random((most, 2))
        steps = _walk(
            *self._edges, self.degree, allowed, size, self._cost, restart, draws, rows, energy, conductance
        )
        return Walk(rows[:steps].copy(), energy[:steps].copy(), conductance[:steps].copy(), self._weights)

    def cover(self, size: int, most_walks: int) -> np.ndarray:
        """Walk again and again with visited rows masked. Gives each row's walk by number, or −1."""
        most = _STEPS_PER_ROW * size + _FREE_STEPS
        record = np.empty(most, np.int64), np.empty(most), np.empty(most)
        labels, draws = np.full(len(self.degree), -1), self._rng.random((most_walks + most, 2))
        _cover(*self._edges, self.degree, size, self._cost, RESTART, draws, *record, labels)
        return labels


@kernel
def _cover(
    offsets: np.ndarray,
    targets: np.ndarray,
    strengths: np.ndarray,
    degree: np.ndarray,
    size: int,
    cost: float,
    restart: float,
    draws: np.ndarray,
    rows: np.ndarray,
    energy: np.ndarray,
    conductance: np.ndarray,
    labels: np.ndarray,
) -> None:
    free = np.ones(len(degree), np.bool_)
    for n in range(len(draws) - len(rows)):
        left = 0.0
        for row in range(len(degree)):
            left += degree[row] * free[row]
        if left == 0:
            break
        left *= draws[n, 0]
        for row in range(len(degree)):
            if free[row] and left >= 0:
                rows[0] = row
                left -= degree[row]
        energy[0] = _FREE_STEPS * cost
        edges, record = (offsets, targets, strengths), (rows, energy, conductance)
        for row in rows[: _walk(*edges, degree, free, size, cost, restart, draws[n + 1 :], *record)]:
            free[row], labels[row] = False, n


@kernel
def _walk(
    offsets: np.ndarray,
    targets: np.ndarray,
    strengths: np.ndarray,
    degree: np.ndarray,
    allowed: np.ndarray,
    size: int,
    cost: float,
    restart: float,
    draws: np.ndarray,
    rows: np.ndarray,
    energy: np.ndarray,
    conductance: np.ndarray,
) -> int:
    """Fill ``rows``, ``energy`` and ``conductance`` from their first entries; return the steps taken."""
    dense = len(targets) == 0
    pull = np.zeros(len(degree))  # each vertex's affinity to the visited set
    open_weight = np.zeros(len(degree))  # a visited vertex's affinity to the allowed ones
    visited = np.zeros(len(degree), np.bool_)
    whole = 0.0
    for value in degree:
        whole += value
    cut, volume, count = 0.0, 0.0, 0
    for step in range(len(rows)):
        here = rows[step]
        if not visited[here]:
            visited[here] = True
            count += 1
            cut += degree[here] - 2 * pull[here]
            volume += degree[here]
            total = 0.0
            for edge in range(offsets[here], offsets[here + 1]):
                there = edge - offsets[here] if dense else targets[edge]
                pull[there] += strengths[edge]
                total += strengths[edge] * allowed[there]
            open_weight[here] = total
        smaller = min(volume, whole - volume)
        conductance[step] = min(max(cut / smaller, 0.0), 1.0) if smaller > 1e-6 * volume else 1.0
        if step > 0:
            fall = conductance[max(step - AVERAGED_STEPS, 0)] - conductance[step]
            energy[step] = energy[step - 1] + fall / AVERAGED_STEPS - cost
        if draws[step, 0] < restart:
            here = rows[0]
        if count >= size or energy[step] <= 0 or open_weight[here] <= 0 or step + 1 == len(rows):
            return step + 1
        left = draws[step, 1] * open_weight[here]
        for edge in range(offsets[here], offsets[here + 1]):
            there = edge - offsets[here] if dense else targets[edge]
            if allowed[there] and strengths[edge] > 0:
                rows[step + 1] = there
                left -= strengths[edge]
                if left < 0:
                    break
    return len(rows)
