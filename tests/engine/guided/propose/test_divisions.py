import numpy as np
import pytest
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score

from ldabcd.engine.core.walk import Walker
from ldabcd.engine.guided.propose.divisions import counts_for, propose_divisions
from tests.engine.stages import SETTINGS, normal_groups, seen

MIXTURE, WALKER = 0, 1
both_kinds = pytest.mark.parametrize("agent", [MIXTURE, WALKER])
MOONS, MOON = make_moons(400, noise=0.04, random_state=0)


def proposed(view, agent, seed=0):
    return propose_divisions(view, agent, SETTINGS, np.random.default_rng(seed))


@both_kinds
@pytest.mark.parametrize("width", [3, 8])
def test_an_agent_places_every_row_at_every_count_and_finds_round_groups(agent, width):
    X, labels = normal_groups(10 * np.eye(3, width))
    view = seen(X)[2]
    divisions, counts = proposed(view, agent), counts_for(view)
    assert divisions.shape == (len(counts), 300) and divisions.min() == 0
    assert (divisions.max(axis=1) < counts).all()
    assert adjusted_rand_score(divisions[counts.index(3)], labels[view.rows]) == 1


def test_only_walks_follow_a_bent_shape():
    view = seen(MOONS)[2]
    by_mixture, by_walks = (adjusted_rand_score(proposed(view, a)[0], MOON[view.rows]) for a in (0, 1))
    assert by_mixture < 0.8 and by_walks == 1


@both_kinds
def test_the_seed_decides_an_agents_divisions(agent):
    view = seen(normal_groups([[0, 0, 0, 0]], 200)[0])[2]
    first, again, other = (proposed(view, agent, seed) for seed in (0, 0, 1))
    assert np.array_equal(first, again) and adjusted_rand_score(first[-1], other[-1]) < 0.8


def test_no_walk_crosses_a_gap_and_longer_walks_make_fewer_tiles():
    view = seen(MOONS)[2]
    walker = Walker(view.graph.affinity, view.pc, SETTINGS.tau_energy, np.random.default_rng(0))
    short, long = walker.cover(4, 400), walker.cover(40, 400)
    assert 2 < len(set(long)) < len(set(short)) and min(short.min(), long.min()) == 0
    assert not set(long[MOON[view.rows] == 0]) & set(long[MOON[view.rows] == 1])
