import numpy as np
import pytest

from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.region import fit_region


def two_sides(n, seed):
    rng = np.random.default_rng(seed)
    members = rng.random(n) < 0.4
    return VectorSpace.of(rng.normal(size=(n, 10)) + 1.6 * members[:, None]), members


@pytest.mark.parametrize("n", [30, 1500])
def test_a_region_gives_back_the_members_of_a_small_table(n):
    space, members = two_sides(n, 0)
    assert np.array_equal(fit_region(space, members, np.ones(10)).contains(space), members)


def test_a_large_table_is_condensed_and_still_places_new_rows():
    region = fit_region(*two_sides(20_000, 0), np.ones(10))
    space, members = two_sides(2000, 1)
    assert region.exemplars.n_rows < 100
    assert np.mean(region.contains(space) == members) > 0.98


def test_rows_that_the_pc_cannot_tell_apart_go_with_their_majority():
    space = VectorSpace.of(np.array([[0, 1], [0, 2], [0, 3], [1, 4], [1, 5], [1, 6]]))
    region = fit_region(space, np.array([1, 1, 0, 1, 0, 0], bool), np.array([1.0, 0.0]))
    assert region.contains(space).tolist() == [True] * 3 + [False] * 3
