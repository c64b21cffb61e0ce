"""The clusters' classifiers in SQL. Each method mirrors the Python one of the same record."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any, cast

import numpy as np

from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.hierarchy.branch import Branch
from ldabcd.engine.hierarchy.descent import Step
from ldabcd.engine.hierarchy.divider import Divider
from ldabcd.engine.points.neighbours import nearest
from ldabcd.engine.region import Region
from ldabcd.engine.tuning import LEAST_KNOWN
from ldabcd.export.sql.statement import ENDLESS, Statement, chained, less, linear, looked_up, number, real
from ldabcd.model.pieces import Pieces, wholes_by_position
from ldabcd.model.scoring.groups import halved


class Boundaries:
    """Says which clusters hold the row whose prepared ``values`` have these names.

    A shape with over ``most_exemplars`` is written by that many averages of them, and ``is_exact`` is unset.
    """

    def __init__(
        self, sql: Statement, values: Sequence[str], owner: np.ndarray, metric: str, most_exemplars: float
    ) -> None:
        self._sql, self._values, self._owner = sql, values, owner
        self._manhattan, self._most = metric == "manhattan", most_exemplars
        self._divided = cache(self._divide)
        self.is_exact = True

    def memberships(self, regions: Sequence[Any], leftover: bool) -> list[str]:
        if isinstance(regions[0], Pieces):
            wholes = wholes_by_position(regions)
            within = dict(zip(wholes, self.memberships(list(wholes.values()), leftover), strict=True))
            return [
                self._sql.let(
                    f"({chained('OR', map(within.__getitem__, r.positions))} AND {self._takes(r.steps)})"
                )
                for r in regions
            ]
        inside, distances = zip(
            *(self._region(r) if isinstance(r, Region) else self._branch(r) for r in regions), strict=True
        )
        if not leftover:
            return list(inside)
        closest = self._sql.first_least(distances)
        joins = self._sql.let(f"CASE WHEN {chained('OR', inside)} THEN -1 ELSE {closest} END")
        return [self._sql.let(f"({own} OR {joins} = {position})") for position, own in enumerate(inside)]

    def _takes(self, steps: Sequence[Step]) -> str:
        return chained(
            "AND",
            (f"{self._divided(s.divider)[0]} IN ({', '.join(map(str, sorted(s.parts)))})" for s in steps),
        )

    def _branch(self, branch: Branch) -> tuple[str, str]:
        """Whether the row is in it, and its distance."""
        let = self._sql.let
        placeable = let(f"{self._known(np.ones(len(self._values)))} > 0")
        takes = let(f"({placeable} AND {self._takes(branch.steps)})")
        to_centre = self._distance(branch.weights / branch.weights.sum(), branch.centre[None])
        near = [
            takes,
            *(self._divided(step.divider)[1] for step in branch.steps),
            self._has_values(branch.weights),
        ]
        inside = takes if branch.covering else let(chained("AND", near))
        return inside, f"CASE WHEN {takes} THEN 0 ELSE {to_centre} END"

    def _region(self, region: Region) -> tuple[str, str]:
        exemplars, weights = cast(VectorSpace, region.exemplars).values, region.weights
        stretch = weights[self._owner] if self._manhattan else np.sqrt(weights[self._owner])
        (members, slack), (others, _) = (
            self._few(exemplars[side], stretch) for side in (region.is_member, ~region.is_member)
        )
        to_member, to_other = self._distance(weights, members), self._distance(weights, others)
        inside = f"({to_member} <= {to_other} AND {to_member} <= {number(region.reach + slack)})"
        if region.centre is not None:
            radius = self._distance(weights, region.centre[None])
            radius = self._sql.let(f"CASE WHEN {self._has_values(weights)} THEN {radius} ELSE {ENDLESS} END")
            ring = f" OR {radius} <= {number(region.outer)} AND {inside}" * (region.outer > region.inner)
            # The nearest other row lies exactly at ``inner``, and rounding must not let it in.
            inside = f"({radius} < {number(region.inner * (1 - 1e-6))}{ring})"
        return self._sql.let(inside), to_member

    def _known(self, weights: np.ndarray) -> str:
        """The sum of these weights, one for each matrix column, over the row's known values."""
        firsts = np.unique(self._owner, return_index=True)[1]  # a feature's columns are blank together
        totals = np.bincount(self._owner, weights)[self._owner[firsts]]
        flags = [self._sql.let(real(f"CAST({self._values[c]} IS NOT NULL AS INTEGER)")) for c in firsts]
        return self._sql.let(linear(flags, totals))

    def _has_values(self, weights: np.ndarray) -> str:
        each = weights[self._owner]
        return f"{self._known(each)} >= {number(LEAST_KNOWN * each.sum() * (1 - 1e-7))}"

    def _distance(self, weights: np.ndarray, points: np.ndarray) -> str:
        """To the nearest of the points, on the row's known values and scaled up to the full weight."""
        each, let = weights[self._owner], self._sql.let
        if not len(points):
            return ENDLESS
        term = ("{0}*abs({1})" if self._manhattan else "{0}*power({1},2)").format
        counted = {
            c: (
                let(real(f"CASE WHEN {name} IS NULL THEN 0 ELSE {number(each[c])} END")),
                let(f"COALESCE({name}, 0)"),
            )
            for c, name in enumerate(self._values)
            if each[c]
        }
        sums = [
            chained("+", (term(w, less(x, point[c])) for c, (w, x) in counted.items())) for point in points
        ]
        scaled = f"{self._sql.least(sums)} * {number(each.sum())} / NULLIF({self._known(each)}, 0)"
        return let(f"COALESCE({scaled if self._manhattan else f'sqrt({scaled})'}, {ENDLESS})")

    def _few(self, points: np.ndarray, stretch: np.ndarray) -> tuple[np.ndarray, float]:
        """The points or, if too many, averages of them; and how far that leaves any point from one."""
        if len(points) <= self._most:
            return points, 0.0
        self.is_exact, cells = False, [points * stretch]
        for _ in range(int(np.log2(self._most))):
            cells = halved(cells, 1)
        means = np.array([cell.mean(axis=0) for cell in cells])
        slack = nearest(points * stretch, means, 1, self._manhattan)[1].max()
        return means / np.where(stretch, stretch, 1), float(slack)

    def _divide(self, divider: Divider) -> tuple[str, str]:
        """The names of the row's part, and of whether it is within reach."""
        sql, point = self._sql, self._point(divider)
        if divider.whiteners is None:
            part_of = np.unique(divider.part_of)
            few = [self._few(divider.prototypes[divider.part_of == p], np.ones(len(point))) for p in part_of]
            squares = [sql.least([_square(map(less, point, e)) for e in exemplars]) for exemplars, _ in few]
            penalties, reach = np.zeros(len(few)), divider.reach[part_of] + [slack for _, slack in few]
        else:
            squares = [
                _square(
                    (
                        f"{number(w)}*({less(x, p)})"
                        for x, p, w in zip(point, prototype, whitener, strict=True)
                    )
                    if whitener.ndim == 1
                    else (linear(point, row, row @ prototype) for row in whitener)
                )
                for prototype, whitener in zip(divider.prototypes, divider.whiteners, strict=True)
            ]
            part_of, penalties, reach = divider.part_of, divider.penalties, divider.reach[divider.part_of]
        names = [sql.let(square) for square in squares]
        chosen = sql.first_least(
            [less(name, -penalty) for name, penalty in zip(names, penalties, strict=True)]
        )
        near = (f"{chosen} = {at} AND {name} <= {number(reach[at] ** 2)}" for at, name in enumerate(names))
        is_own = np.array_equal(part_of, range(len(part_of)))
        return chosen if is_own else sql.let(looked_up(chosen, part_of)), sql.let(chained("OR", near))

    def _point(self, divider: Divider) -> list[str]:
        """The row on the divider's axes, with its blanks filled from the nearest part's mean."""
        sql, values = self._sql, self._values
        has_blanks = sql.let(f"{chained('+', (values[c] for c in divider.dimensions))} IS NULL")
        apart = (
            chained("+", (f"COALESCE(power({less(x, m)},2),0)" for x, m in zip(values, mean, strict=True)))
            for mean in divider.means
        )
        likeliest = sql.first_least([f"CASE WHEN {has_blanks} THEN {square} ELSE 0 END" for square in apart])
        point = [
            sql.let(less(f"COALESCE({values[c]}, {looked_up(likeliest, divider.means[:, c])})", origin))
            for c, origin in zip(divider.dimensions, divider.origin, strict=True)
        ]
        return point if divider.axes is None else [sql.let(linear(point, axis)) for axis in divider.axes.T]


def _square(offsets: Any) -> str:
    return chained("+", (f"power({offset},2)" for offset in offsets))
