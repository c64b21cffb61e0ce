"""Whether two neighbouring groups are really two."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.kernel import kernel
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.discriminant import discriminant, fitted_axes
from ldabcd.engine.evidence.neck import Necks
from ldabcd.engine.evidence.valley import Valley, find_saddle, find_valley
from ldabcd.engine.evidence.verdict import FALSE_ALARM_LEVEL, Evidence
from ldabcd.engine.points.neighbours import nearest
from ldabcd.engine.points.sample import tightness
from ldabcd.engine.points.view import View

_LOG_TRIES_AN_AXIS = 0.08
# Redrawn sides that keep less than this of either group are another border.
_KEPT = 0.3
_MARGIN_NEIGHBOURS = 2
_UNTRACED_WINDING_ROWS = 200
_MIDPOINTS = 60


@dataclass(frozen=True)
class Border:
    """The two sides as a test draws them, as positions in the view, and what the test found."""

    first: np.ndarray
    second: np.ndarray
    evidence: Evidence

    def rank(self) -> tuple[bool, float, float]:
        """Lower is more convincing."""
        return not self.evidence.strong, *self.evidence.rank()


class BorderTest:
    """Tests borders in one view. ``log_tries`` allows for how its PC and rows were picked.

    With ``lenient``, a deep saddle that could be chance alone also stands, with a moderate verdict. It is
    then for the caller to see that the table has groups at all.
    """

    def __init__(self, view: View, log_tries: float, lenient: bool = False) -> None:
        self._view, self._log_tries, self._lenient = view, log_tries, lenient
        self._necks = Necks(view.graph)

    def __call__(self, first: np.ndarray, second: np.ndarray, shared: float = 0.0) -> Border:
        """The better of the straight and the winding border. ``shared`` is their share of edge weight."""
        rows = np.concatenate([first, second])
        radius, extent = _scales(self._view.points, self._view.graph.radius, rows)
        width = self._view.points.shape[1]
        traced = width <= 2 or radius < tuning.TRACED * extent
        has_necks = traced or width <= tuning.FLAT_COLUMNS
        # The border could have been drawn around any of this many sets of rows.
        places = math.log(len(self._view.rows) / len(rows))
        border = self._straight(rows, len(first), places, traced)
        if border and border.evidence.strong and has_necks and not self._has_straight_neck(border):
            border = None
        border = border or Border(first, second, Evidence())
        plain = border.evidence.kind == "gap" and border.evidence.chance < tuning.BEYOND_DOUBT
        if plain or shared >= (tuning.FLAT_UNBROKEN if width <= tuning.FLAT_COLUMNS else tuning.UNBROKEN):
            return border
        necks = tuning.WINDING_NECK, tuning.CLEAR_NECK
        if has_necks and not any(self._necks.exceeds(first, second, neck) for neck in necks):
            return border
        valley = self._winding(first, second, len(rows) if traced else _UNTRACED_WINDING_ROWS)
        winding = Border(first, second, evidence_of("winding", valley, self._log_tries + places))
        return min(border, winding, key=Border.rank)

    def is_convex(self, rows: np.ndarray) -> bool:
        """Whether the midpoints between a group's rows lie among its rows. In many columns they always do."""
        count = min(_MIDPOINTS, len(rows) // 2)
        if count < tuning.LEAST_ROWS:
            return True
        points, radius = self._view.dithered, self._view.graph.radius
        a, b = rows[:count], rows[count : 2 * count]
        distance = nearest((points[a] + points[b]) / 2, points[rows], 1, self._view.manhattan)[1][:, 0]
        usual = np.maximum(np.maximum(radius[a], radius[b]), np.median(radius[rows]))
        return bool((distance > usual).mean() < tuning.HOLLOW)

    def _straight(self, rows: np.ndarray, n_first: int, places: float, traced: bool) -> Border | None:
        along, boundary = discriminant(self._view, rows, n_first)
        high = along > boundary
        n_high, kept_high = np.count_nonzero(high), np.count_nonzero(high[n_first:])
        kept = min(1 - (n_high - kept_high) / n_first, kept_high / (len(rows) - n_first))
        n_low = len(rows) - n_high
        if kept <= _KEPT or min(n_low, n_high) < tuning.LEAST_ROWS:
            return None
        along.sort()
        fullest = tuning.TRACED_SADDLE_FULLEST if traced else tuning.SADDLE_FULLEST
        saddle = find_saddle(along, boundary, fullest)
        fitted = _LOG_TRIES_AN_AXIS * fitted_axes(len(rows), self._view.points.shape[1])
        tries = self._log_tries + fitted + places
        evidence = min(
            evidence_of("saddle", saddle, tries),
            evidence_of("straight", find_valley(along, boundary, tuning.STRAIGHT_FULLEST), tries),
            key=Evidence.rank,
        )
        plausible = self._lenient and not evidence.strong and _is_plausible(saddle, tries - traced * places)
        if plausible and self.differ_from_the_rest(rows[~high], rows[high]):
            evidence = replace(evidence_of("saddle", saddle, tries), kind="overlap", strong=True)
        return Border(np.sort(rows[~high]), np.sort(rows[high]), evidence) if evidence.z else None

    def differ_from_the_rest(self, first: np.ndarray, second: np.ndarray) -> bool:
        """Whether, on the line between two groups, their rows are spread otherwise than the other rows.

        Along an unrelated column all rows are spread alike, and every group dips somewhere by chance.
        """
        points, inside = self._view.dithered, np.zeros(len(self._view.rows), bool)
        inside[first] = inside[second] = True
        along = points @ (points[second].mean(axis=0) - points[first].mean(axis=0))
        own, others = along[inside], along[~inside]
        if len(others) < tuning.LEAST_ROWS:
            return True
        usual, shift = (own.var() + others.var()) / 2, own.mean() - others.mean()
        differences = tightness(own.var(), others.var(), np.zeros(())), tightness(usual, usual, shift)
        return bool(np.abs(differences).max() > tuning.UNRELATED)

    def _has_straight_neck(self, border: Border) -> bool:
        sides = border.first, border.second
        if border.evidence.chance <= FALSE_ALARM_LEVEL and self._necks.exceeds(*sides, tuning.CLEAR_NECK):
            return True
        claimed = min(tuning.CLAIMED_SHARE * border.evidence.z, tuning.SURE_CONVEX_Z)
        neck = tuning.CONVEX_NECK._replace(z=max(claimed, tuning.CONVEX_NECK.z))
        return self._necks.exceeds(*sides, neck) and all(map(self.is_convex, sides))

    def _winding(self, first: np.ndarray, second: np.ndarray, most: int) -> Valley:
        """The valley along: distance to the nearest rows of one group, less that to the other's."""
        first, second = first[:most], second[:most]
        if min(len(first), len(second)) <= _MARGIN_NEIGHBOURS:
            return Valley()
        rows = np.concatenate([first, second])
        points, margin = self._view.dithered[rows], np.zeros(len(rows))
        for sign, own in ((1, slice(len(first))), (-1, slice(len(first), None))):
            distance = nearest(points, points[own], _MARGIN_NEIGHBOURS + 1, self._view.manhattan)[1]
            distance[own, :-1] = distance[own, 1:]  # not to itself
            margin += sign * distance[:, :-1].mean(axis=1)
        # Narrower gaps than the neighbourhoods at the border are what a cut picks out of any cloud.
        closest = np.argsort(np.abs(margin))[: max(10, len(rows) // 10)]
        least_width = float(np.median(self._view.graph.radius[rows[closest]]))
        return find_valley(np.sort(margin), 0.0, tuning.WINDING_FULLEST, least_width)


@kernel
def _scales(points: np.ndarray, radius: np.ndarray, rows: np.ndarray) -> tuple[float, float]:
    """Some rows' typical distance to their neighbours (a geometric mean), and from their centre."""
    logs, variance = 0.0, 0.0
    for row in rows:
        logs += math.log(radius[row])
    for axis in range(points.shape[1]):
        total, squares = 0.0, 0.0
        for row in rows:
            total, squares = total + points[row, axis], squares + points[row, axis] ** 2
        variance += max(squares / len(rows) - (total / len(rows)) ** 2, 0)
    return math.exp(logs / len(rows)), math.sqrt(variance)


def _is_plausible(saddle: Valley, log_tries: float) -> bool:
    deep = saddle.observed < tuning.PLAUSIBLE_FULLEST * saddle.expected
    return deep and saddle.z**2 > tuning.PLAUSIBLE_Z**2 + 2 * log_tries
