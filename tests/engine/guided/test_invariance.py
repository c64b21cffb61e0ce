"""Properties: the answer survives changes that leave the table's meaning alone."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.datasets import load_wine, make_moons
from sklearn.metrics import adjusted_rand_score

from ldabcd.data.generators import hidden_groups
from tests.engine.references import outcome

RNG = np.random.default_rng(0)
TABLES = {
    "hidden": hidden_groups(0, 600, 12, 3, 0.2).X,
    "moons": make_moons(400, noise=0.05, random_state=0)[0],
    "wine": load_wine().data,
}
# Every column has as many of each answer, so that nothing in a column alone can put them in order.
YES_NO = np.kron(np.eye(3, dtype=int), np.ones((100, 5), int)) ^ RNG.permuted(
    np.broadcast_to(np.arange(100)[:, None] < 10, (3, 100, 15)), axis=1
).reshape(300, 15)
seeded = settings(max_examples=2, deadline=None, derandomize=True, database=None)
generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)
every_table = pytest.mark.parametrize("name", TABLES)


@pytest.fixture(scope="module")
def original(fit):
    return cache(lambda name: fit(TABLES[name]))


def likeness(before, memberships):
    """The worst F1 between the clusters before and after; 0 if their number changed."""
    if memberships.shape != before.memberships_.shape:
        return 0
    shared = before.memberships_.T.astype(int) @ memberships
    return (2 * shared / (before.memberships_.sum(0)[:, None] + memberships.sum(0))).max(axis=1).min()


@every_table
@seeded
@given(rng=generators)
def test_row_and_column_order_change_nothing(name, original, fit, rng):
    X = TABLES[name]
    rows, columns = rng.permutation(len(X)), rng.permutation(X.shape[1])
    model = fit(X[rows][:, columns])
    assert np.array_equal(model.memberships_, original(name).memberships_[rows])
    for after, before in zip(model.clusters_, original(name).clusters_, strict=True):
        assert np.allclose(after.weights, before.weights[columns])


@seeded
@given(rng=generators)
def test_order_changes_nothing_in_a_table_of_yes_and_no(fit, rng):
    rows, columns = rng.permutation(300), rng.permutation(15)
    before, after = (fit(X, n_clusters=5) for X in (YES_NO, YES_NO[rows][:, columns]))
    assert np.array_equal(after.labels_, before.labels_[rows])


@every_table
def test_the_number_of_cores_changes_nothing(name, original, fit, monkeypatch):
    monkeypatch.setattr("ldabcd.model.fit.THREADED_ROWS", 0)
    model = fit(TABLES[name], n_jobs=3)
    assert outcome(model) == outcome(original(name))


def test_the_seed_decides_where_one_cloud_is_cut(fit):
    X = np.random.default_rng(0).normal(size=(200, 4))
    first, again, other = (fit(X, n_clusters=8, random_state=seed).labels_ for seed in (0, 0, 1))
    assert np.array_equal(first, again) and adjusted_rand_score(first, other) < 0.95


@every_table
def test_five_columns_of_noise_change_little(name, original, fit):
    X = TABLES[name]
    model = fit(np.column_stack([X, np.random.default_rng(0).normal(size=(len(X), 5))]))
    assert likeness(original(name), model.memberships_) > 0.95
    assert all(cluster.features.max() < X.shape[1] for cluster in model.clusters_)


@every_table
def test_one_row_fewer_changes_little(name, original, fit):
    assert likeness(original(name), np.insert(fit(TABLES[name][1:]).memberships_, 0, False, axis=0)) > 0.9


@every_table
@seeded
@given(rng=generators)
def test_units_change_nothing(name, original, fit, rng):
    X = TABLES[name]
    changed = np.where(rng.random(X.shape[1]) < 0.5, X * 1e-12, X + 1e9)
    assert likeness(original(name), fit(changed).memberships_) > 0.95


@every_table
def test_constant_and_empty_columns_change_nothing(name, original, fit):
    X = TABLES[name]
    model = fit(np.column_stack([np.full(len(X), 7.0), X, np.full(len(X), np.nan)]))
    assert np.array_equal(model.memberships_, original(name).memberships_)
    assert [list(c.features - 1) for c in model.clusters_] == [
        list(c.features) for c in original(name).clusters_
    ]


@every_table
@seeded
@given(rng=generators)
def test_copied_rows_change_little_and_share_their_memberships(name, original, fit, rng):
    X = TABLES[name]
    copied = np.concatenate([rng.integers(len(X), size=len(X) // 2), np.full(30, rng.integers(len(X)))])
    memberships = fit(np.vstack([X, X[copied]])).memberships_
    assert np.array_equal(memberships[len(X) :], memberships[copied])
    assert likeness(original(name), memberships[: len(X)]) > 0.85


@every_table
@seeded
@given(rng=generators)
def test_a_few_missing_cells_change_little(name, original, fit, rng):
    X = TABLES[name]
    model = fit(np.where(rng.random(X.shape) < 0.03, np.nan, X))
    assert likeness(original(name), model.memberships_) > 0.85
    assert any("No row was dropped" in note for note in model.notes_)


@every_table
def test_a_sentinel_row_changes_little_and_joins_nothing(name, original, fit):
    X = TABLES[name]
    model = fit(np.vstack([X, np.full(X.shape[1], 99999.0)]))
    assert model.labels_[-1] == -1
    assert likeness(original(name), model.memberships_[:-1]) > 0.85
