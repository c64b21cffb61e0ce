import warnings

import numpy as np
import pytest

from ldabcd import LDABCD


@pytest.fixture(scope="session")
def fit():
    def fitted(X, **parameters):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "No cl")
            return LDABCD(**{"random_state": 0, "n_jobs": 1} | parameters).fit(X)

    return fitted


@pytest.fixture(scope="session")
def agreement():
    """The worst F1 of a true group with its best cluster; 0 unless there are as many clusters as groups."""

    def worst(model, groups):
        if isinstance(groups, np.ndarray):
            groups = [np.flatnonzero(groups == label) for label in np.unique(groups[groups >= 0])]
        if len(groups) != len(model.clusters_):
            return 0.0
        found = [cluster.members for cluster in model.clusters_]
        return min(max(2 * len(np.intersect1d(g, f)) / (len(g) + len(f)) for f in found) for g in groups)

    return worst
