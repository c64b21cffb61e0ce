from types import SimpleNamespace

from ldabcd.analysis.order import reading_order


def test_large_clusters_lead_and_nested_ones_follow_their_closest_parent():
    sizes_and_parents = [(5, (1, 4)), (40, (4,)), (10, ()), (60, ()), (100, ()), (50, (4,))]
    clusters = [SimpleNamespace(size=size, inside=inside) for size, inside in sizes_and_parents]
    assert list(reading_order(clusters).items()) == [(4, 0), (5, 1), (1, 1), (0, 2), (3, 0), (2, 0)]
