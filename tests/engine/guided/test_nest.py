import numpy as np
import pytest
from scipy.cluster.hierarchy import ward
from scipy.spatial.distance import cdist
from sklearn.datasets import make_moons

from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.nest import Join, Nest, nest, plain_tree
from ldabcd.engine.points.mixture import k_means
from tests.engine.stages import normal_groups, seen

TABLES = {
    "one cloud": normal_groups([[0, 0]], 400),
    "islands": normal_groups([[0, 0], [12, 0], [0, 12], [40, 40]]),
    "moons": make_moons(400, noise=0.04, random_state=0),
}


def apart(view, pieces):
    centres = [view.points[pieces == piece].mean(axis=0) for piece in range(pieces.max() + 1)]
    return cdist(centres, centres, "sqeuclidean")


def costs(join):
    return [join.cost, *costs(join.halves[0]), *costs(join.halves[1])] if join.halves else []


@pytest.mark.parametrize("name", TABLES)
def test_pieces_join_into_the_groups_and_each_has_a_border_that_stands(name):
    X, labels = TABLES[name]
    view = seen(X)[2]
    pieces = k_means(view.points, 16, np.random.default_rng(0))[0]
    nested = nest(view, pieces, apart(view, pieces), BorderTest(view, 0.15), lambda rows: 0.0)
    assert sorted(sorted(view.rows[group.rows]) for group in nested.groups) == sorted(
        sorted(np.flatnonzero(labels == label)) for label in set(labels)
    )
    assert {nested.evidence_for({group}).strong for group in nested.groups} == {name != "one cloud"}
    np.testing.assert_array_equal(nested.root.rows, np.arange(len(X)))


@pytest.mark.parametrize(
    ("score", "votes", "count"), [(-1, (1, 1), 2), (-1, (1, 0.3), 1), (-1, (0.3, 1), 1), (1, (0, 0), 2)]
)
def test_a_close_call_stands_only_if_most_agents_found_both_sides(score, votes, count):
    view = seen(normal_groups([[0, 0, 0, 0]], 200)[0])[2]
    pieces, given = np.arange(200) % 2, Evidence("overlap", strong=True, score=score)
    nested = nest(view, pieces, 1 - np.eye(2), lambda *_: given, lambda rows: votes[pieces[rows[0]]])
    assert len(nested.groups) == count


def test_joins_cost_what_they_do_in_wards_method():
    view = seen(normal_groups([[0, 0]], 30)[0])[2]
    root = plain_tree(view, np.arange(30), apart(view, np.arange(30))).root
    np.testing.assert_allclose(sorted(costs(root)), ward(view.points)[:, 2] ** 2 / 2, rtol=1e-4)


def test_a_group_has_the_evidence_of_its_weakest_outer_border():
    faint, clear = Evidence("overlap", strong=True, score=9), Evidence("gap", strong=True, score=3)
    a, b, c = (Join(np.array([piece]), [piece]) for piece in range(3))
    nested = Nest(a, [a, b, c], {(a, b): faint, (b, c): clear})
    assert [nested.evidence_for(inside) for inside in ({a}, {b}, {c}, {a, b})] == [faint, faint, clear, clear]
    assert not nested.evidence_for({a, b, c}).strong
