"""One cluster's quality as every page shows it: on the same rows, and to the digits that hold."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import streamlit as st

from ldabcd.analysis.describe.alternatives import pc_label
from ldabcd.analysis.landscape.surface import (
    Landscape,
    cluster_landscape,
    ranked_columns,
    sampling_error,
    score_text,
    scored_rows,
)
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import Choice
from ldabcd.data.wording import counted, listed
from ldabcd.plots.theme import shortened
from ldabcd.run.record import Run

_LONGEST_NAME = 40


@dataclass(frozen=True)
class Subject:
    run: Run
    choice: Choice

    @cached_property
    def landscape(self) -> Landscape:
        run, cluster = self.run, self.choice.cluster
        return cached(run, ("landscape", cluster), lambda: cluster_landscape(run, cluster, self._rows))

    @cached_property
    def ranked(self) -> list[int]:
        """The features, by relevance."""
        run, cluster = self.run, self.choice.cluster
        return cached(run, ("ranked", cluster), lambda: ranked_columns(run, cluster))

    @cached_property
    def labels(self) -> list[str]:
        """Column names short enough for a widget. Those that would then read alike get their numbers."""
        names = [shortened(name, _LONGEST_NAME) for name in self.run.feature_names]
        uses = Counter(names)
        return [name if uses[name] == 1 else f"{name} ({number})" for number, name in enumerate(names, 1)]

    @cached_property
    def pc_labels(self) -> list[str]:
        return [pc_label(pc.weights, self.labels) for pc in self.choice.cluster.pcs]

    def key(self, name: str) -> str:
        """A widget's key, so that each cluster of each run keeps its own choices."""
        return f"{name}_{visit().mark(self.run)}_{self.choice.position}"

    def names(self, columns: list[int]) -> str:
        return listed([md(self.run.feature_names[column], _LONGEST_NAME) for column in columns], 5)

    def text(self, score: float) -> str:
        return score_text(score, self._error)

    def score(self, weights: np.ndarray, measure: str) -> str:
        score = self.landscape.scores(weights[None]).cq(measure)[0]
        return "≈ " * self.landscape.estimated + self.text(score)

    def note_method(self, *more: str) -> None:
        n_scored, rows = self.landscape.n_scored, counted(len(self.run.table), "row")
        scored = f"all {rows}" if n_scored == len(self.run.table) else f"the same {n_scored:,} of the {rows}"
        method = f"Every value is computed on {scored}, at sharpness β = {self.run.settings.beta:g}."
        doubt = [f"Another sample would move them by about {max(self._error, 0.01):.2f}."]
        st.caption(" ".join([*more, method, *doubt * self.landscape.estimated]))

    @property
    def _rows(self) -> np.ndarray:
        return cached(self.run, "scored rows", lambda: scored_rows(self.run))

    @cached_property
    def _error(self) -> float:
        run, cluster = self.run, self.choice.cluster
        return cached(run, ("sampling error", cluster), lambda: sampling_error(run, cluster, self._rows))
