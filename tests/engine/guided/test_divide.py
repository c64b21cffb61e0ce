import numpy as np
from sklearn.metrics import adjusted_rand_score

from ldabcd.engine.guided.divide import divide
from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.engine.rounds import in_turn
from ldabcd.model.choosing import with_count
from tests.engine.stages import SETTINGS, normal_groups, seen

X, LABELS = normal_groups([[0, 0, 0], [10, 0, 0], [0, 10, 0]])


def divided(X, used=True):
    """The tree, and a function from a key to its rows."""
    space, sample, _ = seen(X)
    tree, descent = (
        in_turn(divide(space, sample, np.arange(len(X)), used, SETTINGS)),
        Descent(space.values),
    )
    return tree, lambda key: descent.rows(tree.steps(key))


def test_each_group_has_its_rows_a_gap_the_agents_votes_and_a_walk_that_stays_in_it():
    tree, rows = divided(X)
    leaves = dict(tree.supported_leaves())
    assert sorted(LABELS[rows(key)].tolist() for key in leaves) == [[label] * 100 for label in range(3)]
    for key, leaf in leaves.items():
        assert (leaf.evidence.kind, leaf.votes) == ("gap", 1)
        assert len(leaf.walk.visited()) > 1 and np.isin(leaf.walk.visited(), rows(key)).all()


def test_nothing_is_supported_under_a_pc_that_hides_the_groups():
    tree, _ = divided(X, np.array([0, 0, 1]))
    assert tree.halves and not tree.supported


def test_too_few_rows_support_nothing():
    assert not divided(X[:8])[0].supported


def test_near_islands_are_siblings():
    table, labels = normal_groups([[0, 0], [80, 0], [0, 12], [80, 12]])
    tree, rows = divided(table)
    assert {frozenset(labels[rows(key)]) for key in "01"} == {frozenset([0, 2]), frozenset([1, 3])}
    assert all(tree.priority > half.priority > 0 for half in tree.halves)


def test_each_level_holds_every_row_once_and_divides_one_group_of_the_last_supported_ones_first():
    (tree, rows), last = divided(X), [""]
    for count in range(2, 9):
        keys = with_count(tree, count, lambda key: [f"{key}0", f"{key}1"])
        assert len(keys) == count and len(set(last) - set(keys)) == 1
        np.testing.assert_array_equal(np.sort(np.concatenate([*map(rows, keys)])), np.arange(300))
        assert (keys == list(dict(tree.supported_leaves()))) == (count == 3)
        last = keys


def test_groups_with_no_clear_valley_between_them_are_divided_as_overlapping():
    """Such tables lie near the limit of the evidence, where about one in 13 loses a border."""
    kinds, agreements = [], []
    for seed in range(5):
        table, labels = normal_groups(1.1 * np.kron(np.eye(3), np.ones(4)), 200, seed)
        (tree, rows), found = divided(table), np.zeros(600)
        kinds.append([leaf.evidence.kind for _, leaf in tree.supported_leaves()])
        for label, (key, _) in enumerate(tree.supported_leaves()):
            found[rows(key)] = label
        agreements.append(adjusted_rand_score(found, labels))
    assert kinds.count(["overlap"] * 3) >= 4 and np.median(agreements) > 0.6
