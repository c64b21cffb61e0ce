import numpy as np

from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.nest import Division
from ldabcd.engine.guided.panels import Agreement
from ldabcd.engine.guided.tree_builder import TreeBuilder
from ldabcd.engine.guided.vote import Ballots
from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.engine.hierarchy.fitting import dividers_for
from tests.engine.stages import SETTINGS, normal_groups, seen

CLOSE_CALL = Evidence("overlap", strong=True, score=-1)


def built(X, labels):
    """Each supported group's rows and node. ``labels`` are of the table's rows."""
    space, _, view = seen(X)
    ballots, division = Ballots([labels[None, view.rows]]), Division(labels[view.rows], {(0, 1): CLOSE_CALL})
    builder = TreeBuilder(space, view, view.points, len(X), SETTINGS, np.random.default_rng(0), ballots)
    tree = builder.fitted(Agreement(division, [division]))
    return [(Descent(space.values).rows(tree.steps(key)), leaf) for key, leaf in tree.supported_leaves()]


def test_the_two_halves_of_a_table_have_the_votes_of_the_smaller_however_agents_cut_the_rest():
    X, groups = normal_groups([[0, 0]] * 4 + [[12, 0]])
    space, _, view = seen(X)
    quartered = np.where(groups == 4, 4, (X[:, 0] > 0) + 2 * (X[:, 1] > 0))
    ballots = Ballots([division[None, view.rows] for division in [quartered] * 3 + [(X[:, 1] > 0) * 1]])
    builder = TreeBuilder(space, view, view.points, len(X), SETTINGS, np.random.default_rng(0), ballots)
    assert [half.votes for half in builder.fitted(None).halves] == [0.75, 0.75]


def test_a_mixture_that_settles_where_no_border_stands_does_not_take_over_the_evidence():
    X, _ = normal_groups([[0, 0, 0, 0]], 600)
    X[:, 0] = np.exp(0.6 * X[:, 0])
    labels = (X[:, 0] > np.quantile(X[:, 0], 0.92)) * 1
    space, _, view = seen(X)
    settled = next(dividers_for(space, view, labels[view.rows], 20))[1]
    assert settled.sum() > 1.5 * labels.sum()
    small = min((rows for rows, _ in built(X, labels)), key=len)
    np.testing.assert_array_equal(small, np.flatnonzero(labels))
