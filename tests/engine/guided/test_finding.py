"""The defaults find the groups that were put in a table, with their columns."""

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_breast_cancer, load_wine, make_blobs, make_circles, make_moons

from ldabcd import load_sample
from ldabcd.data.generators import equivalent_columns, hidden_groups, noisy_columns


def tight_beside_diffuse(seed):
    rng = np.random.default_rng(seed)
    X = np.vstack([0.3 * rng.normal(size=(300, 6)), 2 + 1.5 * rng.normal(size=(200, 6))])
    return X, np.repeat([0, 1], [300, 200])


def ears(seed):
    rng = np.random.default_rng(seed)
    groups = [((0.5, 0.5), 0.12, 300), ((0.25, 0.75), 0.045, 100), ((0.75, 0.75), 0.045, 100)]
    X = np.vstack([rng.normal(centre, spread, (size, 2)) for centre, spread, size in groups])
    return X, np.repeat(range(3), [300, 100, 100])


def yes_no(seed):
    rng = np.random.default_rng(seed)
    labels, patterns = rng.integers(3, size=450), np.kron(np.eye(3, dtype=int), np.ones(5, int))
    return patterns[labels] ^ (rng.random((450, 15)) < 0.08), labels


def skewed(seed):
    X, labels = make_blobs(450, centers=[[0, 0, 6], [6, 0, 0], [0, 6, 0]], random_state=seed)
    return np.exp(X / 2), labels


def far_apart(seed):
    return make_blobs(300, centers=[[0, 0], [8, 0], [300, 300]], random_state=seed)


def spirals(seed):
    turn = np.linspace(1.5, 12, 500 + seed)
    arm = np.column_stack([turn * np.cos(turn), turn * np.sin(turn)])
    return np.vstack([arm, -arm]), np.repeat([0, 1], len(arm))


TABLES = {
    "spirals": spirals,
    "moons": lambda seed: make_moons(500, noise=0.06, random_state=seed),
    "rings": lambda seed: make_circles(600, noise=0.04, factor=0.5, random_state=seed),
    "unequal": lambda seed: make_blobs([800, 80, 25], centers=8 * np.eye(3, 5), random_state=seed),
    "tiny": lambda seed: make_blobs(30, centers=[[0, 0], [12, 12]], random_state=seed),
    "one column": lambda seed: make_blobs(300, centers=[[0], [8]], random_state=seed),
    "tight beside diffuse": tight_beside_diffuse,
    "yes/no": yes_no,
    "skewed": skewed,
    "far apart": far_apart,
}


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("name", TABLES)
def test_groups_of_many_kinds_are_found(name, seed, fit, agreement):
    X, labels = TABLES[name](seed)
    assert agreement(fit(X, random_state=seed), labels) > 0.93


def test_large_rings_are_found(fit, agreement):
    X, labels = make_circles(5000, noise=0.05, factor=0.5, random_state=0)
    assert agreement(fit(X), labels) > 0.93


def test_tight_groups_on_the_flank_of_a_loose_one_are_mostly_parted_from_it(fit, agreement):
    tables = [ears(seed) for seed in range(12)]
    assert sum(agreement(fit(X), labels) > 0.85 for X, labels in tables) >= 10


@pytest.mark.parametrize("seed", range(4))
def test_a_stretch_of_an_arc_is_no_group_on_its_flank(seed, fit, agreement):
    X, labels = make_moons(400 * (seed + 1), noise=0.08, random_state=seed)
    assert agreement(fit(X, random_state=seed), labels) > 0.93


@pytest.mark.parametrize("load", [load_wine, load_breast_cancer])
def test_touching_classes_of_real_tables_are_found(load, fit, agreement):
    assert agreement(fit(load().data), load().target) > 0.85


