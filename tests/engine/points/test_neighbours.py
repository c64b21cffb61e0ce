import numpy as np
import pytest
from sklearn.neighbors import NearestNeighbors

from ldabcd.engine.points.neighbours import NeighbourGraph, links, nearest

POINTS = np.random.default_rng(0).normal(size=(90, 5))


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize("k", [1, 7, 100])
def test_nearest_agrees_with_scikit_learn(metric, k):
    points, among = POINTS[:40], POINTS[30:]
    which, distance = nearest(points, among, k, metric == "manhattan")
    expected = NearestNeighbors(metric=metric).fit(among).kneighbors(points, min(k, len(among)))
    np.testing.assert_allclose(distance, expected[0], atol=1e-5)
    np.testing.assert_array_equal(which, expected[1])


@pytest.mark.parametrize("n, k", [(9, 9), (33, 12), (64, 31), (700, 9), (700, 41)])
def test_among_equally_near_points_the_first_are_listed(n, k):
    points = np.random.default_rng(n).integers(0, 4, (n, 3))
    squares = np.square(points[:, None] - points).sum(axis=2)
    np.testing.assert_array_equal(nearest(points, points, k)[0], squares.argsort(kind="stable")[:, :k])


def test_an_edge_weighs_by_its_length_in_its_ends_radii():
    distance, which = NearestNeighbors().fit(POINTS).kneighbors(n_neighbors=10)
    radius, one_way = distance[:, -1], np.zeros((90, 90))
    np.put_along_axis(one_way, which, np.exp(-2 * distance / np.sqrt(radius[:, None] * radius[which])), 1)
    graph = NeighbourGraph.of(POINTS, 2.0, False)
    np.testing.assert_allclose(graph.affinity.toarray(), one_way + one_way.T, atol=1e-5)


def test_links_sum_the_edges_between_labels():
    graph, labels = NeighbourGraph.of(POINTS, 3.0, False), np.arange(90) % 3
    members = np.eye(3)[labels]
    np.testing.assert_allclose(links(graph.affinity, labels), members.T @ graph.affinity.toarray() @ members)
