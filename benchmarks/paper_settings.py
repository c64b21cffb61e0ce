"""Chooses the settings that the paper does not state, for each row of its purity table.

    python benchmarks/paper_settings.py [TABLE ...]

Prints the settings that come closest to the paper's purity and count. The seeds are ones that no report uses.
"""

from __future__ import annotations

import sys
from itertools import product

import pandas as pd

from ldabcd.experiments.purity import CASES, Case
from ldabcd.experiments.trial import Trial

SEEDS = range(100, 110)
# Around the highest β at which each table's walks still reach τ_CQ.
BETAS = {"Wine": (3, 3.25), "Breast Cancer": (1.8, 1.9, 2), "Iris": (2.5, 3, 3.5), "E-Coli": (2, 2.1, 2.2)}
OTHERS = {"theta": (0.15, 0.35), "scaling": ("auto", "none"), "tau_energy": (0.2, 2)}
# One meta-cluster too many or too few counts as this many points of purity.
POINTS_A_CLUSTER = 2


def closeness(case: Case) -> dict[str, float]:
    runs = pd.DataFrame([case.run(Trial(seed, None, 1, lambda: None)) for seed in SEEDS])
    purity, count = runs["walk_purity"].fillna(0).mean(), runs["count"].mean()
    miss = abs(purity - case.papers_purity) + POINTS_A_CLUSTER * abs(count - case.papers_count)
    return {"purity": purity, "count": count, "miss": miss}


def main() -> None:
    for case in CASES:
        if case.table in (sys.argv[1:] or BETAS):
            grid = {"beta": BETAS[case.table]} | OTHERS
            tried = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
            table = pd.DataFrame([chosen | closeness(case._replace(chosen=chosen)) for chosen in tried])
            print(
                f"{case.table}, τ_CQ = {case.tau_cq}",
                table.nsmallest(5, "miss").round(2),
                sep="\n",
                flush=True,
            )


if __name__ == "__main__":
    main()