@pytest.mark.parametrize("seed", range(3))
def test_the_three_penguin_species_are_found_in_any_nine_tenths_of_the_rows(seed, fit, agreement):
    table = load_sample("penguins").sample(frac=0.9, random_state=seed)
    assert agreement(fit(table, random_state=seed), pd.factorize(table["species"])[0]) > 0.9


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize("design", [noisy_columns(3), hidden_groups(3, 1200, 40, 5, 0.3)])
def test_each_hidden_group_comes_with_its_columns(design, metric, fit, agreement):
    model = fit(design.X, metric=metric)
    assert agreement(model, design.labels) > 0.95
    assert {tuple(cluster.features) for cluster in model.clusters_} == set(design.features)
    assert all(cluster.evidence.verdict in ("strong", "very strong") for cluster in model.clusters_)


@pytest.mark.parametrize("pc_space", ["real", "boolean"])
def test_equivalent_pcs_are_each_column_alone_and_both(pc_space, fit):
    model = fit(equivalent_columns(1).X, pc_space=pc_space)
    assert len(model.clusters_) == 4
    for cluster in model.clusters_:
        first, second = cluster.features
        assert sorted(tuple(pc.features) for pc in cluster.pcs) == [(first,), (first, second), (second,)]
        assert [pc.cq for pc in cluster.pcs] == sorted((pc.cq for pc in cluster.pcs), reverse=True)
        assert (set(cluster.weights) == {0, 1}) == (pc_space == "boolean")


def test_a_nested_cluster_is_kept_and_placed_inside_its_parent(fit, agreement):
    rng = np.random.default_rng(0)
    X = rng.random((900, 12))
    X[:300, :4] = rng.normal(0.3, 0.02, (300, 4))
    X[:140, 4:8] = rng.normal(0.7, 0.02, (140, 4))
    model = fit(X)
    assert agreement(model, [np.arange(300), np.arange(140)]) > 0.98
    child, parent = model.clusters_
    assert (child.inside, parent.inside) == ((1,), ())
    assert np.mean(model.labels_[:140] == 0) > 0.98 and model.memberships_[:140].mean() > 0.98


def test_overlapping_clusters_are_kept_and_their_overlap_is_not_a_third(fit, agreement):
    rng = np.random.default_rng(0)
    X = rng.random((900, 12))
    X[:250, :4] = rng.normal(0.3, 0.02, (250, 4))
    X[170:420, 4:8] = rng.normal(0.7, 0.02, (250, 4))
    assert agreement(fit(X), [np.arange(250), np.arange(170, 420)]) > 0.98


def test_half_a_percent_of_a_large_table_is_found_and_extended_to_all_rows(fit):
    rng = np.random.default_rng(0)
    X = rng.random((100_000, 12))
    X[:30_000, :4] = rng.normal(0.3, 0.02, (30_000, 4))
    X[-500:, 6:11] = rng.normal(0.6, 0.02, (500, 5))
    model = fit(X)
    rare, _ = sorted(model.clusters_, key=lambda cluster: cluster.size)
    assert np.count_nonzero(rare.members >= 99_500) > 490 and rare.size < 515
    assert rare.estimated and any("sample of 50,000" in note for note in model.notes_)


def test_touching_groups_of_a_large_table_are_found(fit, agreement):
    X, labels = make_blobs(20_000, centers=4.2 * np.eye(3, 10), random_state=0)
    assert agreement(fit(X), labels) > 0.97


def test_a_category_can_define_a_cluster_with_one_weight(fit, agreement):
    rng = np.random.default_rng(0)
    labels = rng.integers(3, size=450)
    table = pd.DataFrame(rng.normal(size=(450, 3)) + 5 * np.eye(3)[labels], columns=list("abc"))
    table["colour"] = np.array(["red", "green", "blue"])[labels]
    table["shop"] = rng.choice(list("wxyz"), 450)
    model = fit(table, features=list(table))
    assert agreement(model, labels) > 0.97
    assert all(3 in c.features and 4 not in c.features and len(c.weights) == 5 for c in model.clusters_)


@pytest.mark.parametrize("noise_share", [0.5, 0.8])
@pytest.mark.parametrize("seed", [0, 2, 3])
def test_the_noise_around_one_hidden_group_is_no_cluster(seed, noise_share, fit, agreement):
    design = hidden_groups(seed, n_rows=600, n_columns=10, n_groups=1, noise_share=noise_share)
    assert agreement(fit(design.X), design.labels) > 0.9
