"""Tables with known groups: those that the project or scikit-learn ships, generated ones, and files."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from peers import Answers, matched_f1
from sklearn import datasets

from ldabcd import load_sample
from ldabcd.data.generators import hidden_groups, noisy_columns


@dataclass(frozen=True)
class Labelled:
    """Each of ``references`` labels the rows from 0, with −1 for a row in no group.

    With ``has_noise`` such rows are known to be noise, and a cluster that takes them loses. Otherwise their
    group is unknown, and they are not scored.
    """

    name: str
    table: pd.DataFrame
    references: list[np.ndarray]
    has_noise: bool = False

    @property
    def counts(self) -> list[int]:
        return sorted({int(labels.max()) + 1 for labels in self.references})

    def score(self, found: np.ndarray, count: int | None = None) -> float:
        """The F1 of rows × clusters against the reference that suits them best, of those with this count."""
        return max(
            matched_f1(labels, found & ((labels >= 0) | self.has_noise)[:, None])
            for labels in self.references
            if count in (None, labels.max() + 1)
        )

    def told_score(self, found: Answers) -> float:
        return max(self.score(found[count], count) for count in self.counts)


def add_files_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        help="further tables: .csv or .csv.gz files, or folders of them. Columns whose names start with "
        "'label' are alternative references, and the best counts. A blank or negative label is not scored",
    )
    parser.add_argument("--only-files", action="store_true", help="leave out the built-in tables")


def families(args: argparse.Namespace) -> dict[str, list[Labelled]]:
    """The tables by family: real, generated, and the given files by their folder."""
    found = {} if args.only_files else {"Real": list(_real()), "Generated": list(_generated())}
    for given in args.files:
        paths = sorted([*given.glob("*.csv"), *given.glob("*.csv.gz")]) if given.is_dir() else [given]
        if not paths or not given.exists():
            raise SystemExit(f"There is no .csv or .csv.gz file at {given}.")
        for path in paths:
            found.setdefault(f"{path.resolve().parent.name}/", []).append(_read(path))
    if not found:
        raise SystemExit("With --only-files, name a file or a folder.")
    return found


def _of(name: str, X: Any, labels: np.ndarray, has_noise: bool = False) -> Labelled:
    return Labelled(name, pd.DataFrame(X).rename(columns=str), [labels], has_noise)


def _real() -> Iterator[Labelled]:
    penguins = load_sample("penguins").dropna(subset="body_mass_g")
    yield _of("Penguins", penguins.filter(regex="_mm|_g"), pd.factorize(penguins["species"])[0])
    yield _of("Iris", *datasets.load_iris(return_X_y=True))
    yield _of("Wine", *datasets.load_wine(return_X_y=True))
    yield _of("Breast cancer (diagnostic)", *datasets.load_breast_cancer(return_X_y=True))
    yield _of("Digits", *datasets.load_digits(return_X_y=True))


def _generated() -> Iterator[Labelled]:
    yield _of("Two moons", *datasets.make_moons(500, noise=0.07, random_state=0))
    yield _of("Two rings", *datasets.make_circles(600, noise=0.05, factor=0.5, random_state=0))
    yield _of(
        "Blobs of 900, 90 and 25 rows", *datasets.make_blobs([900, 90, 25], n_features=5, random_state=0)
    )
    yield _of("Two blobs 2.5 σ apart", *datasets.make_blobs(400, centers=[[0, 0], [2.5, 0]], random_state=0))
    rng, labels = np.random.default_rng(0), np.arange(600) % 3
    yield _of(
        "Three kinds of basket", rng.binomial(1, 0.1 + 0.35 * np.repeat(np.eye(3), 10, 1)[labels]), labels
    )
    x, y = rng.uniform(0, [12, 18], (6000, 2)).T
    left, right = (x < 2) | (x < 9) & (y % 6 < 1.5), (x > 10) | (x > 3) & ((y + 3) % 6 < 1.5)
    yield _of(
        "Two interlocking combs", np.column_stack([x, y])[left | right], right[left | right].astype(int)
    )
    for name, design in {
        "The paper's noisy columns": noisy_columns(0),
        "6 groups hidden in 20 columns": hidden_groups(0, 1500, 20, 6, 0.2),
        "5 groups hidden in 100 columns": hidden_groups(0, 2000, 100, 5, 0.4),
    }.items():
        yield _of(name, design.X, design.labels, has_noise=True)


def _read(path: Path) -> Labelled:
    table = pd.read_csv(path)
    if not (names := [name for name in table if name.startswith("label")]):
        raise SystemExit(
            f"{path} has no column whose name starts with 'label'. Rename the one with the groups."
        )
    references = [
        pd.factorize(table[name].mask(pd.to_numeric(table[name], errors="coerce") < 0))[0] for name in names
    ]
    return Labelled(path.name.removesuffix(".gz").removesuffix(".csv"), table.drop(columns=names), references)
