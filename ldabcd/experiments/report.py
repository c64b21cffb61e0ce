"""What an experiment returns: plain tables, curves, surfaces and sentences."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.experiments.cells import as_text


@dataclass(frozen=True, eq=False)
class Table:
    """``cells`` holds names and figures, with None where there is none. ``text`` is ready to show."""

    title: str
    cells: pd.DataFrame

    @classmethod
    def of(cls, title: str, rows: list[Any], columns: list[str] | None = None) -> Table:
        return cls(title, pd.DataFrame(rows, columns=columns, dtype=object))

    @property
    def text(self) -> pd.DataFrame:
        return self.cells.map(as_text)


@dataclass(frozen=True, eq=False)
class Curve:
    """Mean CQ by PCs tried: its mean and standard deviation over seeds; NaN before the first cluster."""

    name: str
    x: np.ndarray
    mean: np.ndarray
    spread: np.ndarray


@dataclass(frozen=True, eq=False)
class Surface:
    """CQ over two weights, averaged over seeds. ``cq1[i, j]`` is at w₁ = ``steps[j]``, w₂ = ``steps[i]``."""

    name: str
    steps: np.ndarray
    cq1: np.ndarray
    cq2: np.ndarray


@dataclass(frozen=True, eq=False)
class Report:
    """One experiment over ``n_seeds`` finished seeds. ``notes`` say what was skipped or cut short."""

    title: str = ""
    settings: str = ""
    n_seeds: int = 0
    stopped: bool = False
    tables: tuple[Table, ...] = ()
    curves: tuple[Curve, ...] = ()
    surfaces: tuple[Surface, ...] = ()
    findings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def markdown(self) -> str:
        """Text that reads well on a terminal and as Markdown."""
        seeds = {0: "", 1: " Seed 0."}.get(self.n_seeds, f" Seeds 0 to {self.n_seeds - 1}.")
        parts = [f"### {self.title}", self.settings + seeds]
        for table in self.tables:
            parts += [f"{table.title}:", _aligned(table.text)]
        if self.findings or self.notes:
            parts.append("\n".join(f"- {sentence}" for sentence in (*self.findings, *self.notes)))
        return "\n\n".join(parts)

    def as_dict(self) -> dict[str, Any]:
        """The report in types that JSON has, with None for NaN."""
        return vars(self) | {
            "tables": [{"title": t.title, "rows": t.text.to_dict("records")} for t in self.tables],
            "curves": [_plain(curve) for curve in self.curves],
            "surfaces": [_plain(surface) for surface in self.surfaces],
        }


def _plain(part: Curve | Surface) -> dict[str, Any]:
    return {
        name: value if isinstance(value, str) else np.ma.masked_invalid(value).tolist()
        for name, value in vars(part).items()
    }


def _aligned(frame: pd.DataFrame) -> str:
    rows = [list(frame.columns), *frame.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)
