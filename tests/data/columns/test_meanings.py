"""Placeholders, bands, circles and rates: what the search is given for them, and how to overrule it."""

import numpy as np
import pandas as pd
import pytest

from ldabcd import LDABCD, InputError, load_run, save_run
from ldabcd.data.columns.choice import checked_type
from ldabcd.data.columns.facts import Facts
from ldabcd.data.prepare import prepare
from ldabcd.estimator import fitted_of

N = 400
RNG = np.random.default_rng(0)
MEASURED, RATING = RNG.normal(50, 8, N).round(1), RNG.integers(1, 6, N)
TRIES = 1 + RNG.poisson(3, N)
RATE = RNG.binomial(TRIES, 0.4) / TRIES


def prepared(table, types=None):
    return prepare(table, range(table.shape[1]), "auto", "euclidean", types)


def with_codes(values, *codes, dtype=float):
    return pd.Series(np.r_[np.repeat(codes, 20), values], dtype=dtype)


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        (with_codes(MEASURED, -200), ("-200",)),
        (with_codes(MEASURED - 50, -999, 9999), ("-999", "9999")),
        (with_codes(MEASURED, -99.9, dtype="float32"), ("-99.9",)),
        (with_codes(MEASURED, 999).astype(str), ("999",)),
        (with_codes(MEASURED.round(), 99, dtype="Int64"), ("99",)),
        (with_codes(RATING, 8, 9), ("8", "9")),
        (with_codes(RATING, -1, 98, 99), ("-1", "98", "99")),
        (with_codes(RNG.integers(0, 900, N), -1), ("-1",)),
        (pd.Series([*MEASURED, 99999]), ("99999",)),
        (with_codes(MEASURED, 0), ()),
        (with_codes(MEASURED, 365), ()),
        (with_codes(RNG.integers(0, 99, N), 99), ()),
        (with_codes(RNG.choice([19, 49], N), 99, 999), ()),
        (with_codes(RNG.choice([3, 4, 5, 6], N), 8), ()),
        (pd.Series(RATING - 3), ()),
        (pd.Series(RNG.choice([-1, 1], N)), ()),
        (pd.Series(RNG.poisson(6, N) - 2), ()),
    ],
)
def test_placeholders_count_as_blank(cells, codes):
    preparation, space, notes = prepared(cells.to_frame("v"))
    assert preparation.features[0].gaps.codes == codes
    coded = np.isin(cells.astype(float).round(3), [float(code) for code in codes])
    assert np.array_equal(np.isnan(space.values[:, 0]), coded)
    assert any("stand for no value" in note for note in notes) == bool(codes)


AGES = np.random.default_rng(1).gamma(9, 4.5, N).round()


@pytest.mark.parametrize("form", [float, "float32", str])
@pytest.mark.parametrize("fill", [AGES.mean(), round(AGES.mean(), 1), np.median(AGES)])
def test_a_filled_in_mean_or_median_counts_as_blank(fill, form):
    cells = np.r_[np.full(150, fill), AGES]
    _, space, notes = prepared(pd.DataFrame({"age": cells}).astype(form))
    assert np.array_equal(np.isnan(space.values[:, 0]), cells == fill)
    assert any("mean or median that filled the blanks" in note for note in notes)


@pytest.mark.parametrize(
    ("mean", "spread", "places", "fill"),
    [(65.3, 9, 1, 65), (107, 8, 1, 110), (56_400, 15_000, 0, 56_000), (4.3, 3, 2, 4), (0.634, 0.1, 3, 0.63)],
)
def test_a_rounded_mean_counts_as_blank(mean, spread, places, fill):
    cells = np.r_[np.full(100, fill), (mean + spread * (MEASURED - MEASURED.mean()) / 8).round(places)]
    assert Facts("v", pd.Series(cells)).filler == (str(fill),)


def test_a_column_that_is_summed_loses_its_codes_but_keeps_a_heap_at_its_centre():
    cells = pd.Series(np.r_[np.full(150, median := np.median(AGES)), np.full(20, 999), AGES])
    facts = Facts("age", cells, summed=True)
    assert facts.codes_note == "In age, 999 counted as blank, as a code for no value."
    assert facts.column.sum() == 150 * median + AGES.sum()


@pytest.mark.parametrize(
    "cells",
    [
        np.r_[np.full(150, np.median(AGES) + 5), AGES],  # a usual answer, off the centre
        np.r_[np.full(400, 12), RNG.integers(6, 19, N)],  # years of school
        np.r_[np.zeros(150), MEASURED - MEASURED.mean()],  # days on which a price did not move
        np.r_[np.repeat([30, 40, 50], [100, 150, 100]), RNG.integers(20, 61, N)],  # round answers
        np.r_[np.full(150, 40), (MEASURED - 13).round()],  # hours a week, whose mean is 37
        np.r_[np.repeat([40, 50, 60], [20, 150, 20]), MEASURED + 1.5],  # some answers rounded to tens
        np.r_[np.full(300, 130), np.repeat([110, 120, 140, 150], 30), (2 * MEASURED + 25).round()],
    ],
)
def test_a_true_heap_stays(cells):
    assert not np.isnan(prepared(pd.DataFrame({"v": cells}))[1].values).any()


