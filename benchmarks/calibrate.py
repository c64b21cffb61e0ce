"""Regenerate ldabcd/engine/evidence/calibration.json, which turns a cluster's score into its chance.

    python benchmarks/calibrate.py

The default search runs on tables that hold one population each, and the best score of each table in which it
reports a cluster is kept. What is reported does not depend on the file, so one run gives it whole.
"""

from __future__ import annotations

import json
import math

from one_population import evidence_reported, for_each_table

from ldabcd.engine.evidence.calibration import TABLE
from ldabcd.engine.evidence.verdict import FALSE_ALARM_LEVEL

SEEDS = range(45)


def main() -> None:
    tables = [found for _, outcomes in for_each_table(evidence_reported, SEEDS) for found in outcomes]
    # Rounded up, so that no chance is stated too small.
    scores = sorted(math.ceil(100 * max(0, *(e.score for e in found))) / 100 for found in tables if found)
    if len(scores) + 1 > FALSE_ALARM_LEVEL * (len(tables) + 1):
        raise SystemExit(f"{len(scores)} of {len(tables):,} tables got a cluster. Mend the search first.")
    TABLE.write_text(json.dumps({"tables": len(tables), "scores": scores}) + "\n", "utf-8")
    print(f"{len(scores)} of {len(tables):,} tables got a cluster. Wrote {TABLE.name}.")


if __name__ == "__main__":
    main()
