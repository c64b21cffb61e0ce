import numpy as np
import pandas as pd
import pytest

from ldabcd.data.roles import suggest_roles

RNG = np.random.default_rng(0)
INCOME = pd.Series(RNG.lognormal(10, 0.6, 500).round())
PROFIT = RNG.normal(size=500)


def ignored(**columns):
    return {c.name: c.reason for c in suggest_roles(pd.DataFrame(columns)) if c.role != "feature"}


@pytest.mark.parametrize(
    "name, values",
    [
        ("rank", INCOME.rank(ascending=False, method="min")),
        ("income_pct", (100 * INCOME.rank(pct=True)).round()),
        ("log_income", np.log(INCOME).round(2)),
    ],
)
def test_a_rank_or_logarithm_beside_its_column_is_ignored_in_either_order(name, values):
    expected = {name: "It only repeats the order of income."}
    assert ignored(income=INCOME, **{name: values}) == ignored(**{name: values}, income=INCOME) == expected


@pytest.mark.parametrize(
    "first, second",
    [
        (INCOME, np.log(INCOME) + RNG.normal(0, 0.02, 500)),
        (INCOME, INCOME * 1.1),
        (INCOME.mask(INCOME.index < 50), np.log(INCOME)),
        (PROFIT.clip(0), -PROFIT.clip(max=0)),
    ],
    ids=["goes together", "another unit", "fills blanks", "profit and loss"],
)
def test_a_column_that_says_more_or_is_a_plain_copy_stays(first, second):
    assert not ignored(first=first, second=second)


def test_the_rank_gives_way_even_under_the_shorter_name():
    assert list(ignored(annual_income=INCOME, q=INCOME.rank(pct=True))) == ["q"]


def test_a_column_repeats_nothing_once_the_other_is_set_aside():
    table = pd.DataFrame({"income": INCOME, "tax": INCOME**2})
    assert suggest_roles(table)[0].role == "ignored"
    assert suggest_roles(table, set_aside=["tax"])[0].role == "feature"
