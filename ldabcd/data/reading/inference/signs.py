"""Columns whose cells carry signs that change their values: 25% beside 0.25, and a ledger's CR and DR."""

from __future__ import annotations

import numpy as np
import pyarrow.compute as pc

from ldabcd.data.reading.account import Account
from ldabcd.data.reading.grid import Cells, flags, may_hold
from ldabcd.data.reading.inference import numbers
from ldabcd.data.wording import counted

# The units on record for a column that has both 25% and 0.25. Each names first the scale of the values.
MIXED = _AS_PERCENT, _AS_FRACTIONS = "% and fractions", "fractions and %"
# The unit of a ledger's amounts. Not "2DR", which counts doors.
SIDES, _SIDE = "CR and DR", r"(?i)^(?:(.*[.,]\d\d)|(.*\d) ){}\.?$"
_HEADROOM = 2  # a fraction may stand for up to twice the largest percentage, as growth rates over 100% do
_BY_CHANCE = 0.01  # that percentages which lack their sign would all be so small
# Small bare numbers raise a doubt if their share exceeds twice that of small percentages by this much.
_DOUBTFUL_SHARE = 0.1


def has_both_sides(written: numbers.Texts) -> bool:
    """Alone, CR may be crores or a course's credits. The sample spares other columns a full search."""
    searches = (numbers.spread(written), "[CD]R"), (written, "CR"), (written, "DR")
    return all(pc.any(pc.match_substring_regex(text, _SIDE.format(side))).as_py() for text, side in searches)


def signed(written: numbers.Texts) -> numbers.Texts:
    """With a minus in place of CR, and without DR."""
    written = pc.replace_substring_regex(written, _SIDE.format("CR"), r"-\1\2")
    return pc.replace_substring_regex(written, _SIDE.format("DR"), r"\1\2")


def on_one_scale(
    name: str, cells: Cells, values: np.ndarray, before: str | None, is_settled: bool, account: Account
) -> str:
    """Convert either 25% or 0.25 in place, where a column has both. Returns its unit if so.

    ``before`` is its unit in the first table, or with ``is_settled`` in the first part of this one.
    """
    if before not in MIXED and not may_hold(cells.text, b"%\x85"):  # the last byte of ％
        return ""
    has_sign = flags(pc.match_substring_regex(cells.text, "[%％]"))
    marked, bare = (np.flatnonzero((np.abs(values) > 0) & side) for side in (has_sign, ~has_sign))
    are_fractions = _are_fractions(np.abs(values[marked]), np.abs(values[bare]))
    # Part of a table may have only one of the two forms.
    if before in MIXED and (is_settled or (np.abs(values[bare]) <= 1).all()):
        are_fractions = True
    if are_fractions is None:
        account.warn(
            f"Column {name!r} mixes percentages such as {cells.text[int(marked[0])].as_py()!r} with "
            f"numbers such as {min(values[bare], key=abs):g}, which may be fractions. They were not "
            "converted. If they are fractions, write all the cells in one way."
        )
    if not are_fractions:
        return ""
    as_percent = len(marked) >= len(bare) if before is None else before.startswith("%")
    if len(rows := bare if as_percent else marked):
        values[rows] = np.round(values[rows] * (100 if as_percent else 0.01), 12)
        has = "had, in the first table," if before in MIXED and not is_settled else "has"
        account.warn(
            f"Column {name!r} {has} both percentages and fractions. To put them on one scale, "
            f"{cells.text[int(rows[0])].as_py()!r} was read as {values[rows[0]]:g} "
            f"({counted(len(rows), 'such cell')}). If that is wrong, write all the cells in one way."
        )
    return _AS_PERCENT if as_percent else _AS_FRACTIONS


def _are_fractions(marked: np.ndarray, bare: np.ndarray) -> bool | None:
    """Whether bare numbers are fractions, by their sizes beside those with a percent sign. None if unsure."""
    if not (len(marked) and len(bare)):
        return False
    # The most that a fraction could be, and the size at which either reading is as near to the percentages.
    most, halfway = max(1, _HEADROOM * marked.max() / 100), np.median(marked) / 10
    by_chance = np.mean(marked <= bare.max()) ** len(bare)
    if bare.max() <= most and np.median(bare) < halfway and by_chance < _BY_CHANCE and (bare % 1).any():
        return True
    small = min(most, max(halfway, marked.min() / 2))
    return None if np.mean(bare <= small) > _DOUBTFUL_SHARE + 2 * np.mean(marked <= small) else False
