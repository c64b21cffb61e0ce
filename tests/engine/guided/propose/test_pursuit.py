import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from ldabcd import LDABCD
from ldabcd.engine.guided import divide
from ldabcd.engine.guided.propose.pursuit import refocused
from tests.engine.stages import seen


def drowned(n_groups, seed=0):
    """Groups 6σ apart in the first column, beside 16 columns that follow two smooth traits."""
    rng = np.random.default_rng(seed)
    labels, traits = rng.integers(n_groups, size=600), rng.normal(size=(600, 2))
    X = np.c_[rng.normal(6 * labels), rng.normal(np.tile(traits, 8), 0.5)]
    return X / X.std(axis=0), labels


@pytest.mark.parametrize("n_groups", [3, 4])
def test_groups_in_one_column_are_found_among_many_that_go_together(n_groups):
    X, labels = drowned(n_groups)
    model = LDABCD(random_state=0).fit(X)
    assert adjusted_rand_score(labels, model.labels_) > 0.95
    assert all(cluster.features[0] == 0 and cluster.votes > 0.9 for cluster in model.clusters_)
    np.testing.assert_array_equal(model.predict(X), model.labels_)


@pytest.mark.parametrize(("share", "n_traits", "n_columns"), [(0.04, 2, 24), (0.5, 16, 64)])
def test_a_small_group_is_found_too_and_a_column_beyond_the_main_axes(share, n_traits, n_columns):
    rng = np.random.default_rng(0)
    labels, traits = rng.random(2000) < share, rng.normal(size=(2000, n_traits))
    X = np.c_[rng.normal(7 * labels), rng.normal(np.tile(traits, n_columns // n_traits), 0.5)]
    assert adjusted_rand_score(labels, LDABCD(random_state=0).fit(X).labels_) > 0.95


def test_two_shapes_are_told_apart_though_size_varies_far_more():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=400)
    X = rng.normal(rng.normal(0, 5, (400, 1)) + 0.65 * np.outer(2 * labels - 1, np.resize([1, -1], 12)))
    assert adjusted_rand_score(labels, LDABCD(random_state=0).fit(X).labels_) > 0.85


def test_the_new_view_is_widest_across_the_groups_and_places_rows_as_its_axes_say():
    X, labels = drowned(3)
    space, _, view = seen(X)
    closer = refocused(view, np.random.default_rng(0))
    widest = np.linalg.svd(closer.points, full_matrices=False)[0][:, 0]
    assert abs(np.corrcoef(widest, labels[view.rows])[0, 1]) > 0.95
    placed = (space.values[view.rows][:, view.dimensions] - closer.origin) @ closer.axes
    np.testing.assert_allclose(placed, closer.points, atol=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_one_cloud_has_no_valley_to_pursue(seed):
    assert refocused(seen(drowned(1, seed)[0])[2], np.random.default_rng(0)) is None


@pytest.mark.parametrize("seed", range(3))
def test_the_piles_at_a_bend_in_two_columns_are_not_pursued(seed):
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0, 2 * np.pi, 1000)
    assert refocused(seen(rng.normal(np.c_[np.cos(angles), np.sin(angles)], 0.05))[2], rng) is None


@pytest.mark.filterwarnings("ignore:No clear clusters")
def test_the_second_vote_counts_among_the_pcs_tried(monkeypatch):
    def n_tried():
        return LDABCD(random_state=0, n_jobs=1, n_agents=12).fit(drowned(3)[0]).history_[-1, 0]

    with_pursuit = n_tried()
    monkeypatch.setattr(divide, "refocused", lambda *_: None)
    assert with_pursuit - n_tried() == 12
