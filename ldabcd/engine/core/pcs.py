"""Drawing PCs blindly, and stepping from one to a neighbour."""

from __future__ import annotations

import numpy as np

from ldabcd.engine.core.space import Space

_STEP = 0.3


def random_pc(space: Space, pc_space: str, rng: np.random.Generator) -> np.ndarray:
    """Uniform over PC space, but never all zeros."""
    weights, active = np.zeros(space.n_weights), space.active
    while not weights.any():
        draws = rng.random(len(active))
        weights[active] = draws.round() if pc_space == "boolean" else draws
    return weights


def neighbouring_pc(space: Space, weights: np.ndarray, pc_space: str, rng: np.random.Generator) -> np.ndarray:
    """One weight flipped (Boolean) or moved by a Gaussian step (real); the same PC if that would zero it."""
    moved, position = weights.copy(), rng.choice(space.active)
    if pc_space == "boolean":
        moved[position] = 1 - moved[position]
    else:
        moved[position] = np.clip(moved[position] + _STEP * rng.standard_normal(), 0, 1)
    return moved if moved.any() else weights
