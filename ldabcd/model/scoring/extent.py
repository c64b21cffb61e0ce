"""How far the fitted rows reach, and what that means for new rows that lie farther out.

A classifier is only known to be right where it had rows. Far from them, the widest group wins.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ldabcd.model.scoring.groups import Groups

# A cluster keeps rows that leave the table's range by up to this share of its own width.
_ROOM = 0.5
# Beyond this share of a column's range, one row is worth a warning.
_FAR = 0.25
_MOST_COLUMNS = 24
# A cluster lies to one side of another if its middle is past this share of the other's rows.
_BULK = 0.95
# Outside the range, no fitted row needs to keep its label, so a cluster's last few may not stretch it.
_NEARLY_ALL = 0.99


@dataclass(frozen=True)
class Outside:
    """Of ``n_rows`` new rows, how many lie below, above and far from each matrix column's fitted range."""

    n_rows: int
    below: np.ndarray
    above: np.ndarray
    far: np.ndarray

    def __add__(self, other: Outside) -> Outside:
        return Outside(
            self.n_rows + other.n_rows,
            self.below + other.below,
            self.above + other.above,
            self.far + other.far,
        )


@dataclass(frozen=True, eq=False)
class Extent:
    """Each matrix column's fitted range, and each cluster's ``room`` beyond it (clusters × columns)."""

    low: np.ndarray
    high: np.ndarray
    room: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, groups: Groups, defining: np.ndarray) -> Extent:
        low, high = np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)
        widths = np.reshape([np.ptp(rows, axis=0) for rows in groups.rows[: len(defining)]], defining.shape)
        return cls(low, high, np.where(defining, _ROOM * widths, np.inf).astype(np.float32))

    def drawn_in(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values with each moved to the nearest in range, and the positions of the rows that changed."""
        outside = np.flatnonzero(((values < self.low) | (values > self.high)).any(axis=1))
        return values.clip(self.low, self.high) if len(outside) else values, outside

    def has_room(self, values: np.ndarray) -> np.ndarray:
        """Rows × clusters: whether a row is near enough to the range, in the cluster's defining columns."""
        excess = np.maximum(self.low - values, values - self.high)
        return ~np.array([(excess > room).any(axis=1) for room in self.room]).T

    def outside(self, values: np.ndarray) -> Outside:
        margin = _FAR * (self.high - self.low)
        far = (values < self.low - margin) | (values > self.high + margin)
        return Outside(
            len(values), (values < self.low).sum(axis=0), (values > self.high).sum(axis=0), far.sum(axis=0)
        )


@dataclass(frozen=True, eq=False)
class Fences:
    """A second opinion, blind to the clusters' widths: which centre is nearest, under one shared shape.

    A row's nearness to each cluster is linear in its ``dimensions``. It is overruled, from cluster a to the
    nearest one b, if it is nearer to b than to a by more than ``limits[outside the range, a, b]``: that is,
    as far towards b as b's own rows, and farther than a's.
    """

    dimensions: np.ndarray
    centres: np.ndarray
    slopes: np.ndarray
    limits: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, memberships: np.ndarray, groups: Groups, fenced: np.ndarray) -> Fences:
        """Only the clusters in the mask ``fenced`` get fences, and they must not overlap."""
        count, dimensions = len(fenced), groups.most_telling(_MOST_COLUMNS)
        centres, slopes = groups.means[:count, dimensions], groups.slopes(dimensions)[:count]
        fences = cls(dimensions, centres, slopes, np.full((2, count, count), np.inf))
        if fenced.sum() < 2:
            return fences
        last, nearly_last, bulk, middle = np.zeros((4, count, count))
        for own in np.flatnonzero(fenced):
            rows = np.flatnonzero(memberships[:, own])
            nearness = fences.nearness(values[np.ix_(rows, dimensions)], np.full(len(rows), own))
            last[own] = (nearness - nearness[own]).max(axis=1, initial=0)
            lead = slopes @ groups.rows[own][:, dimensions].T - fences.offsets[:, None]
            nearly_last[own], bulk[own], middle[own] = np.quantile(
                lead - lead[own], [_NEARLY_ALL, _BULK, 0.5], axis=1
            )
        apart = np.outer(fenced, fenced) & (bulk < -middle.T)
        # The slack keeps rounding from fencing out the farthest fitted row itself.
        own_ends = np.array([last + 1e-3 * (1 + last), nearly_last.clip(0)])
        return replace(fences, limits=np.where(apart, np.maximum(own_ends, -bulk.T), np.inf))

    @property
    def fenced(self) -> np.ndarray:
        """The positions of the clusters that a row can be overruled from."""
        return np.flatnonzero(np.isfinite(self.limits).any(axis=(0, 2)))

    @property
    def offsets(self) -> np.ndarray:
        return np.asarray((self.slopes * self.centres).sum(axis=1) / 2)

    def nearness(self, points: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """Clusters × rows. A blank counts as the centre of the row's own cluster."""
        if (blank := np.isnan(points)).any():
            points = np.where(blank, self.centres[labels], points)
        return np.asarray(self.slopes @ points.T - self.offsets[:, None])

    def overruled(self, values: np.ndarray, inside: np.ndarray, outside: np.ndarray) -> list[np.ndarray]:
        """The rows that lie behind another cluster than their own; their own; and that other."""
        if not len(fenced := self.fenced):
            return [fenced] * 3
        own, every = fenced[inside[:, fenced].argmax(axis=1)], np.arange(len(values))
        nearness = self.nearness(values[:, self.dimensions], own)
        lead = nearness.max(axis=0) - nearness[own, every]
        rows = np.flatnonzero((lead > 0) & inside[every, own])
        own, nearest = own[rows], nearness[:, rows].argmax(axis=0)
        past = lead[rows] > self.limits[np.isin(rows, outside).astype(int), own, nearest]
        return [rows[past], own[past], nearest[past]]
