"""A mixture of normal shapes that follows the clusters, whatever classifier made them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.model.scoring.groups import LEAST_AVERAGED, Groups, halved, scatter
from ldabcd.model.scoring.kernels import log_shapes, log_total

# The most telling columns are modelled together, and the others one by one. The cost is square in this.
_JOINT_COLUMNS = 16
_MOST_HALVINGS, _MOST_SHAPES = 4, 64
# Twice the shapes take twice the time, so they must add this much log density to the average row.
_WORTH_HALVING = 0.05
_REFITS, _STEPS = 20, 8192
# Refitting stops before the mixture disputes this much more of the labels: it would describe other groups.
_MOST_DRIFT = 0.02
# By chance, a column's separation is about groups / rows. Below this many times that, it has none.
_REAL_SEPARATION = 4.0


@dataclass(frozen=True, eq=False)
class Density:
    """Normal shapes in ``dimensions``, each with its log share and the group that is its ``owner``.

    Every other column is normal on its own, around its group's ``centres`` with the common ``variances``.
    ``ladder`` holds evenly spaced quantiles of the fitted rows' log density.
    """

    dimensions: np.ndarray
    owner: np.ndarray
    log_shares: np.ndarray
    means: np.ndarray
    shapes: np.ndarray
    centres: np.ndarray
    variances: np.ndarray
    ladder: np.ndarray

    @classmethod
    def of(cls, groups: Groups) -> Density:
        dimensions, sizes = groups.most_telling(_JOINT_COLUMNS), [len(rows) for rows in groups.rows]
        mass = np.repeat(groups.shares / sizes, sizes)
        real = groups.separation > _REAL_SEPARATION * len(sizes) * (mass @ mass)
        centres = np.where(real, groups.means, groups.shares @ groups.means)
        rounding = np.diag(groups.rounding[dimensions])
        most = max(1, _MOST_SHAPES // len(sizes))
        cells = [_cells(rows[:, dimensions], rounding, most) for rows in groups.rows]
        owner = np.repeat(np.arange(len(cells)), [len(own) for own in cells])
        mixture = _mixture([cell for own in cells for cell in own], owner, mass, rounding)
        density = cls(dimensions, owner, *mixture, centres, groups.variances, np.zeros(0))
        usual = log_total(density.log_joint(np.concatenate(groups.rows)))
        order = np.argsort(usual)
        ladder = np.interp(np.linspace(0, 1, 201), np.cumsum(mass[order]), usual[order])
        return replace(density, ladder=ladder)

    def is_sound(self, n_clusters: int) -> bool:
        """Whether stored arrays of the right shapes also hold values that make sense."""
        return bool(
            0 < len(self.dimensions) <= _JOINT_COLUMNS
            and np.isin(self.dimensions, range(len(self.variances))).all()
            and len(self.centres) >= max(n_clusters, 1)
            and np.array_equal(np.unique(self.owner), range(len(self.centres)))
            and (np.linalg.eigvalsh(self.shapes) > 0).all()
            and (self.variances > 0).all()
            and len(self.ladder)
        )

    def unusual(self, log_density: np.ndarray) -> np.ndarray:
        """The share of fitted rows with a higher density, from a table: that is quicker than a search."""
        depths = np.log1p(self.ladder[-1] - self.ladder[::-1])
        step = (depths[-1] or 1) / _STEPS
        table = np.interp(step * np.arange(_STEPS + 2), depths, np.linspace(0, 1, len(depths)))
        places = np.log1p((float(self.ladder[-1]) - log_density).clip(0)) / float(step) + 0.5
        return table[places.clip(0, _STEPS + 1).astype(np.int32)]

    def drawn(self, count: int) -> np.ndarray:
        """Made-up rows like the fitted ones."""
        rng, shares = np.random.default_rng(0), np.exp(self.log_shares)
        shape = rng.choice(len(shares), count, p=shares / shares.sum())
        values = rng.normal(self.centres[self.owner[shape]], np.sqrt(self.variances))
        offsets = np.linalg.cholesky(self.shapes)[shape] @ rng.normal(size=(count, len(self.dimensions), 1))
        values[:, self.dimensions] = self.means[shape] + offsets[..., 0]
        return values.astype(np.float32)

    def log_joint(self, values: np.ndarray) -> np.ndarray:
        """Groups × rows: the log of a group's share times its density at the row's known values."""
        has_blanks = (blank := np.isnan(values)).any()
        by_shape = log_shapes(values[:, self.dimensions], self.log_shares, self.means, self.shapes)
        groups = [by_shape[self.owner == group] for group in range(len(self.centres))]
        joint = np.array([log_total(own) if len(own) > 1 else own[0] for own in groups])
        constants = np.log(2 * np.pi * self.variances, dtype=np.float32) / 2
        if len(rest := np.setdiff1d(np.arange(values.shape[1]), self.dimensions)):
            spreads = np.sqrt(self.variances[rest]).astype(np.float32)
            centres, points = (self.centres[:, rest] / spreads).astype(np.float32), values[:, rest].T
            points /= spreads[:, None]
            if has_blanks:
                points[blank[:, rest].T] = 0
            costs = np.square(centres) / 2 + constants[rest]
            joint += centres @ points
            joint -= costs @ ~blank[:, rest].T if has_blanks else costs.sum(axis=1, keepdims=True)
            joint -= np.einsum("ij,ij->j", points, points) / 2
        # A blank costs what an average value would, so that rows with and without blanks can be compared.
        return joint - blank @ (constants + 0.5) if has_blanks else joint


def _cells(points: np.ndarray, rounding: np.ndarray, most: int) -> list[np.ndarray]:
    """A group's points in as many pieces as its shape needs: one for a blob, more for a ring."""
    width = points.shape[1]
    price = (width + 1) * (width + 2) / 4 * math.log(len(points)) / len(points)  # of a shape, by BIC
    levels = [[points]]
    while len(levels) <= _MOST_HALVINGS and 2 * len(levels[-1]) <= most:
        levels.append(halved(levels[-1], 2 * width + 6))

    def worth(cells: list[np.ndarray]) -> float:
        shares = np.array([len(cell) for cell in cells]) / len(points)
        means, shapes = [cell.mean(axis=0) for cell in cells], [scatter(cell) + rounding for cell in cells]
        logs = log_shapes(points, np.log(shares), np.array(means, float), np.array(shapes))
        cost = price * len(cells) + _WORTH_HALVING * math.log2(len(cells))
        return float(log_total(logs).mean()) - cost

    return max(levels, key=worth)


