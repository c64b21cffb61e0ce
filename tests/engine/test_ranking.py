"""The order in which a cluster's equivalent PCs are listed, and how well each recovers it."""

import numpy as np
import pytest

from ldabcd.data.generators import equivalent_columns
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.equivalents import Recovery, ranking

DESIGN = equivalent_columns()


def order(*listed):
    """Each PC of the cluster that is tight in columns 0 and 1, as its columns, CQ and recovery."""
    pcs = [(np.bincount(columns, minlength=4).astype(float), recovery) for columns, _, recovery in listed]
    return ranking(VectorSpace.of(DESIGN.X), DESIGN.members(0), pcs, [cq for _, cq, _ in listed])


def test_a_pc_that_only_adds_noise_comes_last_whatever_its_cq():
    assert order(([0, 2], 0.99, 1), ([0], 0.8, 1), ([0, 1], 0.9, 1)) == [2, 1, 0]


def test_a_pc_keeps_its_place_if_no_smaller_one_does_its_work():
    assert order(([1], 0.8, 1), ([0, 2], 0.99, 1), ([0], 0.7, 0.5)) == [1, 0, 2]


def test_fewer_columns_come_first_only_among_like_scores():
    assert order(([0, 1], 0.903, 1), ([1], 0.88, 1), ([0], 0.9, 1)) == [2, 0, 1]


@pytest.mark.parametrize("measure", [Recovery.by_centre, Recovery.by_neighbours])
def test_a_noise_column_does_not_recover_a_cluster_that_holds_most_rows(measure):
    members = np.arange(1000) % 10 > 0
    X = np.random.default_rng(0).normal(np.outer(members, [8, 0]))
    telling, noise = (measure(Recovery(VectorSpace.of(X), members), pc) for pc in np.eye(2))
    assert telling > 0.98 and noise < 0.72
