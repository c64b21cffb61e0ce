"""Several rows for one person count once, or become one row."""

import numpy as np
import pandas as pd
import pytest

from ldabcd import InputError, one_row_per
from ldabcd.data.prepare import prepare
from ldabcd.data.roles import suggest_roles
from ldabcd.engine.core.sampling import searched_rows

RNG = np.random.default_rng(0)
WHO = np.arange(40).repeat(6)
OWN_FACTS = pd.DataFrame(RNG.normal(size=(40, 3))[WHO], columns=list("abc")).assign(d=RNG.normal(size=240))
UNRELATED = pd.DataFrame(RNG.normal(size=(240, 4)), columns=list("abcd"))
STEADY = pd.DataFrame(RNG.normal(size=(40, 4))[WHO], columns=list("abcd")) + UNRELATED / 5
NAMES = [f"firm {chr(97 + n % 26)}{chr(97 + n // 26)}" for n in WHO]


def searched(table, chosen=None):
    preparation, space, notes = prepare(table, range(4), "auto", "euclidean", {4: chosen} if chosen else {})
    rows = searched_rows(space, 1000, 0)
    assert np.array_equal(rows, searched_rows(preparation.space(table), 1000, 0))
    assert any("not separate evidence" in note for note in notes) == (len(rows) < len(table))
    return table.iloc[rows]


@pytest.mark.parametrize(
    ("features", "name", "ids", "chosen", "count"),
    [
        (OWN_FACTS, "respondent_id", WHO, None, 40),
        (OWN_FACTS + UNRELATED / 5, "patient", [f"P{n}" for n in WHO], None, 40),
        (OWN_FACTS, "device_id", WHO, None, 40),
        (OWN_FACTS, "user_id", np.where(WHO < 2, np.nan, WHO), None, 50),
        (OWN_FACTS, "respondent_id", WHO, "rows", 240),
        (OWN_FACTS, "cluster_id", WHO, None, 240),
        (UNRELATED, "customer_id", WHO, None, 240),
        (UNRELATED, "family", WHO, "person", 40),
        (UNRELATED.add(9 * (WHO % 3), axis=0), "store_id", WHO % 3, None, 240),
        (OWN_FACTS + UNRELATED / 2, "device_id", WHO, None, 40),
        (OWN_FACTS + UNRELATED / 2, "zip", WHO + 95600, None, 240),
        (STEADY, "county code", WHO, None, 40),
        (STEADY, "ticker", NAMES, None, 40),
        (STEADY, "ticker", NAMES, "rows", 240),
        (
            pd.concat(
                [
                    STEADY,
                    STEADY[:6].sample(100, replace=True, random_state=0) + UNRELATED[:100].to_numpy() / 5,
                ]
            ),
            "maker",
            NAMES + NAMES[:1] * 100,
            None,
            340,
        ),
        (UNRELATED.add(9 * (WHO % 3), axis=0), "product", NAMES, None, 240),
    ],
)
def test_alike_rows_of_one_person_are_searched_once(features, name, ids, chosen, count):
    assert len(searched(features.assign(**{name: ids}), chosen)) == count


@pytest.mark.parametrize(
    ("periods", "count"),
    [
        ({"year": 2000 + np.arange(240) % 6}, 40),
        ({"wait time": np.arange(240) % 97, "year": np.arange(240) % 2, "month": np.arange(240) % 3}, 40),
        ({"year": 2000 + np.arange(240) % 3}, 240),
        ({"day": np.arange(240) % 97}, 240),
    ],
)
def test_a_name_with_one_row_in_each_period_counts_once_though_its_rows_make_no_lump(periods, count):
    assert len(searched((OWN_FACTS + UNRELATED / 2).assign(country=NAMES, **periods))) == count


def test_the_same_rows_are_searched_in_any_order():
    table = OWN_FACTS.assign(user_id=[f"u{n}" for n in WHO])
    assert searched(table).equals(searched(table.sample(frac=1, random_state=0)))


LOG = pd.DataFrame(
    {
        "customer_id": ["b", "a", "b", "b", "a", None],
        "order_id": [1, 2, 3, 3, 4, 5],
        "day": ["2024-01-01", "2024-01-05", "2024-03-01", "2024-03-01", "2024-01-31", "2025-01-01"],
        "amount": [10.0, 5.0, 30.0, np.nan, 1.5, 7.0],
        "unit price": [1.5, 2.0, 2.5, 5.0, 4.0, 7.0],
        "total_visits": [7, 3, 7, 7, 3, 1],
        "channel": ["web", "shop", "shop", "web", "shop", "web"],
        "returned": ["no", "yes", "no", "no", "no", "no"],
        "hour": [23, 10, 1, 0, 12, 5],
    },
    index=[9, 9, 8, 7, 6, 5],
)


@pytest.mark.parametrize(
    "form",
    [
        lambda day: day,
        pd.to_datetime,
        lambda day: day.str.replace("-", "").astype(int),
        lambda day: (pd.to_datetime(day) - pd.Timestamp(0)).dt.total_seconds() * 1000,
    ],
)
def test_a_log_becomes_one_row_for_each_customer(form):
    with pytest.warns(UserWarning, match="no customer_id, which were left out: 1"):
        table = one_row_per(LOG.assign(day=form(LOG.day)).rename(columns={"day": "date"}), "customer_id")
    assert table.to_dict("list") == {
        "customer_id": ["a", "b"],
        "rows": [2, 3],
        "order_id_count": [2, 2],
        "days_since_date": [30, 0],
        "amount_total": [6.5, 40],
        "unit price_mean": [3, 3],
        "total_visits": [3, 7],
        "channel": ["shop", "web"],
        "returned_share": [0.5, 0],
        "hour": [11, 0],
    }
    assert [column.role for column in suggest_roles(table)[:2]] == ["identifier", "feature"]


def test_a_code_for_no_value_is_not_summed_and_is_named():
    log = pd.DataFrame({"who": np.arange(60) // 6, "rating": np.resize([1, 2, 3, 4, 5, 99], 60)})
    with pytest.warns(UserWarning, match="In rating, 99 counted as blank"):
        assert set(one_row_per(log, "who")["rating_mean"]) == {3}


def test_orders_at_the_list_price_are_in_each_customers_total():
    amounts = np.r_[np.full(200, 50.0), np.linspace(10, 90, 400).round(1)]
    log = pd.DataFrame({"who": np.arange(600) % 40, "amount": amounts})
    assert one_row_per(log, "who")["amount_total"].sum() == pytest.approx(amounts.sum())


def test_a_key_that_is_absent_or_empty_is_refused():
    with pytest.raises(InputError, match="no column 'client'"):
        one_row_per(LOG, "client")
    with pytest.raises(InputError, match="is empty"):
        one_row_per(LOG.assign(customer_id=None), "customer_id")
