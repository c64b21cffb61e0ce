"""Finding features that add nothing to another: a name's code, a city's country, a length in other units."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data.cells import MAX_LEVELS, NO, YES
from ldabcd.data.columns.facts import ranks_by_code, ranks_in
from ldabcd.data.columns.feature import Columns, Feature
from ldabcd.data.scaling import Scale

# Pairs are screened on this many rows, among this many neighbouring features, and then checked on every row.
SCREENED_ROWS = 1000
_BLOCK = 2000
# Independent columns must have less than this chance that any two agree so well.
_CHANCE = 1e-4
# Rounding explains a mismatch between two units only while it is small beside the spread.
_LEAST_R2 = 0.99
_LEAST_ROWS, _LEAST_VALUES = 20, 10
# In spreads; covers single precision, and numbers that were printed to six digits.
_FINEST_STEP = 1e-4


@dataclass(frozen=True)
class FittedFeature:
    """A feature with what is needed to compare it with others.

    ``sample`` has numbers or codes on the screened rows. ``step`` is the least distance between two values.
    Of several copies, that with the highest ``priority`` leads. ``key`` sorts features in a way that their
    units do not change.
    """

    feature: Feature
    key: float
    sample: np.ndarray
    n_values: int
    priority: int = 0
    spread: float = 1.0
    step: float = 0.0

    @property
    def is_number(self) -> bool:
        return not self.feature.levels


def is_much_coarser(n_values: Any, than: Any) -> Any:
    """With only a value or two to each of the coarser ones, both may as well name the same natural groups."""
    return 2 * n_values < than


def merge_copies(fitted: Sequence[FittedFeature], columns: Columns) -> list[FittedFeature]:
    """The features that remain, each with those that repeat it as its ``copies``."""
    merged: list[FittedFeature] = []
    for start in range(0, len(fitted), _BLOCK):
        block = sorted(fitted[start : start + _BLOCK], key=_precedence)
        copies: dict[int, list[Feature]] = {index: [] for index in range(len(block))}
        for first, second in sorted({*_looked_up(block), *_in_line(block)}):
            if first in copies and second in copies:
                copy = _as_copy(block[first], block[second], columns, len(fitted))
                if copy is not None:
                    copies[first].append(copy)
                    del copies[second]
        for index, found in copies.items():
            lead = block[index]
            merged.append(
                replace(lead, feature=replace(lead.feature, copies=tuple(found))) if found else lead
            )
    return merged


def _precedence(fitted: FittedFeature) -> tuple[int, int, float, float, tuple[str, ...], str]:
    """Among numbers with as many values, the evenest leads: uneven steps would pass for gaps."""
    feature, evenness = fitted.feature, round(fitted.step / fitted.spread, 2)
    return -fitted.priority, -fitted.n_values, -evenness, fitted.key, feature.levels, feature.name


def _pairs(indices: list[int], chosen: np.ndarray) -> Iterator[tuple[int, int]]:
    return ((indices[a], indices[b]) for a, b in zip(*np.nonzero(chosen), strict=True) if a < b)


def _looked_up(block: Sequence[FittedFeature]) -> Iterator[tuple[int, int]]:
    """Pairs of few-valued features in which the second changes only where the first does.

    They match one to one, or the first is a category that the second sorts into far fewer.
    """
    few = [index for index, f in enumerate(block) if f.n_values <= min(MAX_LEVELS, len(f.sample) / 2)]
    if len(few) < 2:
        return iter(())
    samples, n_values = np.array([block[i].sample for i in few]), np.array([block[i].n_values for i in few])
    before, after = samples[:, :-1], samples[:, 1:]
    changes = ((before < after) | (before > after)).astype(np.float32)
    follows = ((before == after).astype(np.float32) @ changes.T == 0) & (changes @ changes.T > 0)
    is_category = np.array([block[index].feature.scale is None for index in few])[:, None]
    return _pairs(few, follows & (follows.T | (is_category & is_much_coarser(n_values, n_values[:, None]))))


def _in_line(block: Sequence[FittedFeature]) -> Iterator[tuple[int, int]]:
    """Pairs of numbers that stray from a straight line by no more than their rounding, on average."""
    many = [index for index, f in enumerate(block) if f.is_number]
    if len(many) < 2 or len(block[0].sample) < _LEAST_ROWS:
        return iter(())
    with np.errstate(all="ignore"):
        scaled = np.array([_scaled(block[index], block[index].sample) for index in many])
        scaled[np.abs(scaled) > 1e3] = np.nan  # a wild value would outweigh all others
        if np.isnan(scaled).any():
            known, scaled = 1.0 - np.isnan(scaled), np.nan_to_num(scaled)
            counts, sums = known @ known.T, scaled @ known.T
            squares = scaled**2 @ known.T - sums**2 / counts
            r2 = (scaled @ scaled.T - sums * sums.T / counts) ** 2 / (squares * squares.T)
        else:
            r2 = np.corrcoef(scaled) ** 2
        steps = np.array([_step(block[index]) for index in many])
        return _pairs(many, 1 - r2 <= np.minimum(1 - _LEAST_R2, np.add.outer(steps, steps) ** 2))


def _scaled(fitted: FittedFeature, numbers: np.ndarray) -> np.ndarray:
    assert fitted.feature.scale is not None
    return (numbers - fitted.feature.scale.centre) / fitted.spread


def _step(fitted: FittedFeature) -> float:
    return max(fitted.step / fitted.spread, _FINEST_STEP)


def _as_copy(lead: FittedFeature, other: FittedFeature, columns: Columns, n_features: int) -> Feature | None:
    """``other`` as a feature that gives the lead's matrix columns, if it follows the lead on every row."""
    if lead.is_number:
        return _as_number(lead, other, columns, n_features**2) if other.is_number else None
    words = _matching_words(lead.feature, other.feature, columns, n_features**2)
    if words is None:
        return None
    if len(words) == 2 and not (other.is_number or other.feature.indicators or _spell_one_thing(words)):
        return None
    # A word for several levels stands for the first of them, which is the commonest.
    levels = [""] * len(lead.feature.levels)
    for rank, word in sorted(zip(ranks_in(lead.feature.levels, list(words)), words.values(), strict=True)):
        if rank >= 0 and word not in levels:
            levels[rank] = word
    return _with_levels(other.feature, levels, lead.feature.scale)


