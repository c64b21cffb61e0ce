"""Which rows, fitted or new, belong to a cluster that stands outside the hierarchy."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.engine.core.quality import spaced
from ldabcd.engine.core.space import Space, VectorSpace
from ldabcd.engine.tuning import LEAST_KNOWN

_MOST_EXEMPLARS, _CONDENSED = 2000, 64
_MEMBERS_ALWAYS_KEPT = 200
_BLOCK_CELLS = 2_000_000
# How far past the outermost known member a new one may lie, as a multiple.
_MARGIN = 1.5


@dataclass(frozen=True)
class Region:
    """A row belongs if its nearest exemplar is a member and lies within ``reach``.

    Where rows have coordinates, most are settled by their distance from ``centre`` alone: in below
    ``inner``, out beyond ``outer``. All distances are under ``weights``.
    """

    weights: np.ndarray
    exemplars: Space
    is_member: np.ndarray
    reach: float
    centre: np.ndarray | None = None
    inner: float = 0.0
    outer: float = np.inf

    def contains(self, space: Space) -> np.ndarray:
        inside, unsure = np.zeros(space.n_rows, bool), np.arange(space.n_rows)
        if self.centre is not None and (table := space.as_table()):
            radius = _radius(table, self.centre, self.weights)
            inside = radius < self.inner
            unsure = np.flatnonzero(~inside & (radius <= self.outer))
        to_member, to_other = self.distances(space.take(unsure))
        inside[unsure] = (to_member <= to_other) & (to_member <= self.reach)
        return inside

    def distance(self, space: Space) -> np.ndarray:
        """Each row's distance to the nearest member exemplar."""
        return self.distances(space)[0]

    def distances(self, space: Space) -> tuple[np.ndarray, np.ndarray]:
        """Each row's distance to the nearest member exemplar, and to the nearest other one."""
        nearest = np.full((2, space.n_rows), np.inf, np.float32)
        block = max(1, _BLOCK_CELLS // self.exemplars.n_rows)
        for side, chosen in enumerate((self.is_member, ~self.is_member)):
            exemplars = self.exemplars.take(np.flatnonzero(chosen))
            for start in range(0, space.n_rows if chosen.any() else 0, block):
                rows = np.arange(start, min(start + block, space.n_rows))
                distances = space.take(rows).dissimilarities(self.weights, exemplars)
                nearest[side, rows] = np.fmin.reduce(distances, axis=1, initial=np.inf)
        return nearest[0], nearest[1]


def _radius(space: VectorSpace, centre: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Distance from the centre; infinite for a row that lacks most of the weight."""
    radius = replace(space, values=centre[None]).dissimilarities(weights, space)[0]
    radius[lacks_values(space, weights)] = np.inf
    return radius


def lacks_values(space: VectorSpace, weights: np.ndarray) -> np.ndarray:
    """Which rows are blank in too much of a PC's weight to be placed under it."""
    per_dimension = weights[space.owner]
    used = np.flatnonzero(per_dimension)
    missing = np.isnan(space.values[:, used])
    if not missing.any():
        return np.zeros(space.n_rows, bool)
    return missing @ per_dimension[used] > (1 - LEAST_KNOWN) * per_dimension.sum()


def fit_region(space: Space, members: np.ndarray, weights: np.ndarray) -> Region:
    """The region that holds these members (a mask) and, as far as the PC tells them apart, no others."""
    if table := space.as_table():
        return _around_centre(table, members, weights / weights.sum())
    return Region(weights, space, members, _reach(space.take(np.flatnonzero(members)), weights))


def _around_centre(space: VectorSpace, members: np.ndarray, weights: np.ndarray) -> Region:
    """A ball, with exemplars only where members and other rows lie equally far from its centre."""
    known = np.ma.masked_invalid(space.values[members])
    centre = known.mean(axis=0).filled(0).astype(np.float32)
    radius = _radius(space, centre, weights)
    members = members & np.isfinite(radius) if np.isfinite(radius[members]).any() else members
    last_member, first_other = float(radius[members].max()), float(radius[~members].min(initial=np.inf))
    rows, disputed = spaced(np.flatnonzero(members), _MEMBERS_ALWAYS_KEPT), np.empty(0, int)
    if last_member < first_other:
        inner = outer = min((last_member + first_other) / 2, _MARGIN * last_member + 1e-6)
    else:
        inner, outer = first_other, _MARGIN * last_member
        disputed = np.flatnonzero((radius >= inner / _MARGIN) & (radius <= outer))
        rows = np.union1d(rows, spaced(disputed, _MOST_EXEMPLARS))
    exemplars, is_member = _by_majority(space.take(rows), members[rows], weights, centre)
    reach = _reach(exemplars.take(np.flatnonzero(is_member)), weights)
    region = Region(weights, exemplars, is_member, reach, centre, inner, outer)
    if len(unseen := spaced(np.setdiff1d(disputed, rows), _MOST_EXEMPLARS)) < _MOST_EXEMPLARS // 4:
        return region
    # On a large table a few averaged exemplars are far quicker, and in many columns also more often right.
    rivals = region, _condensed(region, exemplars)
    errors = [np.mean(rival.contains(space.take(unseen)) != members[unseen]) for rival in rivals]
    return rivals[bool(errors[1] <= errors[0] + 0.002)]


def _condensed(region: Region, full: VectorSpace) -> Region:
    """The same region with each side of its exemplars (``full``) averaged into a few, by k-means."""
    sides = []
    for chosen in (region.is_member, ~region.is_member):
        side = full.take(np.flatnonzero(chosen))
        means = side.take(spaced(np.arange(side.n_rows), math.ceil(_CONDENSED * chosen.mean())))
        for _ in range(5 if side.n_rows else 0):
            closest = side.dissimilarities(region.weights, means).argmin(axis=1)
            means = replace(
                means, values=np.array([side.values[closest == k].mean(axis=0) for k in np.unique(closest)])
            )
        sides.append(means.values)
    exemplars = replace(full, values=np.concatenate(sides))
    few = replace(region, exemplars=exemplars, is_member=np.arange(exemplars.n_rows) < len(sides[0]))
    return replace(
        few, reach=_MARGIN * float(few.distances(full.take(np.flatnonzero(region.is_member)))[0].max())
    )


def _by_majority(
    space: VectorSpace, members: np.ndarray, weights: np.ndarray, centre: np.ndarray
) -> tuple[VectorSpace, np.ndarray]:
    """One exemplar for rows that the PC cannot tell apart, on the side of most of them."""
    used = weights[space.owner] > 0
    values = np.ascontiguousarray(space.values[:, used])
    # An exemplar with blanks would be near to too much; a member's are filled with the centre.
    keep = members | ~np.isnan(values).any(axis=1)
    values = np.where(np.isnan(values), centre[used], values)[keep]
    keys = np.ascontiguousarray(values).view(f"V{values.shape[1] * values.itemsize}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    share = np.bincount(which, members[keep]) / np.bincount(which)
    distinct = np.zeros((len(first), len(used)), np.float32)
    distinct[:, used] = values[first]
    return replace(space, values=distinct), share >= min(0.5, share.max())


def _reach(members: Space, weights: np.ndarray) -> float:
    """A margin on the longest step from a member to its nearest fellow."""
    if members.n_rows < 2:
        return 0.0
    probes = spaced(np.arange(members.n_rows), 500)
    steps = members.take(probes).dissimilarities(weights, members)
    steps[np.arange(len(probes)), probes] = np.inf
    return _MARGIN * float(steps.min(axis=1).max())
