from unittest.mock import Mock

import numpy as np
import pytest
from scipy.cluster.hierarchy import ward
from sklearn.datasets import make_moons

from ldabcd.engine.evidence.border import BorderTest
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.nest import Division, nest, ward_tree
from ldabcd.engine.points.mixture import k_means
from tests.engine.stages import normal_groups, seen

TABLES = {
    "one cloud": normal_groups([[0, 0]], 400),
    "islands": normal_groups([[0, 0], [12, 0], [0, 12], [40, 40]]),
    "moons": make_moons(400, noise=0.04, random_state=0),
}


def costs(join):
    return [join.cost, *costs(join.halves[0]), *costs(join.halves[1])] if join.halves else []


@pytest.mark.parametrize("name", TABLES)
def test_pieces_join_into_the_groups_and_each_has_a_border_that_stands(name):
    X, labels = TABLES[name]
    view = seen(X)[2]
    pieces = k_means(view.points, 16, np.random.default_rng(0))[0]
    division = nest(view, view.points, pieces, BorderTest(view, 0.15), lambda rows: 0.0)
    assert sorted(sorted(view.rows[group]) for group in division.groups) == sorted(
        sorted(np.flatnonzero(labels == label)) for label in set(labels)
    )
    assert {division.evidence_for({label}).strong for label in set(labels)} == {name != "one cloud"}


@pytest.mark.parametrize(("is_convex", "score", "count"), [(True, -1, 2), (False, -1, 1), (False, 3, 2)])
def test_beside_a_bent_shape_a_close_call_does_not_stand(is_convex, score, count):
    view = seen(normal_groups([[0, 0]], 200)[0])[2]
    test = Mock(return_value=Evidence("overlap", strong=True, score=score), is_convex=lambda rows: is_convex)
    assert len(nest(view, view.points, np.arange(200) % 2, test, lambda rows: 1.0).groups) == count


@pytest.mark.parametrize(
    ("score", "votes", "count"), [(-1, (1, 1), 2), (-1, (1, 0.3), 1), (-1, (0.3, 1), 1), (1, (0, 0), 2)]
)
def test_a_close_call_stands_only_if_most_agents_found_both_sides(score, votes, count):
    view = seen(normal_groups([[0, 0, 0, 0]], 200)[0])[2]
    pieces, given = np.arange(200) % 2, Evidence("overlap", strong=True, score=score)
    division = nest(view, view.points, pieces, lambda *_: given, lambda rows: votes[pieces[rows[0]]])
    assert len(division.groups) == count


def test_joins_cost_what_they_do_in_wards_method():
    view = seen(normal_groups([[0, 0]], 30)[0])[2]
    root = ward_tree(view.points, np.arange(30))
    np.testing.assert_allclose(sorted(costs(root)), ward(view.points)[:, 2] ** 2 / 2, rtol=1e-4)


def test_a_group_has_the_evidence_of_its_weakest_outer_border():
    faint, clear = Evidence("overlap", strong=True, score=9), Evidence("gap", strong=True, score=3)
    division = Division(np.arange(3), {(0, 1): faint, (1, 2): clear})
    assert list(map(division.evidence_for, ({0}, {1}, {2}, {0, 1}))) == [faint, faint, clear, clear]
    assert not division.evidence_for({0, 1, 2}).strong


def test_a_small_group_faces_the_nearest_rows_of_a_large_one_and_never_fewer_than_its_own():
    view = seen(np.linspace(0, 20, 450)[:, None] + np.random.default_rng(0).normal(size=(450, 5)))[2]
    order, faced = np.argsort(view.points[:, 0]), []
    pieces = np.isin(np.arange(450), order[50:]).astype(int)

    def test(small, large, shared):
        faced.append(set(large))
        return Evidence()

    nest(view, view.points, pieces, Mock(side_effect=test), lambda rows: 1.0)
    assert list(map(len, faced)) == [400, 200, 100, 50]
    assert all(rows <= set(order[50 : 90 + len(rows)]) for rows in faced)