def _as_number(lead: FittedFeature, other: FittedFeature, columns: Columns, n_pairs: int) -> Feature | None:
    """A line through few values proves little, so those must also match one to one."""
    in_other_units = _in_other_units(lead, other, columns)
    fewer, more = sorted((lead.n_values, other.n_values))
    if in_other_units and fewer >= _LEAST_VALUES:
        return in_other_units
    # Spelling out a measurement's many values is slow, and they could not match.
    if more > MAX_LEVELS + 1 or _matching_words(lead.feature, other.feature, columns, n_pairs) is None:
        return None
    return in_other_units or _on_another_scale(lead.feature, other.feature, columns)


def _on_another_scale(lead: Feature, other: Feature, columns: Columns) -> Feature | None:
    """``other`` on the lead's steps, if it only rises or only falls with them, as a count's square does."""
    codes, words = other.codes(columns)
    values = pd.DataFrame({"lead": lead.encode(columns)[:, 0], "own": other.numbers(columns[other.position])})
    steps = values.groupby(codes).first().dropna().sort_values("lead")
    if not (steps.own.is_monotonic_increasing or steps.own.is_monotonic_decreasing):
        return None
    return as_steps(other, [words[code] for code in steps.index], lead, columns)


def as_steps(other: Feature, levels: Sequence[str], number: Feature, columns: Columns) -> Feature:
    """``other`` as ordered words, on even steps that give about the number's matrix column."""
    codes, words = other.codes(columns)
    ranks, values = ranks_by_code(tuple(levels), words)[codes], number.encode(columns)[:, 0].astype(float)
    both = ~np.isnan(ranks + values)
    slope, shift = np.polyfit(ranks[both], values[both], 1)
    return _with_levels(other, levels, Scale(float(-shift / slope), float(1 / slope)))


