import numpy as np
import pytest

from ldabcd.engine.evidence.calibration import evidence_of
from ldabcd.engine.evidence.replicas import _by_columns, _by_components, z_against_replicas
from ldabcd.engine.evidence.valley import Valley
from tests.engine.stages import normal_groups, seen


def beats_its_replicas(X):
    return evidence_of("replicas", Valley(z_against_replicas(seen(X)[2], np.random.default_rng(0))), 0).strong


def correlated(rng):
    return rng.normal(size=(600, 6)) + rng.normal(size=(600, 1))


def test_a_replica_keeps_each_columns_values_and_the_correlations():
    X = correlated(np.random.default_rng(0))
    X[:, :2] = X[:, :2] > 0
    X -= X.mean(axis=0)
    replica = next(_by_columns(X, np.arange(6), np.random.default_rng(1)))
    np.testing.assert_array_equal(np.sort(replica, axis=0), np.sort(X, axis=0))
    np.testing.assert_allclose(np.corrcoef(replica.T), np.corrcoef(X.T), atol=0.12)
    assert abs(np.corrcoef(replica[:, 3], X[:, 3])[0, 1]) < 0.15


def test_a_replica_gives_a_row_one_level_of_a_category():
    levels = np.eye(3)[np.random.default_rng(0).choice(3, 300, p=[0.6, 0.3, 0.1])]
    replica = next(_by_columns(levels - levels.mean(axis=0), np.zeros(3, int), np.random.default_rng(1)))
    assert set((replica > 0).sum(axis=1)) == {1}


def test_a_replica_by_components_keeps_a_turned_box():
    rng, turn = np.random.default_rng(0), np.array([[0.8, 0.6], [-0.6, 0.8]])
    box = rng.uniform([-3, -1], [3, 1], (1000, 2))
    replica = next(_by_components(box @ turn, rng)) @ turn.T
    np.testing.assert_allclose(np.abs(replica).max(axis=0), [3, 1], rtol=0.12)
    assert abs(np.corrcoef(replica[:, 0], box[:, 0])[0, 1]) < 0.15


def test_overlapping_groups_beat_their_replicas():
    assert beats_its_replicas(normal_groups(1.1 * np.kron(np.eye(3), np.ones(4)), 200)[0])


@pytest.mark.parametrize("marginal", [np.positive, np.tanh, np.round, lambda X: np.exp(X / 3)])
def test_one_cloud_does_not_whatever_its_columns_shapes(marginal):
    assert not beats_its_replicas(marginal(correlated(np.random.default_rng(0))))


def test_a_replica_by_components_keeps_the_corner_of_a_mildly_skewed_cloud():
    """These sources have a normal distribution's tails, so only their skew shows their axes."""
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    for seed in range(5):
        rng = np.random.default_rng(seed)
        sources = rng.beta(1, 3, (1000, 2)) - 0.25
        replica = next(_by_components(sources @ turn, rng)) @ turn.T
        assert (replica.min(axis=0) - replica.mean(axis=0) > -0.33).all()
