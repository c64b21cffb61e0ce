"""Properties: the answer survives changes that leave the table's meaning alone."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.datasets import load_wine, make_moons

from ldabcd.data.generators import hidden_groups

TABLES = {
    "hidden": hidden_groups(0, 600, 12, 3, 0.2).X,
    "moons": make_moons(400, noise=0.05, random_state=0)[0],
    "wine": load_wine().data,
}
seeded = settings(max_examples=3, deadline=None, derandomize=True, database=None)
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
