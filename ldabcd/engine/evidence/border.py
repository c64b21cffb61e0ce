"""Whether two neighbouring groups are really two."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.core.neighbours import nearest
from ldabcd.engine.core.view import View
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.discriminant import discriminant, fitted_axes
from ldabcd.engine.evidence.neck import Necks
from ldabcd.engine.evidence.valley import Valley, find_saddle, find_valley
from ldabcd.engine.evidence.verdict import Evidence

_LOG_TRIES_AN_AXIS = 0.08
# Redrawn sides that keep less than this of either group are another border.
_KEPT = 0.3
_MARGIN_NEIGHBOURS = 2
_UNTRACED_WINDING_ROWS = 400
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
        points = self._view.points[rows[:: len(rows) // 200 + 1]]
        radius = float(np.median(self._view.graph.radius[rows]))
        traced = points.shape[1] <= tuning.FLAT_COLUMNS or radius**2 < tuning.TRACED**2 * points.var(axis=0).sum()
        # The border could have been drawn around any of this many sets of rows.
        places = math.log(len(self._view.rows) / len(rows))
        border = self._straight(rows, len(first), places, traced) or Border(first, second, Evidence())
        plain = border.evidence.kind == "gap" and border.evidence.chance < tuning.BEYOND_DOUBT
        if (
            shared < tuning.UNBROKEN
            and not plain
            and (not traced or self._parted(first, second, 0, tuning.WINDING_NECK))
        ):
            most = len(rows) if traced else _UNTRACED_WINDING_ROWS
            evidence = evidence_of("winding", self._winding(first, second, most), self._log_tries + places)
            if (
                not traced
                or not evidence.strong
                or self._parted(first, second, evidence.z, tuning.WINDING_NECK)
            ):
                border = min(border, Border(first, second, evidence), key=Border.rank)
        return border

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
        saddle = find_saddle(along, along[n_low // 2], boundary, along[n_low + n_high // 2], fullest)
        fitted = _LOG_TRIES_AN_AXIS * fitted_axes(len(rows), self._view.points.shape[1])
        tries = self._log_tries + fitted + places
        evidence = min(
            evidence_of("saddle", saddle, tries),
            evidence_of("straight", find_valley(along, boundary, tuning.STRAIGHT_FULLEST), tries),
            key=Evidence.rank,
        )
        if self._lenient and not evidence.strong and _is_plausible(saddle, tries - places * traced):
            evidence = replace(evidence_of("saddle", saddle, tries), kind="overlap", strong=True)
        if not evidence.z:
            return None
        first, second = np.sort(rows[~high]), np.sort(rows[high])
        if traced and evidence.strong:
            convex = self.is_convex(first) and self.is_convex(second)
            if not self._parted(
                first, second, evidence.z, tuning.CONVEX_NECK if convex else tuning.BENT_NECK
            ):
                return None
        return Border(first, second, evidence)

    def _parted(
        self, first: np.ndarray, second: np.ndarray, claimed_z: float, neck: tuple[float, float, float]
    ) -> bool:
        """Whether the neck bears a valley out. A bend makes a deep valley along a line, and no neck."""
        core, least, sure = neck
        wanted = min(max(tuning.NECK_SHARE * claimed_z, least), sure)
        return self._necks.exceeds(first, second, core, wanted)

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
        return find_valley(margin, 0.0, tuning.WINDING_FULLEST, least_width)


def _is_plausible(saddle: Valley, log_tries: float) -> bool:
    deep = saddle.observed < tuning.PLAUSIBLE_FULLEST * saddle.expected
    return deep and saddle.z**2 > tuning.PLAUSIBLE_Z**2 + 2 * log_tries
