import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

from ldabcd.engine.points.mixture import fit_mixture, k_means
from tests.engine.stages import normal_groups


@pytest.mark.parametrize("count", [1, 3, 8])
def test_k_means_leaves_as_little_variance_as_scikit_learn(count):
    X, _ = normal_groups(4 * np.eye(5))
    labels, within = k_means(X, count, np.random.default_rng(0), starts=4)
    assert within < 1.03 * KMeans(count, n_init=4, random_state=0).fit(X).inertia_
    parts = [X[labels == label] for label in range(count)]
    assert within == pytest.approx(sum(len(part) * part.var(axis=0).sum() for part in parts), rel=0.01)


def test_k_means_keeps_equal_points_together_when_asked_for_too_many():
    labels, within = k_means(np.tile([[0.0], [1.0]], (10, 1)), 4, np.random.default_rng(0))
    assert adjusted_rand_score(labels, np.arange(20) % 2) == 1 and within == 0


def test_a_mixture_agrees_with_scikit_learn():
    X, truth = normal_groups([[0, 0], [5, 0], [2, 6]], [300, 200, 100])
    X[truth == 1] += 0.8 * X[truth == 1, :1] * [0, 1] - [0, 4]
    ours = fit_mixture(X, k_means(X, 3, np.random.default_rng(0))[0], np.zeros((2, 2)), 40)
    theirs = GaussianMixture(3, random_state=0).fit(X)
    assert adjusted_rand_score(ours.labels, theirs.predict(X)) > 0.97
    np.testing.assert_allclose(np.sort(ours.means, axis=0), np.sort(theirs.means_, axis=0), atol=0.1)


def test_labels_follow_from_the_whiteners_and_penalties():
    X, truth = normal_groups(3 * np.eye(3, 6))
    mixture = fit_mixture(X, truth, np.zeros((6, 6)), 10)
    offsets = np.einsum("kab,nkb->nka", mixture.whiteners, X[:, None] - mixture.means)
    np.testing.assert_array_equal((np.square(offsets).sum(2) + mixture.penalties).argmin(1), mixture.labels)
    np.testing.assert_array_equal(mixture.place(X), mixture.labels)


def test_the_floor_keeps_a_component_from_shrinking_onto_a_tied_value():
    X, labels = normal_groups([[0, 0], [9, 9]])
    X[labels == 0] = 0
    assert np.abs(fit_mixture(X, labels, 0.25 * np.eye(2), 10).whiteners).max() == pytest.approx(2, rel=0.05)


def test_components_of_categories_stay_with_their_groups():
    rng, labels = np.random.default_rng(0), np.arange(900) % 3
    X = rng.binomial(1, 0.1 + 0.5 * np.repeat(np.eye(3), 4, 1)[labels]).astype(float)
    start = k_means(X, 3, rng, starts=4)[0]
    settled = fit_mixture(X, start, 0.25 * np.eye(12), 40)
    assert adjusted_rand_score(settled.labels, labels) > adjusted_rand_score(start, labels) - 0.03
