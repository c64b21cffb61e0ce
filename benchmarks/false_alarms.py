"""How often the default search reports a cluster in a table with one population.

python benchmarks/false_alarms.py [--tables 27] [--first-seed 1000]
"""

from __future__ import annotations

import argparse

from one_population import KINDS, SHAPES, evidence_reported, for_each_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=3 * len(SHAPES), help="tables of each kind")
    parser.add_argument("--first-seed", type=int, default=1000, help="the calibration uses seeds from 0")
    args = parser.parse_args()
    total, worst = 0, (0, "")
    for kind, reports in for_each_table(
        evidence_reported, range(args.first_seed, args.first_seed + args.tables)
    ):
        alarms = [min(found, key=lambda evidence: evidence.chance).test for found in reports if found]
        total, worst = total + len(alarms), max(worst, (len(alarms), kind))
        print(f"{kind:24} {len(alarms)} of {args.tables}", *alarms, flush=True)
    print(f"{'all':24} {total} of {args.tables * len(KINDS)} ({total / args.tables / len(KINDS):.1%})")
    print(f"{'worst kind':24} {worst[0]} of {args.tables}: {worst[1]}")


if __name__ == "__main__":
    main()