def test_filled_in_means_make_no_cluster():
    rng = np.random.default_rng(0)
    kinds = np.arange(600) % 2
    table = pd.DataFrame(rng.normal(size=(600, 8)) + 2.0 * kinds[:, None], columns=list("abcdefgh"))
    table.loc[rng.random(600) < 0.25, ["a", "b", "c"]] = np.nan
    labels = LDABCD(random_state=0).fit(table.fillna(table.mean())).labels_
    assert set(labels) == {0, 1}
    assert max(np.mean(labels == kinds), np.mean(labels != kinds)) > 0.97


@pytest.mark.parametrize(
    ("values", "chosen", "is_doubted"),
    [
        (MEASURED, None, True),
        (MEASURED, "missing:", False),
        (MEASURED, "missing:0", False),
        (np.exp(MEASURED / 20 + 8).round(), None, True),  # incomes
        (RNG.lognormal(3, 1, N), None, False),
        (np.exp(MEASURED / 11).round(2), None, False),  # spending
        (np.exp(MEASURED / 11).round(2).clip(40), None, False),  # with a least order
        (RNG.poisson(9, N), None, False),
        (RATING, None, False),
    ],
)
def test_zeros_far_below_a_measurement_are_doubted_and_kept(values, chosen, is_doubted):
    _, space, notes = prepared(with_codes(values, 0).to_frame("v"), {0: chosen} if chosen else None)
    assert any(note.startswith("Check the zeros in v (20 cells)") for note in notes) == is_doubted
    assert np.isnan(space.values).sum() == 20 * (chosen == "missing:0")


def test_a_few_zeros_are_doubted_but_not_many_in_a_wide_column():
    assert Facts("v", pd.Series(np.r_[np.zeros(4), MEASURED])).doubtful_zeros == 4
    assert not Facts("v", pd.Series(np.r_[np.zeros(150), np.exp(MEASURED / 20)])).doubtful_zeros


@pytest.mark.parametrize(
    ("chosen", "blanks"),
    [("number", 1), ("missing:", 1), ("missing:0", 21), ("missing:0,-200", 41), ("blank:0", 20)],
)
def test_the_user_says_what_is_missing(chosen, blanks):
    table = pd.DataFrame({"v": [np.nan, *with_codes(MEASURED, -200, 0)]})
    values = prepared(table, {0: chosen})[1].values[:, 0]
    assert np.isnan(values).sum() == blanks
    assert (values[0] == values[21]) == (chosen == "blank:0")


def test_a_word_can_mean_missing_among_words_or_numbers():
    table = pd.DataFrame({"a": ["red", "green", "blue", "no idea"] * 5, "b": [1, 2.5, "7", "no idea"] * 5})
    space = prepared(table, dict.fromkeys([0, 1], "missing:no idea"))[1]
    assert np.array_equal(np.isnan(space.values), np.tile(np.arange(20)[:, None] % 4 == 3, 4))


def test_types_are_checked():
    assert checked_type("v", ["cycle:7 missing:98", "99"]) == "cycle:7 missing:98,99"
    for bad in ("cycle:0", "cycle:day", "category cycle:7", "blank:1", "missing", "", 7):
        with pytest.raises(InputError, match="must be number"):
            checked_type("v", bad)


@pytest.mark.parametrize(
    "order",
    [
        ("<18", "18-29", "30 - 44", "45–60", "> 60"),
        ("Less than $25k", "$25,000 - $49,999", "50-100k", "$100,000+"),
        ("None", "under 6 months", "6 months to 1 year", "1 to 4 years", "10 years or more"),
        ("unter 900 €", "900 bis 1.500 €", "1.500 bis 12.000 €", "über 12.000 €"),
        ("(-10.5, -2]", "(-2, 3.5]", "(3.5, 20]"),
        ("0", "1", "2", "3+"),
        ("1 (never)", "2", "3", "4", "5 (toujours)"),
    ],
)
def test_bands_are_in_order(order):
    assert Facts("v", pd.Series([*sorted(order), "Prefer not to say"] * 5)).order == order


@pytest.mark.parametrize(
    "words", [("c1", "c2", "c3"), ("1-5", "2-9", "7-8"), ("1 North", "2 East", "3 West")]
)
def test_codes_are_no_bands(words):
    assert Facts("v", pd.Series(words * 5)).order == ()


