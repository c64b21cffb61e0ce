"""A total that follows from a column of few values is an outcome, and other columns stay features."""

import numpy as np
import pandas as pd
import pytest

from ldabcd import LDABCD, one_row_per
from ldabcd.data.roles import suggest_roles

N = 1500


def orders():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "price": rng.lognormal(3, 0.6, N).round(2),
            "quantity": rng.integers(1, 6, N),
            "shipping": rng.choice([0, 4.99, 9.99], N),
            "age": rng.integers(18, 80, N),
            "rating": rng.normal(7, 1, N),
        }
    )


def outcomes(table, types=None):
    return {role.name: role.reason for role in suggest_roles(table, types) if role.role == "outcome"}


@pytest.mark.parametrize(
    ("total", "formula"),
    [
        (lambda t: t.price * t.quantity, "quantity × price"),
        (lambda t: (0.19 * t.price * t.quantity).round(2), "quantity × price"),
        (lambda t: (t.price * t.quantity).mask(t.age > 70), "quantity × price"),
        (lambda t: t.price * t.quantity * np.where(t.age > 70, -1, 1), "quantity × price"),
        (lambda t: t.price + t.shipping, "shipping + price"),
    ],
    ids=["product", "tax", "blanks", "refunds", "sum"],
)
def test_a_total_is_an_outcome_in_any_order_of_rows_and_columns(total, formula):
    table = orders().assign(total=total)
    for arranged in (table, table.sort_values("quantity").iloc[:, ::-1]):
        assert outcomes(arranged) == {"total": f"It follows from {formula}."}


@pytest.mark.parametrize(
    "column",
    [
        lambda t: t.price * t.rating,
        lambda t: t.price * t.quantity * t.rating,
        lambda t: t.age + t.quantity,
        lambda t: 100 * t.quantity,
        lambda t: t.price * 1.19,
    ],
    ids=["no few values", "three factors", "whole numbers", "a copy of the steps", "a copy of the price"],
)
def test_other_columns_stay_features(column):
    assert outcomes(orders().assign(other=column)) == {}


def test_a_total_with_a_chosen_type_stays_a_feature():
    assert outcomes(orders().assign(total=lambda t: t.price * t.quantity), {5: "number"}) == {}


def test_orders_from_one_population_have_no_cluster():
    with pytest.warns(UserWarning, match="No clear clusters"):
        model = LDABCD(random_state=0).fit(orders().assign(total=lambda t: t.price * t.quantity))
    assert model.clusters_ == []


def test_a_customers_sum_of_totals_is_a_feature():
    log = orders().assign(amount=lambda t: t.price * t.quantity, customer_id=np.arange(N) % 300)
    customers = one_row_per(log, "customer_id")
    assert "amount_total" in customers and outcomes(customers) == {}


def test_a_column_that_is_searched_in_a_totals_place_is_itself_no_outcome():
    table = orders().assign(gross=lambda t: t.price + t.shipping, paid=lambda t: t.gross * t.quantity)
    assert list(outcomes(table)) == ["paid"]
