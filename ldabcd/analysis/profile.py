"""The profile table: each cluster's medians and shares beside those of all rows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ldabcd.analysis.describe.original_values import Values, number_text, original_values
from ldabcd.analysis.order import reading_order
from ldabcd.analysis.picture.choice import defining_weights
from ldabcd.data.columns.times import DAY
from ldabcd.data.wording import percent, unused_name
from ldabcd.run.record import Run

MOST_FEATURES = 200
_MOST_LEVELS = 30
_SLIGHT = 0.1


@dataclass(frozen=True)
class Statistic:
    """One column of a profile: a feature's median or, if there is a ``level``, that level's share."""

    feature: str
    level: str | None = None
    unit: str = ""

    @property
    def measure(self) -> str:
        return "share" if self.level is not None else ", ".join(filter(None, ["median", self.unit]))


@dataclass(frozen=True)
class Profile:
    """``values`` has a row for each cluster in reading order, for the rows in none if any, and for all rows.

    Its columns are "rows", then the keys of ``statistics``. Medians and shares leave out blank cells, and
    go by the rows' weights if they have any.
    ``differences`` has the same rows and those keys. It runs from -1 (below nearly all rows, or never the
    level) through 0 (as in all rows) to 1. ``clusters`` are the positions of the leading rows' clusters.
    """

    values: pd.DataFrame
    differences: pd.DataFrame
    statistics: dict[str, Statistic]
    clusters: tuple[int, ...]

    def most_telling(self, count: int) -> Profile:
        """At most this many statistics: each cluster in turn names the one in which it differs most."""
        if len(self.statistics) <= count:
            return self
        strengths = self.differences.iloc[: max(len(self.clusters), 1)].fillna(0).to_numpy()
        # That a level is common in a cluster says more than that another is rare.
        is_share = np.array([statistic.level is not None for statistic in self.statistics.values()])
        strengths = np.where(is_share & (strengths < 0), -strengths / 2, np.abs(strengths))
        # Spare room is not filled with slight differences, or with what chance gives so few rows.
        sizes = self.values["rows"].to_numpy()
        chance = 3 * np.sqrt(1 / sizes[: len(strengths), None].clip(1) - 1 / sizes[-1])
        is_telling = strengths >= np.minimum(np.maximum(chance, _SLIGHT), strengths.max() / 2)
        ranked = np.argsort(-strengths, axis=1, kind="stable")
        by_turn = ranked.T[np.take_along_axis(is_telling, ranked, axis=1).T]
        chosen = sorted(list(dict.fromkeys(by_turn))[:count])
        keys = list(self.differences.columns[chosen])
        return replace(
            self,
            values=self.values[["rows", *keys]],
            differences=self.differences[keys],
            statistics={key: self.statistics[key] for key in keys},
        )

    def texts(self, key: str) -> list[str]:
        """One statistic as people write it."""
        column = self.values[key]
        if self.statistics[key].level is not None:
            texts = [percent(share).replace("under ", "<").replace("over ", ">") for share in column]
        elif column.dtype.kind == "f":
            texts = _aligned(column.fillna(column.max()))
        else:
            texts = list(column.astype(str))
        return [text if known else "" for text, known in zip(texts, column.notna(), strict=True)]


def _aligned(numbers: pd.Series) -> list[str]:
    """All to the same decimals: three digits of the largest, two of the smallest, and their differences."""
    sizes = numbers.abs()[numbers != 0]
    if not len(sizes):
        return ["0"] * len(numbers)
    step = min(sizes.max() / 100, sizes.min() / 10, (numbers.max() - numbers.min()) / 20 or 1, 1)
    if step < 1e-6 or sizes.max() >= 1e15:
        return [number_text(number, abs(number) / 1e5) for number in numbers]
    most = -math.floor(math.log10(step))
    decimals = next(
        d for d in range(most + 1) if np.allclose(numbers.round(d), numbers.round(most), rtol=1e-12)
    )
    # Separators start at five digits, so that years stay plain.
    return [f"{number:{',' * bool(sizes.max() >= 10_000)}.{decimals}f}" for number in numbers]


def profile(run: Run) -> Profile:
    """Counted on every row. A table with over ``MOST_FEATURES`` features gives those that weigh most."""
    order = tuple(reading_order(run.result.clusters))
    names = [run.names[position] for position in order]
    groups = [run.result.clusters[position].members for position in order]
    if order and len(outside := run.result.unassigned()):
        names.append(unused_name("No cluster", names))
        groups.append(outside)
    names.append(unused_name("All sampled rows" if run.whole else "All rows", names))

    values: dict[str, object] = {"rows": [*map(len, groups), len(run.table)]}
    differences, statistics = {}, {}
    weights = defining_weights(run)
    features = sorted(run.preparation.features, key=lambda f: (-weights[f.position], f.position))
    shown = features[:MOST_FEATURES]
    positions = [part.position for feature in shown for part in feature.indicators or (feature,)]
    for position in sorted(positions + [coarser for feature in shown for coarser in feature.coarser]):
        column = original_values(run, position)
        for statistic, cells, difference in _statistics(column, groups, run.row_weights):
            level = "" if statistic.level is None else f" = {statistic.level}"
            key = unused_name(f"{statistic.feature}{level} ({statistic.measure})", list(values))
            values[key], differences[key], statistics[key] = cells, difference, statistic
    index = pd.Index(names, name="cluster")
    return Profile(pd.DataFrame(values, index), pd.DataFrame(differences, index), statistics, order)


def _statistics(
    column: Values, groups: list[np.ndarray], row_weights: np.ndarray | None
) -> Iterator[tuple[Statistic, object, np.ndarray]]:
    """A column's statistics, each with its value and its difference in every group, and then in all rows."""
    known = _known_cells(column.cells, groups)
    weights: list[np.ndarray | None] = [None] * len(known)
    if row_weights is not None:
        weights = [w if w.any() else None for w in _known_cells(row_weights + 0 * column.cells, groups)]
    if column.levels is not None:
        counts = _counts(known, weights, len(column.levels))
        common = np.sort(np.argsort(-counts[-1], kind="stable")[:_MOST_LEVELS])
        # Of two levels one says it all, and the later is the "yes" or the "true".
        for code in common[-1:] if len(common) == 2 else common:
            yield _shares(column, counts, column.levels[code], code)
    elif column.form == "number" and not column.unit and ((known[-1] == 0) | (known[-1] == 1)).all():
        yield _shares(column, _counts(known, weights, 2), "1", 1)  # its median would say only 0 or 1
    else:
        yield _medians(column, known, weights)


