"""What the number of agents and θ do to the answer.

python benchmarks/vote.py [--seeds 3] [--only-files] [FILE.csv | FOLDER ...]

Agreement is the F1 between the answers of two seeds on the same rows, averaged over all pairs of seeds. Two
empty answers are not counted, and an empty one agrees with no other. Groups are counted with the first seed.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import pandas as pd
from labelled import Labelled, add_files_argument, families
from peers import agreement, answers, print_figures, print_row

AGENTS = (2, 12, 36)
THETAS = (0.05, 0.15, 0.3, 0.5, 0.8)


def agreements(case: Labelled, seeds: int) -> list[float]:
    """For each of AGENTS: by default, then at the true count."""
    count = case.counts[0]
    runs = [[answers(case.table, [count], seed, n_agents=n) for seed in range(seeds)] for n in AGENTS]
    return [
        pd.Series(agreement(first[k], second[k]) for first, second in combinations(found, 2)).mean()
        for k in (None, count)
        for found in runs
    ]


def group_counts(case: Labelled) -> list[float]:
    return [case.counts[0], *(answers(case.table, [], 0, theta=theta)[None].shape[1] for theta in THETAS)]


def print_table(
    cases: list[Labelled], names: Sequence[str], measure: Callable[[Labelled], list[float]], decimals: int
) -> None:
    print_row(*names, header=True)
    rows = []
    for case in cases:
        rows.append(measure(case))
        print_figures(case.name, rows[-1], decimals)
    print_figures("**Mean**", pd.DataFrame(rows).mean(), decimals + 1)
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_files_argument(parser)
    parser.add_argument("--seeds", type=int, default=3, choices=range(2, 21), metavar="2 to 20")
    args = parser.parse_args()
    for family, cases in families(args).items():
        names = [f"{how}, {n} agents" for how in ("default", "told k") for n in AGENTS]
        print_table(
            cases, [f"Agreement on {family} tables", *names], partial(agreements, seeds=args.seeds), 2
        )
        names = [f"θ = {theta}" for theta in THETAS]
        print_table(cases, [f"Groups in {family} tables", "true", *names], group_counts, 0)


if __name__ == "__main__":
    main()
