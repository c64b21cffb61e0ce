"""Sentences for the user on what preparing did to the columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ldabcd.data.cells import MAX_LEVELS, as_flags
from ldabcd.data.columns.facts import Facts, ranks_in
from ldabcd.data.columns.feature import Columns, Feature
from ldabcd.data.identifiers import dates_the_rows, is_part_of_date
from ldabcd.data.wording import counted, listed
from ldabcd.engine.core.space import VectorSpace

# How the notes that deserve a warning begin.
DOUBT = "Check the"
# Two columns are kept apart if chance would fill both in this many rows, and none has both.
_LEAST_MEETINGS, _MOST_COMPARED = 10, 50


def column_notes(features: Sequence[Feature], facts: Mapping[int, Facts]) -> list[str]:
    features = sorted(features, key=lambda feature: feature.position)
    used = {position for feature in features for position in feature.positions}
    single = [(f, facts[f.position]) for f in features if not f.indicators]

    shown = defaultdict(list)
    for feature, column in single:
        if column.order_is_shown:
            shown[column.order].append(feature.name)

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
        "Counted as blank because they stand for no value": [
            f"{' and '.join(codes)} in {c.name}"
            for c in facts.values()
            if (codes := [code for code in c.gaps.codes if code not in c.filler])
        ],
        "Counted as blank because they look like a mean or median that filled the blanks": [
            f"{code} in {c.name}" for c in facts.values() for code in c.filler
        ],
        "Blanks counted as zero in": [c.name for c in facts.values() if c.gaps.blank_is_zero],
        "Rounded because they pile up at simple fractions, as rates of small counts do": [
            f"{f.name} (to {f.step:.3g})" for f in features if f.step
        ],
        "Compared round a circle": [
            f"{f.name} ({_opening(f)})" for f, c in single if f.cycle or (c.period and f.levels)
        ],
        "Compared in order": [
            f"{f.name} ({' < '.join(c.order)})"
            for f, c in single
            if len(c.order) > 2 and not (c.period or c.order_is_shown)
        ],
        "Compared in an order that their answers show": [
            f"{listed(names, 4)} ({' – '.join(order)})" for order, names in shown.items()
        ],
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
        "Columns that say the same thing or (nearly) follow from the first, and count as one feature": [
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
    times = [c for p, c in facts.items() if p in used and dates_the_rows(c)]
    if periods := [c.name for c in times if not is_part_of_date(c, facts.values())]:
        notes.append(
            f"Time is searched too ({listed(periods, 4)}), so clusters may be mere periods. To compare rows "
            "whatever their time, leave it out of the features."
        )
    if zeros := [f"{f.name} ({count:,} cells)" for f, c in single if (count := c.doubtful_zeros)]:
        notes.append(
            f"{DOUBT} zeros in {listed(zeros, 4)}: they lie far below the other values, and can make "
            "clusters of their own. If 0 stands for no value, say so in the column's type (missing:0)."
        )
    if slips := [
        f"{c.name} ({counted(n, 'cell')}, up to {c.slips.max():g})" for _, c in single if (n := len(c.slips))
    ]:
        notes.append(
            f"{DOUBT} decimal point or unit in {listed(slips, 4)}: these values lie a power of ten from the "
            "others, and can make clusters of their own. If they are errors, correct or blank them."
        )
    return notes + [
        f"{DOUBT} dates in {c.name}: no cell shows whether the day or the month comes first, so they were "
        f"read as {c.notation}. If that is wrong, set the column's type to "
        f"{'month-first' if c.notation == 'day-first' else 'day-first'}."
        for c in facts.values()
        if c.is_guess
    ]


def _opening(feature: Feature) -> str:
    if feature.cycle is None:
        return f"from {feature.levels[0]}"
    if feature.notation == "clock":
        return f"from {feature.cycle.start / 3600:.0f}:00"
    return f"{feature.cycle.period:g} long, from {feature.cycle.start:g}"


def person_note(name: str, space: VectorSpace) -> str:
    assert space.persons is not None
    return (
        f"Rows with the same {name} are not separate evidence, so one row was searched for each of its "
        f"{space.persons.max() + 1:,} values; every row was then placed. To use all that is known of each, "
        f"make a table with one row per {name}."
    )


def shared_note(names: Sequence[str]) -> str:
    return f"Only wide gaps count in these columns, because many rows repeat their values: {listed(names)}."


def series_doubt(name: str) -> str:
    return (
        f"{DOUBT} evidence: in the order of {name}, each row is much like the one before. The odds assume "
        "independent rows, and a series that only drifts lingers in places too. So these clusters may be "
        "mere periods: rely only on those that recur at several times."
    )


def _blank_cells(space: VectorSpace, feature: Feature, columns: Columns) -> Iterator[np.ndarray]:
    """A mask for each of its columns. In the space, columns that count as one have become one."""
    for part in (feature, *feature.copies):
        if part.indicators:
            yield from (np.isnan(as_flags(columns[i.position], i.name, i.cut)) for i in part.indicators)
        elif feature.copies:
            yield np.isnan(replace(part, copies=()).encode(columns)[:, 0])
        else:
            yield np.isnan(space.values[:, np.argmax(space.owner == part.position)])


def blank_notes(
    space: VectorSpace, features: Sequence[Feature], columns: Columns, names: Sequence[str]
) -> list[str]:
    blanks = np.zeros(space.n_rows, np.int32)
    for feature in features:
        for mask in _blank_cells(space, feature, columns):
            blanks += mask
    if not blanks.any():
        return []
    firsts = np.unique(space.owner, return_index=True)[1]
    with_blanks = firsts[np.isnan(space.values.sum(axis=0))[firsts]]
    note = (
        f"Missing or infinite cells: {np.sum(blanks):,}, in {np.count_nonzero(blanks):,} of {space.n_rows:,} "
        "rows. No row was dropped: each is compared on the columns that it has."
    )
    if empty := len(with_blanks) == len(firsts) and np.isnan(space.values).all(axis=1).sum():
        note += f" Rows with no value in any feature, which cannot be placed: {empty:,}."
    return [note, *_stacking_notes(space, with_blanks[:_MOST_COMPARED], names)]


def _stacking_notes(space: VectorSpace, firsts: np.ndarray, names: Sequence[str]) -> list[str]:
    known = (~np.isnan(space.values[:, firsts])).astype(np.float32)
    together = known.T @ known
    apart = (together == 0) & (np.outer(*[together.diagonal()] * 2) >= _LEAST_MEETINGS * space.n_rows)
    if not apart.any():
        return []
    theirs = apart[apart.sum(axis=1).argmax()]
    sides = [
        listed([names[position] for position in sorted(space.owner[firsts[side]])], 4)
        for side in (apart[theirs].all(axis=0), theirs)
    ]
    return [
        f"No row has values in both ({sides[0]}) and ({sides[1]}), as when two files are stacked. If some of "
        "these hold the same thing, join them into one column: only then can their rows be compared on it."
    ]
