"""From a test's z to the chance that a whole search of one population finds as much."""

from __future__ import annotations

import json
import math
from bisect import bisect_left
from pathlib import Path

from ldabcd.engine import tuning
from ldabcd.engine.evidence.valley import Valley
from ldabcd.engine.evidence.verdict import Evidence

TABLE = Path(__file__).with_suffix(".json")
# benchmarks/calibrate.py searches ``tables`` tables that hold one population each. ``scores`` has the best
# score of each in which a cluster was reported, rising.
_CALIBRATION = json.loads(TABLE.read_text("utf-8"))


def evidence_of(test: str, valley: Valley, log_tries: float) -> Evidence:
    """``log_tries`` allows for the choices that were made for this one set of rows."""
    score = max(valley.z, 0) ** 2 / 2 - tuning.NATS[test] - log_tries
    expected = round(valley.expected, 0)
    return Evidence(
        kind="cut" if score < 0 else "gap" if valley.observed < tuning.GAP_FULLEST * expected else "overlap",
        z=valley.z,
        chance=chance_of(score),
        observed=valley.observed,
        expected=expected,
        strong=score >= 0,
        test=test,
        tested=valley.tested,
        score=score,
        fullness=valley.fullness,
    )


def chance_of(score: float) -> float:
    """The score's rank among the calibration's tables, an exact p-value for tables of their kinds."""
    if score < 0:
        return 1.0
    scores = _CALIBRATION["scores"]
    return (1 + len(scores) - bisect_left(scores, score)) / (1 + _CALIBRATION["tables"])


def log_choices(used: int, among: int) -> float:
    """The logarithm of the number of ways to choose ``used`` columns."""
    return math.lgamma(among + 1) - math.lgamma(used + 1) - math.lgamma(among - used + 1)
