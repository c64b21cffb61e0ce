import numpy as np
import pytest
from sklearn.decomposition import PCA

from ldabcd.analysis.projection import project, thinned, unpiled
from ldabcd.engine.core.space import VectorSpace


@pytest.mark.parametrize("n_columns", [6, 240])
def test_axes_variances_and_loadings_match_scikit_learn(n_columns):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 3)) * [9, 5, 3] @ rng.normal(size=(3, n_columns)) + rng.normal(
        size=(200, n_columns)
    )
    weights = rng.uniform(0.2, 1, n_columns) * (np.arange(n_columns) != 1)
    ours = project(VectorSpace.of(X), weights)
    pca = PCA(3, svd_solver="full")
    points = pca.fit_transform(X * np.sqrt(weights))
    np.testing.assert_allclose(np.abs(ours.points), np.abs(points), atol=1e-2)
    np.testing.assert_allclose(ours.explained, pca.explained_variance_ratio_, atol=1e-4)
    assert ours.loadings[4, 0] == pytest.approx(np.corrcoef(X[:, 4], ours.points[:, 0])[0, 1], abs=1e-4)
    assert not ours.loadings[1].any()


def test_one_column_gives_one_axis_and_a_spread():
    X = np.random.default_rng(0).normal(size=(50, 3))
    projection = project(VectorSpace.of(X), np.array([0, 1, 0]))
    assert (projection.n_axes, list(projection.explained)) == (1, [pytest.approx(1), 0, 0])
    np.testing.assert_allclose(projection.points[:, 0], X[:, 1] - X[:, 1].mean(), atol=1e-5)
    assert projection.points[:, 1].std() > 0.3


def test_thinning_keeps_proportions_and_loses_no_small_group():
    groups = np.repeat([-1, 0, 1, 2], [60_000, 30_000, 400, 12])
    rows = thinned(groups, 3000)
    counts = np.bincount(groups[rows] + 1)
    assert 2990 < len(set(rows)) == len(rows) <= 3000
    assert counts[3] == 12
    assert counts[2] >= 150
    assert 1.7 < counts[0] / counts[1] <= 2


def test_piles_of_equal_rows_are_spread_and_other_pictures_left_alone():
    X = np.random.default_rng(0).normal(size=(300, 3))
    distinct, piled = (project(VectorSpace.of(values)) for values in (X, X[np.arange(300) % 5]))
    assert unpiled(distinct) is distinct
    spread = unpiled(piled).points
    assert len(np.unique(spread, axis=0)) == 300
    assert np.abs(spread - piled.points).max() < 0.1 * np.ptp(piled.points)
