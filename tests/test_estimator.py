import doctest
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import make_blobs, make_moons
from sklearn.utils.estimator_checks import parametrize_with_checks

from ldabcd import LDABCD, InputError, load_run, load_sample, save_run
from ldabcd.data.generators import hidden_groups
from ldabcd.estimator import fitted_of
from ldabcd.parameters import DEFAULTS, PARAMETERS

pytestmark = pytest.mark.filterwarnings("ignore:No cl", "ignore:No walk", "ignore:.* the fitted range")
DESIGN = hidden_groups(0, 1200, 10, 3, 0.25)


@parametrize_with_checks([LDABCD(n_agents=1, tau_stop=3, n_jobs=1)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_every_parameter_is_defined_once_and_documented():
    assert LDABCD().get_params().items() >= DEFAULTS.items()
    section = LDABCD.__doc__.split("Parameters\n", 1)[1].split("Attributes\n", 1)[0]
    assert set(re.findall(r"(?m)^ *(\w+) : ", section)) == set(LDABCD().get_params())


@pytest.mark.parametrize("search", ["guided", "uniform"])
@pytest.mark.parametrize("leftover", [False, True])
def test_labels_memberships_and_predict_agree(search, leftover):
    table = load_sample("penguins")
    model = LDABCD(search=search, assign_leftover=leftover, max_pcs=5, random_state=0).fit(table)
    for position, cluster in enumerate(model.clusters_):
        assert np.array_equal(cluster.members, np.flatnonzero(model.memberships_[:, position]))
    assert list(model.labels_) == [list(row).index(True) if row.any() else -1 for row in model.memberships_]
    assert np.array_equal(model.predict(table), model.labels_)
    assert np.array_equal(model.predict_memberships(table.iloc[::-1, ::-1]), model.memberships_[::-1])
    assert (model.labels_.min() == -1) != leftover


@pytest.mark.parametrize("table", [(DESIGN.X, DESIGN.labels), make_moons(1200, noise=0.06, random_state=0)])
def test_new_rows_go_to_their_own_group(table):
    X, labels = table
    order = np.random.default_rng(0).permutation(len(X))
    old, new = order[:800], order[800:]
    model = pickle.loads(pickle.dumps(LDABCD(random_state=0).fit(X[old])))
    group_of = np.array(
        [np.bincount(labels[old][c.members] + 1).argmax() - 1 for c in model.clusters_] + [-1]
    )
    assert np.mean(group_of[model.predict(X[new])] == labels[new]) > 0.97
    assert model.predict(X[:1] + 1000) == [-1]


def test_leftover_rows_go_to_the_nearest_cluster():
    X, _ = make_blobs(200, centers=[[0, 0], [20, 20]], random_state=0)
    model = LDABCD(assign_leftover=True, random_state=0).fit(X)
    assert np.array_equal(model.predict([[-15, -15], [40, 40]]), model.predict([[0, 0], [20, 20]]))


def test_the_label_and_the_identifier_never_reach_the_search():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 3)), columns=list("abc"))
    plain = LDABCD(random_state=0).fit(table)
    model = LDABCD(random_state=0).fit(table.assign(id=range(300), label=np.repeat([0, 9], 150)))
    assert [list(c.members) for c in model.weak_clusters_] == [list(c.members) for c in plain.weak_clusters_]
    assert model.notes_[0] == "Not used as features: id (identifier), label (label)."


def test_the_callers_data_is_left_alone():
    X = np.where(np.eye(1200, 10), np.inf, DESIGN.X)
    before = X.copy()
    assert len(LDABCD(random_state=0).fit(X).clusters_) == 3
    assert np.array_equal(X, before)


@pytest.mark.parametrize("scaling", PARAMETERS["scaling"].choices)
def test_every_scaling_finds_plain_groups(scaling):
    assert len(LDABCD(scaling=scaling, random_state=0).fit(DESIGN.X).clusters_) == 3


@pytest.mark.parametrize("search", PARAMETERS["search"].choices)
def test_tiny_and_degenerate_tables_do_not_crash(search):
    rng = np.random.default_rng(0)
    tables = [rng.normal(size=(n, d)) for n in (3, 4, 7, 13, 25) for d in (1, 40)]
    tables += [
        np.eye(30),
        np.tile([[0.0, 0], [1, 1]], (40, 1)),
        np.where(np.eye(20), 1e300, np.nan) * np.arange(20)[:, None],
    ]
    tables[-1][0] = 1
    budget = {} if search == "guided" else {"max_pcs": 4, "n_jobs": 1}
    for X in tables:
        assert LDABCD(search=search, random_state=0, **budget).fit(X).labels_.shape == (len(X),)


