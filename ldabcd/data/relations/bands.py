"""Finding categories that only sort a number into bands, such as an age group beside the age.

Their steps would put a gap at every cut, and so make a cluster of each band.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ldabcd.data.columns.facts import ranks_by_code
from ldabcd.data.columns.feature import Columns, Feature
from ldabcd.data.columns.scales import MOST_STEPS
from ldabcd.data.relations.copies import FittedFeature, as_steps, is_beyond_chance, is_much_coarser

# In spreads, beyond the recording step. Natural groups that never overlap leave more room than this.
_WIDEST_CUT = 0.1
# A value with no more of the rows may lie in two bands, since it may have been rounded after the cut.
_ROUNDED_SHARE = 0.05
# Slips may put this share of a band's rows in another. They lie anywhere, while natural groups mix at their
# border: half of their strays lie within about twice as many rows of it as there are strays.
_MOST_STRAYS, _DEPTH = 0.1, 5
# Nor may a cut lie in a valley, where rows spread this many times as wide as beside it. Few rows hide one.
_VALLEY, _LEAST_ROWS, _LEAST_IN_BAND = 1.5, 200, 20


def merge_bands(
    fitted: Sequence[FittedFeature], columns: Columns, chosen: Collection[int]
) -> list[FittedFeature]:
    """The features that remain, each number with its bands among its ``copies``. ``chosen`` ones remain."""
    merged, n_pairs = {f.feature.position: f for f in fitted}, len(fitted) ** 2
    few = [f for f in fitted if f.n_values <= MOST_STEPS and f.feature.position not in chosen]
    # In a short and wide table, very many pairs are in order by chance.
    few = [f for f in few if is_beyond_chance(pd.Series(f.sample).value_counts().to_numpy(), n_pairs)]
    for number, band in _likely_pairs([f for f in fitted if f.feature.scale], few):
        if (lead := merged.get(number.feature.position)) and band.position in merged:
            parts = [_as_bands(number, part, columns, n_pairs) for part in (band, *band.copies)]
            if all(parts):
                feature = replace(lead.feature, copies=(*lead.feature.copies, *filter(None, parts)))
                merged[feature.position] = replace(lead, feature=feature)
                del merged[band.position]
    return list(merged.values())


def _likely_pairs(
    numbers: list[FittedFeature], few: list[FittedFeature]
) -> Iterator[tuple[FittedFeature, Feature]]:
    """Each number, finest first, with the features that take each value once as it rises, but for strays."""
    codes = np.array([pd.factorize(f.sample)[0] for f in few], np.int16).T
    n_bands = np.array([f.n_values for f in few])
    # Each stray adds two changes, and a rare flag has few rows to stray.
    rest = np.array([1 - pd.Series(f.sample).value_counts(normalize=True).max() for f in few])
    stray_changes = 2 * _MOST_STRAYS * np.minimum(2 * rest, 1)
    nearly = []
    for number in sorted(numbers, key=lambda f: (-f.n_values, f.key, f.feature.name)):
        if not (is_coarser := is_much_coarser(n_bands, number.n_values)).any():
            break
        rows = np.argsort(number.sample)[: np.count_nonzero(~np.isnan(number.sample))]
        _, first, counts = np.unique(number.sample[rows], return_index=True, return_counts=True)
        is_compared = np.repeat(counts > _ROUNDED_SHARE * len(rows), counts)
        is_compared[first] = True
        rising = codes[rows[is_compared]]
        before, after = rising[:-1], rising[1:]
        changes = np.count_nonzero((before != after) & (np.minimum(before, after) >= 0), axis=0)
        for index in np.flatnonzero(is_coarser & (changes < n_bands + 2 + stray_changes * len(rising))):
            if len(_stretches(number.sample, codes[:, index])):
                yield number, few[index].feature
            elif _without_strays(number.sample, codes[:, index]).max() >= 0:
                nearly.append((number, few[index].feature))
    yield from nearly  # last, so that bands go to the number that they fit exactly


def _without_strays(numbers: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """The codes, blank where they are out of order; all blank unless those look like slips."""
    both = ~np.isnan(numbers) & (codes >= 0)
    distinct, values, ties = np.unique(numbers[both], return_inverse=True, return_counts=True)
    _, own, counts = np.unique(codes[both], return_inverse=True, return_counts=True)
    ranks, kept = (ties.cumsum() - ties / 2)[values], np.full(len(codes), -1)
    bands = np.argsort(np.argsort(np.bincount(own, ranks) / counts))[own]
    # Each cut lies where the fewest rows are on its wrong side.
    leads = [np.bincount(values, np.where(bands < band, 1, -1)).cumsum() for band in range(1, len(counts))]
    cuts = ties.cumsum()[[lead.argmax() for lead in leads]]
    is_stray = np.sort(cuts).searchsorted(ranks) != bands
    if (
        len(own) < _LEAST_ROWS
        or counts.min() < _LEAST_IN_BAND
        or not is_stray.any()
        or (np.bincount(own, is_stray) > _MOST_STRAYS * counts).any()
    ):
        return kept
    depths = np.abs(ranks[is_stray, None] - cuts).min(axis=1)
    marks = np.sort(numbers[both])[cuts + np.array([[-3], [-1], [1], [3]]) * (counts.min() // 5)]
    below, around, above = np.diff(marks, axis=0)
    in_valley = around > np.diff(distinct).min() + _VALLEY * np.maximum(below, above)
    marks_a_pile = np.isin([ties[0], len(own) - ties[-1]], cuts).any()  # such as all who spend nothing
    if np.median(depths) > _DEPTH * len(depths) / len(cuts) and not (in_valley.any() or marks_a_pile):
        kept[both] = np.where(is_stray, -1, codes[both])
    return kept


def _stretches(numbers: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Each category's code, lowest and highest number, in rising order; empty if any two overlap."""
    both = ~np.isnan(numbers) & (codes >= 0)
    low, high = np.full((2, codes.max(initial=0) + 1), [[np.inf], [-np.inf]])
    np.minimum.at(low, codes[both], numbers[both])
    np.maximum.at(high, codes[both], numbers[both])
    rising = np.lexsort((high, low))[: np.count_nonzero(low <= high)]
    low, high = low[rising], high[rising]
    is_apart = len(rising) > 1 and all(
        start > end or (start == end and np.mean(numbers[both] == end) <= _ROUNDED_SHARE)
        for start, end in zip(low[1:], high[:-1], strict=True)
    )
    return np.column_stack([rising, low, high])[: len(rising) * is_apart]


def _as_bands(number: FittedFeature, other: Feature, columns: Columns, n_pairs: int) -> Feature | None:
    """``other`` as ordered words that give about the number's matrix column, if it was cut from that."""
    numbers, (codes, words) = _numbers(number.feature, columns), other.codes(columns)
    exact = _stretches(numbers, codes)
    order, low, high = (exact if len(exact) else _stretches(numbers, _without_strays(numbers, codes))).T
    # A word that never meets a number says something of its own.
    if not len(order) == len(np.unique(codes[codes >= 0])) <= MOST_STEPS:
        return None
    if (low[1:] - high[:-1]).min() > number.step + _WIDEST_CUT * number.spread:
        return None
    counts = np.bincount(codes[~np.isnan(numbers) & (codes >= 0)])
    if not is_beyond_chance(counts, n_pairs * math.factorial(len(order))):
        return None
    return as_steps(other, [words[int(code)] for code in order], number.feature, columns)


def _numbers(feature: Feature, columns: Columns) -> np.ndarray:
    """A measured feature's values, or the ranks of ordered words."""
    if not feature.levels:
        return feature.numbers(columns[feature.position])
    codes, words = feature.codes(columns)
    return np.asarray(ranks_by_code(feature.levels, words)[codes])
