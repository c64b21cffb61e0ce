"""Placing new rows in a result's clusters, and saying how sure each place is."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial

import numpy as np

from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.engine.runners.runner import Runner, run_in_turn
from ldabcd.model.cluster import Result, best_labels
from ldabcd.model.membership import Boundary, assigned, chunks, wholes_of
from ldabcd.model.scoring.density import Density
from ldabcd.model.scoring.extent import Extent, Fences, Outside
from ldabcd.model.scoring.groups import Groups
from ldabcd.model.scoring.kernels import judge, log_total

# What a saved run holds, with each array's axes: clusters, columns, groups, shapes, and counts of its own.
_STORED = {
    "extent": {"low": "d", "high": "d", "room": "kd"},
    "fences": {"dimensions": "f", "centres": "kf", "slopes": "kf", "limits": "2kk"},
    "density": {
        "dimensions": "j",
        "owner": "s",
        "log_shares": "s",
        "means": "sj",
        "shapes": "sjj",
        "centres": "gd",
        "variances": "d",
        "ladder": "q",
    },
}


@dataclass(frozen=True, eq=False)
class Scores:
    """What is known of each row.

    ``chances`` (rows × clusters) sum to 1, and are highest for the row's label. ``confidence`` is that
    chance, or NaN for a row in no cluster. ``second`` is the likeliest cluster apart from its label, or -1.
    ``unusual`` is the share of fitted rows with a higher ``log_density``.
    """

    memberships: np.ndarray
    labels: np.ndarray
    chances: np.ndarray
    confidence: np.ndarray
    second: np.ndarray
    log_density: np.ndarray
    unusual: np.ndarray

    def typical(self, label: int, count: int = 5) -> np.ndarray:
        """The positions of a cluster's rows that lie where it is densest."""
        rows = np.flatnonzero(self.memberships[:, label])
        density = self.log_density[rows] + np.log(self.chances[rows, label] + 1e-300)
        return rows[np.argsort(-density, kind="stable")[:count]]

    def doubtful(self, label: int, count: int = 5) -> np.ndarray:
        """The positions of its least certain rows; of those that are as good as certain, the most unusual."""
        rows = np.flatnonzero(self.memberships[:, label])
        # That a row is also in an overlapping cluster is no doubt about this one.
        certainty = (self.chances[rows] * self.memberships[rows]).sum(axis=1).round(3)
        return rows[np.lexsort((self.log_density[rows], certainty))[:count]]


@dataclass(frozen=True, eq=False)
class Scorer:
    """The clusters' boundaries, with a summary of the fitted rows. Fitted rows keep their clusters.

    With ``leftover``, a row in no cluster joins the nearest. ``source`` is the density, or rows to fit it to.
    """

    regions: tuple[Boundary, ...]
    leftover: bool
    n_fitted: int
    extent: Extent
    fences: Fences
    source: Density | Groups

    @classmethod
    def of(cls, space: VectorSpace, result: Result, leftover: bool, older: bool = False) -> Scorer:
        """``older`` is for runs saved before there were fences, which get none within the fitted range."""
        regions, memberships = tuple(cluster.region for cluster in result.clusters), result.memberships()
        groups = Groups.of(space.values, memberships)
        defining = np.reshape([c.weights[space.owner] > 0 for c in result.clusters], (-1, len(space.owner)))
        fenced = np.array([all(isinstance(w, Branch) for w in wholes_of(r)) for r in regions], bool)
        fences = Fences.of(space.values, memberships, groups, fenced)
        if older:
            fences.limits[0] = np.inf
        return cls(regions, leftover, space.n_rows, Extent.of(space.values, groups, defining), fences, groups)

    @cached_property
    def density(self) -> Density:
        return self.source if isinstance(self.source, Density) else Density.of(self.source)

    @property
    def covering(self) -> np.ndarray:
        """For each cluster, whether it takes rows however far out they are."""
        own = [all(isinstance(w, Branch) and w.covering for w in wholes_of(r)) for r in self.regions]
        return np.array(own, bool) | self.leftover

    def outside(self, space: VectorSpace) -> Outside:
        return self.extent.outside(space.values)

    def memberships(self, space: VectorSpace, run: Runner = run_in_turn) -> np.ndarray:
        """Rows × clusters, True where a row belongs."""
        return np.concatenate([placed[0] for placed in run(partial(self._place, c) for c in chunks(space))])

    def score(self, space: VectorSpace, run: Runner = run_in_turn) -> Scores:
        ready = replace(self, source=self.density)  # or each task would fit it
        parts = run(partial(ready._score, chunk) for chunk in chunks(space))
        return Scores(*(np.concatenate([getattr(p, field.name) for p in parts]) for field in fields(Scores)))

    def _place(self, space: VectorSpace) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The memberships; and the rows outside the range, by position and as they were placed."""
        values, outside = self.extent.drawn_in(space.values)
        if not self.regions or not space.n_rows:
            return np.zeros((space.n_rows, len(self.regions)), bool), outside, values[outside]
        inside = assigned(replace(space, values=values), self.regions, self.leftover)
        rows, own, nearest = self.fences.overruled(values, inside, outside)
        inside[rows, own], inside[rows, nearest] = False, self.covering[nearest]
        inside[outside] &= self.extent.has_room(space.values[outside]) | self.covering
        return inside, outside, values[outside]

    def _score(self, space: VectorSpace) -> Scores:
        inside, outside, drawn_in = self._place(space)
        labels = best_labels(inside)
        joint = self.density.log_joint(space.values)
        log_density = log_total(joint)
        unusual = self.density.unusual(log_density)
        joint[:, outside] = self.density.log_joint(drawn_in)
        chances, second = np.empty(inside.shape), np.empty(space.n_rows, int)
        judge(joint, labels, chances, second)
        confidence, placed = np.full(space.n_rows, np.nan), np.flatnonzero(labels >= 0)
        confidence[placed] = chances[placed, labels[placed]]
        return Scores(inside, labels, chances, confidence, second, log_density.astype(float), unusual)

    def arrays(self) -> dict[str, np.ndarray]:
        """The summary, for a saved run. It holds no row."""
        return {
            f"{part}.{name}": np.asarray(getattr(getattr(self, part), name), float)
            for part, names in _STORED.items()
            for name in names
        }

    @classmethod
    def restored(cls, arrays: Mapping[str, np.ndarray], result: Result, leftover: bool, width: int) -> Scorer:
        """The inverse of ``arrays``, for a matrix of ``width`` columns. ValueError if they do not fit."""
        sizes = {"k": len(result.clusters), "d": width, "2": 2}

        def part(key: str) -> dict[str, np.ndarray]:
            found = {name: np.array(arrays.get(f"{key}.{name}", np.nan), float) for name in _STORED[key]}
            for name, axes in _STORED[key].items():
                shape = found[name].shape
                if len(shape) != len(axes) or shape != tuple(map(sizes.setdefault, axes, shape)):
                    raise ValueError(f"the scoring summary's {name} has the wrong shape")
            return found | {name: found[name].astype(int) for name in found.keys() & {"dimensions", "owner"}}

        extent = Extent(**{name: array.astype(np.float32) for name, array in part("extent").items()})
        fences, density = Fences(**part("fences")), Density(**part("density"))
        if not density.is_sound(sizes["k"]) or not np.isin(fences.dimensions, range(width)).all():
            raise ValueError("the scoring summary does not fit the clusters")
        return cls(tuple(c.region for c in result.clusters), leftover, result.n_rows, extent, fences, density)
