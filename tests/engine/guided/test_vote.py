import numpy as np
from scipy.spatial.distance import cdist

from ldabcd.engine.guided.vote import Ballots

THIRDS = np.repeat([0, 1, 2], 10)
FIRST_TWO, LAST_TWO = THIRDS // 2, np.minimum(THIRDS, 1)


def ballots(*agents):
    return Ballots([np.array(divisions, np.int8) for divisions in agents])


def test_rows_are_as_far_apart_as_the_share_of_divisions_that_part_them_and_coarse_ones_count_more():
    divisions = np.array([THIRDS, 2 - THIRDS, FIRST_TWO, FIRST_TWO * 0, np.arange(30) % 2])
    places = ballots(divisions, divisions).places(np.random.default_rng(0))
    parted = np.average(divisions[:, :, None] != divisions[:, None], 0, np.array([3, 3, 2, 1, 2]) ** -0.5)
    np.testing.assert_allclose(cdist(places, places, "sqeuclidean"), parted, atol=1e-4)


def test_votes_count_each_agent_once_however_many_of_its_divisions_have_the_group():
    vote = ballots([THIRDS, LAST_TWO], [FIRST_TWO, LAST_TWO], [FIRST_TWO, FIRST_TWO], [LAST_TWO, LAST_TWO])
    assert [vote.votes(np.flatnonzero(part == THIRDS), 0.1) for part in range(3)] == [0.75, 0.25, 0.75]


def test_a_part_counts_if_it_is_within_theta():
    vote, most = ballots([THIRDS]), np.arange(8)  # 2 of the 8 + 10 rows differ
    assert (vote.votes(most, 0.11), vote.votes(most, 0.12)) == (0, 1)


def test_parts_may_be_joined_into_a_group_only_if_asked_and_only_whole():
    vote, ends = ballots([THIRDS], [FIRST_TWO]), np.flatnonzero(THIRDS != 1)
    assert not vote.finders(ends, 0.1).any()
    assert vote.finders(ends, 0.1, joined=True).tolist() == [True, False]
