from types import SimpleNamespace

import numpy as np

from ldabcd.analysis.landscape.replay import make_replay, walk_story
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.core.walk import Walk
from ldabcd.parameters import Settings


def walked(rows, search="guided"):
    """A large table, a cluster of its first 100 rows, and a walk under the second column alone."""
    values = np.random.default_rng(0).normal(size=(20_000, 2))
    walk = Walk(np.array(rows), np.ones(len(rows)), np.ones(len(rows)), np.array([0.0, 1.0]))
    run = SimpleNamespace(space=VectorSpace.of(values), settings=Settings.of({"search": search}))
    run.table, run.feature_names, run.features = values, ("a", "b"), [0, 1]
    return run, SimpleNamespace(
        weights=np.ones(2),
        members=np.arange(100),
        size=100,
        walk=walk,
        tried_cq=np.ones(1),
        key=None,
        region=None,
    )


def test_thinning_keeps_the_walk_and_lays_it_out_under_its_own_weights():
    rows = np.random.default_rng(1).integers(20_000, size=500)
    run, cluster = walked(rows)
    replay = make_replay(run, cluster)
    assert len(replay.rows) < 2000
    assert np.array_equal(replay.rows[replay.path], rows)
    assert np.corrcoef(replay.points[replay.path, 0], run.space.values[rows, 1])[0, 1] > 0.9999
    assert np.corrcoef(replay.points[replay.path, 1], run.space.values[rows, 0])[0, 1] > 0.9999
    assert replay.axis_titles == ("b", "a (ignored)")
    assert replay.stops[[0, -1]].tolist() == [0, 499]


def test_the_story_counts_distinct_rows_and_those_in_the_cluster():
    story = walk_story(*walked([5, 6, 5, 700, 6]))
    assert "In 4 recorded steps it visits 3 rows, 2 of them among the cluster's 100" in story
    assert "grown" in story
    assert "grown" not in walk_story(*walked([500, 600]))
    assert "grown" not in walk_story(*walked([5, 6], "uniform"))
