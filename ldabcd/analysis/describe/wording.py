"""What to call a contrast: a word such as "high" where that is true at a glance, and else its values."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ldabcd.analysis.describe.contrast import LEAST_EXCESS, Contrast
from ldabcd.analysis.describe.original_values import (
    Group,
    Quantity,
    Values,
    is_short,
    member_mask,
    original_values,
    share,
    weights_at,
)
from ldabcd.analysis.describe.remembered import remembered
from ldabcd.data.wording import joined
from ldabcd.engine.core.quality import spaced
from ldabcd.run.record import Run

# A range is quoted without the outer 5% on each side; more blanks than that are named beside it.
TAIL = 0.05
# Below this excess share a column is only "somewhat" high or low.
_CLEAR = 0.5
# Two ranges look alike if they share this much of their joint length; two figures, at this ratio.
_NEARLY = 0.75
_ROWS_FOR_QUARTILES = 400
# As a low end, it stands for every value above 0.
ABOVE_ZERO = float(np.finfo(np.float32).tiny)


@dataclass(frozen=True)
class Wording:
    """A contrast with its figures on every row, each as a pair: for the cluster, and for the others.

    ``word`` goes with the usual ``ranges``. Without one, ``shares`` of the rows with a value meet the
    contrast. ``is_extreme`` says that no other cluster lies plainly farther to the contrast's side.
    """

    contrast: Contrast
    word: str
    text: str
    ranges: tuple[str, ...]
    shares: tuple[float, ...]
    blanks: tuple[float, ...]
    is_extreme: bool

    @classmethod
    def of(cls, run: Run, cluster: Group, contrast: Contrast, among: np.ndarray | None = None) -> Wording:
        """``among`` masks the other rows, if not all count. Words would then mislead, so none is given."""
        values, inside = original_values(run, contrast.values.quantity), member_mask(run, cluster)
        sides, known = (inside, ~inside if among is None else among & ~inside), ~np.isnan(values.cells)

        def shares(printed: Contrast) -> tuple[float, ...]:
            holds = printed.holds(values)
            return tuple(share(run, holds, side & known) for side in sides)

        word, ranges, printed = "", tuple[str, ...](), as_printed(contrast)
        is_extreme = _stands_alone(run, cluster, contrast)
        if values.levels is None:
            cells = [(values.cells[side & known], weights_at(run, side & known)) for side in sides]
            own, others = (_quantiles(*side, (TAIL, 1 - TAIL)) for side in cells)
            ranges = _range_text(values, *own), _range_text(values, *others)
            if contrast.around or not contrast.values.is_stepwise:
                word = _word(contrast, own, others) if is_extreme and among is None else ""
            if not (word or contrast.around or (contrast.values.is_stepwise and is_extreme)):
                band = _band(contrast, own, _quantiles(*cells[0], (TAIL / 2, 1 - TAIL / 2)))
                least = max(LEAST_EXCESS, _NEARLY * contrast.excess * is_extreme)
                in_cluster, in_others = shares(band)
                printed = band if in_cluster - in_others >= least else printed
        blanks = tuple(share(run, ~known, side) for side in sides)
        return cls(contrast, word, word or values_text(printed), ranges, shares(printed), blanks, is_extreme)


def _word(contrast: Contrast, own: np.ndarray, others: np.ndarray) -> str:
    """Only what the two printed ranges bear out at both ends."""
    rises = own - others
    if contrast.values.cycle or np.abs(rises).sum() <= (1 - _NEARLY) * np.ptp([own, others]):
        return ""
    if contrast.around:
        return "spread widely" if rises[0] < 0 < rises[1] else ""
    if math.isfinite(contrast.low) and math.isfinite(contrast.high):
        if not rises[1] < 0 < rises[0]:
            return ""
        return "in the middle" if 2 * np.ptp(own) >= np.ptp(others) else "in a narrow middle band"
    rises = rises if math.isfinite(contrast.low) else -rises
    if rises.min() < 0:
        return ""
    return ("" if contrast.excess >= _CLEAR else "somewhat ") + side_word(contrast)


def _stands_alone(run: Run, cluster: Group, contrast: Contrast) -> bool:
    """Whether the contrast's word would fit no other cluster better, or just as well elsewhere."""
    values = contrast.values
    if values.levels is not None or contrast.around or cluster not in run.result.clusters:
        return True
    boxes = _boxes(run, values.quantity)
    above = boxes[:, 0] > boxes[:, 1, None]  # for each cluster, those whose middle half lies above its own
    own = run.result.clusters.index(cluster)
    if math.isfinite(contrast.low) and math.isfinite(contrast.high):
        return not ((above[own] | above[:, own]) & above.any(axis=0) & above.any(axis=1)).any()
    return not (above[own] if math.isfinite(contrast.low) else above[:, own]).any()


