"""Sentences for the user on what preparing did to the columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ldabcd.data.cells import MAX_LEVELS
from ldabcd.data.columns.facts import Facts, ranks_in
from ldabcd.data.columns.feature import Feature
from ldabcd.data.wording import listed
from ldabcd.engine.core.space import VectorSpace

# How the notes that deserve a warning begin.
DOUBT = "Check the dates"


def column_notes(features: Sequence[Feature], facts: Mapping[int, Facts]) -> list[str]:
    features = sorted(features, key=lambda feature: feature.position)
    used = {position for feature in features for position in feature.positions}
    single = [(f, facts[f.position]) for f in features if not f.indicators]

    def names(positions: Sequence[int]) -> str:
        return listed([facts[position].name for position in positions], 4)

    lists = {
        "Left out because they are constant or empty": [c.name for p, c in facts.items() if p not in used],
        "Compared on a logarithmic scale because they are skewed": [
            f.name for f in features if f.scale and f.scale.bend
        ],
        "Numbers compared as categories, not as quantities": [
            f.name for f, c in single if f.scale is None and c.column.dtype.kind in "iuf"
        ],
        "Compared in order": [f"{f.name} ({' < '.join(c.order)})" for f, c in single if len(c.order) > 2],
        "Counted as blank because they have no place in the order": [
            f"{word} in {f.name}"
            for f, c in single
            if c.order
            for word, rank in zip(c.words, ranks_in(c.order, c.words), strict=True)
            if rank < 0
        ],
        "Indicator columns that count as one category with one weight": [
            f"({names([i.position for i in f.indicators])})" for f in features if f.indicators
        ],
        "Columns that say the same thing, and count as one feature with one weight": [
            f"({listed([part.label for part in (f, *f.copies)], 4)})" for f in features if f.copies
        ],
        f"Only the {MAX_LEVELS} commonest categories are told apart in": [
            f.label
            for f in features
            if f.scale is None and len(f.indicators or facts[f.position].words) > MAX_LEVELS
        ],
        "Dates read with the day first": [f.name for f, c in single if c.notation == "day-first"],
    }
    notes = [f"{opening}: {listed(items)}." for opening, items in lists.items() if items]
    return notes + [
        f"{DOUBT} in {c.name}: no cell shows whether the day or the month comes first, so they were read as "
        f"{c.notation}. If that is wrong, set the column's type to "
        f"{'month-first' if c.notation == 'day-first' else 'day-first'}."
        for c in facts.values()
        if c.is_guess
    ]


def blank_notes(space: VectorSpace) -> list[str]:
    firsts = np.unique(space.owner, return_index=True)[1]
    with_blanks = firsts[np.isnan(space.values.sum(axis=0))[firsts]]
    if not len(with_blanks):
        return []
    blanks = sum(np.isnan(space.values[:, first]).astype(np.int32) for first in with_blanks)
    note = (
        f"Missing or infinite cells: {np.sum(blanks):,}, in {np.count_nonzero(blanks):,} of {space.n_rows:,} "
        "rows. No row was dropped: each is compared on the columns that it has."
    )
    if empty := np.count_nonzero(blanks == len(firsts)):
        note += f" Rows with no value in any feature, which cannot be placed: {empty:,}."
    return [note]
