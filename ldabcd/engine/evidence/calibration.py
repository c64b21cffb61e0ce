"""From a test's z to the chance that a whole search of one population would show as much."""

from __future__ import annotations

import json
import math
from pathlib import Path

from ldabcd.engine.evidence.valley import Valley
from ldabcd.engine.evidence.verdict import FALSE_ALARM_LEVEL, Evidence
from ldabcd.engine.tuning import GAP_FULLEST

TABLE = Path(__file__).with_suffix(".json")
# For each test, the logarithm of how many independent tries a search amounts to.
# benchmarks/calibrate.py writes the table, from searches of tables that hold one population.
LOG_TRIES: dict[str, float] = json.loads(TABLE.read_text("utf-8"))


def evidence_of(test: str, valley: Valley, log_tries: float) -> Evidence:
    """``log_tries`` allows for the choices that were made for this one set of rows."""
    if not valley.z:
        return Evidence()
    chance = math.exp(min(LOG_TRIES[test] + log_tries - valley.z**2 / 2, 0))
    strong = chance <= FALSE_ALARM_LEVEL
    is_gap = test != "replicas" and valley.observed < GAP_FULLEST * valley.expected
    kind = "cut" if not strong else "gap" if is_gap else "overlap"
    return Evidence(kind, valley.z, chance, round(valley.observed), round(valley.expected), strong, test)


def least_strong_z(test: str) -> float:
    return math.sqrt(2 * (LOG_TRIES[test] - math.log(FALSE_ALARM_LEVEL)))


def log_choices(used: int, among: int) -> float:
    """The logarithm of the number of ways to choose ``used`` columns."""
    return math.lgamma(among + 1) - math.lgamma(used + 1) - math.lgamma(among - used + 1)
