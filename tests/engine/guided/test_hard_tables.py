"""Tables on which a simpler search merges groups, shatters them, or invents some."""

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_moons

from ldabcd.data.generators import hidden_groups


def combs(rng):
    x, y = rng.uniform(0, [12, 18], (6000, 2)).T
    left = (x < 2) | ((x < 9) & (y % 6 < 1.5))
    right = (x > 10) | ((x > 3) & ((y + 3) % 6 < 1.5))
    return np.column_stack([x, y])[left | right], right[left | right].astype(int)


def touching_blobs(rng):
    labels = np.arange(1350) % 9
    return rng.normal(4.2 * np.column_stack(np.divmod(labels, 3))), labels


def baskets(rng):
    labels = np.arange(600) % 4
    favourites = 0.45 * np.kron(np.eye(4), np.ones(8))[labels] + 0.01
    return rng.binomial(1, np.column_stack([favourites, np.full((600, 12), 0.2)])), labels


def word_counts(rng):
    labels = np.arange(300) % 3
    topical = 0.5 * np.kron(np.eye(3), np.ones(25))[labels]
    return rng.poisson(np.column_stack([topical, np.full((300, 60), 0.12)])), labels


def two_kinds_behind_one_gap(rng):
    """Two balls in the first columns hold every row, but one of them holds two groups."""
    labels = rng.permutation(np.repeat(range(3), [300, 150, 150]))
    X = rng.normal(size=(600, 16))
    X[:, :2] += 15 * (labels > 0)[:, None]
    X[:, 2:] += rng.normal(size=(600, 1))
    X[:, 2:8] += np.outer(np.array([0, 1.4, -1.4])[labels], [1, -1] * 3)
    return X, labels


def mostly_blank_number(rng):
    labels = np.arange(320) % 2
    X = rng.normal(7 * labels[:, None], 1, (320, 3))
    X[(labels == 1) & (rng.random(320) < 0.9), 2] = np.nan
    return X, labels


def mostly_blank_category(rng):
    X, labels = mostly_blank_number(rng)
    plan = np.where(np.isnan(X[:, 2]), None, np.array(["basic", "plus"])[labels])
    return pd.DataFrame({"calls": X[:, 0], "minutes": X[:, 1], "plan": plan}), labels


def bent_cloud(rng):
    x = rng.normal(size=800)
    return np.column_stack([x, x**2 + rng.normal(0, 0.4, 800), x + rng.normal(0, 0.5, 800)])


def shares_of_a_whole(rng):
    return rng.dirichlet([2, 3, 2, 4], 800)


def uniform_bar(rng):
    return rng.uniform(0, 10, (800, 1)) + rng.uniform(0, 1, (800, 2))


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    "table",
    [
        combs,
        touching_blobs,
        baskets,
        word_counts,
        two_kinds_behind_one_gap,
        mostly_blank_number,
        mostly_blank_category,
    ],
)
def test_groups_are_found_whole(table, seed, fit, agreement):
    X, labels = table(np.random.default_rng(seed))
    assert agreement(fit(X), labels) > 0.88


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("table", [bent_cloud, shares_of_a_whole, uniform_bar])
def test_one_cloud_of_an_odd_shape_has_no_cluster(table, seed, fit):
    assert fit(table(np.random.default_rng(seed))).clusters_ == []


def test_a_row_is_no_member_of_a_cluster_whose_only_column_it_lacks(fit):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"height": rng.normal(12 * (np.arange(500) % 2)), "noise": rng.normal(size=500)})
    table.loc[rng.random(500) < 0.15, "height"] = np.nan
    model = fit(table)
    assert [cluster.features.tolist() for cluster in model.clusters_] == [[0], [0]]
    assert set(model.labels_[table.height.isna()]) == {-1}
    assert (model.labels_[table.height.notna()] >= 0).mean() > 0.98
    new = pd.DataFrame({"height": [np.nan, 0, 12], "noise": [0, np.nan, np.nan]})
    blank, *known = model.predict(new)
    assert blank == -1 and sorted(known) == [0, 1]


def test_loose_segments_around_a_dense_one_are_seldom_taken_for_noise(fit):
    labels = np.repeat(range(5), [80, 24, 24, 24, 24])
    centres, spreads = np.array([[0, 0], [-4, -4], [-4, 4], [4, -4], [4, 4]]), np.where(labels, 1.15, 0.55)
    covered = 0
    for rng in map(np.random.default_rng, range(10)):
        X = np.column_stack([rng.normal(centres[labels], spreads[:, None]), rng.uniform(size=len(labels))])
        model = fit(X)
        covered += len(model.clusters_) >= 5 and (model.labels_ >= 0).mean() > 0.95
    assert covered >= 9


def test_a_category_that_only_one_group_has_defines_it_beside_a_far_tighter_number(fit):
    rng, offline = np.random.default_rng(0), np.arange(800) % 4 == 0
    table = pd.DataFrame(
        {
            "bill": np.where(offline, rng.normal(20, 0.5, 800), rng.normal(80, 12, 800)),
            "line": np.where(offline, "none", rng.choice(["copper", "fibre"], 800)),
            "region": rng.choice(["north", "south", "east"], 800),
        }
    )
    island = min(fit(table).clusters_, key=lambda cluster: cluster.size)
    assert island.members.tolist() == np.flatnonzero(offline).tolist()
    assert sorted(island.features) == [0, 1]


