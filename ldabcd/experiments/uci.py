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
    """A bundled sample, or a file with ``n_features`` numbers and then the class in each row.

    ``csv`` has a header. ``original`` is UCI's own file: no header, and an identifier first.
    """

    sample: str = ""
    csv: str = ""
    original: str = ""
    n_features: int = 0

    def load(self, folder: Path | None) -> tuple[np.ndarray, np.ndarray] | None:
        """The complete rows and their classes as codes; None if the folder has neither file."""
        if self.sample:
            sample, table = SAMPLES[self.sample], load_sample(self.sample)
            return table[list(sample.features)].to_numpy(float), pd.factorize(table[sample.label])[0]
        for name in (self.csv, self.original):
            if folder is not None and (folder / name).is_file():
                return self._read(folder / name)
        return None

    def _read(self, path: Path) -> tuple[np.ndarray, np.ndarray]:
        remedy = (
            f"Use UCI's {self.original}, or a CSV with a header, {self.n_features} numbers and the class."
        )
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
        if values.shape[1] != self.n_features or not len(values):
            raise InputError(
                f"{path.name} has {len(values)} complete rows of {values.shape[1]} numbers. {remedy}"
            )
        return values, pd.factorize(table.iloc[:, -1])[0]


TABLES = {
    "Wine": UciTable(sample="wine"),
    "Breast Cancer": UciTable("", "breast_cancer_wisconsin.csv", "breast-cancer-wisconsin.data", 9),
    "Iris": UciTable(sample="iris"),
    "E-Coli": UciTable("", "ecoli.csv", "ecoli.data", 7),
}
