"""How well the defaults recover known groups, beside scikit-learn's clusterers.

python benchmarks/quality.py [--seeds 5] [FILE.csv ...]

Further files need numeric columns and one named `label`.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from peers import METHODS, measure, print_row
from sklearn import datasets

from ldabcd import load_sample
from ldabcd.data.generators import hidden_groups, noisy_columns


def tables(files: list[Path]) -> Iterator[tuple[Any, ...]]:
    """Each table's name, rows and labels."""
    penguins = load_sample("penguins").dropna(subset="body_mass_g")
    yield "Penguins", penguins.filter(regex="_mm|_g").to_numpy(float), pd.factorize(penguins["species"])[0]
    yield "Iris", *datasets.load_iris(return_X_y=True)
    yield "Wine", *datasets.load_wine(return_X_y=True)
    yield "Breast cancer (diagnostic)", *datasets.load_breast_cancer(return_X_y=True)
    yield "Digits", *datasets.load_digits(return_X_y=True)
    yield "Two moons", *datasets.make_moons(500, noise=0.07, random_state=0)
    yield "Two rings", *datasets.make_circles(600, noise=0.05, factor=0.5, random_state=0)
    yield "Blobs of 900, 90 and 25 rows", *datasets.make_blobs([900, 90, 25], n_features=5, random_state=0)
    yield "Two blobs 2.5 σ apart", *datasets.make_blobs(400, centers=[[0, 0], [2.5, 0]], random_state=0)
    for name, design in {
        "The paper's noisy columns": noisy_columns(0),
        "6 groups hidden in 20 columns": hidden_groups(0, 1500, 20, 6, 0.2),
        "5 groups hidden in 100 columns": hidden_groups(0, 2000, 100, 5, 0.4),
    }.items():
        yield name, design.X, design.labels
    for path in files:
        table = pd.read_csv(path)
        yield path.stem, table.drop(columns="label").to_numpy(float), pd.factorize(table["label"])[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    print_row("Table", *METHODS, header=True)
    for name, X, labels in tables(args.files):
        print_row(name, *(f"{measure(method, X, labels, args.seeds)[0]:.2f}" for method in METHODS.values()))


if __name__ == "__main__":
    main()
