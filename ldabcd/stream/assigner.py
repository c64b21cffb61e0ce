"""What a worker needs to put rows into a run's clusters."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ldabcd.data.prepare import Preparation
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.runners.blas import one_blas_thread
from ldabcd.errors import InputError
from ldabcd.model.fitted import Fitted
from ldabcd.model.scoring.scorer import Scorer


@dataclass(frozen=True, eq=False)
class Assigner:
    """Unlike a result, it holds no rows, so it is small enough to send to every worker."""

    preparation: Preparation
    scorer: Scorer
    by_name: bool

    @classmethod
    def of(cls, fitted: Fitted) -> Assigner:
        if fitted.preparation is None or fitted.scorer is None:
            raise InputError("A dissimilarity of your own cannot be used on a table in parts. Pass a list.")
        return cls(fitted.preparation, replace(fitted.scorer, source=fitted.scorer.density), fitted.named)

    def space(self, table: pd.DataFrame, place: str) -> VectorSpace:
        """``place`` says where the rows are from, for an error on one of their cells."""
        try:
            return self.preparation.space_by_name(table) if self.by_name else self.preparation.space(table)
        except InputError as error:
            raise InputError(f"{place}, counting rows from there: {error}") from error

    def memberships(self, table: pd.DataFrame, place: str) -> np.ndarray:
        """Rows × clusters."""
        if not len(table):
            return np.zeros((0, len(self.scorer.regions)), bool)
        with one_blas_thread:
            return self.scorer.memberships(self.space(table, place))
