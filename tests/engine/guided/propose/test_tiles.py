from dataclasses import replace

import numpy as np
from sklearn.datasets import make_moons

from ldabcd.engine.guided.propose.tiles import walk_tiles
from tests.engine.stages import SETTINGS, seen

X, MOON = make_moons(400, noise=0.04, random_state=0)


def test_tiles_cover_every_row_and_none_crosses_a_gap():
    labels = walk_tiles(seen(X)[2], SETTINGS).labels
    assert labels.shape == (400,) and len(set(labels)) > 10
    assert not set(labels[MOON == 0]) & set(labels[MOON == 1])


def test_a_groups_walk_stays_in_the_group():
    tiles = walk_tiles(seen(X)[2], SETTINGS)
    for moon in (0, 1):
        visited = tiles.walk_in(np.flatnonzero(moon == MOON)).visited()
        assert len(visited) > 1 and set(MOON[visited]) == {moon}


def test_longer_walks_make_fewer_tiles():
    short, long = (walk_tiles(seen(X)[2], replace(SETTINGS, walk_size=size)).labels for size in (4, 40))
    assert len(set(long)) < len(set(short))