@remembered
def _boxes(run: Run, quantity: Quantity) -> np.ndarray:
    """Each cluster's quartiles."""
    samples = [spaced(cluster.members, _ROWS_FOR_QUARTILES) for cluster in run.result.clusters]
    cells = original_values(run, quantity, np.concatenate(samples)).cells
    boxes = np.full((len(samples), 2), np.nan)
    for box, rows, own in zip(boxes, samples, np.split(cells, np.cumsum([*map(len, samples)])), strict=False):
        if (known := ~np.isnan(own)).any():
            box[:] = _quantiles(own[known], weights_at(run, rows[known]), (0.25, 0.75))
    return boxes


def _band(contrast: Contrast, usual: np.ndarray, wider: np.ndarray) -> Contrast:
    """The cluster's usual values, with the roundest ends that lie short of the ``wider`` ones."""
    values, slack = contrast.values, np.ptp(usual) / 20 or abs(usual[0]) / 1000

    def rounded(end: float, beyond: float, outward: int) -> float:
        if is_short(end) and (values.is_stepwise or end == beyond):
            return end
        # Ties leave no room for rounding, and 7.54 in single precision would be quoted with 16 digits.
        return values.plainest_cut(end, end + outward * slack if end == beyond else beyond)

    return replace(contrast, low=rounded(usual[0], wider[0], -1), high=rounded(usual[1], wider[1], 1))


def side_word(contrast: Contrast) -> str:
    words = ("early", "late") if contrast.values.is_date else ("low", "high")
    return words[math.isfinite(contrast.low)]


def as_printed(contrast: Contrast) -> Contrast:
    """The contrast with ends that print exactly, so that its shares are those of the printed words."""
    values = contrast.values
    if values.levels is not None:
        return contrast
    distinct = values.tally[0]
    below, above = distinct[distinct < contrast.low], distinct[distinct > contrast.high]
    first, last = distinct[len(below)], distinct[-1 - len(above)]
    if first == last and is_short(first):
        return replace(contrast, low=first, high=last)
    is_amount = values.form == "number" and not values.cycle and ABOVE_ZERO < first != 1
    if is_amount and below.tolist() == [0] and not len(above):
        return replace(contrast, low=ABOVE_ZERO, high=math.inf)  # the smallest purchase is no threshold
    low = -math.inf if not len(below) else first if is_short(first) else values.plainest_cut(first, below[-1])
    high = math.inf if not len(above) else last if is_short(last) else values.plainest_cut(last, above[0])
    return replace(contrast, low=low, high=high)


def values_text(contrast: Contrast) -> str:
    """A printed contrast's values, such as "Oslo or Bern", "3" or "2 or more"."""
    values, low, high = contrast.values, contrast.low, contrast.high
    if values.levels is not None:
        return joined(list(contrast.levels), "or")
    if low == ABOVE_ZERO:
        return f"above {values.text(0)}"
    if low == -math.inf and not values.cycle:
        return f"{values.text(high)} or {'earlier' if values.is_date else 'less'}"
    if high == math.inf and not values.cycle:
        return f"{values.text(low)} or {'later' if values.is_date else 'more'}"
    return "not " * contrast.around + values.span(low, high)


def _quantiles(cells: np.ndarray, weights: np.ndarray | None, shares: tuple[float, float]) -> np.ndarray:
    if weights is not None:
        return np.quantile(cells, shares, weights=weights, method="inverted_cdf")
    places = (round(share * (len(cells) - 1)) for share in shares)
    # One place at a time, which NumPy does several times faster than two.
    return np.array([np.partition(cells, place)[place] for place in places])


def _range_text(values: Values, low: float, high: float) -> str:
    """The range to three digits, and closer where it is narrow or a small end would round to zero.

    It is rounded outwards, since most of the rows may lie on one end.
    """
    if low == high:
        return values.text(low, 0.0 if values.is_date or float(low).is_integer() else abs(low) * 1e-6)
    step = (high - low) / 20
    if values.form != "number":
        return f"{values.text(low, step, -1)} to {values.text(high, step, 1)}"
    step = min(step, max(abs(low), abs(high)) / 100)
    steps = [min(step, abs(end) / 10) for end in (low, high)]
    return f"{values.text(low, steps[0], -1).removesuffix(values.unit)} to {values.text(high, steps[1], 1)}"
