"""Columns that say the same thing become one feature, and no others do."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.preprocessing import OneHotEncoder, scale

from ldabcd import LDABCD, InputError, load_run, save_run
from ldabcd.data.inputs import as_table
from ldabcd.data.prepare import prepare

N = 600


def shops(seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {"a": rng.normal(size=N), "region": rng.choice(list("NESW"), N), "shop": rng.choice(list("xyz"), N)}
    )


def prepared(data, scaling="auto"):
    table = as_table(data)
    return prepare(table, range(table.shape[1]), scaling, "euclidean")


def merged(data):
    return sorted(sorted(f.positions) for f in prepared(data)[0].features if len(f.positions) > 1)


def distances(data):
    space = prepared(data)[1]
    return space.dissimilarities(np.ones(space.n_weights))


@pytest.mark.parametrize("drop_first", [False, True])
@pytest.mark.parametrize(
    "form",
    [
        lambda t: t,
        lambda t: t.astype(float),
        lambda t: t.astype(str),
        lambda t: t.to_numpy(float),
        lambda t: scale(t.to_numpy(float)),
        lambda t: t.sample(frac=1, axis=1, random_state=0).to_numpy(float),
        lambda t: sparse.csr_matrix(t.to_numpy(float)),
    ],
    ids=["bool", "float", "text", "array", "scaled", "shuffled", "sparse"],
)
def test_indicator_columns_are_compared_as_the_category_is(form, drop_first):
    dummies = form(pd.get_dummies(shops(), drop_first=drop_first))
    np.testing.assert_allclose(distances(dummies), distances(shops()), atol=1e-4)


@pytest.mark.parametrize("drop", [None, "first"])
def test_many_rare_levels_are_found_without_names(drop):
    codes = np.random.default_rng(0).integers(0, [25, 2, 28], (N, 3))
    owners = prepared(OneHotEncoder(drop=drop).fit_transform(codes))[0].features
    assert sorted(len(f.positions) + bool(drop) for f in owners) == [2, 25, 28]


@pytest.mark.parametrize("named", [False, True])
def test_indicator_columns_with_blanks(named):
    table = pd.get_dummies(shops(), dtype=float)
    table = table.mask(np.random.default_rng(1).random(table.shape) < 0.05)
    assert merged(table if named else table.to_numpy()) == [[1, 2, 3, 4], [5, 6, 7]]
    space = prepared(table)[1]
    regions = table.filter(like="region")
    unknown = regions.isna().any(axis=1) & (regions.sum(axis=1) == 0)
    assert np.array_equal(np.isnan(space.values[:, space.owner == 1]).any(axis=1), unknown)


@pytest.mark.parametrize(
    "copy",
    [
        lambda t: t.region.map({"N": 1, "E": 2, "S": 3, "W": 4}),
        lambda t: t.region.map({"N": 10.5, "E": -2, "S": 3, "W": 400}).mask(t.a > 1),
        lambda t: t.region.str.lower() + "orth",
        lambda t: t.a * 1.8 + 32,
        lambda t: (1990 - 12 * t.a).round(),
        lambda t: (t.a / 2.54).round(2).mask(t.a > 1),
    ],
)
def test_a_copy_adds_nothing_to_the_distances(copy):
    table = shops().assign(copy=copy)
    assert len(merged(table)) == 1
    assert any("say the same thing" in note for note in prepared(table)[2])
    np.testing.assert_allclose(distances(table), distances(shops()), atol=1e-4)


def test_a_category_beside_its_indicators_and_a_flag_beside_its_complement():
    smokes = np.random.default_rng(1).random(N) < 0.3
    table = shops().assign(smoker=np.where(smokes, "yes", "no"), clean=~smokes)
    assert merged(table.join(pd.get_dummies(table.shop))) == [[2, 5, 6, 7], [3, 4]]


@pytest.mark.parametrize("scaling", ["auto", "none", "range"])
def test_a_copy_stands_in_where_the_other_is_blank(scaling):
    table = shops().assign(a=lambda t: np.exp(t.a), b=lambda t: 5 - 3 * t.a, code=lambda t: t.region.map(ord))
    preparation, space, _ = prepared(table, scaling)
    for blanked in (["a", "region"], ["b", "code"]):
        lacking = table.assign(**dict.fromkeys(blanked, np.nan))
        np.testing.assert_allclose(preparation.space(lacking).values, space.values, atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kinds", [2, 3, 5])
def test_baskets_stay_apart(seed, kinds):
    rng = np.random.default_rng(seed)
    own = 0.35 * (np.arange(10 * kinds) // 10 == (np.arange(N) % kinds)[:, None])
    bought = rng.random((N, 10 * kinds + 140)) < np.c_[own, np.tile(np.geomspace(0.002, 0.3, 140), (N, 1))]
    assert merged(bought) == merged(bought[:, rng.permutation(bought.shape[1])]) == []
    assert merged(pd.DataFrame(bought).add_prefix("item_")) == []


@pytest.mark.parametrize(
    ("words", "is_copy"),
    [(("M", "F"), True), ((1, 2), True), (("no", "yes"), True), (("red", "blue"), False)],
)
def test_two_words_are_a_copy_only_of_their_code(words, is_copy):
    first = np.arange(N) % 3 == 0
    table = pd.DataFrame({"sex": np.where(first, "male", "female"), "other": np.where(first, *words)})
    assert bool(merged(table)) == is_copy


def test_columns_that_only_go_together_stay_apart():
    rng = np.random.default_rng(0)
    group = np.arange(N) % 3
    far_blobs = rng.normal(300 * group[:, None], size=(N, 3))
    ratings = np.clip(rng.normal(3, 1, (N, 1)) + rng.normal(0, 0.1, (N, 3)), 1, 5).round()
    asked_of_different_people = np.where(group[:, None] == [0, 1], rng.random((N, 2)) < 0.5, np.nan)
    assert merged(np.c_[far_blobs, ratings, asked_of_different_people]) == []
    assert merged(rng.integers(0, 2, (8, 300))) == []


def looked_up(seed):
    """Two normal columns, beside a column of few values and others that were looked up from it."""
    rng = np.random.default_rng(seed)
    city, years = rng.permutation(np.repeat(np.arange(12), np.arange(39, 62, 2))), rng.binomial(8, 0.4, N) + 1
    noise = pd.DataFrame(rng.normal(size=(N, 2)), columns=["a", "b"])
    return {
        "city": noise.assign(
            city=np.array(list("abcdefghijkl"))[city], country=np.array(list("XYZ"))[city % 3]
        ),
        "powers": noise.assign(schooling=years, squared=years**2, cubed=years**3),
        "logarithm": noise.assign(visits=years, falling=-np.log(years).round(3)),
    }


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", ["city", "powers", "logarithm"])
@pytest.mark.filterwarnings("ignore:No clear clusters")
def test_a_looked_up_column_adds_nothing_and_makes_no_cluster(kind, seed):
    table = looked_up(seed)[kind]
    assert merged(table) == [list(range(2, table.shape[1]))]
    np.testing.assert_allclose(distances(table), distances(table.iloc[:, :3]), atol=1e-4)
    assert not LDABCD(random_state=seed).fit(table).clusters_


def test_a_country_stands_in_with_its_commonest_city():
    table = looked_up(0)["city"]
    preparation = prepared(table)[0]
    commonest = table.groupby("country").city.transform(lambda cities: cities.value_counts().idxmax())
    np.testing.assert_array_equal(
        preparation.space(table.assign(city=np.nan)).values,
        preparation.space(table.assign(city=commonest)).values,
    )


def test_a_country_still_describes_its_cluster():
    table = looked_up(0)["city"]
    table["a"] += 6 * (table.country == "X")
    model = LDABCD(random_state=0).fit(table)
    cluster = model.summary().loc[model.labels_[table.country == "X"][0]]
    assert "country is X" in cluster.description and "city" not in cluster.description
    assert "city/country" in cluster["defining columns"]
    assert model.profile().loc[cluster["name"], "country = X (share)"] == pytest.approx(1, abs=0.02)


def test_one_city_in_two_countries_keeps_them_apart():
    table = looked_up(0)["city"]
    table.loc[0, "country"] = "X" if table.country[0] == "Y" else "Y"
    assert merged(table) == []


def test_a_few_points_repeated_keep_all_their_columns():
    points = np.array([[0, 5, 1], [1, 0, 7], [3, 9, 2], [4, 2, 9], [7, 7, 0], [9, 1, 4]]) + 0.5
    assert merged(np.tile(points, (100, 1))) == []


def test_results_refer_to_the_users_columns_and_survive_saving(tmp_path):
    table = shops()
    table["a"] += 12 * (table.region == "N")
    table = pd.get_dummies(table.assign(b=lambda t: 100 * t.a), dtype=int)
    model = LDABCD(random_state=0).fit(table)
    assert model.clusters_
    for cluster in model.clusters_:
        weights = pd.Series(cluster.weights, table.columns)
        assert weights.a == weights.b > 0 and weights.filter(like="region").nunique() == 1
    save_run(tmp_path / "run.ldabcd", model, table)
    saved = load_run(tmp_path / "run.ldabcd")
    assert set(saved.roles.values()) == {"feature"}
    as_flags = table.astype(dict.fromkeys(table.columns[2:], bool)).iloc[:, ::-1]
    assert np.array_equal(saved.model.predict(as_flags), model.labels_)
    with pytest.raises(InputError, match="each of: region_W"):
        model.predict(table.drop(columns="region_W"))


@pytest.mark.parametrize("kind", ["city", "powers", "logarithm"])
def test_a_looked_up_column_stands_in_alike_when_saved_and_in_sql(kind, tmp_path):
    table = looked_up(0)[kind]
    lead = table.columns[2]
    table["a"] += 6 * (table.country == "X" if kind == "city" else table[lead] > 4)
    model = LDABCD(n_clusters=4, random_state=0).fit(table)
    new = table.assign(**{lead: table[lead].mask(table.index % 2 == 0)})
    labels = model.predict(new)
    save_run(tmp_path / "run.ldabcd", model, table)
    assert np.array_equal(load_run(tmp_path / "run.ldabcd").model.predict(new), labels)
    with closing(sqlite3.connect(":memory:")) as database:
        new.to_sql("new", database, index=False)
        in_sql = database.execute(f"SELECT {model.to_sql(dialect='sqlite')} FROM new").fetchall()
    assert np.array_equal(np.ravel(in_sql), labels)
