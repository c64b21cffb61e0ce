import numpy as np
import pytest

from ldabcd.engine.guided.background import is_background
from tests.engine.stages import seen


def passes_for_noise(rest, ball_centre):
    """Whether these rows do, beside a tight ball of 80."""
    ball = np.random.default_rng(9).normal(ball_centre, 0.15, (80, len(ball_centre)))
    sample = seen(np.concatenate([rest, ball]))[1]
    return is_background(sample, np.arange(sample.n_rows) < len(rest))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("centre", [[0, 0], [3.4, -3.4]])
def test_even_noise_is_background_wherever_the_ball_lies(seed, centre):
    assert passes_for_noise(np.random.default_rng(seed).uniform(-4, 4, (200, 2)), centre)


def test_no_chance_dip_among_many_columns_of_noise_counts():
    for seed in range(30):
        assert passes_for_noise(np.random.default_rng(seed).uniform(-4, 4, (300, 12)), [0] * 12)


@pytest.mark.parametrize("seed", range(3))
def test_four_corners_around_a_ball_are_not_though_shuffling_keeps_them(seed):
    rng = np.random.default_rng(seed)
    assert not passes_for_noise(rng.normal(rng.choice([-3, 3], (120, 2)), 0.8), [0, 0])


@pytest.mark.parametrize("seed", range(3))
def test_a_loose_group_that_stops_short_of_the_ball_is_not(seed):
    assert not passes_for_noise(np.random.default_rng(seed).uniform(-4, 4, (60, 2)), [-4.5, 4.5])


def test_noise_with_one_spike_in_a_column_has_no_valley():
    rng = np.random.default_rng(0)
    rest = rng.uniform(-4, 4, (300, 8))
    rest[:130, 0] = rng.normal(3, 0.1, 130)
    assert passes_for_noise(rest, [0] * 8)
