import numpy as np
import pytest
from scipy.special import gammainc

from ldabcd.engine.guided.propose.ball import _fill_radius, _truncation, fit_ball
from tests.engine.stages import normal_groups, seen


def test_a_few_members_grow_into_the_whole_group_and_its_columns():
    rng = np.random.default_rng(0)
    X = rng.random((600, 10))
    X[:150, 2:6] = rng.normal(0.3, 0.02, (150, 4))
    sample = seen(X)[1]
    ball = fit_ball(sample, np.arange(20))
    assert np.count_nonzero(ball.members != (np.arange(600) < 150)) <= 2
    assert np.flatnonzero(ball.precision).tolist() == [2, 3, 4, 5]
    assert ball.evidence().kind == "gap" and not ball.is_slice(sample)


def test_a_table_less_its_few_odd_rows_is_no_ball():
    X, _ = normal_groups([[0, 0, 0]], 1000)
    X[:, 1:] = np.where(np.arange(1000)[:, None] < 20, np.abs(X[:, 1:]) + 3, X[:, 1:] / 50)
    assert fit_ball(seen(X)[1], np.arange(20, 60)) is None


def test_no_clump_of_one_cloud_becomes_a_ball_with_evidence():
    X, _ = normal_groups([[0, 0, 0]], 600)
    sample = seen(X)[1]
    for centre in X[:20]:
        ball = fit_ball(sample, np.argsort(np.square(X - centre).sum(axis=1))[:30])
        assert ball is None or not ball.evidence().strong


@pytest.mark.parametrize(("a", "x"), [(0.5, 1.0), (2.0, 4.5), (10.0, 16.0)])
def test_truncation_agrees_with_scipy(a, x):
    assert _truncation(a, x) == pytest.approx(gammainc(a, x) / gammainc(a + 1, x), rel=1e-4)


def test_a_radius_is_scaled_up_for_blanks_and_infinite_without_a_value():
    rows = np.array([[1, 2, 9], [1, np.nan, 9], [np.nan, np.nan, 9]], np.float32)
    radius = np.empty(3, np.float32)
    _fill_radius(rows.T.copy(), np.zeros(3), np.array([1.0, 3.0, 0.0]), radius)
    np.testing.assert_allclose(radius**2, [13, 4, np.inf], rtol=1e-5)


@pytest.mark.parametrize(("own_spread", "has_evidence"), [(0, False), (0.02, True)])
def test_rows_that_only_repeat_their_regions_figures_are_no_evidence(own_spread, has_evidence):
    rng, region = np.random.default_rng(0), np.arange(2000) % 25
    figures = rng.normal(size=(25, 3))[region] + own_spread * rng.normal(size=(2000, 3))
    sample = seen(np.column_stack([figures, rng.normal(size=(2000, 5))]))[1]
    balls = [fit_ball(sample, np.flatnonzero(region == one)[:30]) for one in range(10)]
    assert [bool(ball and ball.evidence().strong) for ball in balls] == [has_evidence] * 10
