"""What the estimator says of its clusters: summary, profile, plot, outcomes and drift."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.exceptions import NotFittedError

from ldabcd import LDABCD, InputError, embed, load_run, save_run
from tests.planted import blobs

METHODS = ("summary", "profile", "plot")


def test_the_tables_and_the_figure_are_of_the_fitted_rows_also_once_loaded(tmp_path):
    table = blobs()[["x", "y"]]
    model = LDABCD(random_state=0).fit(table)
    summary, profile = model.summary(), model.profile()
    assert summary["evidence kind"].tolist() == ["gap"] * 3
    for label, row in summary.iterrows():
        rows = table[model.labels_ == label]
        assert (row["size"], row["precision"], row["recall"]) == (len(rows), 1, 1)
        assert profile.loc[row["name"]].tolist() == pytest.approx([len(rows), *rows.median()])
    assert "high x" in summary["title"][model.labels_[50]].lower()
    assert sum(len(trace.x) for trace in model.plot().data) == 120

    save_run(tmp_path / "run.ldabcd", model, table)
    saved = load_run(tmp_path / "run.ldabcd")
    pd.testing.assert_frame_equal(saved.model.summary(), summary)
    saved.names[0] = "Mine"
    assert "Mine" in saved.model.profile().index
    assert "Mine" in [trace.name for trace in saved.model.plot().data]
    assert "Mine" not in saved.model.fit(table).summary()["name"].tolist()


def test_an_array_with_nothing_to_find_has_an_empty_summary_and_segments_on_request():
    X = np.random.default_rng(0).normal(size=(150, 3))
    with pytest.warns(UserWarning, match="No clear clusters"):
        model = LDABCD(random_state=0).fit(X)
    assert model.summary().empty
    assert model.profile()["rows"].iloc[-1] == len(model.plot().data[0].x) == 150
    assert model.set_params(n_clusters=3).fit(X).summary()["evidence kind"].tolist() == ["cut"] * 3
    X[:] = X[::-1].copy()
    with pytest.raises(InputError, match="changed since"):
        model.summary()


def test_without_a_fit_or_without_columns_the_message_says_so():
    points = blobs(20)[["x", "y"]]
    own = LDABCD(metric="precomputed", random_state=0).fit(cdist(points, points)[None])
    for method in METHODS:
        with pytest.raises(NotFittedError):
            getattr(LDABCD(), method)()
        with pytest.raises(InputError, match="your own dissimilarity"):
            getattr(own, method)()
    with pytest.raises(InputError, match="your own dissimilarity cannot be saved"):
        save_run("unwritten.ldabcd", own, ["a", "list", "of", "texts"])
    assert own.outcomes(np.arange(60) < 20)["total"][own.labels_[0]] == 20


def test_weights_change_the_shares_but_not_the_clusters_and_are_saved(tmp_path):
    table, weights = blobs()[["x", "y"]], np.repeat([6.0, 3, 1], 40)
    plain = LDABCD(random_state=0).fit(table)
    for X, given in (
        (table, weights),
        (table.assign(f=weights), weights),
        (table.assign(sample_weight=weights), None),
    ):
        model = LDABCD(random_state=0).fit(X, sample_weight=given)
        assert [c.evidence for c in model.clusters_] == [c.evidence for c in plain.clusters_]
        save_run(tmp_path / "run.ldabcd", model, X)
        for each in (model, load_run(tmp_path / "run.ldabcd").model):
            labels = each.labels_[[0, 40, 80]]
            assert each.summary()["share"][labels].tolist() == pytest.approx([0.6, 0.3, 0.1])
            assert each.outcomes(np.ones(120))["total"][labels].tolist() == [240, 120, 40]


@pytest.mark.parametrize(
    ("weights", "message"),
    [([1, 2], "120 rows"), (["a"] * 120, "numbers"), ([np.nan] * 120, "nan in row 1"), ([0] * 120, "zero")],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(InputError, match=message):
        LDABCD().fit(blobs(), sample_weight=weights)


def test_outcomes_and_drift_take_arrays_and_columns():
    table = blobs().assign(churn=np.arange(120) < 30)
    model = LDABCD(random_state=0).fit(table)
    assert model.outcomes("churn").loc[model.labels_[0], "mean"] == 0.75
    with pytest.warns(UserWarning, match="99 counted as blank"):
        assert model.outcomes(np.resize([1, 2, 3, 4, 5, 99], 120))["rows"].sum() == 100
    later = table[20:60].to_numpy()[:, :2].astype(float)
    by_array = LDABCD(random_state=0).fit(table[["x", "y"]].to_numpy())
    assert by_array.drift(later)["new share"][by_array.labels_[[0, 40, 80]]].tolist() == [0.5, 0.5, 0]
    assert by_array.drift(later[20:], "column")["shifted"].to_dict() == {"x0": True, "x1": False}


def test_new_rows_get_chances_scores_and_a_warning_and_a_saved_run_gives_the_same(tmp_path):
    table = blobs()[["x", "y"]]
    model, new = LDABCD(random_state=0).fit(table), pd.DataFrame({"x": [0, 20, 10], "y": [0, 0, 10]})
    chances, scores = model.predict_proba(new), model.score_samples(new)
    assert chances[[0, 1], model.labels_[[0, 40]]].min() > 0.99 and scores[2] < scores[:2].min() - 10
    for rows in (True, False):
        save_run(tmp_path / "run.ldabcd", model, table, rows=rows)
        reopened = load_run(tmp_path / "run.ldabcd").model
        assert reopened.predict_proba(new) == pytest.approx(chances, abs=1e-4)
        with pytest.warns(UserWarning, match="x is above the fitted range") as caught:
            reopened.predict(new + np.array([100, 0]))
        assert [warning.filename for warning in caught] == [__file__]
    examples = model.examples(model.labels_[40], 2)
    assert examples.loc["typical", "how unusual"].max() < 0.5 < examples.loc["doubtful", "how unusual"].min()
    assert examples["x"].tolist() == table["x"][examples.index.get_level_values("row")].tolist()


def test_arguments_of_the_wrong_kind_are_named(tmp_path):
    table = blobs()
    model = LDABCD(features=np.int64(0), random_state=0).fit(table)
    for message, call in {
        r"read_table\('shop.csv'\)": lambda: LDABCD().fit("shop.csv"),
        "no column 2.5": lambda: LDABCD(features=2.5).fit(table),
        "weights must be 3 numbers": lambda: embed(model, table, ["x"]),
        "Give a label": lambda: model.examples(model.labels_),
        "Give one for each": lambda: save_run(tmp_path / "run.ldabcd", model, table, names=3),
    }.items():
        with pytest.raises(InputError, match=message):
            call()
