import numpy as np
import pytest

from ldabcd.engine.evidence.unfolding import unfolded
from ldabcd.engine.evidence.valley import find_saddle
from tests.engine.stages import normal_groups, seen


def saddles(X):
    """The z at x = 0, on the straight line and along the paths."""
    view = seen(X)[2]
    signed, rows = X[view.rows, 0], np.arange(len(view.rows))
    return [find_saddle(along, 0.0, 0.9).z for along in (np.sort(signed), unfolded(view, rows, signed))]


@pytest.mark.parametrize("n_noise", [0, 150])
@pytest.mark.parametrize("seed", range(3))
def test_the_ends_of_an_even_arc_are_humps_on_a_line_only(seed, n_noise):
    rng = np.random.default_rng(seed)
    angle = rng.uniform(-2.4, 2.4, 1200)
    arc = np.column_stack([np.sin(angle), np.cos(angle)]) + rng.normal(0, 0.04, (1200, 2))
    straight, along_paths = saddles(np.vstack([arc, rng.uniform(-1.2, 1.2, (n_noise, 2))]))
    assert straight > 5 and along_paths < 2


@pytest.mark.parametrize("apart", [4, 30])
def test_two_blobs_keep_their_saddle_whether_or_not_an_edge_joins_them(apart):
    straight, along_paths = saddles(normal_groups([[-apart / 2, 0], [apart / 2, 0]], 400)[0])
    assert along_paths > 0.8 * straight > 3
