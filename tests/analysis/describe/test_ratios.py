import numpy as np
import pandas as pd
import pytest

from ldabcd import load_sample
from ldabcd.analysis.describe.rule import range_rule
from ldabcd.analysis.describe.sentence import describe, traits
from ldabcd.analysis.describe.title import titles
from ldabcd.plots.distributions import distribution
from tests.analysis.describe.test_truth import check_ranges
from tests.planted import planted_run


def fuel(n=900):
    rng = np.random.default_rng(0)
    tier, litres = rng.integers(3, size=n), rng.lognormal(6, 1, n).round()
    spend = (litres * rng.lognormal(0.2 + 0.3 * tier, 0.03)).round(2)
    return pd.DataFrame({"litres": litres, "spend": spend, "age": rng.normal(45, 9, n).round()}), tier


def test_price_tiers_are_named_by_their_ratio():
    table, tier = fuel()
    run = planted_run(table, *(tier == t for t in range(3)))
    assert titles(run) == ["Low spend / litres", "Medium spend / litres", "High spend / litres"]
    for t, cluster in enumerate(run.result.clusters):
        word, _, figures = describe(run, cluster).removeprefix("spend / litres is ").partition(" (")
        check_ranges(table.spend / table.litres, tier == t, word, figures.removesuffix(")."))
        rule = range_rule(run, cluster)
        assert (table.eval(rule.text.replace("≤", "<=").replace("≥", ">=")) == (tier == t)).all()
        assert (rule.precision, rule.recall) == (1, 1)


def test_a_row_with_a_zero_or_blank_divisor_meets_no_rule():
    table, tier = fuel()
    unusable = np.flatnonzero(tier == 2)[:10]
    table.loc[unusable, "litres"] = [0, np.nan] * 5
    run = planted_run(table, tier == 2)
    rule = range_rule(run, run.result.clusters[0])
    assert rule.text.startswith("spend / litres ≥")
    assert rule.recall == pytest.approx(1 - 10 / (tier == 2).sum())


def test_a_ratio_has_a_chart():
    table, tier = fuel()
    run = planted_run(table, tier == 0)
    cluster = run.result.clusters[0]
    others, own = distribution(run, cluster, traits(run, cluster)[0].quantity, "#336699").data
    assert own.x[own.y > 0].max() < 1.45 < others.x[others.y > 0].min()


@pytest.mark.parametrize("shift", [-400, 0])
def test_no_ratio_is_named_where_a_column_will_do_or_values_are_negative(shift):
    table, tier = fuel()
    run = planted_run(table.assign(litres=table.litres + shift), tier == 0 if shift else table.spend > 900)
    cluster = run.result.clusters[0]
    assert "/" not in describe(run, cluster) + range_rule(run, cluster).text


@pytest.mark.parametrize("factor, n_odd", [(-1, 1), (0, 80)])
def test_refunds_and_void_rows_leave_the_ratio(factor, n_odd):
    table, tier = fuel()
    table.loc[: n_odd - 1, ["litres", "spend"]] *= factor
    run = planted_run(table, (tier == 2) & (table.litres > 0))
    sentence = describe(run, run.result.clusters[0])
    assert sentence.startswith("spend / litres is high")
    assert "blank" not in sentence
    assert (f"no ratio in {n_odd / (900 - run.result.clusters[0].size):.0%}" in sentence) == (factor == 0)


def test_an_exact_price_is_one_value_and_a_name_with_a_sign_has_brackets():
    table, tier = fuel()
    table["spend"] = (table.litres * np.array([9.99, 14.99, 19.99])[tier]).round(2)
    run = planted_run(table.rename(columns={"spend": "net + tax"}), tier == 1)
    assert describe(run, run.result.clusters[0]) == "(net + tax) / litres is 14.99 (100%, others 0%)."


def test_zeros_have_a_bar_of_their_own_beside_a_long_tail():
    spend = np.r_[np.zeros(20), np.random.default_rng(0).lognormal(3, 1.5, 380)]
    run = planted_run(pd.DataFrame({"spend": spend}), np.arange(400) < 200)
    figure = distribution(run, run.result.clusters[0], 0, "#336699")
    own, axis = figure.data[1], figure.layout.xaxis
    assert (axis.type, axis.ticktext[0]) == ("log", "0")
    assert own.x[1] < axis.tickvals[0] < own.x[2] and own.y[1] == pytest.approx(0.1) and own.y[3] == 0


def test_a_rounding_residue_does_not_start_a_logarithmic_axis():
    spend = np.r_[0.1 + 0.2 - 0.3, np.zeros(19), np.random.default_rng(0).lognormal(3, 1.5, 380)]
    run = planted_run(pd.DataFrame({"spend": spend}), np.arange(400) < 200)
    assert distribution(run, run.result.clusters[0], 0, "#336699").layout.xaxis.type != "log"


def test_no_ratio_is_named_where_two_columns_together_will_do():
    penguins = load_sample("penguins")
    run = planted_run(penguins.filter(regex="_mm|_g"), penguins.species == "Chinstrap")
    assert "/" not in describe(run, run.result.clusters[0]) + titles(run)[0]
