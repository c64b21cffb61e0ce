"""Distances, the graph, conductance, λ₂ and CQ, against their definitions."""

from itertools import product

import numpy as np
import pytest

from ldabcd.engine.core.distances import weighted_distances
from ldabcd.engine.core.graph import Graph
from ldabcd.engine.core.quality import Quality, Scorer
from ldabcd.engine.core.space import VectorSpace
from tests.engine import references


def every_cut(n):
    return [np.array(bits) for bits in product([False, True], repeat=n)][1:-1]


@pytest.mark.parametrize("manhattan", [False, True])
@pytest.mark.parametrize("missing", [0, 0.4])
def test_distances_match_the_reference(manhattan, missing):
    rng = np.random.default_rng(0)
    values = np.where(rng.random((60, 4)) < missing, np.nan, rng.normal(size=(60, 4)))
    weights = np.array([0.2, 0, 1, 0.7])
    expected = references.distances(values[:23], values[23:], weights, manhattan)
    assert np.isnan(expected).any() == bool(missing)
    np.testing.assert_allclose(
        weighted_distances(values[:23], values[23:], weights, manhattan), expected, 1e-4
    )


def test_distances_by_hand():
    a, b, weights = np.array([[0.0, 0, 5]]), np.array([[3.0, 8, 1], [3, np.nan, 1]]), np.array([1, 0.25, 0])
    np.testing.assert_allclose(weighted_distances(a, b, weights, False), [[5, (9 * 1.25) ** 0.5]], 1e-6)
    np.testing.assert_allclose(weighted_distances(a, b, weights, True), [[5, 3 * 1.25]], 1e-6)


@pytest.mark.parametrize("beta", [0.5, 3, 12])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_graph_is_the_exponential_kernel_in_any_unit(beta, unit):
    points, _ = references.blobs(1, [15, 25])
    distances = references.distances(points, points, np.ones(2))
    graph = Graph.of((distances * unit).astype(np.float32), beta)
    np.testing.assert_allclose(graph.affinity, references.affinity(distances, beta), 1e-4)
    np.testing.assert_allclose(graph.degree, references.affinity(distances, beta).sum(axis=1), 1e-4)


def test_rows_that_share_no_column_still_get_an_edge():
    values = np.array([[0, np.nan], [np.nan, 1], [1, 1], [2, 0]])
    affinity = Graph.of(VectorSpace.of(values).dissimilarities(np.ones(2)), 3).affinity
    assert affinity[0, 3] < affinity[0, 1] < affinity[1, 2]


@pytest.mark.parametrize("seed", range(4))
def test_conductance_and_cheegers_inequality_by_brute_force(seed):
    affinity = references.blob_affinity(seed, [3, 2, 4], beta=1 + 2 * seed)
    graph, cuts = Graph(affinity.astype(np.float32)), every_cut(9)
    expected = [references.conductance(affinity, cut) for cut in cuts]
    np.testing.assert_allclose([graph.conductance(cut) for cut in cuts], expected, 1e-4)
    best = Quality.of(graph, cuts[np.argmin(expected)])
    assert best.lower / 2 <= min(expected) <= np.sqrt(2 * best.lower) <= best.upper


def test_two_triangles_by_hand():
    affinity = np.kron(np.eye(2), 1 - np.eye(3)).astype(np.float32)
    affinity[2, 3] = affinity[3, 2] = 1
    quality = Quality.of(Graph(affinity), np.arange(6) < 3)
    assert quality.conductance == pytest.approx(1 / 7)
    assert quality.cq("cq1") == pytest.approx(6 / 7)
    assert quality.second_eigenvalue == pytest.approx((1 + 73**0.5) / 12, abs=1e-5)
    assert quality.cq("cq2") == pytest.approx(references.cq2(affinity, np.arange(6) < 3), abs=1e-5)
    assert quality.cq2 > 1  # unclipped: the paper's lower bound is twice Cheeger's


def test_nothing_and_everything_have_the_worst_conductance():
    graph = Graph(references.blob_affinity(0, [5], 3))
    assert graph.conductance(np.zeros(5, bool)) == graph.conductance(np.ones(5, bool)) == 1


@pytest.mark.parametrize("sizes", [[2], [3], [30, 30], [80, 40, 20, 10], [150]])
@pytest.mark.parametrize(("beta", "n_columns"), [(1, 2), (3, 20), (8, 3)])
def test_both_solvers_match_a_dense_one(sizes, beta, n_columns):
    affinity = references.blob_affinity(len(sizes), sizes, beta, n_columns=n_columns)
    exact = references.second_eigenvalue(affinity)
    single = affinity.astype(np.float32)
    assert Graph(single, "lanczos").second_eigenvalue == pytest.approx(exact, abs=1e-3 * (1 - exact) + 1e-6)
    assert exact - 0.002 <= Graph(single, "power").second_eigenvalue <= exact + 1e-5


def test_cq2_is_finite_on_a_graph_in_two_pieces():
    graph = Graph(np.kron(np.eye(2), 1 - np.eye(4)).astype(np.float32))
    assert Quality.of(graph, np.arange(8) < 4).cq2 == pytest.approx(1, abs=0.01)
    assert -np.inf < Quality.of(graph, np.arange(8) < 2).cq2 < 0


def test_scorer_is_exact_on_a_small_table():
    points, labels = references.blobs(2, [40, 70, 50], n_columns=3)
    weights, members = np.array([1, 0, 0.4]), labels == 1
    affinity = references.affinity(references.distances(points, points, weights), 3)
    score = Scorer(VectorSpace.of(points), members, 3)
    assert not score.estimated
    assert score(weights).cq1 == pytest.approx(1 - references.conductance(affinity, members), abs=1e-4)
    assert score(weights).cq2 == pytest.approx(references.cq2(affinity, members), abs=1e-3)


@pytest.mark.parametrize("group", range(3))
def test_scorer_on_a_sample_is_close_even_for_a_small_cluster(group):
    points, labels = references.blobs(3, [30, 170, 400], n_columns=3)
    affinity = references.affinity(references.distances(points, points, np.ones(3)), 3)
    score, members = Scorer(VectorSpace.of(points), labels == group, 3, most_rows=200), labels == group
    assert score.estimated
    assert score(np.ones(3)).conductance == pytest.approx(references.conductance(affinity, members), abs=0.03)
    assert score(np.ones(3)).cq2 == pytest.approx(references.cq2(affinity, members), abs=0.05)