def _mixture(
    cells: list[np.ndarray], owner: np.ndarray, mass: np.ndarray, rounding: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Log shares, means and shapes. A border cuts off each group's tail, which refitting gives back."""
    points, cell = np.concatenate(cells).astype(float), np.repeat(range(len(cells)), list(map(len, cells)))
    belongs, fits = (cell == np.arange(len(cells))[:, None]).astype(float), []
    for _ in range(_REFITS):
        weighted = belongs * mass + 1e-300
        shares, counts = weighted.sum(axis=1), belongs.sum(axis=1)[:, None, None]
        means = weighted @ points / shares[:, None]
        own = np.array(
            [((points - m).T * (w / w.sum())) @ (points - m) for w, m in zip(weighted, means, strict=True)]
        )
        # Each group keeps its share of the rows, which holds the mixture's borders near the classifier's.
        shares *= (np.bincount(owner[cell], mass) / np.bincount(owner, shares))[owner]
        # A shape with few rows borrows from the others, as if it had a few of theirs.
        shared, borrowed = np.average(own, axis=0, weights=shares), points.shape[1] + 2
        fit = np.log(shares), means, (counts * own + borrowed * shared) / (counts + borrowed) + rounding
        logs = log_shapes(points, *fit)
        before, belongs = belongs, np.exp(logs - log_total(logs)).astype(float)
        fits.append((mass @ (owner[belongs.argmax(axis=0)] == owner[cell]), fit))
        if fits[-1][0] < fits[0][0] - _MOST_DRIFT:
            return fits[-2][1]
        if np.abs(belongs - before).sum(axis=0) @ mass < 1e-3 or belongs.sum(axis=1).min() < LEAST_AVERAGED:
            break
    return fit
