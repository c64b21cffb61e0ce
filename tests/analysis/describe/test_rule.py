import re

import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.describe.rule import range_rule
from tests.planted import planted_run


def rule_for(table, mask):
    run = planted_run(table, mask)
    return range_rule(run, run.result.clusters[0])


def test_a_box_is_recovered_without_the_idle_column():
    table = pd.DataFrame(np.random.default_rng(0).integers(0, 10, (3000, 3)), columns=["a", "b", "idle"])
    rule = rule_for(table, table.a.between(3, 5) & (table.b >= 7))
    assert sorted(rule.text.split(" and ")) == ["3 ≤ a ≤ 5", "b ≥ 7"]
    assert (rule.precision, rule.recall) == (1, 1)


def test_the_cut_is_a_round_number_between_the_sides():
    table = pd.DataFrame({"v": [1.234, 2.345, 3.771, 6.418, 7.5, 9.1]})
    assert rule_for(table, table.v < 4).text == "v ≤ 5"


def test_categories_are_named():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"city": rng.choice(["Oslo", "Bern", "Rome"], 900), "age": rng.integers(0, 9, 900)})
    assert rule_for(table, (table.city != "Rome") & (table.age <= 3)).text == "age ≤ 3 and (city is not Rome)"
    table.loc[:9, "city"] = None
    rule = rule_for(table, table.city.isin(["Oslo", "Bern"]) & (table.age <= 3))
    assert re.fullmatch(r"age ≤ 3 and \(city is (Oslo or Bern|Bern or Oslo)\)", rule.text)


@pytest.mark.parametrize(
    ("rows", "unit", "offset"), [(400, 1, 0), (400, 1e-12, 0), (400, 1, 1e9), (30_000, 1e5, 0)]
)
def test_precision_and_recall_are_those_of_the_printed_rule_on_every_row(rows, unit, offset):
    rng = np.random.default_rng(rows)
    values = rng.normal(size=(rows, 4))
    mask = np.linalg.norm(values - 0.5, axis=1) + rng.normal(0, 0.2, rows) < 1.6
    values[rng.random(values.shape) < 0.03] = np.nan
    table = pd.DataFrame(values * unit + offset, columns=list("abcd"))
    rule = rule_for(table, mask)

    matched = table.eval(rule.text.replace("≤", "<=").replace("≥", ">=").replace(",", "")).to_numpy()
    assert len(rule.conditions) <= 3
    assert rule.n_matched == matched.sum()
    assert rule.precision == pytest.approx(mask[matched].mean())
    assert rule.recall == pytest.approx(matched[mask].mean())
    assert min(rule.precision, rule.recall) > 0.55


def test_one_range_is_as_good_as_the_best_by_brute_force():
    rng = np.random.default_rng(3)
    values = rng.integers(0, 25, 500)
    mask = rng.random(500) < np.exp(-((values - 11) ** 2) / 30)
    ranges = [(values >= low) & (values <= high) for low in range(25) for high in range(low, 25)]
    best = max(2 * (inside & mask).sum() / (inside.sum() + mask.sum()) for inside in ranges)
    rule = rule_for(pd.DataFrame({"v": values}), mask)
    assert 2 / (1 / rule.precision + 1 / rule.recall) == pytest.approx(best)


def test_one_value_is_an_equality():
    table = pd.DataFrame({"floor": np.arange(200) % 5})
    assert rule_for(table, table.floor == 3).text == "floor = 3"


def test_a_large_cluster_gets_a_rule_that_leaves_rows_out():
    table = pd.DataFrame({"v": np.arange(1000.0) ** 1.01})
    rule = rule_for(table, (table.index >= 100) | (table.index % 2 == 0))
    assert rule.text.startswith("v ≥ 1") and rule.precision == 1


def test_no_rule_is_given_where_none_tells():
    table = pd.DataFrame({"a": np.arange(400) % 2, "b": np.arange(400) // 2 % 2})
    rule = rule_for(table, np.arange(400) < 200)
    assert (rule.conditions, rule.text) == ((), "No short rule picks it out")


def test_baskets_get_a_rule_of_alternatives():
    rng, kind = np.random.default_rng(0), np.arange(600) % 3
    table = pd.DataFrame(rng.random((600, 30)) < 0.35 * (np.arange(30) // 10 == kind[:, None]), dtype=int)
    for chosen in range(3):
        rule = rule_for(table.add_prefix("p"), kind == chosen)
        assert re.fullmatch(r"p\d+ = 1( or p\d+ = 1){2}", rule.text)
        assert rule.precision == 1 and rule.recall > 0.7


def test_what_a_box_leaves_gets_a_rule_of_alternative_ranges():
    table = pd.DataFrame(np.random.default_rng(0).random((1000, 3)), columns=list("abc"))
    rule = rule_for(table, (table.a >= 0.8) | (table.b >= 0.8))
    assert sorted(rule.text.split(" or ")) == ["a ≥ 0.8", "b ≥ 0.8"]
    assert (rule.precision, rule.recall) == (1, 1)


def test_no_alternative_is_a_sliver_of_a_range():
    table = pd.DataFrame(np.random.default_rng(0).random((1000, 2)), columns=list("ab"))
    rule = rule_for(table, (table.a >= 0.8) | table.b.between(0.5, 0.55))
    assert rule.text == "a ≥ 0.8"


def test_a_rule_lists_the_clusters_commonest_category_first():
    towns = np.repeat(["Aix", "Bern", "Oslo", "Riga", "Rome"], [5, 20, 40, 50, 50])
    run = planted_run(pd.DataFrame({"town": towns}), np.arange(165) < 65)
    assert range_rule(run, run.result.clusters[0]).text == "town is Oslo, Bern or Aix"
