import numpy as np
import pytest

from ldabcd.engine.evidence.neck import Necks
from tests.engine.stages import normal_groups, seen, sides


def is_broken(X, first):
    view = seen(X)[2]
    return Necks(view.graph).is_broken(*sides(first[view.rows]))


@pytest.mark.parametrize(("bridged", "expected"), [(False, True), (True, False)])
def test_a_bridge_at_full_density_undoes_a_gap_along_most_of_a_border(bridged, expected):
    X = np.random.default_rng(0).uniform(0, [5, 6], (1200, 2))
    X = X[(np.abs(X[:, 0] - 2.5) > 0.5) | (bridged & (X[:, 1] < 1.5))]
    assert is_broken(X, X[:, 0] < 2.5) == expected


@pytest.mark.parametrize(("apart", "expected"), [(0, False), (4.5, True)])
def test_touching_groups_thin_out_between_their_cores_and_one_group_does_not(apart, expected):
    X, _ = normal_groups([[0, 0], [apart, 0]], 300)
    view = seen(X)[2]
    assert Necks(view.graph).thins(*sides(X[view.rows, 0] < apart / 2)) == expected


def test_a_long_even_tooth_seldom_has_a_neck_and_a_broken_one_has():
    def necks(break_width):
        for seed in range(20):
            X = np.random.default_rng(seed).uniform(0, [8, 4], (2500, 2))
            X = X[(X[:, 0] < 3) | ((X[:, 0] > 3 + break_width) & (X[:, 1] < 0.5))]
            yield is_broken(X, X[:, 0] < 3)

    assert sum(necks(0)) <= 1 and sum(necks(0.35)) >= 19
