import numpy as np
import pytest
from sklearn.datasets import make_circles

from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.points.sample import Sample
from ldabcd.engine.points.view import View
from tests.engine.stages import normal_groups, seen, sides


def border(X, first, theta=0.15):
    view = seen(X)[2]
    return BorderTest(view, theta)(*sides(first[view.rows]))


@pytest.mark.parametrize("width", [2, 8])
@pytest.mark.parametrize(("apart", "kind"), [(0, "cut"), (3.6, "overlap"), (12, "gap")])
def test_the_kind_follows_the_distance_between_two_groups(width, apart, kind):
    X, _ = normal_groups(np.outer([0, apart], np.eye(width)[0]), 600)
    evidence = border(X, X[:, 0] < apart / 2)
    assert (evidence.kind, evidence.strong) == (kind, kind != "cut")


@pytest.mark.parametrize(("apart", "stands"), [(3.6, False), (12, True)])
def test_where_the_path_must_break_an_overlap_is_no_border(apart, stands):
    X, labels = normal_groups([[0, 0], [apart, 0]], 600)
    view = seen(X)[2]
    test, groups = BorderTest(view, 0.15), sides(labels[view.rows] == 0)
    assert test(*groups).strong and test(*groups, must_break=True).strong == stands


def test_a_misplaced_border_is_redrawn_into_the_gap():
    X, _ = normal_groups([[0, 0], [10, 0]])
    evidence = border(X, X[:, 0] < 0.5)
    assert (evidence.kind, evidence.observed, evidence.tested) == ("gap", 0, 200)


def test_a_wide_theta_refuses_an_overlap_and_keeps_a_gap():
    for apart, stands in [(3.6, False), (12, True)]:
        X, labels = normal_groups([[0, 0], [apart, 0]], 600)
        assert border(X, labels == 0, theta=0.8).strong == stands


def test_no_cut_of_a_cloud_stands_though_it_is_fitted_in_many_columns():
    for seed in range(10):
        X = np.random.default_rng(seed).normal(size=(60, 30))
        assert not border(X, X @ np.linalg.svd(X)[2][0] > 0).strong


def test_the_same_border_counts_for_less_in_a_larger_table():
    X, labels = normal_groups([[0, 0], [9, 0], [40, 0]], [100, 100, 1400])

    def score(rows):
        view = seen(X[rows])[2]
        return BorderTest(view, 0.15)(*(np.flatnonzero(labels[rows][view.rows] == k) for k in (0, 1)))

    alone, among = score(labels < 2), score(labels < 3)
    allowances = [evidence.z**2 / 2 - evidence.score for evidence in (alone, among)]
    assert allowances[1] - allowances[0] == pytest.approx(np.log(1600 / 200))


def test_rings_are_not_convex_and_have_a_winding_border():
    X, labels = make_circles(400, noise=0.04, factor=0.4, random_state=0)
    view = seen(X)[2]
    test, (outer, inner) = BorderTest(view, 0.15), sides(labels[view.rows] == 0)
    evidence = test(outer, inner)
    assert (evidence.test, evidence.kind) == ("winding", "gap")
    assert not test.is_convex(outer)
    assert BorderTest(seen(normal_groups([[0, 0]], 200)[0])[2], 0.15).is_convex(np.arange(200))


def test_a_border_among_ratings_does_not_depend_on_the_draw_of_the_dither():
    X, labels = normal_groups(np.outer([0, 1.8], np.ones(4)), 200)
    space = VectorSpace.of(X.round())

    def z(seed):
        sample = Sample.of(space, seed)
        view = View.of(sample, np.arange(len(X)), sample.salience, 2.0)
        return BorderTest(view, 0.15)(*sides(labels[view.rows] == 0)).z

    found = [z(seed) for seed in range(8)]
    assert min(found) > 2
    assert np.ptp(found) < 0.3


@pytest.mark.parametrize("seed", range(5))
def test_an_arc_with_one_mode_shows_no_dip_between_its_ends(seed):
    rng = np.random.default_rng(seed)
    trait = rng.normal(size=1000)
    X = np.cos(trait[:, None] + np.arange(8) * np.pi / 4) + rng.normal(0, 0.2, (1000, 8))
    assert border(X, trait < 0).z < 0


@pytest.mark.parametrize("seed", range(5))
def test_an_even_arc_in_many_columns_shows_no_dip_though_its_ends_pile_up_on_a_line(seed):
    rng = np.random.default_rng(seed)
    angles = rng.uniform(-2, 2, 3000)
    X = rng.normal(np.c_[np.sin(angles), np.cos(angles), np.zeros((3000, 4))], 0.2)
    assert np.mean(np.abs(X[:, 0]) < 0.2) < 0.7 * np.mean(np.abs(X[:, 0] - 0.8) < 0.2)
    assert not border(X, angles < 0).strong
