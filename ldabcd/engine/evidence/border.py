"""Whether two neighbouring groups are really two."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ldabcd.engine import tuning
from ldabcd.engine.evidence.bend import piling
from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.discriminant import discriminant
from ldabcd.engine.evidence.neck import Necks
from ldabcd.engine.evidence.valley import Valley, find_saddle, find_valley
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.points.neighbours import nearest
from ldabcd.engine.points.view import View

_MARGIN_NEIGHBOURS = 2
_MIDPOINTS = 60
# The means of a normal distribution's two halves lie this many of their standard deviations apart.
_NORMAL_HALVES = 2 * math.sqrt(2 / (math.pi - 2))


class BorderTest:
    """Tests borders in one view. A valley shallower than θ is no border.

    A close call is returned as strong, with a score below 0. It is for the caller to accept or refuse it.
    """

    def __init__(self, view: View, theta: float) -> None:
        self._view, self._theta = view, theta
        self._necks, self._scatter = Necks(view.graph), float(np.square(view.points).sum())

    def __call__(
        self, first: np.ndarray, second: np.ndarray, shared: float = 0.0, must_break: bool = False
    ) -> Evidence:
        """The better of the straight and the winding border. ``shared`` is their share of edge weight."""
        view, rows = self._view, np.concatenate([first, second])
        # The border could have been drawn around any of this many sets of rows.
        log_tries = math.log(len(view.rows) / len(rows))
        is_parted = shared < tuning.UNBROKEN[view.is_flat]
        is_broken = is_parted and view.is_flat and self._necks.is_broken(first, second)
        if must_break and not is_broken:
            return Evidence()
        evidence = self._straight(first, second, log_tries, is_broken)
        if not evidence.is_plain_valley and (is_broken if view.is_flat else is_parted):
            winding = evidence_of("winding", self._winding(first, second), log_tries)
            evidence = _best(evidence, winding)
        is_deep = evidence.observed <= (1 - self._theta) * evidence.expected
        return evidence if is_deep else evidence.as_cut()

    def _straight(self, first: np.ndarray, second: np.ndarray, log_tries: float, is_broken: bool) -> Evidence:
        view, rows = self._view, np.concatenate([first, second])
        line = discriminant(view, rows, len(first))
        high = line.signed > 0
        n_high, left_first = np.count_nonzero(high), np.count_nonzero(high[: len(first)])
        kept = min(1 - left_first / len(first), (n_high - left_first) / len(second))
        if kept <= 0.5 or min(n_high, len(rows) - n_high) < tuning.LEAST_ROWS:
            return Evidence()  # the line that parts them is another border
        saddle = find_saddle(line.ordered, 0.0, tuning.SADDLE_FULLEST)
        # In few columns the graph shows whether the rows bend at all.
        if saddle.z > 0 and saddle.observed and not (view.is_flat and self.is_convex(np.sort(rows))):
            saddle = find_saddle(line.ordered, 0.0, tuning.SADDLE_FULLEST, piling(view, rows, line))
        evidence = evidence_of("saddle", saddle, log_tries)
        if not evidence.strong and self._is_close_call(rows, high, line.ordered, saddle):
            evidence = replace(evidence, kind="overlap", strong=True)
        if not (evidence.strong and view.is_flat) or (is_broken and evidence.score >= 0):
            return evidence
        # Without a break, only blobs have a saddle. A line shows one between the arms of a shape as well.
        sides = np.sort(rows[~high]), np.sort(rows[high])
        are_blobs = self._necks.thins(*sides) and all(map(self.is_convex, sides))
        return evidence if are_blobs else Evidence()

    def _is_close_call(
        self, rows: np.ndarray, is_high: np.ndarray, ordered: np.ndarray, saddle: Valley
    ) -> bool:
        """Whether two humps with a dip between them lie in the ``ordered`` distances.

        In many columns nearly every group has some such texture, so there it must explain much of the table.
        """
        view = self._view
        if not saddle.z >= tuning.CLOSE_Z[view.is_flat]:
            return False
        low, high = ordered[ordered <= 0], ordered[ordered > 0]
        (low_mean, low_spread), (high_mean, high_spread) = _mean_and_spread(low), _mean_and_spread(high)
        apart = 2 * (high_mean - low_mean) / (high_spread + low_spread)
        if (apart - _NORMAL_HALVES) * len(rows) ** 0.5 < tuning.CLOSE_HUMPS[view.is_flat]:
            return False
        if view.is_flat:
            return min(len(low), len(high)) >= 3 * tuning.LEAST_ROWS
        shift = view.points[rows[~is_high]].mean(axis=0) - view.points[rows[is_high]].mean(axis=0)
        return bool(shift @ shift * len(low) * len(high) / len(rows) >= tuning.MAJOR_SHARE * self._scatter)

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

    def _winding(self, first: np.ndarray, second: np.ndarray) -> Valley:
        """The valley along: distance to the nearest rows of one group, less that to the other's."""
        first, second = first[: tuning.WORKING_ROWS], second[: tuning.WORKING_ROWS]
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


def _mean_and_spread(values: np.ndarray) -> tuple[float, float]:
    """NumPy's own take five times as long on a few hundred values."""
    mean = values.sum() / len(values)
    return mean, np.sqrt(max(values.dot(values) / len(values) - mean**2, 0))


def _best(*rivals: Evidence) -> Evidence:
    return max(rivals, key=lambda evidence: (evidence.strong, evidence.kind == "gap", evidence.score))
