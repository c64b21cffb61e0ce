"""How well known groups are recovered, with and without their count, beside scikit-learn's clusterers.

python benchmarks/quality.py [--seeds 1] [--resamples 0] [--only-files] [FILE.csv | FOLDER ...]

Scores are F1, with groups and clusters paired one to one. The columns on resamples need no labels: they are
the same F1 between the answer on all rows and that on a random 80% of them with another seed.
"""

from __future__ import annotations

import argparse

import numpy as np
import pandas as pd
from labelled import Labelled, add_files_argument, families
from peers import agreement, answers, hdbscan, kmeans_by_silhouette, kmeans_told_k, print_figures, print_row

RESAMPLED_SHARE = 0.8
TIE = 0.02  # a smaller difference on one table is neither a win nor a loss
RIVALS = {"default": "k-means by silhouette", "auto": "k-means by silhouette", "told k": "k-means, told k"}


def as_numbers(table: pd.DataFrame) -> np.ndarray:
    """For the peers: blanks at the mean, and a column for each category."""
    numbers = pd.get_dummies(table).astype(float)
    return numbers.fillna(numbers.mean()).fillna(0).to_numpy()


def standing(case: Labelled, seed: int, resamples: int) -> pd.Series:
    table, numbers, count = case.table, as_numbers(case.table), case.counts[0]
    found = answers(table, ["auto", *case.counts], seed)
    figures = {
        "default": case.score(found[None]),
        "auto": case.score(found["auto"]),
        "k-means by silhouette": case.score(kmeans_by_silhouette(numbers, 0, seed)),
        "HDBSCAN": case.score(hdbscan(numbers, 0, seed)),
        "told k": case.told_score(found),
        "k-means, told k": case.told_score({k: kmeans_told_k(numbers, k, seed) for k in case.counts}),
    }
    rng, size, again = np.random.default_rng(seed), round(RESAMPLED_SHARE * len(table)), []
    for other_seed in range(seed + 1, seed + 1 + resamples):
        rows = np.sort(rng.permutation(len(table))[:size])
        part = answers(table.iloc[rows], [count], other_seed)
        again.append([agreement(found[k][rows], part[k]) for k in (None, count)])
    if again:
        figures.update(pd.DataFrame(again, columns=["default on resamples", "told k on resamples"]).mean())
    return pd.Series(figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_files_argument(parser)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--resamples", type=int, default=0, help="for each seed; each takes a further search")
    args = parser.parse_args()
    for family, cases in families(args).items():
        rows: list[pd.Series] = []
        for case in cases:
            row = pd.DataFrame(standing(case, seed, args.resamples) for seed in range(args.seeds)).mean()
            if not rows:
                print_row(f"{family} tables", *row.index, header=True)
            print_figures(case.name, row)
            rows.append(row)
        scores = pd.DataFrame(rows)
        print_figures("**Mean**", scores.mean(), decimals=3)
        print()
        for ours, theirs in RIVALS.items():
            lead = scores[ours] - scores[theirs]
            print(
                f"- {ours} against {theirs}: better on {(lead > TIE).sum()} of {len(lead)} tables, and worse "
                f"on {(lead < -TIE).sum()}, by more than {TIE}."
            )
        print()


if __name__ == "__main__":
    main()
