"""Columns that go round, such as hours and headings. Each is cut at a gap, and laid flat."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

# A name's last words, and its period. "hours" and "miles per hour" are amounts.
_PERIODS = {
    r"hour( of( the)? day)?|hr|hod|hora|heure|stunde|time of day": 24,
    r"week ?day|day ?of ?(the )?week|dow|wday|wochentag": 7,
    r"month( of( the)? year)?|mnth|mes|mois|monat": 12,
    r"week of( the)? year|iso ?week": 53,
    r"day ?of ?(the )?year|doy|yday": 366,
    r"heading|bearing|azimuth|direction|wind ?dir|wdir|wd|aspect|hue|course": 360,
}
_NAMED = [
    (re.compile(f"(.* )?({names})( (deg|degrees|num|number|no|utc|local))?"), float(period))
    for names, period in _PERIODS.items()
]
_AMOUNT_WORDS = {"per", "a", "last", "this", "next", "past", "first", "each", "every", "n", "total"}
_WEEK = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"
_YEAR = "January February March April May June July August September October November December"
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_MOST_CUTS = 24
# Another cut must part less than this share of what the usual one does, so that chance seldom moves it.
_BETTER = 0.6


@dataclass(frozen=True)
class Cycle:
    """Values are written from ``origin`` and repeat after ``period``. The circle is cut at ``start``."""

    period: float
    origin: float
    start: float

    def unrolled(self, values: np.ndarray) -> np.ndarray:
        """On a line from the cut: if that is at 6, then 2 o'clock is 26."""
        return values - self.period * np.floor((values - self.start) / self.period)

    def rolled(self, values: np.ndarray) -> np.ndarray:
        """As the table writes them."""
        return values - self.period * np.floor((values - self.origin) / self.period)


def usual_period(name_words: Sequence[str]) -> float:
    """The period that a name suggests, or 0."""
    if _AMOUNT_WORDS & set(name_words):
        return 0.0
    name = " ".join(name_words)
    return next((period for pattern, period in _NAMED if pattern.fullmatch(name)), 0.0)


def usual_round(name_words: Sequence[str], words: Sequence[str]) -> tuple[str, ...]:
    """Every weekday, month or compass point in turn, spelt as these words are, if they are such."""
    points = _COMPASS.split()
    rounds = [[word[:cut] for word in names.split()] for names in (_WEEK, _YEAR) for cut in (3, None)]
    # Regions are named after four points, or eight at most.
    is_heading = usual_period(name_words) == 360
    rounds += [points[::4], points[::2], points] if is_heading else [points] * (len(words) > 9)
    spelt = {word.casefold(): word for word in sorted(words)}
    for steps in rounds:
        if len(steps) / 2 < len(spelt) and spelt.keys() <= {step.casefold() for step in steps}:
            return tuple(spelt.get(step.casefold(), step) for step in steps)
    return ()


def fit_cycle(values: np.ndarray, period: float, others: Iterable[np.ndarray]) -> Cycle:
    """Cut where few rows lie, or where the rows on the two sides differ in the scaled ``others``."""
    known = ~np.isnan(values)
    values = values[known]
    whole, low = bool((values % 1 == 0).all()), values.min()
    origin = -period / 2 if low < 0 else 1.0 if whole and low >= 1 else 0.0
    n_cuts = int(period) if whole and period % 1 == 0 and period <= _MOST_CUTS else _MOST_CUTS
    arcs = ((values - origin) * n_cuts // period % n_cuts).astype(int)

    def beside_each_cut(weights: np.ndarray | None) -> np.ndarray:
        sums, reach = np.bincount(arcs, weights, n_cuts), range(max(1, n_cuts // 12))
        return np.array([sum(np.roll(sums, k + 1) for k in reach), sum(np.roll(sums, -k) for k in reach)])

    counts, apart = beside_each_cut(None) + 1.0, np.zeros(n_cuts)
    for other in others:
        before, after = beside_each_cut(np.nan_to_num(other[known])) / counts
        by_chance = 4 * (1 / counts).sum(axis=0)  # two standard errors, squared
        apart += np.maximum((before - after) ** 2 - by_chance, 0)
    parted = (np.sqrt(counts.prod(axis=0)) * np.exp(-apart)).round(6)
    # The usual cut stays if it is about as good, or has hardly a row on one side.
    best = int(parted.argmin())
    cut = best if parted[best] < _BETTER * parted[0] and counts[:, 0].min() > 1 else 0
    return Cycle(period, origin, origin + cut * period / n_cuts)
