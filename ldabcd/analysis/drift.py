"""What moved between a run's table and a later one: the clusters' shares, the columns, and single rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ldabcd.analysis.describe.original_values import Values, original_values
from ldabcd.analysis.estimates import Estimate, effective_rows, estimate, wilson
from ldabcd.analysis.outcomes import ALL, group_names
from ldabcd.data.cells import as_words
from ldabcd.data.columns.feature import levels_of
from ldabcd.data.wording import percent, unused_name
from ldabcd.errors import InputError
from ldabcd.model.cluster import best_labels
from ldabcd.run.record import Run, Whole
from ldabcd.run.weights import column_weights

# A column has shifted if this share of its rows has moved, since among a million rows any change is more
# than chance; and if all the columns together would show so much by chance less often than this.
_LEAST_SHIFT, _CHANCE = 0.05, 0.01
UNWEIGHTED = "Weights are not at hand for both tables, so the shares of both count rows."


class _Shift(NamedTuple):
    column: str
    shifted: bool
    where: str
    share: float
    new_share: float
    median: str
    new_median: str

    def size(self) -> tuple[bool, float]:
        return self.shifted, abs(self.new_share - self.share)


@dataclass(frozen=True, eq=False)
class Drift:
    """A run beside a new ``table``, whose rows have these ``memberships`` and perhaps ``sample_weight``.

    With ``is_sample``, the new table is an even sample of a larger one.
    """

    run: Run
    table: pd.DataFrame
    memberships: np.ndarray
    sample_weight: np.ndarray | None = None
    is_sample: bool = False

    def __post_init__(self) -> None:
        if not len(self.table):
            raise InputError("The new table has no rows to compare. Give one that has some.")

    @cached_property
    def weights(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Of the run's rows and of the new ones. Shares compare only if both are weighted, or neither."""
        before, after = self.run.row_weights, self.sample_weight
        if before is None or not self.run.has_rows:
            return None
        if after is None and (column := self._new_column(self.run.position_of("weight"))) is not None:
            after = column_weights(column, str(column.name))
        return None if after is None else (before, after)

    @property
    def notes(self) -> list[str]:
        applies = {
            f"The new table's figures are of an even sample of {len(self.table):,} rows.": self.is_sample,
            "Shares are weighted.": self.weights,
            UNWEIGHTED: self.lacks_weights,
        }
        return [note for note, holds in applies.items() if holds]

    @property
    def lacks_weights(self) -> bool:
        return not self.weights and (self.run.row_weights is not None or self.sample_weight is not None)

    @property
    def has_identifier(self) -> bool:
        return self.run.has_rows and self._new_column(self.run.position_of("identifier")) is not None

    @cached_property
    def shares(self) -> pd.DataFrame:
        """By label: each cluster's rows and share before and after, and the change with its 95% interval."""
        counts = self.run.counts, Whole.of(self.memberships)
        sizes = [[*count.sizes, count.n_unassigned] for count in counts]
        if self.weights:
            before = _weighted_shares(self.run.result.memberships(), self.weights[0])
            after = _weighted_shares(self.memberships, self.weights[1])
        else:
            before, after = map(_counted_shares, counts)
        labels = [*range(len(self.run.names)), -1]
        rows = [
            (label, size, old.value, new_size, new.value, *new.minus(old))
            for label, size, new_size, old, new in zip(labels, *sizes, before, after, strict=True)
            if label >= 0 or size or new_size
        ]
        heads = ["label", "rows", "share", "new rows", "new share", "change", "change low", "change high"]
        table = pd.DataFrame(rows, columns=heads).set_index("label")
        table.insert(0, "name", table.index.map(group_names(self.run)))
        return table

    @cached_property
    def columns(self) -> pd.DataFrame:
        """Each searched column, most changed first, with the values whose share changed most."""
        run = self.run
        run.require_rows("Comparing columns")
        found = run.preparation.columns_by_name(self.table)
        positions = run.preparation.positions
        searched = pd.DataFrame({p: found[p].array for p in positions})
        later = replace(run, table=searched.reindex(columns=range(len(run.columns))))
        weights = self.weights or (np.ones(len(run.table)), np.ones(len(self.table)))
        rows = [
            _shift(original_values(run, p), original_values(later, p), weights, len(positions))
            for p in positions
        ]
        table = pd.DataFrame(sorted(rows, key=_Shift.size, reverse=True)).set_index("column")
        return table.rename(columns=lambda head: head.replace("_", " "))

    def moves(self, identifier: str | None = None) -> pd.DataFrame:
        """How many rows went from each first cluster to each, matched by the identifier column."""
        run = self.run
        run.require_rows("Following single rows")
        position = run.position_of("identifier")
        if identifier is not None:
            position = run.columns.index(identifier) if identifier in run.columns else None
        if position is None or (column := self._new_column(position)) is None:
            called = "an identifier column" if identifier is None else f"a column {identifier!r}"
            raise InputError(
                f"To follow rows from cluster to cluster, both tables need {called}. Add or name one."
            )
        before = _by_identifier(run.table.iloc[:, position], run.result.memberships(), "the run's table")
        after = _by_identifier(column, self.memberships, "the new table")
        # Rows that a sample left out would pass for new or gone.
        join = "inner" if run.whole or self.is_sample else "outer"
        pairs = pd.concat({"from": before, "to": after}, axis=1, join=join).fillna(ALL).astype(int)
        counts = pd.crosstab(pairs["from"], pairs["to"])
        names = group_names(run)
        labels = [[label for label in names if label >= 0 or label in seen] for seen in counts.axes]
        counts = counts.reindex(index=labels[0], columns=labels[1], fill_value=0)
        new, gone = ({**names, ALL: unused_name(word, run.names)} for word in ("New", "Gone"))
        return counts.rename(index=new, columns=gone).rename_axis(f"from, by {run.columns[position]}")

    def _new_column(self, position: int | None) -> pd.Series | None:
        names = [str(name) for name in self.table.columns]
        if position is None or names.count(name := self.run.columns[position]) != 1:
            return None
        return self.table.iloc[:, names.index(name)]


