"""Dates, durations, categories and orders: suggested, chosen, and kept for new rows."""

import itertools

import numpy as np
import pandas as pd
import pytest

from ldabcd import LDABCD, InputError, load_run, save_run
from ldabcd.data.cells import as_numbers
from ldabcd.data.columns.choice import Choice
from ldabcd.data.columns.facts import Facts
from ldabcd.data.prepare import prepare
from ldabcd.data.roles import suggest_roles
from ldabcd.estimator import fitted_of
from ldabcd.run.saved.preparation import restore_preparation, store_preparation

pytestmark = pytest.mark.filterwarnings("ignore:No cl")
DAYS = pd.Series(pd.date_range("2024-01-01", periods=90))


def read(name, cells, chosen=None):
    facts = Facts(name, pd.Series(cells), chosen)
    return as_numbers(facts.column, name, facts.notation)


def prepared(table, types=None):
    return prepare(table, range(table.shape[1]), "auto", "euclidean", types)


@pytest.mark.parametrize(
    "form",
    ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%m-%Y %H:%M", "%m/%d/%y %I:%M %p", "%Y/%m/%d", "%d %b %Y"],
)
def test_a_column_of_dates_is_read_in_one_order(form):
    assert np.array_equal(read("when", DAYS.dt.strftime(form)), 1_704_067_200 + 86_400 * np.arange(90))


def test_typed_dates_are_read_as_they_are():
    expected = 1_704_067_200 + 86_400 * np.arange(90)
    for cells in (DAYS, DAYS.dt.date, DAYS.dt.to_period("D"), DAYS.astype("timestamp[ns][pyarrow]")):
        assert np.array_equal(read("when", cells), expected)


def test_new_rows_are_read_in_the_fitted_order():
    table = pd.DataFrame({"when": DAYS.dt.strftime("%d/%m/%Y")})
    preparation, space, _ = prepared(table)
    reopened = restore_preparation(store_preparation(preparation))
    assert np.array_equal(reopened.space(table[:12]).values, space.values[:12])
    with pytest.raises(InputError, match="day-first dates, but row 1 has '01/13/2024'"):
        reopened.space(pd.DataFrame({"when": ["01/13/2024"]}))


def test_a_run_saved_without_a_notation_reads_each_date_alone():
    preparation = prepared(pd.DataFrame({"when": DAYS.dt.strftime("%d/%m/%Y")}))[0]
    stored = store_preparation(preparation)
    del stored["features"][0]["notation"]
    old = restore_preparation(stored).space(pd.DataFrame({"when": ["03/04/2024", "13/04/2024"]}))
    assert np.array_equal(
        old.values, preparation.space(pd.DataFrame({"when": ["2024-03-04", "2024-04-13"]})).values
    )


def test_an_order_that_no_cell_shows_is_warned_of_and_can_be_set():
    table = pd.DataFrame({"when": DAYS[:12].dt.strftime("%d/%m/%Y")})
    with pytest.warns(UserWarning, match="Check the dates in when"):
        LDABCD(features=["when"]).fit(table)
    assert not any("Check" in note for note in LDABCD(column_types={"when": "day-first"}).fit(table).notes_)
    assert set(np.diff(read("when", table.when, "day-first"))) == {86_400}


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("t", pd.to_timedelta([90, 5400, 90_000], "s")),
        ("t", pd.to_timedelta([90, 5400, 90_000], "s").astype(str)),
        ("t", pd.Series(pd.to_timedelta([90, 5400, 90_000], "s").to_pytimedelta(), dtype=object)),
        ("t", pd.Series(pd.to_timedelta([90, 5400, 90_000], "s")).astype("duration[ns][pyarrow]")),
        ("t", ["PT1M30S", "PT1H30M", "P1DT1H"]),
        ("t", ["90 secs", "1h 30min", "1d 1hr"]),
        ("t", ["0:01:30", "1:30:00", "25:00:00"]),
    ],
)
def test_a_duration_is_a_measurement(name, cells):
    assert read(name, cells).tolist() == [90, 5400, 90_000]
    assert suggest_roles(pd.DataFrame({name: cells}))[0].role == "feature"


def test_a_clock_time_is_a_duration_only_by_its_name():
    table = pd.DataFrame({"start": ["10:30", "11:00", "9:15"], "call_duration": ["10:30", "11:00", "9:15"]})
    assert [column.role for column in suggest_roles(table)] == ["ignored", "feature"]