@pytest.mark.parametrize("seed", [128, 156, 160, 173, 182, 297, 330])  # the last three break the graph
def test_a_chance_dip_along_an_unrelated_column_parts_no_group(seed, fit, agreement):
    rng, labels = np.random.default_rng(seed), np.repeat([0, 1, 2], 100)
    X = np.column_stack([rng.normal(50 * labels, 2), rng.normal(size=300)])
    assert agreement(fit(X), labels) > 0.95


def test_far_apart_blobs_of_very_unequal_sizes_each_have_a_gap_with_true_counts(fit, agreement):
    labels = np.repeat(range(4), [1800, 900, 270, 30])
    model = fit(np.random.default_rng(0).normal(10 * np.column_stack(np.divmod(labels, 2))))
    assert agreement(model, labels) > 0.98
    for cluster in model.clusters_:
        evidence = cluster.evidence
        assert evidence.kind == "gap" and cluster.votes >= 0.75
        assert evidence.observed < evidence.expected < evidence.tested <= len(labels)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_row_with_a_blank_is_in_at_most_one_of_four_separate_blobs(seed, fit, agreement):
    rng, labels = np.random.default_rng(seed), np.repeat(range(4), [400, 300, 200, 100])
    X = np.column_stack([rng.normal(12 * np.column_stack(np.divmod(labels, 2))), rng.integers(18, 70, 1000)])
    X[rng.random(1000) < 0.06, 1] = np.nan
    model = fit(X)
    assert agreement(model, labels) > 0.85 and model.memberships_.sum(axis=1).max() == 1


@pytest.mark.parametrize("apart", [0, 8])
def test_two_stacked_sources_that_share_no_column_get_only_their_own_groups(apart, fit, agreement):
    rng, labels = np.random.default_rng(0), np.repeat(range(4), 150)
    values = rng.normal(apart * (labels % 2)[:, None], 1, (600, 4))
    model = fit(np.where((labels // 2)[:, None] == [0, 0, 1, 1], values, np.nan))
    assert agreement(model, labels) > 0.95 if apart else not model.clusters_


@pytest.mark.parametrize("seed", range(3))
def test_two_agreeing_categories_beside_a_shifted_number_are_two_groups(seed, fit, agreement):
    first = np.arange(300) < 120
    words = {"test": np.where(first, "positive", "negative"), "ward": np.where(first, "east", "west")}
    table = pd.DataFrame({"level": np.random.default_rng(seed).normal(3 * first)} | words)
    assert agreement(fit(table, features=list(table)), first.astype(int)) > 0.98


@pytest.mark.parametrize("seed", range(2))
def test_moons_are_found_whole_in_columns_that_are_sums_of_two(seed, fit, agreement):
    rng, (X, labels) = np.random.default_rng(seed), make_moons(600, noise=0.06, random_state=seed)
    assert agreement(fit(X @ rng.normal(size=(2, 5)) + rng.normal(0, 0.02, (600, 5))), labels) > 0.97


@pytest.mark.parametrize("n_noise", [0, 100])
def test_the_bends_of_an_arc_and_a_wave_are_no_groups(n_noise, fit):
    def n_clusters(seed):
        rng = np.random.default_rng(seed)
        angle, x = rng.uniform(-2.2, 2.2, 400), rng.uniform(-2, 2, 500)
        shapes = np.r_[np.c_[np.sin(angle), np.cos(angle) + 2], np.c_[x, 0.6 * np.sin(2.5 * x)]]
        X = np.r_[shapes + rng.normal(0, 0.08, shapes.shape), rng.uniform([-2, -1], [2, 3], (n_noise, 2))]
        return len(fit(X).clusters_)

    assert [n_clusters(seed) for seed in range(5)].count(2) >= 4


def test_the_holes_that_hidden_groups_leave_in_much_noise_are_no_reason_to_divide_it(fit, agreement):
    design = hidden_groups(3, 20_000, 20)
    assert agreement(fit(design.X), design.labels) > 0.95


def test_shares_of_a_whole_seldom_get_a_cluster(fit):
    tables = [np.random.default_rng(seed).dirichlet([2] * 5, 500) for seed in range(15)]
    assert sum(bool(fit(table).clusters_) for table in tables) <= 2


def test_the_lowest_values_of_a_skewed_count_are_no_groups(fit):
    rng = np.random.default_rng([9, 0])
    visits = np.round(np.exp(1.5 + rng.normal(size=3000)))
    assert not fit(np.column_stack([visits, rng.normal(size=3000)])).clusters_


@pytest.mark.parametrize(("chances", "orders"), [([0.5, 0.3, 0.2], 2), ([0.4, 0.3, 0.2, 0.1], 5)])
def test_shares_of_a_few_orders_have_groups_only_if_their_chances_differ(chances, orders, fit):
    rng = np.random.default_rng(1)
    counts = 1 + rng.poisson(orders, 1500)
    assert not fit(rng.multinomial(counts, chances) / counts[:, None]).clusters_
    two_kinds = np.array([[0.8, 0.1, 0.1], [0.1, 0.1, 0.8]])[np.arange(1500) % 2]
    assert len(fit(rng.multinomial(counts + 1, two_kinds) / (counts + 1)[:, None]).clusters_) == 2
