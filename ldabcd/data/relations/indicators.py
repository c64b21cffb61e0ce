"""Finding the yes/no columns that together spell one category, as get_dummies and OneHotEncoder make them.

No row says yes in two of them. That alone is not enough: rare columns never meet by chance, and products
that different kinds of shopper buy never meet either. Those are findings, and must stay apart.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

# Evidence is −log of the chance that independent columns would never meet. With a shared name little is
# asked. Without, the chance must be 1 in 10,000 after allowing for the number of columns.
_LEAST_NAMED, _LEAST_UNNAMED = math.log(20), math.log(10_000)
# Sets that stand apart in the table are sought among this many of the commonest columns.
_MOST_SCATTERED = 200
# Such a set may have picked up members by chance, so a rival may meet it this share as often as chance would.
_RIVAL_OVERLAP = 0.5


@dataclass(frozen=True)
class Flags:
    """A yes/no column's rows as the bits of two integers, so that comparing columns is quick."""

    name: str
    yes: int
    blank: int

    @classmethod
    def of(cls, name: str, yes: np.ndarray, blank: np.ndarray) -> Flags:
        return cls(name, _bits(yes), _bits(blank))


def _bits(mask: np.ndarray) -> int:
    return int.from_bytes(np.packbits(mask).tobytes())


def indicator_sets(columns: Sequence[Flags], n_rows: int) -> list[list[int]]:
    """Disjoint sets of indices into ``columns``, which are in the table's order."""
    free = dict(enumerate(columns))
    found = []

    def take(members: Sequence[int]) -> None:
        found.append(sorted(members))
        for member in members:
            del free[member]

    for members in _sharing_a_stem(columns):
        group = [free[member] for member in members if member in free]
        if len(group) == len(members) and _never_meet(group) and _evidence(group, n_rows) >= _LEAST_NAMED:
            take(members)
    choice, runs, judged = math.log(max(len(columns), 1)), set(_side_by_side(free, n_rows)), []
    for candidate in runs | set(_scattered(free, n_rows)):
        group = [free[member] for member in candidate]
        # A run is one choice among the columns; a scattered set is one for each member.
        least = _LEAST_UNNAMED + choice * (1 if candidate in runs else len(group))
        if len(group) > 1 and (evidence := _evidence(group, n_rows)) >= least:
            judged.append((_cover_all(group, n_rows), evidence, candidate))
    for complete, _, candidate in sorted(judged, reverse=True):
        slack = 0 if candidate in runs else _RIVAL_OVERLAP
        if all(m in free for m in candidate) and (
            complete or not _have_rivals(candidate, free, n_rows, slack)
        ):
            take(candidate)
    return found


def _sharing_a_stem(columns: Sequence[Flags]) -> list[list[int]]:
    """region_N and region_S share region_. The largest sets come first."""
    by_stem = defaultdict(list)
    for index, column in enumerate(columns):
        for mark in re.finditer(r"[_=:. ]", column.name):
            by_stem[column.name[: mark.end()]].append(index)
    return sorted((members for members in by_stem.values() if len(members) > 1), key=len, reverse=True)


def _side_by_side(columns: dict[int, Flags], n_rows: int) -> Iterator[tuple[int, ...]]:
    """From each column, the longest run of neighbours that never meet."""
    reached = 0
    for start in columns:
        end, union = start, 0
        while end in columns and not union & columns[end].yes:
            union, end = union | columns[end].yes, end + 1
        if end > reached or union.bit_count() == n_rows:
            yield tuple(range(start, end))
        reached = end


def _scattered(columns: dict[int, Flags], n_rows: int) -> Iterator[tuple[int, ...]]:
    """From each column, a set grown by the commonest columns that avoid it by more than chance."""
    counts = {index: column.yes.bit_count() for index, column in columns.items()}
    ranked = sorted(columns, key=lambda index: -counts[index])[:_MOST_SCATTERED]
    for seed in ranked:
        members, union = [seed], columns[seed].yes
        for index in ranked:
            if not union & columns[index].yes:
                if _avoiding(counts[index], union.bit_count(), n_rows) < _LEAST_NAMED:
                    break
                members.append(index)
                union |= columns[index].yes
        yield tuple(sorted(members))


def _never_meet(group: Sequence[Flags]) -> bool:
    return _union(group).bit_count() == sum(column.yes.bit_count() for column in group)


def _union(group: Sequence[Flags], with_blanks: bool = False) -> int:
    union = 0
    for column in group:
        union |= column.yes | (column.blank if with_blanks else 0)
    return union


def _cover_all(group: Sequence[Flags], n_rows: int) -> bool:
    return _union(group, with_blanks=True).bit_count() == n_rows


def _avoiding(count: int, taken: int, n_rows: int) -> float:
    """−log of the chance that ``count`` rows drawn at random are none of ``taken`` others."""
    free = n_rows - taken
    return (
        math.lgamma(n_rows + 1)
        - math.lgamma(n_rows - count + 1)
        - math.lgamma(free + 1)
        + math.lgamma(free - count + 1)
    )


def _evidence(group: Sequence[Flags], n_rows: int) -> float:
    total, union = 0.0, 0
    for column in group:
        # Columns that are filled in for different rows had no chance to meet.
        known = n_rows - column.blank.bit_count()
        total += _avoiding(column.yes.bit_count(), (union & ~column.blank).bit_count(), known)
        union |= column.yes
    return total


def _have_rivals(members: Sequence[int], columns: dict[int, Flags], n_rows: int, slack: float) -> bool:
    """Whether most members could be swapped for another column that avoids the rest.

    One product of a kind of shopper can be swapped for another. A category's level cannot. Columns that are
    under half as common as the member are too rare to say.
    """
    counts = {index: column.yes.bit_count() for index, column in columns.items()}
    swappable = 0
    for member in members:
        others = [other for other in members if other != member]
        rest = _union([columns[i] for i in [i for i in others if 2 * counts[i] >= counts[member]] or others])
        allowed = slack * rest.bit_count() / n_rows
        if any(
            (column.yes & rest).bit_count() <= allowed * counts[index] and column.yes & columns[member].yes
            for index, column in columns.items()
            if index != member and 2 * counts[index] >= counts[member]
        ):
            swappable += counts[member]
    return 2 * swappable >= sum(counts[member] for member in members)
