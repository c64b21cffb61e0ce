"""Spend and usage: long tails, zeros, and totals that grow with a quantity."""

import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from ldabcd import LDABCD
from ldabcd.data.prepare import prepare
from ldabcd.engine.core.sampling import without_copies


def agreement(X, labels):
    return adjusted_rand_score(labels, LDABCD(random_state=0).fit(X).labels_)


@pytest.mark.parametrize("tail", [0.8, 1.2, 1.8])
@pytest.mark.parametrize("seed", range(2))
def test_price_tiers_are_found_from_quantity_and_total(tail, seed):
    rng = np.random.default_rng(seed)
    tier, quantity = rng.integers(3, size=700), rng.lognormal(6, tail, 700)
    assert agreement(np.c_[quantity, quantity * rng.lognormal(0.5 * tier, 0.06)], tier) > 0.85


@pytest.mark.parametrize("seed", range(3))
def test_thin_stripes_on_a_slant_are_told_apart(seed):
    rng = np.random.default_rng(seed)
    stripe = rng.integers(4, size=800)
    X = np.c_[rng.normal(7 * stripe), rng.normal(0, 40, 800)] @ [[1, 1], [-1, 1]]
    model = LDABCD(random_state=0).fit(X)
    assert adjusted_rand_score(stripe, model.labels_) > 0.95
    np.testing.assert_array_equal(model.predict(X), model.labels_)


@pytest.mark.parametrize("tail", [0.8, 1.2, 1.8])
def test_customers_who_buy_different_products_are_told_apart(tail):
    rng = np.random.default_rng(0)
    kind = rng.integers(3, size=700)
    buys = rng.random((700, 9)) < np.where(np.arange(9) % 3 == kind[:, None], 0.9, 0.05)
    assert agreement((buys * rng.lognormal(3, tail, (700, 9))).round(2), kind) > 0.85


@pytest.mark.filterwarnings("ignore:No clear clusters")
@pytest.mark.parametrize("tail", [0.4, 0.8, 1.8])
def test_zeros_that_are_unrelated_make_no_cluster(tail):
    rng = np.random.default_rng(0)
    X = (rng.random((700, 6)) < np.linspace(0.3, 0.8, 6)) * rng.lognormal(3, tail, (700, 6))
    assert not LDABCD(random_state=0).fit(X.round(2)).clusters_


@pytest.mark.parametrize("seed", range(4))
def test_groups_among_the_other_values_survive_a_pile_of_zeros(seed):
    rng = np.random.default_rng(seed)
    level = rng.integers(3, size=600)
    assert agreement(np.c_[rng.normal(100 * level, 10 * (level > 0)), rng.normal(size=600)], level) > 0.95


@pytest.mark.parametrize("idle_share, tail", [(0.2, 0.6), (0.6, 0.6), (0.1, 1.8), (0.5, 1.8)])
def test_idle_rows_with_zeros_throughout_are_a_cluster(idle_share, tail):
    rng = np.random.default_rng(0)
    is_active = rng.random(600) > idle_share
    assert agreement(is_active[:, None] * rng.lognormal(3, tail, (600, 3)), is_active) > 0.95


def test_rows_at_the_floor_all_count_and_a_pasted_row_counts_once():
    X = np.random.default_rng(0).lognormal(size=(100, 3))
    assert len(without_copies(np.r_[X, np.zeros((50, 3))])) == 150
    assert len(without_copies(np.r_[X, np.tile(X[X[:, 0].argmin()], (50, 1))])) == 100


@pytest.mark.parametrize("factor, n_odd", [(-1, 1), (-1, 25), (0, 50), (0, 200)])
def test_price_tiers_survive_refunds_and_void_orders(factor, n_odd):
    rng = np.random.default_rng(0)
    tier, quantity = rng.integers(3, size=1200), rng.lognormal(3, 0.9, 1200).round(1)
    X = np.c_[quantity, quantity * rng.lognormal(1.5 + 0.5 * tier, 0.05)]
    X[:n_odd] *= factor
    labels = LDABCD(random_state=0).fit(X).labels_
    assert adjusted_rand_score(tier[n_odd:], labels[n_odd:]) > 0.95
    assert np.isin(labels[n_odd:], labels[:n_odd][labels[:n_odd] >= 0]).mean() < (0.5 if n_odd == 1 else 0.02)


@pytest.mark.filterwarnings("ignore:No clear clusters")
@pytest.mark.parametrize("seed", range(3))
def test_small_losses_among_profits_make_no_cluster(seed):
    rng = np.random.default_rng(seed)
    profits = rng.lognormal(3, 1, (1500, 4)) * rng.normal(1, 0.5, (1500, 4))
    assert not LDABCD(random_state=0).fit(profits).clusters_


@pytest.mark.filterwarnings("ignore:No clear clusters")
def test_a_long_tail_in_two_currencies_counts_once_and_its_range_has_true_digits():
    euros = np.random.default_rng(0).lognormal(8, 2, 1000).round(2)
    table = pd.DataFrame({"euros": euros, "dollars": [float(f"{1.0873 * e:.6g}") for e in euros]})
    assert len(prepare(table, [0, 1], "auto", "euclidean")[0].features) == 1
    with pytest.warns(UserWarning, match="fitted range") as caught:
        LDABCD(random_state=0, n_clusters=2).fit(table[["euros"]]).predict(table[["euros"]] * 1e4)
    quoted = re.search(r"range \((.+) to (.+?)\)", str(caught[0].message)).groups()
    for text, end in zip(quoted, (euros.min(), euros.max()), strict=True):
        number = Decimal(text.replace(",", "")).normalize()
        assert number == round(Decimal(end), -number.as_tuple().exponent)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("decades, every_zero", [(30, 10), (100, 10), (200, 400)])
def test_p_values_of_many_decades_do_not_overflow_or_mix_the_groups(decades, every_zero):
    rng, group = np.random.default_rng(0), np.arange(400) % 2
    p = 10 ** -rng.exponential(decades, 400)
    p[::every_zero] = 0
    clusters = LDABCD(random_state=0).fit(np.c_[rng.normal(8 * group), p]).clusters_
    assert sorted(group[cluster.members].mean() for cluster in clusters[:2]) == [0, 1]
    assert min(cluster.size for cluster in clusters[:2]) > 160
