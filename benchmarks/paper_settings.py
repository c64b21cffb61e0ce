"""Chooses the settings that the paper does not state, for each row of its purity table.

    python benchmarks/paper_settings.py [TABLE ...]

Lists them by how close they come to the paper's purity and count, on seeds that no report uses.
"""

from __future__ import annotations

import sys
from itertools import product

import pandas as pd

from ldabcd.experiments.purity import CASES, Case
from ldabcd.experiments.trial import Trial

SEEDS = range(100, 110)
# Around the highest β at which a table's walks still reach τ_CQ. At 0.9, Iris needs only the defaults.
GRIDS: dict[tuple[str, float], dict[str, tuple]] = {
    ("Wine", 0.9): {"beta": (3, 3.25), "tau_stop": (20, 60)},
    ("Breast Cancer", 0.9): {"beta": (1.8, 1.9), "theta": (0.35,)},
    ("Iris", 0.5): {"beta": (3, 3.5), "theta": (0.35,), "scaling": ("auto", "none")},
    ("E-Coli", 0.9): {"beta": (2, 2.1, 2.2), "theta": (0.15, 0.35), "tau_energy": (0.2, 2)},
}
# One meta-cluster too many or too few counts as this many points of purity.
POINTS_A_CLUSTER = 2


def closeness(case: Case) -> dict[str, float]:
    runs = pd.DataFrame([case.run(Trial(seed, None, 1, lambda: None)) for seed in SEEDS])
    purity, count = runs["walk_purity"].fillna(0).mean(), runs["count"].mean()
    miss = abs(purity - case.papers_purity) + POINTS_A_CLUSTER * abs(count - case.papers_count)
    return {"purity": purity, "count": count, "miss": miss}


def main() -> None:
    for case in CASES:
        grid = GRIDS.get((case.table, case.tau_cq))
        if grid and case.table in (sys.argv[1:] or [case.table]):
            tried = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
            table = pd.DataFrame([chosen | closeness(case._replace(chosen=chosen)) for chosen in tried])
            print(
                f"{case.table}, τ_CQ = {case.tau_cq}",
                table.sort_values("miss").round(2),
                sep="\n",
                flush=True,
            )


if __name__ == "__main__":
    main()
