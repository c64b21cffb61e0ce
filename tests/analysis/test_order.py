from types import SimpleNamespace

from ldabcd.analysis.order import reading_order


def test_clusters_are_listed_by_their_numbers():
    assert reading_order([SimpleNamespace(number=None)] * 3) == [0, 1, 2]
    assert reading_order([SimpleNamespace(number=n) for n in (0, 4, 1, 3)]) == [0, 2, 3, 1]
