"""`n_clusters` gives exactly that many groups, on any table and under any search."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score, silhouette_score

from ldabcd import LDABCD, InputError
from ldabcd.analysis.counts import counts_table
from ldabcd.data.generators import hidden_groups
from ldabcd.estimator import estimator_of, run_of
from ldabcd.run.regroup import Regrouping
from tests.engine.stages import normal_groups

RNG = np.random.default_rng(0)
BLOBS, LABELS = normal_groups(10 * np.eye(3), 50)
TABLES = {
    "clustered": BLOBS,
    "subspaces": hidden_groups(0, 400, 10, 3, 0.25).X,
    "one population": RNG.normal(size=(200, 4)),
    "categories": pd.DataFrame(RNG.choice(list("abc"), (200, 4)), columns=list("wxyz")),
    "blanks": np.where(RNG.random(BLOBS.shape) < 0.35, np.nan, BLOBS),
}


def fit(X, count, **parameters):
    return LDABCD(n_clusters=count, random_state=0, n_jobs=1, **parameters).fit(X)


@cache
def levels(name):
    run = run_of(fit(TABLES[name], "auto"), TABLES[name])
    return Regrouping(run), run


@cache
def fitted(name, count):
    """Each table is searched once. tests/run/test_regroup.py shows that a new search gives the same level."""
    regrouping, run = levels(name)
    return estimator_of(run if count == "auto" else regrouping.with_count(run, count))


def assert_divided(model, X, count, has_value=True):
    assert len(model.clusters_) == count and model.memberships_.any(axis=0).all()
    np.testing.assert_array_equal(model.memberships_.sum(axis=1), has_value)
    np.testing.assert_array_equal(model.predict(X), model.labels_)
    for cluster in model.clusters_:
        assert len(cluster.features) and cluster.pcs and not cluster.weak
        assert (cluster.evidence.kind == "cut") == (cluster.evidence.verdict == "weak")


@pytest.mark.parametrize("count", [1, 2, 3, 7])
@pytest.mark.parametrize("name", TABLES)
def test_every_row_with_a_value_is_in_exactly_one_group(name, count):
    X = TABLES[name]
    assert_divided(fitted(name, count), X, count, np.asarray(pd.notna(X)).any(axis=1))


@pytest.mark.parametrize("name", TABLES)
def test_levels_are_nested(name):
    for coarse, fine in [(2, 3), (3, 7)]:
        pairs = set(zip(fitted(name, fine).labels_, fitted(name, coarse).labels_, strict=True))
        assert len(pairs - {(-1, -1)}) == fine


def test_the_true_count_gives_the_true_groups_and_more_only_cut_them():
    exact, more = fit(BLOBS, 3), fit(BLOBS, 4)
    assert adjusted_rand_score(exact.labels_, LABELS) == 1
    assert [cluster.evidence.kind for cluster in exact.clusters_] == ["gap"] * 3
    assert sorted(cluster.evidence.kind for cluster in more.clusters_) == ["cut", "cut", "gap", "gap"]
    assert "set to 4; the search found 3" in more.notes_[-1] and "around them: 2" in more.notes_[-1]


@pytest.mark.parametrize("count", [2, 3, 7])
@pytest.mark.parametrize("name", ["one population", "categories"])
def test_cuts_of_one_population_say_that_they_are_cuts(name, count):
    for cluster in fitted(name, count).clusters_:
        assert (cluster.evidence.kind, cluster.evidence.verdict) == ("cut", "weak")
        assert "not a natural group" in cluster.evidence.sentence


@pytest.mark.parametrize("name", TABLES)
def test_auto_gives_the_first_of_the_compared_counts_and_says_that_it_was_suggested(name):
    X, model = TABLES[name], fitted(name, "auto")
    counts = counts_table(levels(name)[0].counts())
    assert sorted(counts.index) == list(range(2, 11))
    assert_divided(model, X, counts.index[0], np.asarray(pd.notna(X)).any(axis=1))
    assert f"{counts.index[0]} was suggested" in model.notes_[-1]
    np.testing.assert_array_equal(model.labels_, fitted(name, int(counts.index[0])).labels_)


def test_the_compared_figures_are_those_of_the_groups():
    model = fitted("clustered", "auto")
    best = model.compare_counts().loc[3]
    assert (len(model.clusters_), best["supported"], best["smallest"]) == (3, True, pytest.approx(1 / 3))
    assert best["steadiness"] == pytest.approx(model.summary()["votes"].mean())
    assert best["steadiness"] > 0.9
    assert best["separation"] == pytest.approx(silhouette_score(BLOBS, LABELS), abs=0.02)


def test_a_far_new_row_is_placed_and_an_empty_one_is_not():
    with pytest.warns(UserWarning, match="fitted range"):
        far, empty = fitted("clustered", 3).predict([[500, 0, 0], [np.nan] * 3])
    assert far >= 0 and empty == -1


def test_tau_cq_takes_no_group_away():
    np.testing.assert_array_equal(fit(BLOBS, 3, tau_cq=1.9).labels_ >= 0, True)


@pytest.mark.parametrize(
    ("search", "count"), [("uniform", 1), ("uniform", 3), ("explore-exploit", 5), ("explore-exploit", "auto")]
)
def test_the_papers_searches_take_a_count(search, count):
    model = fit(BLOBS, count, search=search, max_pcs=5)
    count = 3 if count == "auto" else count
    assert_divided(model, BLOBS, count)
    assert count != 3 or adjusted_rand_score(model.labels_, LABELS) > 0.95


@pytest.mark.parametrize(
    ("search", "count"), [("guided", 1), ("guided", 5), ("guided", "auto"), ("uniform", 3), ("uniform", 5)]
)
@pytest.mark.parametrize("form", ["function", "matrix"])
def test_own_dissimilarities_take_a_count(form, search, count):
    distances = cdist(BLOBS[:60], BLOBS[:60])
    X, metric = distances, {"metric": "precomputed"}
    if form == "function":
        X, metric = range(60), {"metric": lambda a, b, w: w[0] * distances[a, b], "n_weights": 1}
    model = fit(X, count, search=search, max_pcs=2, pc_space="boolean", **metric)
    count = 3 if count == "auto" else count
    assert_divided(model, X, count)
    assert count != 3 or adjusted_rand_score(model.labels_, LABELS[:60]) == 1


def test_there_can_be_a_group_for_each_distinct_row():
    X = np.tile(BLOBS[:6], (5, 1))
    assert_divided(fit(X, 6), X, 6)


@pytest.mark.parametrize(
    ("X", "count", "message"),
    [
        (BLOBS[:10], 11, "n_clusters is 11, but .* only 10 distinct.*Ask for"),
        (np.tile(BLOBS[:4], (30, 1)), 5, "n_clusters is 5, but .* only 4 .*Ask for"),
        (BLOBS, 0, "n_clusters must be a whole number"),
        (BLOBS, 2.5, "n_clusters must be a whole number"),
    ],
)
def test_an_impossible_count_is_refused_with_its_cause(X, count, message):
    with pytest.raises(InputError, match=message):
        fit(X, count)