@pytest.mark.parametrize(
    ("name", "ends", "others", "chosen"),
    [
        ("hour", [23.5, 0.5], [22, 2, 11, 12, 13], None),
        ("order_month", [12, 1], [11, 5, 6, 7], None),
        ("DayOfWeek", [6, 0], [3], None),
        ("wind_direction", [355, 5], [340, 20, 170, 190], None),
        ("bearing", [175, -175], [160, -160, -10, 10], None),
        ("phase", [99, 1], [95, 5, 50], "cycle:100"),
        ("day", ["Sun", "Mon"], ["Tue", "Thu", "Fri", "Sat", "Fri", "Sat"], None),
        ("when", ["December", "January"], ["November", "February", "June", "July", "August"], None),
        ("start", ["23:50", "00:10"], ["22:30", "12:00", "13:00"], None),
    ],
)
def test_the_two_ends_of_a_circle_are_neighbours(name, ends, others, chosen):
    table = pd.DataFrame({name: [*ends, *others] * 30})
    _, space, notes = prepared(table, {0: chosen})
    values = space.values[:, 0]
    assert 0 < values[1] - values[0] <= np.ptp(values) / 4
    assert any("round a circle" in note for note in notes)


@pytest.mark.parametrize(
    ("name", "high", "chosen"),
    [("hours", 24, None), ("miles_per_hour", 24, None), ("month", 60, None), ("hour", 24, "number")],
)
def test_amounts_do_not_go_round(name, high, chosen):
    assert not Facts(name, pd.Series(np.arange(high)), chosen).period


def test_an_even_circle_is_cut_where_other_columns_change():
    hour = np.arange(480) % 24
    table = pd.DataFrame({"hour": hour, "v": RNG.normal(6 * ((hour >= 6) & (hour < 18)))})
    cycle = next(feature.cycle for feature in prepared(table)[0].features if feature.cycle)
    assert cycle.start in (6, 18)
    assert np.array_equal(cycle.rolled(cycle.unrolled(hour)), hour)


@pytest.mark.parametrize(
    ("cells", "step"),
    [
        (RATE, 0.25),
        (RATE.round(2), 0.25),
        ((100 * RATE).round(), 25),
        (1 + RNG.poisson(2 * TRIES) / TRIES, 1),
        (RNG.random(N).round(2), 0),
        (RNG.binomial(6, 0.5, N) / 6, 0),
        (RNG.integers(3, 16, N) / 3, 0),
        (RNG.integers(0, 5, N) * 25, 0),
        (np.resize([25, 33, 33, 50, 66, 75, 100], N), 0),
        (np.resize([0, 1 / 11, 2 / 13, 3 / 13, 1 / 17, 2 / 19], N).round(4), 1 / 13),
        (RNG.random(N).round(4), 0),
        (RNG.integers(0, 21, N) / 20, 0),
        (np.arange(N) % 300 + RATE, 0),
    ],
)
def test_rates_of_small_counts_lie_on_an_even_grid(cells, step):
    preparation, space, _ = prepared(pd.DataFrame({"v": cells}))
    assert preparation.features[0].step == step
    assert not step or len(np.unique(space.values)) == len(np.unique(np.floor(cells / step + 0.5)))
    assert not Facts("v", pd.Series(cells), "number").step


def test_stacked_files_are_noted():
    table = pd.DataFrame(RNG.normal(size=(N, 4)), columns=list("abcd"))
    assert not any("stacked" in note for note in prepared(table.mask(table > 1))[2])
    table.iloc[:200, :2] = table.iloc[200:, 2:] = np.nan
    assert any("(a, b)" in note and "(c, d)" in note for note in prepared(table)[2])


def test_a_saved_run_keeps_every_meaning(tmp_path):
    night = np.arange(N) % 2
    table = pd.DataFrame({"hour": RNG.normal(12 * night, 1) % 24, "rate": RATE, "user_id": np.arange(N) // 2})
    table["co"] = np.where(np.arange(N) % 9, MEASURED, -200)
    table["tips"] = np.where(np.arange(N) % 7, MEASURED[::-1], np.nan)
    types = {"tips": "blank:0", "user_id": "person"}
    model = LDABCD(n_clusters=2, column_types=types, random_state=0).fit(table)
    save_run(tmp_path / "run.ldabcd", model, table)
    saved = load_run(tmp_path / "run.ldabcd").model
    assert saved.column_types == types and fitted_of(saved).preparation == fitted_of(model).preparation
    assert np.array_equal(saved.predict(table.drop(columns="user_id")), model.labels_)


def test_missing_cells_are_counted_in_each_of_the_columns_that_count_as_one():
    rng = np.random.default_rng(0)
    x, region = rng.normal(size=200), rng.integers(3, size=200)
    table = pd.DataFrame({"x": x, "copy": 2 * x} | {f"region_{r}": 1.0 * (region == r) for r in range(3)})
    table.loc[:2, "x"], table.loc[2:5, "copy"] = np.nan, np.nan
    table.loc[10:11, ["region_0", "region_1", "region_2"]] = np.nan
    preparation, _, notes = prepare(table, range(5), "auto", "euclidean")
    assert len(preparation.features) == 2
    assert any(note.startswith("Missing or infinite cells: 13, in 8 of 200 rows") for note in notes)
