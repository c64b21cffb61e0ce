"""The default answer on random scenes of bars, arcs, rings, waves and discs, clean and in noise.

python benchmarks/shapes.py [--scenes 40] [--first-seed 0]
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

import numpy as np
from peers import hdbscan, ldabcd, matched_f1, print_figures, print_row
from scipy.spatial import KDTree
from scipy.stats import ortho_group

ROWS = (500, 1000, 2000, 5000)
_TRIES = 3000


def skeleton(rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """Points along the middle of a shape, and its half width."""
    t, size = np.linspace(0, 1, 200), rng.uniform(0.08, 0.3)
    turn = np.exp(1j * t * rng.choice([rng.uniform(3, 5), 2 * np.pi]))
    curves = (
        2 * size * t + 0j,
        size * turn,
        2.5 * size * t + 1j * rng.uniform(0.04, 0.12) * np.sin(t * rng.uniform(5, 11)),
        size * np.interp(3 * t, range(4), [1j, 0, 1, 1 + 1j]),
        0j * t,
    )
    curve = curves[rng.integers(len(curves))]
    points = np.column_stack([curve.real, curve.imag]) @ ortho_group.rvs(2, random_state=rng)
    return points - points.mean(axis=0), rng.uniform(0.012, 0.035) * (1 if curve.any() else 3)


def scene(seed: int, noise: float) -> tuple[np.ndarray, np.ndarray]:
    """Up to eight shapes, each near another, and labels. Noise rows are labelled −1."""
    rng, n_rows = np.random.default_rng(seed), ROWS[seed % len(ROWS)]
    count, gap = rng.integers(2, 9), rng.uniform(0.03, 0.06)
    shapes: list[tuple[np.ndarray, float]] = []
    for _ in range(_TRIES):
        points, width = skeleton(rng)
        points += rng.uniform(0.1, 0.9, 2)
        gaps = [KDTree(other).query(points)[0].min() - width - theirs for other, theirs in shapes]
        if points.min() > 0 and points.max() < 1 and (not shapes or gap < min(gaps) < 2 * gap):
            shapes.append((points, width))
        if len(shapes) == count:
            break
    areas = np.array([w * (np.linalg.norm(np.diff(p, axis=0), axis=1).sum() + 2 * w) for p, w in shapes])
    shares = areas * rng.uniform(1, 2, len(shapes))
    sizes = np.maximum(25, shares / shares.sum() * n_rows * (1 - noise)).astype(int)
    X = np.vstack([rng.normal(rng.choice(p, n), w / 2) for (p, w), n in zip(shapes, sizes, strict=True)])
    strays = rng.uniform(X.min(axis=0), X.max(axis=0), (round(noise * n_rows), 2))
    return np.vstack([X, strays]), np.repeat([*range(len(sizes)), -1], [*sizes, len(strays)])


def scores(seed: int, noise: float) -> list[float]:
    """Ours and HDBSCAN's, on the rows of the shapes."""
    X, labels = scene(seed, noise)
    return [matched_f1(labels, method(X, 0, seed) & (labels >= 0)[:, None]) for method in (ldabcd, hdbscan)]


def divides_one_shape(seed: int) -> list[bool]:
    """Whether ours and HDBSCAN report a cluster in the first shape of a clean scene alone."""
    X, labels = scene(seed, 0)
    return [bool(method(X[labels == 0], 0, seed).any()) for method in (ldabcd, hdbscan)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", type=int, default=40)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.scenes)
    print_row("Noise rows", "Default", "HDBSCAN", header=True)
    with ProcessPoolExecutor() as pool:
        for noise in (0, 0.15):
            print_figures(f"{noise:.0%}", np.mean(list(pool.map(scores, seeds, repeat(noise))), axis=0), 2)
        print_figures(
            "One shape alone: share with a cluster",
            np.mean(list(pool.map(divides_one_shape, seeds)), axis=0),
            2,
        )


if __name__ == "__main__":
    main()