def _known_cells(cells: np.ndarray, groups: list[np.ndarray]) -> list[np.ndarray]:
    """Copies of each group's cells, and then of all, without the blanks."""
    everyone = cells.copy()
    parts = [*(everyone[rows] for rows in groups), everyone]
    return [part[~np.isnan(part)] for part in parts] if np.isnan(everyone).any() else parts


def _counts(known: list[np.ndarray], weights: list[np.ndarray | None], n_levels: int) -> np.ndarray:
    """Groups × levels."""
    return np.array([np.bincount(c.astype(int), w, n_levels) for c, w in zip(known, weights, strict=True)])


def _shares(
    column: Values, counts: np.ndarray, level: str, code: int
) -> tuple[Statistic, object, np.ndarray]:
    shares = counts[:, code] / np.where(counts.any(axis=1), counts.sum(axis=1), np.nan)
    return Statistic(column.name, level), shares, (shares - shares[-1]) / max(shares[-1], 1 - shares[-1])


def _median(cells: np.ndarray, weights: np.ndarray | None) -> float:
    """May reorder the cells. One partition does, where ``np.median`` makes a copy and up to three."""
    if not len(cells):
        return math.nan
    if weights is not None:
        middle = np.quantile(cells, [0.5 - 1e-9, 0.5 + 1e-9], weights=weights, method="inverted_cdf")
        return float(middle.mean())
    half = len(cells) // 2
    cells.partition(half)
    return cells[half] if len(cells) % 2 else (cells[:half].max() + cells[half]) / 2


def _medians(
    column: Values, known: list[np.ndarray], weights: list[np.ndarray | None]
) -> tuple[Statistic, object, np.ndarray]:
    medians, everyone = np.array([*map(_median, known, weights)]), known[-1]
    # The share of all rows that lie between the two medians, doubled: neither units nor wild values count.
    count = np.count_nonzero if weights[-1] is None else weights[-1].dot
    total = len(everyone) if weights[-1] is None else weights[-1].sum()
    ranks = np.array([count(everyone < m) + count(everyone <= m) for m in medians]) / total
    differences = np.where(np.isnan(medians), np.nan, np.clip(ranks - ranks[-1], -1, 1))
    if column.form == "number":
        medians = column.cycle.rolled(medians) if column.cycle else medians
        return Statistic(column.name, unit=column.unit.strip()), medians, differences
    if column.form == "clock":
        step = next((unit for unit in (60, 1) if not (everyone % unit).any()), 0)
        texts = [None if np.isnan(median) else column.text(float(median), step) for median in medians]
        return Statistic(column.name), texts, differences
    # The time of day is noise among dates that are months apart.
    unit = "s" if (everyone % DAY).any() and np.ptp(everyone) < 60 * DAY else "D"
    return Statistic(column.name), medians.astype("M8[s]").astype(f"M8[{unit}]"), differences
