"""Finding a column that only restates another's order, as its rank, percentile or logarithm does.

The two would draw a thin curve, and the rows at its bends look like clusters.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ldabcd.data.cells import MAX_LEVELS
from ldabcd.data.columns.facts import MOST_RELATED, Facts
from ldabcd.data.identifiers import RANK_WORDS

# The least rank correlation. A profit and a loss column never contradict each other either, yet both count.
_SAME_ORDER = 0.995
# Columns that correlate more have no bend to speak of, and may be one measurement in two units.
_STRAIGHT = 0.995
_EVEN = 0.02  # of the range: how far ties move ranks from even steps, on average
_DERIVED_NAME = re.compile(
    rf"^(log|ln|sqrt)|sq$|\b({'|'.join(sorted(RANK_WORDS))}|percentile|pct|pctile|quantile|log)\b"
)


def restated(facts: Mapping[int, Facts]) -> dict[int, str]:
    """For each such column, by its position: the name of the one that it restates."""
    amounts = [p for p, c in facts.items() if c.kind == c.notation == "number" and c.distinct > MAX_LEVELS]
    if not 2 <= len(amounts) <= MOST_RELATED:
        return {}
    amounts.sort(key=lambda p: _plainness(facts[p]))
    screened = pd.DataFrame(np.transpose([facts[p].screened for p in amounts])).rank().corr().abs().to_numpy()
    found: dict[int, str] = {}
    for first, second in np.argwhere(np.triu(screened > 0.98, 1)):
        original, other = amounts[first], amounts[second]
        if not (original in found or other in found or facts[other].chosen) and _restates(
            facts[other].numbers, facts[original].numbers
        ):
            found[other] = facts[original].name
    return found


def _plainness(column: Facts) -> tuple[bool, bool, int, str]:
    """Ranks come last whatever their name: they are evenly spread, and so hide every gap."""
    even = np.linspace(column.low, column.high, len(column.ordinary))
    is_even = np.abs(column.ordinary - even).mean() < _EVEN * (column.high - column.low)
    ends_like_ranks = any(0.9 * end <= column.high <= end for end in (1, 100, column.count))
    return (
        bool(is_even and ends_like_ranks),
        bool(_DERIVED_NAME.search(" ".join(column.name_words))),
        len(column.name),
        column.name,
    )


def _restates(other: np.ndarray, original: np.ndarray) -> bool:
    """Whether no two rows are in the opposite order, on a curve, and ``other`` fills no blank."""
    pair = pd.DataFrame({"original": original, "other": other})[np.isfinite(other)]
    if not np.isfinite(pair["original"]).all():
        return False
    with np.errstate(all="ignore"):
        straight, ranked = (table["original"].corr(table["other"]) for table in (pair, pair.rank()))
    pair["other"] *= np.sign(ranked)
    is_rising = pair.sort_values(["original", "other"])["other"].is_monotonic_increasing
    return bool(is_rising and abs(ranked) > _SAME_ORDER and abs(straight) < _STRAIGHT)
