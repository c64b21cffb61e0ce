import numpy as np

from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.engine.hierarchy.fitting import exemplar_divider
from ldabcd.engine.hierarchy.nest import nest, separation
from ldabcd.engine.hierarchy.tree import Group
from tests.engine.stages import normal_groups, seen


def nested(X, labels):
    space, _, view = seen(X)
    return space, nest(view, labels, exemplar_divider(space, view, labels), lambda _: Group(), len(X))


def halves(group):
    return {half.step.parts for half in group.halves}


def test_near_islands_are_siblings_and_halves_share_out_their_parents_rows():
    space, root = nested(*normal_groups([[0, 0], [80, 0], [0, 12], [80, 12]]))
    assert halves(root) == {frozenset([0, 2]), frozenset([1, 3])}
    assert all(root.priority > half.priority > 0 for half in root.halves)
    descent = Descent(space.values)
    for key in ("", "0", "1"):
        whole, first, second = (descent.rows(root.steps(key + side)) for side in ("", "0", "1"))
        np.testing.assert_array_equal(np.sort(np.concatenate([first, second])), whole)


def test_linked_parts_are_siblings_though_an_unlinked_one_is_nearer():
    X = np.random.default_rng(0).uniform(0, [20, 1], (600, 2))
    labels = (X[:, 0] > 10).astype(int)
    X[400:], labels[400:] = X[400:] * [0.5, 1] + [0, 4], 2
    assert halves(nested(X, labels)[1]) == {frozenset([0, 1]), frozenset([2])}


def test_separation_falls_with_edge_weight_and_rises_with_distance():
    def apart(link, distance):
        return separation(np.full((2, 2), link), np.full(2, 0.5), np.array([[0], [distance]]), 1.0)[0, 1]

    assert apart(0.1, 1) < apart(0.01, 1) < apart(0, 1) < apart(0, 2)
