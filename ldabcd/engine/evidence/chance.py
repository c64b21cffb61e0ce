"""From a test's z to the chance that a whole search of a one-mode table would show as much."""

from __future__ import annotations

import math

from ldabcd.engine.evidence.valley import Valley
from ldabcd.engine.evidence.verdict import FALSE_ALARM_LEVEL, Evidence

# The logarithm of how many independent tries each test amounts to, set on one-mode tables.
BALL, WINDING, STRAIGHT, SADDLE = 2.8, 4.3, 3.0, -0.4
# And more for each axis that a straight border was fitted on.
AXIS = 0.08


def gap_evidence(valley: Valley, log_tries: float) -> Evidence:
    if not valley.z:
        return Evidence()
    chance = math.exp(min(log_tries - valley.z**2 / 2, 0))
    return Evidence(
        "gap", valley.z, chance, valley.observed, round(valley.expected), chance <= FALSE_ALARM_LEVEL
    )


def log_choices(used: int, among: int) -> float:
    """The logarithm of the number of ways to choose ``used`` columns."""
    return math.lgamma(among + 1) - math.lgamma(used + 1) - math.lgamma(among - used + 1)
