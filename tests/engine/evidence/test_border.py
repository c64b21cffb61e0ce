import numpy as np
import pytest
from sklearn.datasets import make_circles

from ldabcd.engine.evidence.border import BorderTest
from tests.engine.stages import normal_groups, seen, sides


def border(X, first, log_tries=0.0):
    return BorderTest(seen(X)[2], log_tries)(*sides(first))


@pytest.mark.parametrize("width", [2, 8])
@pytest.mark.parametrize(("apart", "kind"), [(0, "cut"), (3.6, "overlap"), (12, "gap")])
def test_the_kind_follows_the_distance_between_two_groups(width, apart, kind):
    X, _ = normal_groups(np.outer([0, apart], np.eye(width)[0]), 600)
    evidence = border(X, X[:, 0] < apart / 2).evidence
    assert (evidence.kind, evidence.strong) == (kind, kind != "cut")


def test_a_misplaced_border_is_redrawn_into_the_gap():
    X, labels = normal_groups([[0, 0], [10, 0]])
    found = border(X, X[:, 0] < 0.5)
    assert found.evidence.strong
    np.testing.assert_array_equal(found.first, np.flatnonzero(labels == 0))
    np.testing.assert_array_equal(found.second, np.flatnonzero(labels == 1))


def test_no_cut_of_a_cloud_stands_though_it_is_fitted_in_many_columns():
    for seed in range(10):
        X = np.random.default_rng(seed).normal(size=(60, 30))
        assert not border(X, X @ np.linalg.svd(X)[2][0] > 0).evidence.strong


def test_more_tries_make_the_same_border_likelier_by_chance():
    X, labels = normal_groups([[0, 0], [9, 0]])
    once, often = (border(X, labels == 0, log_tries).evidence for log_tries in (0, 3))
    assert np.log(often.chance / once.chance) == pytest.approx(3)


def test_rings_are_not_convex_and_have_a_winding_border():
    X, labels = make_circles(400, noise=0.04, factor=0.4, random_state=0)
    test = BorderTest(seen(X)[2], 0.0)
    evidence = test(*sides(labels == 0)).evidence
    assert (evidence.test, evidence.kind) == ("winding", "gap")
    assert not test.is_convex(np.flatnonzero(labels == 0))
    assert BorderTest(seen(normal_groups([[0, 0]], 200)[0])[2], 0.0).is_convex(np.arange(200))
