import numpy as np

from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.cuts import cut, tree_around
from ldabcd.engine.hierarchy.descent import Descent
from tests.engine.stages import SETTINGS, normal_groups, seen


def test_a_bar_is_cut_across_and_its_halves_claim_nothing():
    X = np.random.default_rng(0).uniform(0, [10, 1], (400, 2))
    space, sample, _ = seen(X)
    tree = cut(space, sample, np.arange(400), SETTINGS)
    assert not tree.supported
    assert {(half.evidence.kind, half.evidence.verdict) for half in tree.halves} == {("cut", "weak")}
    halves = [Descent(space.values).rows(tree.steps(key)) for key in "01"]
    np.testing.assert_allclose(sorted(X[rows, 0].mean() for rows in halves), [2.5, 7.5], atol=0.6)
    left = sum(len(rows) * space.values[rows].var(axis=0).sum() for rows in halves)
    np.testing.assert_allclose(tree.priority, 400 * space.values.var(axis=0).sum() - left, rtol=0.02)


def test_two_distinct_rows_can_be_cut_and_equal_rows_cannot():
    space, sample, _ = seen(np.array([[0.0, 0], [0, 0], [0, 0], [1, 2], [3, 1]]))
    assert cut(space, sample, np.array([3, 4]), SETTINGS).halves
    assert cut(space, sample, np.arange(3), SETTINGS) is None


def test_a_part_takes_a_clusters_evidence_only_if_it_has_that_clusters_rows():
    X, labels = normal_groups([[0, 0], [15, 0], [40, 0]])
    space, sample, _ = seen(X)
    given = Evidence("gap", 99.0, 0.0, 0, 77, True, "ball")
    clusters = [(np.flatnonzero(labels == label), np.ones(2), given) for label in (0, 1)]
    root = tree_around(space, sample, clusters, SETTINGS)
    descent = Descent(space.values)
    leaves = {len(descent.rows(root.steps(key))): leaf for key, leaf in root.supported_leaves()}
    assert leaves.keys() == {100, 200}
    assert leaves[100].evidence == given != leaves[200].evidence
