"""The order in which a cluster's equivalent PCs are listed."""

import numpy as np

from ldabcd.data.generators import equivalent_columns
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.equivalents import ranking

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
