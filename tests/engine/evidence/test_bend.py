import numpy as np
import pytest

from ldabcd.engine.evidence.bend import piling
from ldabcd.engine.evidence.discriminant import discriminant
from ldabcd.engine.evidence.valley import find_saddle
from tests.engine.stages import normal_groups, seen, sides


def measured(X):
    """At x = 0: the piling, and the saddle's z without and with it."""
    view = seen(X)[2]
    low, high = sides(X[view.rows, 0] < 0)
    line = discriminant(view, rows := np.concatenate([low, high]), len(low))
    factor = piling(view, rows, line)
    return factor, *(find_saddle(line.ordered, 0.0, 0.9, allowed).z for allowed in (1.0, factor))


@pytest.mark.parametrize("width", [2, 6])
@pytest.mark.parametrize("half_angle", [2.0, 2.6, np.pi])
@pytest.mark.parametrize("seed", range(3))
def test_the_ends_of_an_even_arc_or_ring_are_humps_on_a_line_only(seed, half_angle, width):
    rng = np.random.default_rng(seed)
    angle = rng.uniform(-half_angle, half_angle, 2000)
    X = rng.normal(np.c_[np.sin(angle), np.cos(angle), np.zeros((2000, width - 2))], 0.08)
    _, straight, allowed = measured(X)
    assert straight > 4 and allowed < 1


@pytest.mark.parametrize("width", [2, 6])
@pytest.mark.parametrize("apart", [4, 30])
def test_two_blobs_keep_their_saddle_whether_they_touch_or_not(apart, width):
    factor, straight, allowed = measured(
        normal_groups(np.outer([-0.5, 0.5], apart * np.eye(width)[0]), 400)[0]
    )
    assert 1 <= factor < 1.1
    assert allowed > 0.85 * straight > 3


def test_two_tilted_groups_are_not_taken_for_the_ends_of_an_arc():
    X, _ = normal_groups(np.outer([-6, 6], np.eye(5)[0]), 25)
    X[:, 1] += 4 * (np.abs(X[:, 0]) - 6)
    assert measured(X)[0] < 1.2


def test_a_gap_in_an_arc_stays_a_valley():
    rng = np.random.default_rng(0)
    angle = rng.uniform(0.4, 2.2, 1000) * rng.choice([-1, 1], 1000)
    assert measured(rng.normal(np.c_[np.sin(angle), np.cos(angle), np.zeros((1000, 4))], 0.15))[2] > 6


def test_a_thin_bridge_between_two_blobs_is_no_bend():
    X, _ = normal_groups([[-3.5, 0], [3.5, 0]], 500)
    X[::20] = np.c_[np.linspace(-2.5, 2.5, 50), np.zeros(50)]
    assert measured(X)[2] > 3


@pytest.mark.parametrize("seed", range(3))
def test_the_turns_of_a_zigzag_are_no_groups_though_its_middle_lies_in_line(seed):
    rng = np.random.default_rng(seed)
    along = rng.uniform(-1, 1, 400)
    X = rng.normal(np.c_[0.4 * along + 0.6 * np.sin(np.pi * along / 1.4), np.sin(2 * np.pi * along)], 0.05)
    factor, straight, allowed = measured(X)
    assert factor > 1.3 and allowed < straight - 1