@pytest.mark.parametrize(
    "order",
    [
        ("low", "medium", "high"),
        ("Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly Agree"),
        ("very_dissatisfied", "somewhat_dissatisfied", "somewhat_satisfied", "very_satisfied"),
        ("Never", "Rarely", "Sometimes", "Often", "Always"),
        ("Poor", "Fair", "Good", "Very good", "Excellent"),
        ("S", "M", "L", "XL"),
    ],
)
def test_a_usual_scale_is_evenly_spaced_in_its_order(order):
    table = pd.DataFrame({"answer": [*sorted(order), "Don't know"] * 5})
    assert suggest_roles(table)[0].order == order
    values = prepared(table)[0].space(pd.DataFrame({"answer": [*order, "Don't know"]})).values[:, 0]
    assert np.isnan(values[-1]) and values[1] > values[0]
    np.testing.assert_allclose(np.diff(values[:-1]), values[1] - values[0], rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "cells", "chosen", "width"),
    [
        ("rooms", [1, 2, 3], None, 1),
        ("rooms", [1, 2, 3], "category", 3),
        ("rooms", pd.Categorical([1, 2, 3]), None, 3),
        ("rooms", pd.Categorical([1, 2, 3]), "number", 1),
        ("Region", [1, 2, 3], None, 3),
        ("Region", [1, 2, 3], "number", 1),
        ("shops in city", [1, 2, 3], None, 1),
        ("tier", ["gold", "tin", "iron"], None, 3),
        ("tier", ["gold", "tin", "iron"], ("Tin", "iron", "gold"), 1),
        ("tier", pd.Categorical(["gold", "tin", "iron"], ordered=True), None, 1),
        ("tier", ["low", "high", "unpaid"], None, 3),
        ("tier", ["low", "high", "medium"], "category", 3),
    ],
)
def test_a_category_has_a_matrix_column_for_each_level(name, cells, chosen, width):
    table = pd.concat([pd.DataFrame({name: cells})] * 10)
    assert prepared(table, {0: chosen} if chosen else None)[1].values.shape[1] == width


@pytest.mark.parametrize(
    ("types", "message"),
    [
        (["tier"], "must be a dict"),
        ({"tyre": "category"}, "no column 'tyre'"),
        ({"tier": "nominal"}, "must be number, category"),
        ({"tier": ["tin", "tin"]}, "each once"),
        ({"tier": ["tin", "irn", "gold"]}, "has irn, but its cells have iron"),
        ({"tier": "number"}, "should hold numbers, but row 1 has 'gold'"),
        ({"v": "day-first"}, "holds no dates"),
    ],
)
def test_a_bad_type_is_named(types, message):
    table = pd.DataFrame({"tier": ["gold", "tin", "iron"] * 5, "v": np.linspace(0, 1, 15)})
    with pytest.raises(InputError, match=message):
        LDABCD(column_types=types).fit(table)


def test_types_are_saved(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"v": rng.normal(9 * (np.arange(90) % 3)), "store_id": rng.integers(1, 4, 90)})
    table["tier"] = rng.choice(["gold", "tin", "iron"], 90)
    types = {"store_id": "category", "tier": ("tin", "iron", "gold")}
    model = LDABCD(column_types=types, random_state=0).fit(table)
    save_run(tmp_path / "run.ldabcd", model, table)
    saved = load_run(tmp_path / "run.ldabcd")
    assert saved.model.column_types == types and set(saved.roles.values()) == {"feature"}
    assert fitted_of(saved.model).preparation == fitted_of(model).preparation


KINDS = {"numbers": pd.Series(np.arange(90.0)), "dates": DAYS, "durations": DAYS - DAYS[0]}


@pytest.mark.parametrize("dtype", [None, object])
@pytest.mark.parametrize(("fitted", "new"), list(itertools.permutations(KINDS, 2)))
def test_numbers_dates_and_durations_do_not_pass_for_each_other(fitted, new, dtype):
    preparation = prepare(KINDS[fitted].to_frame("v"), [0], "auto", "euclidean")[0]
    cells = KINDS[new] + 0.5 if new == "numbers" else KINDS[new]
    with pytest.raises(InputError, match=f"'v' should hold {fitted}, but row 1"):
        preparation.space(cells.astype(dtype or cells.dtype).to_frame("v"))
    assert np.isnan(preparation.space(cells.where(cells.isna()).to_frame("v")).values).all()


def test_a_period_keeps_its_digits_when_its_type_is_written_again():
    assert Choice.of("cycle:6.283185307 missing:99").chosen == "cycle:6.283185307 missing:99"
