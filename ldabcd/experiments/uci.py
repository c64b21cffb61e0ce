"""The four UCI tables of the purity experiment."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ldabcd.data.samples import SAMPLES, load_sample
from ldabcd.errors import InputError


@dataclass(frozen=True)
class UciTable:
    """A bundled sample. A user's own copy, with its numbers and then the class in each row, can stand in.

    ``csv`` has a header. ``original`` is UCI's own file: no header, and an identifier first.
    """

    sample: str
    csv: str = ""
    original: str = ""

    def own_copy(self, folder: Path | None) -> Path | None:
        paths = [folder / name for name in (self.csv, self.original)] if folder else []
        return next(filter(Path.is_file, paths), None)

    def load(self, folder: Path | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The complete rows, and their classes as codes."""
        table = load_sample(self.sample)
        values = table.drop(columns=list(table.attrs["roles"])).to_numpy(float)
        if path := self.own_copy(folder):
            return self._read(path, values.shape[1])
        return values, pd.factorize(table[SAMPLES[self.sample].label])[0]

    def _read(self, path: Path, n_features: int) -> tuple[np.ndarray, np.ndarray]:
        remedy = f"Use UCI's {self.original}, or a CSV with a header, {n_features} numbers and the class."
        try:
            if path.name == self.csv:
                table = pd.read_csv(path, na_values="?", index_col=False)
            else:
                table = pd.read_csv(path, sep=r"\s*,\s*|\s+", engine="python", header=None, na_values="?")
                table = table.iloc[:, 1:]
            table = table.dropna()
            values = table.iloc[:, :-1].to_numpy(float)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read {path.name}: {str(error).strip()}. {remedy}") from error
        if values.shape[1] != n_features or not len(values):
            raise InputError(
                f"{path.name} has {len(values)} complete rows of {values.shape[1]} numbers. {remedy}"
            )
        return values, pd.factorize(table.iloc[:, -1])[0]


TABLES = {
    "Wine": UciTable("wine"),
    "Breast Cancer": UciTable("breast_cancer", "breast_cancer_wisconsin.csv", "breast-cancer-wisconsin.data"),
    "Iris": UciTable("iris"),
    "E-Coli": UciTable("ecoli", "ecoli.csv", "ecoli.data"),
}
