"""How well known groups are recovered, with and without their count, beside scikit-learn's clusterers.

python benchmarks/quality.py [--seeds 1] [--resamples 3] [--only-files] [FILE.csv | FOLDER ...]

Scores are F1, with groups and clusters paired one to one. The last two columns need no labels: they are the
same F1 between the answer on all rows and that on a random 80% of them, so 1 means no change.
"""

from __future__ import annotations

import argparse

import numpy as np
import pandas as pd
from labelled import Labelled, add_files_argument, families
from peers import hdbscan, kmeans_by_silhouette, kmeans_told_k, paired_f1, print_row, untold_and_told

RESAMPLED_SHARE = 0.8
COLUMNS = (
    "ldabcd",
    "k-means by silhouette",
    "HDBSCAN",
    "ldabcd, told k",
    "k-means, told k",
    "ldabcd on resamples",
    "told k, on resamples",
)


def as_numbers(table: pd.DataFrame) -> np.ndarray:
    """For the peers: blanks at the mean, and a column for each category."""
    numbers = pd.get_dummies(table).astype(float)
    return numbers.fillna(numbers.mean()).fillna(0).to_numpy()


def steadiness(whole: np.ndarray, parts: list[tuple[np.ndarray, np.ndarray]]) -> float:
    """Over resamples (rows, answer). NaN if nothing is ever found: empty answers would agree for free."""
    scores = [paired_f1(whole[rows], part) for rows, part in parts if whole.size or part.size]
    return float(np.mean(scores)) if scores else np.nan


def standing(case: Labelled, seed: int, resamples: int) -> list[float]:
    """A figure for each of COLUMNS."""
    table, numbers, count = case.table, as_numbers(case.table), case.counts[0]
    answers = {k: untold_and_told(table, k, seed) for k in case.counts}
    rng, size = np.random.default_rng(seed), round(RESAMPLED_SHARE * len(table))
    samples = [np.sort(rng.permutation(len(table))[:size]) for _ in range(resamples)]
    again = [(rows, untold_and_told(table.iloc[rows], count, seed)) for rows in samples]
    return [
        case.score(answers[count][0]),
        *(case.score(peer(numbers, 0, seed)) for peer in (kmeans_by_silhouette, hdbscan)),
        max(case.score(told, k) for k, (_, told) in answers.items()),
        max(case.score(kmeans_told_k(numbers, k, seed), k) for k in case.counts),
        *(steadiness(answers[count][told], [(rows, both[told]) for rows, both in again]) for told in (0, 1)),
    ]


def print_mean(name: str, rows: list[list[float]]) -> list[float]:
    means = pd.DataFrame(rows).mean().tolist()
    print_row(name, *("–" if np.isnan(mean) else f"{mean:.2f}" for mean in means))
    return means


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_files_argument(parser)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--resamples", type=int, default=3, help="for each seed")
    args = parser.parse_args()
    for family, cases in families(args).items():
        print_row(f"{family} tables", *COLUMNS, header=True)
        rows = [
            print_mean(case.name, [standing(case, seed, args.resamples) for seed in range(args.seeds)])
            for case in cases
        ]
        print_mean("**Mean**", rows)
        print()


if __name__ == "__main__":
    main()
