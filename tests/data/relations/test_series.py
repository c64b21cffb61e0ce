"""Clusters in a drifting time series come with a doubt, and true states that last do not."""

import numpy as np
import pandas as pd
import pytest

from ldabcd import LDABCD
from ldabcd.data.prepare import prepare

RNG = np.random.default_rng(0)
DAYS = pd.date_range("2020-01-01", periods=400)
DRIFT = pd.DataFrame(RNG.normal(size=(400, 4)).cumsum(axis=0), columns=list("abcd"))
STATES = pd.DataFrame(
    RNG.normal(size=(400, 4)) + 6 * (np.arange(400) // 100 % 2)[:, None], columns=list("abcd")
)


@pytest.mark.parametrize(
    ("days", "n_clusters"),
    [
        (DAYS, None),
        (DAYS.strftime("%d/%m/%Y"), 3),
        (range(400), None),
        ([f"{1990 + n // 12}M{n % 12 + 1}" for n in range(400)], None),
        ([199001 + n // 12 * 100 + n % 12 for n in range(400)], None),
    ],
)
def test_drift_is_doubted_in_any_order_of_rows(days, n_clusters):
    table = DRIFT.assign(day=days).sample(frac=1, random_state=0)
    with pytest.warns(UserWarning, match="Check the evidence: in the order of day"):
        LDABCD(random_state=0, n_clusters=n_clusters).fit(table)


@pytest.mark.parametrize(
    "table",
    [
        pytest.param(STATES.assign(day=DAYS), id="lasting states"),
        pytest.param(STATES.assign(a=np.arange(400) / 7, day=DAYS), id="one column that follows the date"),
        pytest.param(DRIFT.assign(id=range(400)), id="a key, by which any table may be sorted"),
        pytest.param(DRIFT.assign(day=RNG.permutation(DAYS)), id="an unrelated date"),
    ],
)
def test_other_dated_tables_are_not_doubted(table):
    model = LDABCD(random_state=0).fit(table)
    assert model.clusters_ and not any("Check the" in note for note in model.notes_)


@pytest.mark.parametrize(
    ("name", "values", "is_noted"),
    [
        ("year", 1970 + np.arange(400) % 9, True),
        ("trend", np.arange(400) // 20, True),
        ("WeekofPurchase", 227 + np.arange(400) % 30, True),
        ("year", 2007 + np.arange(400) % 3, False),
        ("years", np.arange(400) % 20, False),
        ("hours per week", np.arange(400) % 20, False),
        ("time_of_delivery", 10 + np.arange(400) % 30, False),
        ("cost_per_year", 1850 + np.arange(400) % 200, False),
        ("birth_year", 1950 + np.arange(400) % 50, False),
        ("time", RNG.integers(5000, size=400), False),
        ("month", 1 + np.arange(400) % 12, False),
    ],
)
def test_a_searched_period_is_noted(name, values, is_noted):
    notes = prepare(STATES.assign(**{name: values}), range(5), "auto", "euclidean")[2]
    assert any(f"Time is searched too ({name})" in note for note in notes) == is_noted


@pytest.mark.parametrize(
    ("name", "beside", "is_noted"), [("day", "month", False), ("DayOfMonth", "z", False), ("day", "z", True)]
)
def test_the_day_of_a_month_is_no_period(name, beside, is_noted):
    table = pd.DataFrame({name: 1 + np.arange(400) % 31, beside: 1 + np.arange(400) % 12})
    notes = prepare(table, range(2), "auto", "euclidean")[2]
    assert any("Time is searched too" in note for note in notes) == is_noted
