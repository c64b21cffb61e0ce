from dataclasses import replace

import numpy as np
import pytest

from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.grower import Grower
from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.engine.hierarchy.tree import Group
from tests.engine.stages import SETTINGS, normal_groups, seen


def test_a_bar_is_cut_across_and_its_halves_claim_nothing():
    X = np.random.default_rng(0).uniform(0, [10, 1], (400, 2))
    space = seen(X)[0]
    tree = Grower(space, SETTINGS, 0).halve(np.arange(400))
    assert not tree.supported
    assert {(half.evidence.kind, half.evidence.verdict) for half in tree.halves} == {("cut", "weak")}
    left, right = sorted((X[Descent(space.values).rows(tree.steps(key)), 0] for key in "01"), key=np.mean)
    assert left.max() < right.min() + 1 and len(left) + len(right) == 400
    assert min(len(left), len(right)) >= 60  # agents agree on a chance dip, which need not be in the middle


def test_two_distinct_rows_can_be_cut_and_equal_rows_cannot():
    grower = Grower(seen(np.array([[0.0, 0], [0, 0], [0, 0], [1, 2], [3, 1]]))[0], SETTINGS, 0)
    assert grower.halve(np.array([3, 4])).halves
    assert grower.halve(np.arange(3)) is None


def test_halves_that_were_only_asked_for_claim_nothing_even_across_a_gap():
    tree = Grower(seen(normal_groups([[0, 0], [15, 0]])[0])[0], SETTINGS, 0).halve(np.arange(200))
    assert not tree.supported and [half.evidence.verdict for half in tree.halves] == ["weak"] * 2


@pytest.mark.parametrize("pc_space", ["real", "boolean"])
def test_a_groups_pc_is_its_own(pc_space):
    X, labels = normal_groups([[0, 0], [7, 0], [3, 25]])
    grower = Grower(seen(X)[0], replace(SETTINGS, pc_space=pc_space), 0)
    far, near = (grower.discovery(Group(), np.flatnonzero(labels == label)).weights for label in (2, 0))
    assert far[1] == 1 and near[0] > 0
    assert (set(near) <= {0, 1}) == (pc_space == "boolean")


def test_a_part_takes_a_clusters_evidence_only_if_it_has_that_clusters_rows():
    X, labels = normal_groups([[0, 0], [15, 0], [40, 0]])
    space = seen(X)[0]
    given = Evidence("gap", 99.0, 0.0, 0, 77, True, "ball")
    clusters = [(np.flatnonzero(labels == label), np.ones(2), given, 0.123) for label in (0, 1)]
    root = Grower(space, SETTINGS, 0).tree_around(clusters)
    descent = Descent(space.values)
    leaves = {len(descent.rows(root.steps(key))): leaf for key, leaf in root.supported_leaves()}
    assert leaves.keys() == {100, 200}
    assert leaves[100].evidence == given != leaves[200].evidence
    assert leaves[100].votes == 0.123 != leaves[200].votes
