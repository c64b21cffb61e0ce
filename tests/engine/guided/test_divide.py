from itertools import permutations

import numpy as np
from sklearn.metrics import adjusted_rand_score

from ldabcd.engine.guided.divide import begin, divide_overlapping, judge, propose
from ldabcd.engine.guided.join import borders_of
from ldabcd.engine.hierarchy.descent import Descent
from tests.engine.stages import SETTINGS, normal_groups, seen

X, LABELS = normal_groups([[0, 0, 0], [10, 0, 0], [0, 10, 0]])


def attempted(X, used=1):
    space, sample, _ = seen(X)
    return space, sample, begin(sample, np.arange(len(X)), sample.salience * used, 0.0, SETTINGS)


def leaf_labels(space, tree):
    labels, descent = np.full(space.n_rows, -1), Descent(space.values)
    for label, (key, _) in enumerate(tree.supported_leaves()):
        labels[descent.rows(tree.steps(key))] = label
    return labels


def test_walks_and_mixtures_each_propose_the_groups():
    attempt = attempted(X)[2]
    for ladder in [(), (2, 3, 4, 6)]:
        assert {adjusted_rand_score(rival.labels, LABELS) for rival in propose(attempt, ladder)} == {1}


def test_nothing_is_proposed_under_a_pc_that_hides_the_groups():
    attempt = attempted(X, np.array([0, 0, 1]))[2]
    assert propose(attempt, ()) == propose(attempt, (2, 3, 4, 6)) == []


def test_the_rival_with_the_best_cq_wins_in_any_order():
    space, sample, attempt = attempted(X)
    coarse, sliced = np.minimum(LABELS, 1), np.digitize(X[:, 2], [-1, 0, 1])
    rivals = [borders_of(attempt.view, labels, attempt.border_test()) for labels in (coarse, LABELS, sliced)]
    for order in permutations(rivals):
        division = judge(space, sample, attempt, list(order))
        assert adjusted_rand_score(leaf_labels(space, division.tree), LABELS) == 1
        assert division.telling.tolist() == [True, True, False]


def test_too_few_rows_are_not_divided():
    assert attempted(X[:8])[2] is None


def test_groups_with_no_valley_between_them_are_divided_as_overlapping():
    table, labels = normal_groups(1.1 * np.kron(np.eye(3), np.ones(4)), 200)
    space, sample, _ = seen(table)
    tree = divide_overlapping(space, sample, SETTINGS)
    assert [leaf.evidence.kind for _, leaf in tree.supported_leaves()] == ["overlap"] * 3
    assert adjusted_rand_score(leaf_labels(space, tree), labels) > 0.6
