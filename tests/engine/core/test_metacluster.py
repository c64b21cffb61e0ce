"""θ, the rounded mean, ranked PCs, the global merge and by-products."""

import numpy as np

from ldabcd.engine.core.metacluster import Find, MetaCluster, absorb, alike, by_products, merge
from ldabcd.engine.core.walk import Walk


def rows(start, end):
    return (np.arange(100) >= start) & (np.arange(100) < end)


def meta(start, end, cq=0.9, walks=1):
    return MetaCluster(
        Find(rows(start, end), np.array([cq]), cq, Walk(*np.zeros((4, 1)))) for _ in range(walks)
    )


def test_theta_is_the_share_of_rows_on_which_two_may_differ():
    assert alike(rows(0, 40), rows(5, 45), theta=0.1)
    assert not alike(rows(0, 40), rows(5, 46), theta=0.1)
    assert alike(rows(0, 40), rows(0, 40), theta=0)


def test_small_clusters_need_to_overlap_too():
    assert not alike(rows(0, 4), rows(10, 14), theta=0.5)
    assert not alike(rows(0, 6), rows(2, 8), theta=0.5)
    assert alike(rows(0, 6), rows(1, 7), theta=0.5)


def test_members_are_the_rounded_mean_and_pcs_are_ranked():
    metas = []
    for newcomer in (meta(0, 40, 0.91), meta(2, 44, 0.99), meta(5, 42, 0.95)):
        absorb(metas, newcomer, 0.15)
    (merged,) = metas
    assert np.array_equal(merged.members, rows(2, 42))
    assert [find.weights[0] for find in merged.finds] == [0.99, 0.95, 0.91]


def test_a_find_joins_the_nearest_of_those_alike():
    metas = [meta(0, 40), meta(8, 48)]
    absorb(metas, meta(5, 45), 0.15)
    assert [len(m.finds) for m in metas] == [1, 2]


def test_news_is_a_new_meta_cluster_or_a_real_rise_in_mean_cq():
    metas = []
    newcomers = [meta(0, 40, 0.9), meta(0, 40, 0.901), meta(0, 40, 0.8), meta(0, 40, 1.0), meta(50, 90, 0.5)]
    assert [absorb(metas, newcomer, 0.1) for newcomer in newcomers] == [True, False, False, True, True]


def test_global_merge_repeats_as_the_means_move_and_leaves_its_input_alone():
    given = [meta(0, 40, 0.99), meta(6, 46, 0.98), meta(3, 43, 0.97, walks=3), meta(60, 90)]
    merged = merge(given, 0.1)
    assert [(len(m.finds), m.best.cq) for m in merged] == [(5, 0.99), (1, 0.9)]
    assert np.array_equal(merged[0].members, rows(3, 43))
    assert [len(m.finds) for m in given] == [1, 1, 3, 1]


def test_unions_and_rare_cuts_are_by_products():
    union, first, second = meta(0, 60, walks=25), meta(0, 30, walks=40), meta(30, 60, walks=30)
    across, elsewhere, once = meta(15, 45, walks=5), meta(60, 80, walks=5), meta(80, 100)
    assert by_products([first, second, union, across, elsewhere, once]) == [0, 0, 1, 1, 0, 1]


def test_real_nesting_and_overlap_are_kept():
    outer, inner, crossing = meta(0, 60, walks=30), meta(0, 20, walks=20), meta(40, 100, walks=20)
    assert not any(by_products([outer, inner, crossing]))


def test_a_cluster_is_no_union_of_its_rarer_halves():
    assert not any(by_products([meta(0, 60, walks=30), meta(0, 30, walks=10), meta(30, 60, walks=10)]))
