"""One agent with one PC, and how PCs are drawn."""

import numpy as np
import pytest
from scipy.stats import chisquare, kstest

from ldabcd.engine.core.graph import Graph
from ldabcd.engine.core.object_spaces import ObjectSpace
from ldabcd.engine.core.pcs import neighbouring_pc, random_pc
from ldabcd.engine.core.space import VectorSpace
from ldabcd.engine.core.walk import Walk
from ldabcd.engine.paper.agent import exploit, explore
from ldabcd.engine.paper.completion import complete, settle, until_exit
from ldabcd.parameters import Settings
from tests.engine import references

LABELS = np.repeat(np.arange(3), 30)
POINTS = np.random.default_rng(0).normal(np.array([[0, 0], [3, 6], [6, 3]])[LABELS], 0.2)
SPACE = VectorSpace.of(POINTS)


def settings(**given):
    return Settings.of({"search": "uniform"} | given)


def affinity_under(weights):
    return references.affinity(references.distances(POINTS, POINTS, weights), settings().beta)


@pytest.mark.parametrize("seed", range(3))
def test_after_an_accepted_cluster_it_walks_the_same_pc_on_the_other_rows(seed):
    finds = explore(SPACE, settings(tau_cq=0.5), [seed]).accepted
    assert sorted(LABELS[find.members].tolist() for find in finds) == [[label] * 30 for label in range(3)]
    assert all(find.weights is finds[0].weights for find in finds)
    assert not finds[0].members[finds[1].walk.rows].any()


@pytest.mark.parametrize("measure", ["cq1", "cq2"])
def test_either_measure_is_taken_on_the_whole_graph_and_drives_acceptance(measure):
    finds = explore(SPACE, settings(quality=measure, tau_cq=0.5), [0]).accepted
    affinity = affinity_under(finds[0].weights)
    for find in finds:
        cq1 = 1 - references.conductance(affinity, find.members)
        assert find.cq == pytest.approx(
            cq1 if measure == "cq1" else references.cq2(affinity, find.members), 1e-3
        )
    assert explore(SPACE, settings(quality=measure, tau_cq=finds[0].cq), [0]).accepted
    assert not explore(SPACE, settings(quality=measure, tau_cq=finds[0].cq + 1e-6), [0]).accepted


def test_with_z_the_cluster_is_the_rows_visited():
    find = explore(SPACE, settings(walk_size=20, tau_cq=0), [0]).accepted[0]
    assert np.flatnonzero(find.members).tolist() == sorted(find.walk.visited())
    assert find.members.sum() == 20


def test_a_walk_ends_where_conductance_clearly_climbs():
    conductance = np.array([1, 0.6, 0.65, 0.3, 0.05, 0.06, 0.2, 0.1, 0.01])
    assert until_exit(Walk(np.arange(9), np.ones(9), conductance, np.ones(1))).rows.tolist() == list(range(7))


def test_settling_adds_missed_rows_drops_strays_and_keeps_to_the_mask():
    graph = Graph.of(SPACE.dissimilarities(np.ones(2)), 12)
    walked = np.isin(np.arange(90), [*range(22), 40, 70])
    assert np.flatnonzero(settle(graph, walked, np.arange(90) != 29)).tolist() == list(range(29))


def test_a_part_that_settles_on_its_own_is_widened_to_its_cluster_and_no_further():
    # Two knots of ten, tied to each other far more than to the other twenty rows.
    ties = np.array([[1, 0.3, 0.005], [0.3, 1, 0.005], [0.005, 0.005, 1]])
    knot = np.repeat(np.arange(3), [10, 10, 20])
    graph, anywhere = Graph((ties[knot][:, knot] - np.eye(40)).astype(np.float32)), np.ones(40, bool)
    assert np.array_equal(settle(graph, knot == 0, anywhere), knot == 0)
    walk = Walk(np.arange(10), np.ones(10), np.linspace(1, 0.3, 10), np.ones(1))
    assert np.array_equal(complete(graph, walk, anywhere), knot < 2)


def test_an_exploiter_scores_the_same_rows_under_a_neighbouring_pc():
    weights, cq = exploit(SPACE, LABELS == 1, np.ones(2), settings(pc_space="boolean"), [0])
    assert sorted(weights) == [0, 1]
    assert cq == pytest.approx(references.cq2(affinity_under(weights), LABELS == 1), 1e-3)


def test_a_pc_that_tells_no_rows_apart_yields_nothing():
    blind = ObjectSpace(range(20), lambda a, b, weights: 0, 2)
    assert explore(blind, settings(), [0]).accepted == []
    assert exploit(blind, np.arange(20) < 10, np.ones(2), settings(), [0])[1] == -np.inf


def test_pcs_are_uniform_never_all_zero_and_leave_other_columns_out():
    space, rng = VectorSpace(np.zeros((3, 3), np.float32), np.array([0, 2, 3]), 4), np.random.default_rng(0)
    boolean, real = (
        np.array([random_pc(space, kind, rng) for _ in range(1400)]) for kind in ("boolean", "real")
    )
    drawn, counts = np.unique(boolean, axis=0, return_counts=True)
    assert len(drawn) == 7
    assert drawn.any(axis=1).all()
    assert not drawn[:, 1].any()
    assert not real[:, 1].any()
    assert chisquare(counts).pvalue > 1e-3
    assert kstest(real[:, [0, 2, 3]].ravel(), "uniform").pvalue > 1e-3


@pytest.mark.parametrize("kind", ["boolean", "real"])
def test_a_neighbour_differs_in_one_weight_and_stays_a_pc(kind):
    rng, start = np.random.default_rng(0), np.array([1.0, 0])
    moved = np.array([neighbouring_pc(SPACE, start, kind, rng) for _ in range(200)])
    assert set((moved != start).sum(axis=1)) == {0, 1}
    assert moved.any(axis=1).all()
    assert 0 <= moved.min() < moved.max() <= 1
