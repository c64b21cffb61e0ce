"""How much noise equal values get, so that a repeated value does not look like a cluster."""

from __future__ import annotations

import numpy as np

from ldabcd.engine import tuning


def dither_widths(
    column: np.ndarray, ordinary: np.ndarray, spread: float, chance_gap: float, is_flat: bool
) -> np.ndarray:
    """Each cell's noise: half the recording step, and more for a value that many rows share.

    Without it every tie, and every pile of zeros, would be a perfectly tight cluster. So would each store
    whose figures a join has repeated, so there the noise spans the ``chance_gap``.
    """
    ordered = np.sort(column[ordinary])
    if len(ordered) > 1 and (steps := np.sort(np.diff(ordered)))[0] > 0:  # no ties, as in most measurements
        return np.full(
            1,
            max(tuning.STEP_DITHER * steps[(len(steps) - 1) // 2], tuning.LEAST_DITHER * spread),
            np.float32,
        )
    distinct, which, counts = np.unique(column, return_inverse=True, return_counts=True)
    known = np.bincount(which, ordinary) > 0
    if known.sum() < 2:
        return np.zeros(len(column), np.float32)
    steps = np.diff(distinct[known])
    step = np.full(len(distinct), np.sort(steps)[(len(steps) - 1) // 2])
    local = _own_steps(distinct[known], counts[known])
    step[known] = np.where(
        counts[known] > 1, np.clip(local, step[known], np.maximum(spread, step[known])), step[known]
    )
    share = np.where(counts > 1, counts / counts[known].sum(), 0)
    # A pile on the lowest or highest value is a floor or a ceiling, which hides how its rows differ.
    ends = np.flatnonzero(known)[[0, -1]]
    share[ends] = np.where(
        share[ends] > tuning.PILE_SHARE, np.maximum(share[ends], tuning.PILE_DITHER), share[ends]
    )
    width = np.maximum(np.maximum(tuning.STEP_DITHER * step, share * spread), tuning.LEAST_DITHER * spread)
    if known.sum() > tuning.FEW_VALUES:
        for end in ends[(share[ends] > tuning.PILE_SHARE) & _are_heaps(counts[known])[[0, -1]]]:
            width[end] = max(width[end], tuning.STEP_DITHER * _step_from_pile(distinct[end], ordered))
    elif not _is_even_with_valley(distinct[known], counts[known], is_flat):
        width = np.maximum(width, _closing_dips(distinct[known], counts[known]))
    if chance_gap:
        width[known] = np.maximum(width[known], _holding(min(chance_gap, 1), ordered, counts[known]))
    return width[which].astype(np.float32)


def idle_cells(values: np.ndarray) -> dict[int, np.ndarray]:
    """By dimension, a mask of its pile on the floor, if another amount has its pile on the same rows.

    Those rows are idle, as a void order is with no quantity and no total. Their zeros hide no differences.
    """
    floors = values == np.fmin.reduce(values, axis=0)
    piled = np.flatnonzero(floors.mean(axis=0) > tuning.PILE_SHARE)
    amounts = [d for d in piled if len(np.unique(values[: tuning.MEASURED_ROWS, d])) > tuning.FEW_VALUES]
    some = floors[: tuning.MEASURED_ROWS, amounts].astype(np.float32)
    both, sizes = some.T @ some, some.sum(axis=0)
    are_same = 2 * both > (1 - tuning.SAME_ROWS) * (sizes + sizes[:, None])
    return {int(d): floors[:, d] for d, same in zip(amounts, are_same, strict=True) if same.sum() > 1}


def _step_from_pile(pile: float, ordered: np.ndarray) -> float:
    """From a floor or ceiling to the other values, as from "no" to "yes". A wide gap between them stays."""
    steps = np.sort(np.abs(ordered[ordered != pile] - pile))
    # The others may hold groups of their own, so the gap is held against the nearest quarter of the values.
    if steps[0] > np.quantile(np.unique(steps), 0.25) - steps[0]:
        return 0.0
    return float(min(steps.mean(), tuning.PILE_REACH * steps.std()))


def _are_heaps(counts: np.ndarray) -> np.ndarray:
    """With a standard error to spare: in a small table, five equal values between single ones are chance."""
    beside = np.maximum(np.append(counts[1:], 0), np.append(0, counts[:-1]))
    return np.asarray(counts > tuning.HEAPED * (beside + np.sqrt(beside)))


def _own_steps(distinct: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each value's distance to the nearest that is not far rarer; 0 if there is none.

    A logarithm stretches the steps between the lowest values, and answers that heap on tens step by ten.
    """
    steps = np.diff(distinct)
    steps = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    for heap in np.flatnonzero(_are_heaps(counts)):
        distances = np.abs(distinct[tuning.HEAPED * counts >= counts[heap]] - distinct[heap])
        steps[heap] = np.sort(distances)[:2].max()
    return steps


def _closing_dips(distinct: np.ndarray, counts: np.ndarray) -> float:
    """The least noise that leaves no dip between a few values: Silverman's critical bandwidth.

    Bands and menus, such as 16, 64 and 512 GB, have steps and shares that someone chose.
    """
    common = counts >= tuning.LEAST_ROWS
    if common.sum() < 3:
        return 0.0
    distinct, counts = distinct[common], counts[common]
    widths = tuning.STEP_DITHER * np.diff(distinct).max() * np.geomspace(1, 4, 12)
    places = np.linspace(distinct[0], distinct[-1], 64)
    density = np.exp(-np.square((places[:, None] - distinct) / widths[:, None, None]) / 2) @ counts
    rim = _rim(density)
    has_dip = (rim - density > np.sqrt(density)).any(axis=1)
    return float(widths[has_dip[:-1].sum()])


def _is_even_with_valley(distinct: np.ndarray, counts: np.ndarray, is_flat: bool) -> bool:
    """Whether the values step evenly, and some in the middle are rare or skipped, as between two camps."""
    steps = (np.diff(distinct) / np.diff(distinct).min()).round()
    is_skip = (steps[1:-1] > 1) & (steps[:-2] == 1) & (steps[2:] == 1)
    is_rare = counts < tuning.RARE_STEP[is_flat] * _rim(counts)
    return bool(np.median(steps) == 1 and (is_skip.any() or is_rare.any()))


def _rim(heights: np.ndarray) -> np.ndarray:
    """Along the last axis, the lower of the highest points on either side."""
    rising, falling = (np.maximum.accumulate(side, -1) for side in (heights, heights[..., ::-1]))
    return np.asarray(np.minimum(rising, falling[..., ::-1]))


def _holding(share: float, ordered: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The distance from each value that holds this share of the rows. A gap between larger groups stays."""
    size, middles = int(share * (len(ordered) - 1)), np.cumsum(counts) - 1 - counts // 2
    starts = (middles - size * np.linspace(0, 1, 9)[:, None]).astype(int).clip(0, len(ordered) - 1 - size)
    reaches = np.maximum(ordered[middles] - ordered[starts], ordered[starts + size] - ordered[middles])
    return np.asarray(reaches.min(axis=0))
