"""How a result's clusters cover the table, and each other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ldabcd.model.cluster import Result


@dataclass(frozen=True)
class Coverage:
    """Counts of rows. ``shared[i, j]`` lie in both cluster i and cluster j."""

    in_none: int
    in_several: int
    shared: np.ndarray


def coverage(result: Result) -> Coverage:
    memberships = result.memberships()
    counts = memberships.sum(axis=1)
    shared = np.array([memberships[cluster.members].sum(axis=0) for cluster in result.clusters], int)
    return Coverage(int((counts == 0).sum()), int((counts > 1).sum()), shared)
