import numpy as np

from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.engine.guided.nest import Division
from ldabcd.engine.guided.tree_builder import TreeBuilder
from ldabcd.engine.guided.vote import Ballots
from ldabcd.engine.hierarchy.descent import Descent
from ldabcd.engine.hierarchy.fitting import dividers_for
from tests.engine.stages import SETTINGS, normal_groups, seen

CLOSE_CALL = Evidence("overlap", strong=True, score=-1)


def built(X, labels, by_agent):
    """Each supported group's rows and node. ``labels`` and each agent's division are of the table's rows."""
    space, _, view = seen(X)
    ballots = Ballots([division[None, view.rows].astype(np.int8) for division in by_agent])
    builder = TreeBuilder(space, view, view.points, len(X), SETTINGS, np.random.default_rng(0), ballots)
    tree = builder.fitted(Division(labels[view.rows], {(0, 1): CLOSE_CALL}))
    return [(Descent(space.values).rows(tree.steps(key)), leaf) for key, leaf in tree.supported_leaves()]


def test_an_agent_that_found_the_small_group_has_found_the_large_rest_however_it_cut_that():
    X, groups = normal_groups([[0, 0]] * 4 + [[12, 0]])
    quartered = np.where(groups == 4, 4, (X[:, 0] > 0) + 2 * (X[:, 1] > 0))
    leaves = built(X, (groups == 4) * 1, [quartered] * 3 + [(X[:, 1] > 0) * 1])
    assert sorted((len(rows), leaf.votes) for rows, leaf in leaves) == [(100, 0.75), (400, 0.75)]


def test_a_mixture_that_settles_where_no_border_stands_does_not_take_over_the_evidence():
    X, _ = normal_groups([[0, 0, 0, 0]], 600)
    X[:, 0] = np.exp(0.6 * X[:, 0])
    labels = (X[:, 0] > np.quantile(X[:, 0], 0.92)) * 1
    space, _, view = seen(X)
    settled = next(dividers_for(space, view, labels[view.rows], 20))[1]
    assert settled.sum() > 1.5 * labels.sum()
    small = min((rows for rows, _ in built(X, labels, [labels])), key=len)
    np.testing.assert_array_equal(small, np.flatnonzero(labels))