def _counted_shares(counts: Whole) -> list[Estimate]:
    """Of each cluster, and then of the rows in none."""
    return [wilson(size / counts.n_rows, counts.n_rows) for size in (*counts.sizes, counts.n_unassigned)]


def _weighted_shares(memberships: np.ndarray, weights: np.ndarray) -> list[Estimate]:
    memberships, weights = memberships[weights > 0], weights[weights > 0]
    groups = (*memberships.T, ~memberships.any(axis=1))
    return [estimate(inside.astype(float), weights, is_rate=True) for inside in groups]


def _by_identifier(column: pd.Series, memberships: np.ndarray, where: str) -> pd.Series:
    words = as_words(column).to_numpy()
    labels = pd.Series(best_labels(memberships), words)[pd.notna(words)]
    if labels.index.has_duplicates:
        raise InputError(
            f"{column.name} has {labels.index[labels.index.duplicated()][0]!r} more than once in {where}, "
            "so its rows cannot be followed. Name a column that has each value once."
        )
    return labels


def _shift(old: Values, new: Values, weights: tuple[np.ndarray, np.ndarray], n_columns: int) -> _Shift:
    """Blanks are a share of all rows, and values a share of those that are not blank."""
    blank = [np.isnan(values.cells) for values in (old, new)]
    cells = [values.cells[~rows] for values, rows in zip((old, new), blank, strict=True)]
    known = [w[~rows] for w, rows in zip(weights, blank, strict=True)]
    n_tests, medians = n_columns * (2 + len(old.levels or ())), ["", ""]

    def judged(where: str, shares: Sequence[float], among: Sequence[np.ndarray]) -> _Shift:
        # The Dvoretzky-Kiefer-Wolfowitz bound holds for a cut that was chosen for its gap, or a level.
        rows, gap = 1 / sum(1 / effective_rows(w) for w in among), abs(shares[1] - shares[0])
        is_shift = gap >= _LEAST_SHIFT and 2 * n_tests * math.exp(-2 * rows * gap**2) < _CHANCE
        return _Shift(old.name, bool(is_shift), where, shares[0], shares[1], medians[0], medians[1])

    found = []
    if all(w.any() for w in known):
        if old.levels is None:
            where, shares, medians = _largest_gap(old, cells, known)
        else:
            where, shares = _most_changed_level(old.levels, new.levels or (), cells, known)
        found.append(judged(where, shares, known))
    blanks = [w[rows].sum() / w.sum() for w, rows in zip(weights, blank, strict=True)]
    return max([*found, judged("is blank", blanks, weights)], key=_Shift.size)


