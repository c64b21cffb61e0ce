"""Whether two neighbouring groups are really two."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.discriminant import discriminant, fitted_axes
from ldabcd.engine.evidence.neck import Necks
from ldabcd.engine.evidence.valley import Valley, find_saddle, find_valley
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.points.neighbours import nearest
from ldabcd.engine.points.view import View

_LOG_TRIES_AN_AXIS = 0.08
# Redrawn sides that keep less than this of either group are another border.
_KEPT = 0.3
_MARGIN_NEIGHBOURS = 2
_UNTRACED_WINDING_ROWS = 200
_MIDPOINTS = 60


class BorderTest:
    """Tests borders in one view. A valley shallower than θ is no border.

    In the whole table a major border also stands if it could be chance alone, with a score below 0. It is
    then for the caller to see that the table has groups at all.
    """

    def __init__(self, view: View, theta: float, gaps_only: bool = False) -> None:
        self._view, self._theta, self._gaps_only = view, theta, gaps_only
        self._necks, self._scatter = Necks(view.graph), float(np.square(view.points).sum())

    def __call__(self, first: np.ndarray, second: np.ndarray, shared: float = 0.0) -> Evidence:
        """The better of the straight and the winding border. ``shared`` is their share of edge weight."""
        view, rows = self._view, np.concatenate([first, second])
        radius, extent = (
            np.exp(np.log(view.graph.radius[rows]).mean()),
            view.points[rows].var(axis=0).sum() ** 0.5,
        )
        traced = view.points.shape[1] <= 2 or radius < tuning.TRACED * extent
        has_necks = traced or view.is_flat
        # The border could have been drawn around any of this many sets of rows.
        log_tries = math.log(len(view.rows) / len(rows))
        evidence = self._straight(first, second, log_tries, traced, has_necks)
        if not evidence.is_plain_gap and shared < (tuning.FLAT_UNBROKEN if view.is_flat else tuning.UNBROKEN):
            necks = tuning.WINDING_NECK, tuning.CLEAR_NECK
            if not has_necks or any(self._necks.exceeds(first, second, neck) for neck in necks):
                valley = self._winding(first, second, len(rows) if traced else _UNTRACED_WINDING_ROWS)
                evidence = _best(evidence, evidence_of("winding", valley, log_tries))
        is_deep = evidence.observed <= (1 - self._theta) * evidence.expected
        return evidence if (evidence.is_plain_gap if self._gaps_only else is_deep) else evidence.as_cut()

    def _straight(
        self, first: np.ndarray, second: np.ndarray, log_tries: float, traced: bool, has_necks: bool
    ) -> Evidence:
        rows = np.concatenate([first, second])
        along, boundary = discriminant(self._view, rows, len(first))
        high = along > boundary
        sides = np.sort(rows[~high]), np.sort(rows[high])
        kept = min(1 - high[: len(first)].mean(), high[len(first) :].mean())
        if kept <= _KEPT or min(map(len, sides)) < tuning.LEAST_ROWS:
            return Evidence()
        along.sort()
        log_tries += _LOG_TRIES_AN_AXIS * fitted_axes(len(rows), self._view.points.shape[1])
        saddle = find_saddle(
            along, boundary, tuning.TRACED_SADDLE_FULLEST if traced else tuning.SADDLE_FULLEST
        )
        evidence = _best(
            evidence_of("saddle", saddle, log_tries),
            evidence_of("straight", find_valley(along, boundary, tuning.STRAIGHT_FULLEST), log_tries),
        )
        if not evidence.strong and (
            saddle.z >= tuning.FLAT_Z
            if traced and self._view.is_flat
            else self._is_major(*sides) and _is_two_humped(along, boundary)
        ):
            evidence = replace(evidence_of("saddle", saddle, log_tries), kind="overlap", strong=True)
        if not self._view.is_flat and evidence.kind == "overlap" and not self._is_major(*sides, tuning.MINOR): return evidence.as_cut()
        if evidence.strong and has_necks and not self._has_straight_neck(sides, evidence):
            return Evidence()
        return evidence

    def _is_major(self, first: np.ndarray, second: np.ndarray, share=None) -> bool:
        shift = self._view.points[first].mean(axis=0) - self._view.points[second].mean(axis=0)
        explained = shift @ shift / (1 / len(first) + 1 / len(second))
        return explained >= (tuning.MAJOR_SHARE if share is None else share) * self._scatter

    def _has_straight_neck(self, sides: tuple[np.ndarray, np.ndarray], evidence: Evidence) -> bool:
        if evidence.score >= 0 and self._necks.exceeds(*sides, tuning.CLEAR_NECK):
            return True
        claimed = min(tuning.CLAIMED_SHARE * evidence.z, tuning.SURE_CONVEX_Z)
        neck = tuning.CONVEX_NECK._replace(z=max(claimed, tuning.CONVEX_NECK.z))
        return self._necks.exceeds(*sides, neck) and all(map(self._is_convex, sides))

    def _is_convex(self, rows: np.ndarray) -> bool:
        """Whether the midpoints between a group's rows lie among its rows. In many columns they always do."""
        count = min(_MIDPOINTS, len(rows) // 2)
        if count < tuning.LEAST_ROWS:
            return True
        points, radius = self._view.dithered, self._view.graph.radius
        a, b = rows[:count], rows[count : 2 * count]
        distance = nearest((points[a] + points[b]) / 2, points[rows], 1, self._view.manhattan)[1][:, 0]
        usual = np.maximum(np.maximum(radius[a], radius[b]), np.median(radius[rows]))
        return bool((distance > usual).mean() < tuning.HOLLOW)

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


def _is_two_humped(along: np.ndarray, boundary: float) -> bool:
    low, high = along[along <= boundary], along[along > boundary]
    apart = 2 * (high.mean() - low.mean()) / (high.std() + low.std())
    return (apart - 2.65) * len(along) ** 0.5 >= tuning.DZ and find_saddle(along, boundary, 1.0).z >= tuning.MAJOR_Z


def _best(*rivals: Evidence) -> Evidence:
    return max(rivals, key=lambda evidence: (evidence.strong, evidence.kind == "gap", evidence.score))
