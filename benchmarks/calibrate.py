"""Regenerate ldabcd/engine/evidence/calibration.json, which turns each test's z into a chance.

python benchmarks/calibrate.py [--tables 36]

Tables with one population are searched with every test made laxer, so that many raise an alarm. Each
test's allowance is then set so that it raises its share of the alarms that the false-alarm level permits.
Run false_alarms.py afterwards, which uses other seeds.
"""

from __future__ import annotations

import argparse
import json
import math

import numpy as np
from one_population import SHAPES, evidence_reported, for_each_table

from ldabcd.engine.evidence.calibration import LOG_TRIES, TABLE
from ldabcd.engine.evidence.verdict import FALSE_ALARM_LEVEL

# The lax allowances that the search runs with, as logarithms of a number of tries; none is set lower.
# The first three tests err on bent shapes and inside clusters rather than on these clouds, so start high.
# The z of a few replicas has heavier tails than a normal one, so that starts high too.
LAX = {"ball": 2.8, "winding": 4.3, "straight": 3.0, "saddle": -1.0, "replicas": 4.0}
# Each test's share of the false-alarm level: most goes to the two that real tables need most. Some is kept
# back, since a few hundred tables fix a rate only roughly.
SHARES = {"ball": 0.05, "winding": 0.05, "straight": 0.05, "saddle": 0.3, "replicas": 0.3}


def excesses(kind: str, seed: int) -> dict[str, float]:
    """For each test that raised an alarm: by how much its allowance could rise before it would not."""
    LOG_TRIES.update(LAX)
    found: dict[str, float] = {}
    for evidence in evidence_reported(kind, seed):
        excess = math.log(FALSE_ALARM_LEVEL / max(evidence.chance, 1e-300))
        found[evidence.test] = max(found.get(evidence.test, 0.0), excess)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--tables", type=int, default=4 * len(SHAPES), help="tables of each kind")
    seeds = range(parser.parse_args().tables)
    tables = [found for _, of_kind in for_each_table(excesses, seeds) for found in of_kind]
    allowances = {}
    for test, lax in LAX.items():
        excess = np.sort([found.get(test, 0.0) for found in tables])
        allowances[test] = round(lax + float(np.quantile(excess, 1 - SHARES[test] * FALSE_ALARM_LEVEL)), 1)
        print(f"{test:9} {allowances[test]:5}  alarms when lax: {np.count_nonzero(excess)} of {len(tables)}")
    TABLE.write_text(json.dumps(allowances, indent=2) + "\n", "utf-8")


if __name__ == "__main__":
    main()