@pytest.mark.parametrize(
    ("table", "parameters", "message"),
    [
        (pd.DataFrame({"a": [1.0]}), {}, "at least 3 rows"),
        (pd.DataFrame({"name": [f"row {i}" for i in range(50)]}), {}, "no numeric or categorical column"),
        (np.ones((20, 2)), {}, "No feature column varies"),
        ([["a", "b"]] * 5, {}, "DataFrame if some columns hold text"),
        (DESIGN.X, {"features": ["x99"]}, "no column 'x99'"),
        (DESIGN.X, {"beta": -1}, "beta must be a number from"),
        (DESIGN.X, {"theta": float("nan")}, "theta must be"),
        (DESIGN.X, {"n_agents": 2.5}, "n_agents must be a whole number"),
        (DESIGN.X, {"search": "best"}, "search must be one of 'guided'"),
    ],
)
def test_bad_input_is_named(table, parameters, message):
    with pytest.raises(InputError, match=message):
        LDABCD(**parameters).fit(table)


def test_new_rows_with_a_missing_column_or_a_word_are_named():
    table = pd.DataFrame(DESIGN.X).add_prefix("c")
    model = LDABCD(random_state=0).fit(table)
    with pytest.raises(InputError, match="each of: c3"):
        model.predict(table.drop(columns="c3"))
    with pytest.raises(InputError, match="row 2 has 'tall'"):
        model.predict(table[:2].assign(c3=[1, "tall"]))


def searched(model):
    return [model.feature_names_in_[position] for position in fitted_of(model).preparation.positions]


def test_whole_numbers_are_all_positions_or_all_names():
    table = pd.DataFrame(DESIGN.X[:60, :4], columns=[1, 2, 3, 4])
    assert searched(LDABCD(features=[3, 4]).fit(table)) == ["3", "4"]
    assert searched(LDABCD(features=["1", "2"]).fit(table)) == ["1", "2"]
    with pytest.warns(UserWarning, match=r"taken as positions: the columns \['2', '3'\]"):
        assert searched(LDABCD(features=[1, 2]).fit(table)) == ["2", "3"]
    with pytest.raises(InputError, match="0 can only be a position, and 4 only a name"):
        LDABCD(features=[0, 4]).fit(table)


def test_sparse_matrices_are_searched_as_dense_ones_up_to_a_limit():
    X, _ = make_blobs(200, centers=[[0, 0], [20, 20]], random_state=0)
    model = LDABCD(random_state=0).fit(sparse.csr_matrix(X))
    assert len(model.clusters_) == 2
    assert np.array_equal(model.labels_, LDABCD(random_state=0).fit_predict(X))
    assert np.array_equal(model.predict(sparse.coo_array(X)), model.labels_)
    with pytest.raises(InputError, match="over the limit of 100,000,000"):
        LDABCD().fit(sparse.csr_matrix((100_000, 2000)))


def test_no_new_rows_get_no_labels():
    table = load_sample("penguins")
    model = LDABCD(random_state=0).fit(table)
    assert model.predict(table[:0]).shape == (0,)
    assert model.predict_memberships(np.empty((0, table.shape[1]))).shape == (0, len(model.clusters_))


def test_settings_changed_after_the_fit_touch_neither_predict_nor_the_saved_run(tmp_path):
    X, _ = make_blobs(200, centers=[[0, 0], [20, 20]], random_state=0)
    model = LDABCD(random_state=0, beta=3.0).fit(X)
    model.set_params(beta=9.0, assign_leftover=True, metric=lambda a, b, weights: 0, random_state=5)
    assert model.predict([[900, 900]]) == [-1]
    save_run(tmp_path / "run.ldabcd", model, X)
    saved = load_run(tmp_path / "run.ldabcd").model
    assert (saved.beta, saved.assign_leftover, saved.metric, saved.random_state) == (3, False, "euclidean", 0)


def test_the_example_in_the_docstring_gives_what_it_shows():
    example = doctest.DocTestParser().get_doctest(LDABCD.__doc__, {}, "LDABCD", None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