def _largest_gap(
    column: Values, cells: list[np.ndarray], weights: list[np.ndarray]
) -> tuple[str, tuple[float, float], list[str]]:
    """The cut at which the two tables' shares differ most (Kolmogorov and Smirnov), and their medians."""
    cuts = np.union1d(*cells)
    below = [
        np.bincount(np.searchsorted(cuts, c), w, len(cuts)).cumsum() / w.sum()
        for c, w in zip(cells, weights, strict=True)
    ]
    at = int(np.abs(below[1] - below[0]).argmax())
    cut = column.plainest_cut(cuts[at], cuts[at + 1]) if at + 1 < len(cuts) else cuts[at]
    step = float(np.subtract(*np.quantile(cuts, [0.75, 0.25]))) / 100
    middles = [cuts[np.searchsorted(shares, [0.5 - 1e-12, 0.5 + 1e-12])].mean() for shares in below]
    return f"≤ {column.text(cut)}", (below[0][at], below[1][at]), [column.text(m, step) for m in middles]


def _most_changed_level(
    old: tuple[str, ...], new: tuple[str, ...], cells: list[np.ndarray], weights: list[np.ndarray]
) -> tuple[str, tuple[float, float]]:
    words = [*old, *(word for word, level in zip(new, levels_of(old, new), strict=True) if level < 0)]
    codes = [cells[0].astype(int), np.array(levels_of(words, new), int)[cells[1].astype(int)]]
    before, after = (np.bincount(c, w, len(words)) / w.sum() for c, w in zip(codes, weights, strict=True))
    # Of two levels that changed alike, name the one that grew.
    at = int((np.abs(after - before) + 1e-9 * (after > before)).argmax())
    return f"= {words[at]}", (before[at], after[at])


def share_texts(drift: Drift) -> pd.DataFrame:
    """The clusters' shares as people read them."""
    shares = drift.shares.loc[[label for label in group_names(drift.run) if label in drift.shares.index]]
    rows = {
        row["name"]: {
            "Before": f"{row['share']:.1%}",
            "Now": f"{row['new share']:.1%}",
            "Change": f"{round(100 * row['change'], 1) + 0.0:+.1f} points",
            "More than chance": "yes" if row["change low"] > 0 or row["change high"] < 0 else "no",
        }
        for _, row in shares.iterrows()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def shift_sentences(drift: Drift) -> list[str]:
    """A sentence for each column that shifted, or one to say that none did."""
    if not drift.run.has_rows:
        return ["The run was saved without its rows, so single columns cannot be compared."]
    sentences = []
    for name, row in drift.columns[drift.columns["shifted"]].iterrows():
        now, before = percent(row["new share"]), percent(row["share"])
        text = f"{name} {row['where']} in {now} of rows, against {before} before"
        if row["median"] != row["new median"]:
            text += f"; its median went from {row['median']} to {row['new median']}"
        sentences.append(f"{text}.")
    return sentences or ["No searched column has clearly shifted."]
