"""A number and the bands that were cut from it are one feature, and natural groups are not."""

import numpy as np
import pandas as pd
import pytest

from ldabcd import LDABCD, load_run, save_run
from ldabcd.data.prepare import prepare

N = 1500
CUTS = [30, 45, 60]
GENERATIONS = np.array(["Z", "Millennial", "X", "Boomer"])
BANDS = {
    "words": lambda age: pd.DataFrame({"generation": GENERATIONS[np.digitize(age, CUTS)]}),
    "ranges": lambda age: pd.DataFrame({"age group": pd.cut(age, [0, *CUTS, 120]).astype(str)}),
    "codes": lambda age: pd.DataFrame({"agegrp": 4 - np.digitize(age, CUTS)}),
    "flags": lambda age: pd.DataFrame({"over 40": age > 40, "retired": np.where(age >= 65, "yes", "no")}),
    "indicators": lambda age: pd.get_dummies(np.digitize(age, CUTS), prefix="band"),
    "indicators and words": lambda age: BANDS["words"](age).join(BANDS["indicators"](age)),
    "with blanks": lambda age: BANDS["words"](age).mask(np.arange(N)[:, None] % 4 == 0),
}


def people():
    rng = np.random.default_rng(0)
    return pd.DataFrame({"age": rng.normal(42, 13, N).clip(18, 85).round(), "score": rng.normal(size=N)})


def prepared(table, types=None):
    return prepare(table, range(table.shape[1]), "auto", "euclidean", types)


@pytest.mark.parametrize("kind", BANDS)
def test_bands_add_nothing_to_the_matrix(kind):
    table = people().join(BANDS[kind](people().age))
    _, space, notes = prepared(table)
    np.testing.assert_array_equal(space.values, prepared(people())[1].values)
    assert any("say the same thing" in note for note in notes)


@pytest.mark.parametrize(
    ("name", "steps", "bands"),
    [
        ("month", np.arange(1, 13), np.roll(np.repeat(["spring", "summer", "autumn", "winter"], 3), 2)),
        ("answer", ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"], [0, 0, 0, 1, 1]),
        ("rounded", (np.arange(200) / 3).round(), np.arange(200) > 99),
    ],
)
def test_bands_of_a_cycle_of_ordered_words_and_of_a_rounded_number(name, steps, bands):
    at = np.arange(N) % len(steps)
    table = people().assign(**{name: np.array(steps)[at], "band": np.array(bands)[at]})
    assert sorted(f.positions for f in prepared(table)[0].features) == [[0], [1], [2, 3]]


def test_a_flag_that_only_goes_with_a_rating_stays_apart():
    rating = np.arange(N) % 5
    table = pd.DataFrame({"rating": rating, "returns": rating + np.arange(N) % 2 > 2})
    assert len(prepared(table)[0].features) == 2


def test_one_population_with_an_age_group_has_no_cluster():
    with pytest.warns(UserWarning, match="No clear clusters"):
        assert LDABCD(random_state=0).fit(people().join(BANDS["words"](people().age))).clusters_ == []


@pytest.mark.parametrize("kind", ["words", "codes", "indicators"])
def test_bands_stand_in_where_the_number_is_blank(kind):
    table = people().join(BANDS[kind](people().age))
    preparation, space, _ = prepared(table)
    errors = preparation.space(table.assign(age=np.nan)).values - space.values
    assert errors.std(axis=0).max() < 0.4


@pytest.mark.parametrize("apart", [3, 12])
def test_natural_groups_keep_their_category_whether_or_not_they_overlap(apart):
    group = np.arange(N) % 4
    table = people().assign(score=lambda t: t.score + apart * group, kind=GENERATIONS[group])
    assert len(prepared(table)[0].features) == 3


def test_a_few_rows_that_happen_to_be_in_order_are_no_bands():
    table = people().assign(is_top=lambda t: t.score == t.score.max())
    assert len(prepared(table.assign(score=table.score.rank()))[0].features) == 3


def test_a_column_with_a_chosen_type_stays_apart():
    table = people().join(BANDS["words"](people().age))
    assert len(prepared(table, {2: "category"})[0].features) == 3


def test_a_saved_run_places_rows_by_their_band(tmp_path):
    table = people().join(BANDS["words"](people().age)).drop(columns="score")
    model = LDABCD(random_state=0, n_clusters=2, features=list(table)).fit(table)
    save_run(tmp_path / "run.ldabcd", model, table)
    ends = table.iloc[[table.age.argmin(), table.age.argmax()]]
    placed = load_run(tmp_path / "run.ldabcd").model.predict(ends.assign(age=np.nan))
    assert placed.tolist() == model.labels_[ends.index].tolist() and placed[0] != placed[1]


@pytest.mark.parametrize("slips", [1, 25])
@pytest.mark.parametrize("digits", [0, 3])
def test_a_flag_with_a_few_slips_is_still_a_band(slips, digits):
    nodes = np.random.default_rng(0).lognormal(1, 0.9, 900).round(digits)
    preparation, _, notes = prepared(
        pd.DataFrame({"nodes": nodes, "over 4": (nodes > 4) ^ (np.arange(900) < slips)})
    )
    assert len(preparation.features) == 1 and any("(nearly) follow" in note for note in notes)


@pytest.mark.parametrize("apart", [3, 4, 5, 6, 12])
def test_natural_groups_with_a_slip_keep_their_category(apart):
    group = np.arange(N) % 2
    table = people().assign(score=lambda t: t.score + apart * group, kind=GENERATIONS[np.r_[1, group[1:]]])
    assert len(prepared(table)[0].features) == 3


def test_bands_go_to_the_number_that_they_fit_exactly():
    table = people().assign(old=lambda t: t.age > 40, guess=lambda t: t.age + np.arange(N) / N)
    table.loc[:9, "guess"] = 100 - table.guess[:10]
    assert [0, 2] in [f.positions for f in prepared(table)[0].features]


def test_a_rare_category_does_not_hide_the_valley_between_two_others():
    pay = np.r_[np.linspace(15, 60, 200), 1500, np.linspace(40_000, 150_000, 200)]
    period = np.array(["hour"] * 200 + ["week"] + ["year"] * 200)
    period[50] = "year"
    assert len(prepared(pd.DataFrame({"pay": pay, "period": period}))[0].features) == 2


def test_a_flag_that_nearly_marks_a_pile_stays_apart():
    spend = np.random.default_rng(0).lognormal(4, 1, N).round() * (np.arange(N) % 4 > 0)
    assert (
        len(prepared(pd.DataFrame({"spend": spend, "card": (spend > 0) | (np.arange(N) < 40)}))[0].features)
        == 2
    )
