"""A mixture of normal shapes that follows the clusters, whatever classifier made them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.engine.core.kernel import fast_kernel
from ldabcd.model.scoring.groups import LEAST_ROWS, Groups, halved, scatter

# The most telling columns are modelled together, and the others one by one. The cost is square in this.
_JOINT_COLUMNS = 16
_MOST_HALVINGS, _MOST_SHAPES = 4, 64
# Twice the shapes take twice the time, so they must add this much log density to the average row.
_WORTH_HALVING = 0.05
_REFITS = 20
# Refitting stops before the mixture disputes this much more of the labels: it would describe other groups.
_MOST_DRIFT = 0.02
# By chance, a column's separation is about groups / rows. Below this many times that, it has none.
_REAL_SEPARATION = 4.0
_BLOCK = 256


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
        usual = chances_and_total(density.log_joint(np.concatenate(groups.rows)))[1]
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
        blank = np.isnan(values)
        by_shape = _log_shapes(values[:, self.dimensions], self.log_shares, self.means, self.shapes)
        if len(self.owner) == len(self.centres):
            joint = by_shape
        else:
            joint = np.array(
                [chances_and_total(by_shape[self.owner == g])[1] for g in range(len(self.centres))]
            )
        constants = np.log(2 * np.pi * self.variances) / 2
        if len(rest := np.setdiff1d(np.arange(values.shape[1]), self.dimensions)):
            known, precision = ~blank[:, rest].T, 1 / self.variances[rest]
            points, centres = np.where(known, values[:, rest].T, np.float64(0)), self.centres[:, rest]
            joint = joint + (centres * precision) @ points - precision @ np.square(points) / 2
            joint -= (centres**2 * precision / 2 + constants[rest]) @ known
        # A blank costs what an average value would, so that rows with and without blanks can be compared.
        return joint - blank @ (constants + 0.5) if blank.any() else joint


def chances_and_total(logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Down each column of logarithms: the shares of their sum, and its logarithm."""
    top = logs.max(axis=0)
    chances = np.exp(np.maximum(logs - top, -80))  # tinier floats are slow
    total = chances.sum(axis=0)
    chances /= total
    return chances, top + np.log(total)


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
        logs = _log_shapes(points, np.log(shares), np.array(means, float), np.array(shapes))
        cost = price * len(cells) + _WORTH_HALVING * math.log2(len(cells))
        return float(chances_and_total(logs)[1].mean()) - cost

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
        before, belongs = belongs, chances_and_total(_log_shapes(points, *fit))[0].astype(float)
        fits.append((mass @ (owner[belongs.argmax(axis=0)] == owner[cell]), fit))
        if fits[-1][0] < fits[0][0] - _MOST_DRIFT:
            return fits[-2][1]
        if np.abs(belongs - before).sum(axis=0) @ mass < 1e-3 or belongs.sum(axis=1).min() < LEAST_ROWS:
            break
    return fit


def _log_shapes(
    points: np.ndarray, log_shares: np.ndarray, means: np.ndarray, shapes: np.ndarray
) -> np.ndarray:
    """Shapes × points: each shape's log share and log density, in the columns that a point has."""
    columns, blank = np.ascontiguousarray(points.T, np.float32), np.isnan(points)
    patterns = np.zeros(len(points), np.uint16)
    for column in np.flatnonzero(blank.any(axis=0)):
        patterns |= blank[:, column] * np.uint16(1 << column)
    order = np.argsort(patterns, kind="stable")
    ends = np.append(np.flatnonzero(np.diff(patterns[order])) + 1, len(points))
    logs = np.empty((len(means), len(points)), np.float32)
    if len(points):
        _fill(columns, patterns, order, ends, log_shares, means, shapes, logs)
    return logs


@fast_kernel
def _fill(
    columns: np.ndarray,
    patterns: np.ndarray,
    order: np.ndarray,
    ends: np.ndarray,
    log_shares: np.ndarray,
    means: np.ndarray,
    shapes: np.ndarray,
    logs: np.ndarray,
) -> None:
    """Points with the same blanks share a Cholesky factor, and are whitened a block at a time."""
    width, start = len(columns), 0
    known, factors = np.empty(width, np.int64), np.empty(shapes.shape)
    block, white = np.empty((width, _BLOCK), np.float32), np.empty((width, _BLOCK), np.float32)
    peaks, squares = np.empty(len(means)), np.empty(_BLOCK, np.float32)
    for end in ends:
        count = 0
        for column in range(width):
            if not patterns[order[start]] >> column & 1:
                known[count] = column
                count += 1
        for shape in range(len(means)):
            factor, volume = factors[shape], 1.0
            for i in range(count):
                for j in range(i + 1):
                    rest = shapes[shape, known[i], known[j]]
                    for k in range(j):
                        rest -= factor[i, k] * factor[j, k]
                    factor[i, j] = math.sqrt(rest) if i == j else rest / factor[j, j]
                volume *= factor[i, i] * math.sqrt(2 * math.pi)
            peaks[shape] = log_shares[shape] - math.log(volume)
        for first in range(start, end, _BLOCK):
            rows = order[first : min(first + _BLOCK, end)]
            for i in range(count):
                for r in range(len(rows)):
                    block[i, r] = columns[known[i], rows[r]]
            for shape in range(len(means)):
                for r in range(len(rows)):
                    squares[r] = 0
                for i in range(count):
                    line, given, mean = white[i], block[i], np.float32(means[shape, known[i]])
                    for r in range(len(rows)):
                        line[r] = given[r] - mean
                    for j in range(i):
                        earlier, slope = white[j], np.float32(factors[shape, i, j])
                        for r in range(len(rows)):
                            line[r] -= slope * earlier[r]
                    shrink = np.float32(1 / factors[shape, i, i])
                    for r in range(len(rows)):
                        line[r] *= shrink
                        squares[r] += line[r] * line[r]
                for r in range(len(rows)):
                    logs[shape, rows[r]] = peaks[shape] - squares[r] / 2
        start = end
