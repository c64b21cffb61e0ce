"""What a worker needs to put rows into a run's clusters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data.prepare import Preparation
from ldabcd.engine.runners.blas import one_blas_thread
from ldabcd.engine.runners.runner import run_in_turn
from ldabcd.errors import InputError
from ldabcd.model.fitted import Fitted
from ldabcd.model.membership import memberships


@dataclass(frozen=True, eq=False)
class Assigner:
    """Unlike a result, it holds no row positions, so it is small enough to send to every worker."""

    preparation: Preparation
    regions: list[Any]
    leftover: bool
    by_name: bool

    @classmethod
    def of(cls, fitted: Fitted) -> Assigner:
        if fitted.preparation is None:
            raise InputError("A dissimilarity of your own cannot be used on a table in parts. Pass a list.")
        regions = [cluster.region for cluster in fitted.result.clusters]
        return cls(fitted.preparation, regions, fitted.parameters["assign_leftover"], fitted.named)

    def memberships(self, table: pd.DataFrame, place: str) -> np.ndarray:
        """Rows × clusters. ``place`` says where the rows are from, for an error on one of their cells."""
        if not len(table):
            return np.zeros((0, len(self.regions)), bool)
        try:
            space = self.preparation.space_by_name(table) if self.by_name else self.preparation.space(table)
        except InputError as error:
            raise InputError(f"{place}, counting rows from there: {error}") from error
        with one_blas_thread:
            return memberships(space, self.regions, run_in_turn, self.leftover)