def _with_levels(feature: Feature, levels: Sequence[str], scale: Scale | None) -> Feature:
    return replace(
        feature, scale=scale, levels=tuple(levels), notation="number", copies=(), cycle=None, step=0.0
    )


def _spell_one_thing(words: dict[str, str]) -> bool:
    """Whether one side is yes and no, digits, or the other cut short, as M and F for male and female.

    Any two traits that part two groups cleanly match one to one, so with two words that is not enough.
    """
    sides = [[word.lower() for word in side] for side in (words, words.values())]
    if any(all(word in YES | NO or word.isdigit() for word in side) for side in sides):
        return True
    return all(a.startswith(b) or b.startswith(a) for a, b in zip(*sides, strict=True))


def _matching_words(lead: Feature, other: Feature, columns: Columns, n_pairs: int) -> dict[str, str] | None:
    """The other's word for each of the lead's, if there is one alone and not by chance."""
    (codes, words), (other_codes, other_words) = lead.codes(columns), other.codes(columns)
    if max(len(words), len(other_words)) > MAX_LEVELS + 1:
        return None
    shape = (len(words) + 1, len(other_words) + 1)
    table = np.bincount((codes + 1) * shape[1] + other_codes + 1, minlength=math.prod(shape)).reshape(shape)
    ours, theirs = np.nonzero(table[1:, 1:])
    used = np.count_nonzero(table[1:].sum(axis=1)), np.count_nonzero(table[:, 1:].sum(axis=0))
    n_ours, n_theirs = len(set(ours)), len(set(theirs))
    if (n_ours, n_theirs) != used or len(ours) > n_ours:
        return None
    if n_theirs < n_ours and not (lead.scale is None and is_much_coarser(n_theirs, n_ours)):
        return None
    # Any way to pair the words off would have done.
    n_ways = math.factorial(n_ours) if n_theirs == n_ours else n_theirs**n_ours
    if not is_beyond_chance(table[1:, 1:].sum(axis=0), n_pairs * n_ways):
        return None
    return {words[a]: other_words[b] for a, b in zip(ours, theirs, strict=True)}


def is_beyond_chance(counts: np.ndarray, n_tries: int) -> bool:
    """Whether so many tries would hardly ever deal things into sets of these sizes in one given way."""
    log_ways = math.lgamma(counts.sum() + 1) - sum(math.lgamma(count + 1) for count in counts)
    return bool(log_ways >= math.log(n_tries / _CHANCE))


def _in_other_units(lead: FittedFeature, other: FittedFeature, columns: Columns) -> Feature | None:
    scale, other_scale = lead.feature.scale, other.feature.scale
    assert scale is not None and other_scale is not None
    with np.errstate(all="ignore"):
        y, x = (_scaled(f, f.feature.numbers(columns[f.feature.position])) for f in (lead, other))
        both = ~np.isnan(x + y)
        x, y = x[both], y[both]
        if len(x) < _LEAST_ROWS:
            return None
        slope = np.mean((x - x.mean()) * (y - y.mean())) / x.var()
        shift = y.mean() - slope * x.mean()
        errors = y - slope * x - shift
        # Each value is up to half a step off, and the fitted line a little too.
        within_rounding = np.abs(errors).max() <= 0.6 * (_step(lead) + abs(slope) * _step(other))
        if not (within_rounding and errors.var() <= (1 - _LEAST_R2) * y.var()):
            return None
    unit = other.spread / slope
    centre, spread = other_scale.centre - shift * unit, scale.spread / lead.spread * unit
    return replace(other.feature, scale=replace(scale, centre=float(centre), spread=float(spread)))
