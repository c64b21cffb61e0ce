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
    """Each number, finest first, with the features that take each value once as it rises."""
    codes = np.array([pd.factorize(f.sample)[0] for f in few], np.int16).T
    n_bands = np.array([f.n_values for f in few])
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
        for index in np.flatnonzero(is_coarser & (changes < n_bands)):
            if len(_stretches(number.sample, codes[:, index])):
                yield number, few[index].feature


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
    order, low, high = _stretches(numbers, codes).T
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
