import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from ldabcd.engine.evidence.calibration import least_strong_z
from ldabcd.engine.evidence.replicas import _replicas, compare_with_replicas
from tests.engine.stages import normal_groups, seen


def compared(X):
    _, sample, view = seen(X)
    return compare_with_replicas(view, sample.owner)


def correlated(rng):
    return rng.normal(size=(600, 6)) + rng.normal(size=(600, 1))


def test_a_replica_keeps_each_columns_values_and_the_correlations():
    X = correlated(np.random.default_rng(0))
    X[:, :2] = X[:, :2] > 0
    X -= X.mean(axis=0)
    replica = next(_replicas(X, np.arange(6)))
    np.testing.assert_array_equal(np.sort(replica, axis=0), np.sort(X, axis=0))
    np.testing.assert_allclose(np.corrcoef(replica.T), np.corrcoef(X.T), atol=0.12)
    assert abs(np.corrcoef(replica[:, 3], X[:, 3])[0, 1]) < 0.15


def test_a_replica_gives_a_row_one_level_of_a_category():
    levels = np.eye(3)[np.random.default_rng(0).choice(3, 300, p=[0.6, 0.3, 0.1])]
    replica = next(_replicas(levels - levels.mean(axis=0), np.zeros(3, int)))
    assert set((replica > 0).sum(axis=1)) == {1}


def test_overlapping_groups_beat_their_replicas():
    X, labels = normal_groups(1.1 * np.kron(np.eye(3), np.ones(4)), 200)
    comparison = compared(X)
    assert comparison.z > least_strong_z("replicas") and len(comparison.waists) == 3
    assert adjusted_rand_score(comparison.labels, labels) > 0.6


@pytest.mark.parametrize("marginal", [np.positive, np.tanh, np.round, lambda X: np.exp(X / 3)])
def test_one_cloud_does_not_whatever_its_columns_shapes(marginal):
    comparison = compared(marginal(correlated(np.random.default_rng(0))))
    assert comparison is None or comparison.z < least_strong_z("replicas")
