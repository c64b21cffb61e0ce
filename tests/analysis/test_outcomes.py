from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ldabcd.analysis.compare.agreement import contingency
from ldabcd.analysis.estimates import estimate
from ldabcd.analysis.outcomes import (
    ALL,
    Rows,
    compare,
    given_column,
    group_names,
    most_telling,
    outcome_notes,
    outcome_table,
    outcome_texts,
    run_outcomes,
)
from ldabcd.data.columns.facts import Facts
from ldabcd.errors import InputError
from ldabcd.run.record import Whole
from tests.planted import blobs, blobs_run, with_roles

# 30 of cluster 0's 40 rows, 6 of cluster 1's, and 18 of the 40 in none.
LEFT = np.concatenate([np.arange(40) < count for count in (30, 6, 18)])


def measures(cells):
    return compare(Facts("c", pd.Series(cells)), Rows(np.ones((len(cells), 1), bool), np.ones(len(cells))))


@pytest.mark.parametrize("hits", [0, 1, 12, 30])
def test_a_rate_has_wilsons_interval(hits):
    wanted = stats.binomtest(hits, 30).proportion_ci(method="wilson")
    assert estimate((np.arange(30) < hits) * 1.0, np.ones(30), True) == pytest.approx((hits / 30, *wanted))


def test_a_mean_has_students_interval_whatever_the_size_of_equal_weights():
    values = np.random.default_rng(0).normal(size=12)
    wanted = (values.mean(), *stats.ttest_1samp(values, 0).confidence_interval())
    assert estimate(values, np.full(12, 1000.0), False) == pytest.approx(wanted)
    assert np.isnan(estimate(values[:1], np.ones(1), False).low)


@pytest.mark.parametrize("is_rate", [True, False])
def test_weighted_intervals_hold_the_populations_value_95_times_in_100(is_rate):
    """A fifth of the rows stand for nine each, and differ from the others."""
    rng, held = np.random.default_rng(0), 0
    truth = (0.2 * 9 * 0.4 + 0.8 * 0.1) / (0.2 * 9 + 0.8)
    for _ in range(1000):
        heavy = rng.random(200) < 0.2
        means = np.where(heavy, 0.4, 0.1)
        values = (rng.random(200) < means) * 1.0 if is_rate else rng.normal(means)
        found = estimate(values, np.where(heavy, 9.0, 1.0), is_rate)
        held += found.low <= truth <= found.high
    assert 930 <= held <= 975


@pytest.mark.parametrize("is_rate", [True, False])
def test_repeating_each_persons_row_narrows_no_interval(is_rate):
    values = (np.arange(30) < 12) * 1.0
    repeated = estimate(np.tile(values, 10), np.ones(300), is_rate, np.tile(np.arange(30), 10))
    assert repeated == pytest.approx(estimate(values, np.ones(30), is_rate))


def test_the_table_and_the_sentences_of_a_rate():
    run = with_roles(blobs_run(blobs().assign(left=np.where(LEFT, "Yes", "No"))), left="outcome")
    (outcome,) = run_outcomes(run)
    table = outcome_table([outcome], group_names(run))
    assert table["name"].tolist() == ["Cluster 1", "Cluster 2", "No cluster", "All rows"]
    assert table["total"].tolist() == [30, 6, 18, 54]
    assert table["share of total"].tolist() == pytest.approx([30 / 54, 6 / 54, 18 / 54, 1])
    assert table["difference"].tolist() == pytest.approx([0.3, -0.3, 0, 0])
    assert outcome.sentence(0) == "75% (60% to 86%), above the 45% of all rows"
    assert "below" in outcome.sentence(1) and "not clearly different" in outcome.sentence(-1)
    assert outcome_texts(run, outcome).loc["Cluster 2"].tolist()[:3] == ["40", "15%", "7% to 29%"]


def test_blanks_are_left_out_weights_count_and_a_samples_totals_are_scaled_up():
    table = blobs().assign(spend=np.resize([10.0, 40, np.nan, 99], 120), w=np.resize([3.0, 1, 1, 0], 120))
    run = with_roles(blobs_run(table), spend="outcome", w="weight")
    own = run_outcomes(run)[0].figures[0]
    assert (own.rows, own.mean.value, own.total) == pytest.approx((20, 17.5, 700))
    sampled = replace(run, whole=Whole(1200, (400, 400), 400))
    assert run_outcomes(sampled)[0].figures[0].total == pytest.approx(7000)
    assert "scaled up" in " ".join(outcome_notes(sampled))


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        ([True, False, False, None], {"c": 1 / 3}),
        (["YES", "no", "yes", "No"], {"c": 0.5}),
        (["no"] * 4, {"c": 0}),
        (["stayed", "left", "stayed", "stayed"], {"c = left": 0.25}),
        (list("aabac" * 2), {"c = a": 0.6, "c = b": 0.2, "c = c": 0.2}),
        (["1.5", "2.5", None], {"c": 2}),
        (pd.to_timedelta([2, 4, 9], "D"), {"c (days)": 5}),
    ],
)
def test_what_is_measured_of_each_kind_of_column(cells, wanted):
    assert {o.name: o.figures[ALL].mean.value for o in measures(cells)} == pytest.approx(wanted)


def test_a_sum_of_gains_and_losses_has_no_shares():
    assert np.isnan(measures([5.0, -4.0, 1.0])[0].figures[0].share_of_total)


def test_a_card_names_the_value_that_its_cluster_has_most_of():
    outcomes = run_outcomes(with_roles(blobs_run(), kind="outcome"))
    assert [most_telling(outcomes, label)[0].name for label in (0, 1)] == ["kind = a", "kind = b"]


def test_a_label_of_measurements_is_an_outcome_and_one_of_codes_is_not():
    table = blobs().assign(price=np.arange(120) / 7, code=np.arange(120) % 3)
    table = table.assign(many=np.arange(120) % 40, grade=np.arange(120) % 3 + 0.5)
    assert [o.name for o in run_outcomes(blobs_run(table, label="price"))] == ["price"]
    for label in ("code", "many", "grade"):
        run = blobs_run(table, label=label)
        assert not run_outcomes(run) and contingency(run) is not None


def test_a_code_for_no_value_is_left_out_and_named():
    run = with_roles(blobs_run(blobs().assign(rating=np.resize([1, 2, 3, 4, 5, 99], 120))), rating="outcome")
    assert run_outcomes(run)[0].figures[ALL].mean.value == pytest.approx(3)
    assert "In rating, 99 counted as blank" in outcome_notes(run)[-1]


def test_a_column_that_cannot_be_compared_is_named_and_spoils_no_other():
    table = blobs().assign(when=pd.date_range("2024-01-01", periods=120), left=LEFT)
    run = with_roles(blobs_run(table), when="outcome", left="outcome")
    assert [outcome.name for outcome in run_outcomes(run)] == ["left"]
    assert "'when' holds dates" in outcome_notes(run)[-1]


@pytest.mark.parametrize(
    ("values", "message"),
    [("absent", "no single column"), (LEFT[1:], "each of the 120"), (pd.Series(LEFT)[::-1], "another order")],
)
def test_values_that_do_not_match_the_rows_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        given_column(values, blobs(), 120)


def test_a_heap_at_an_outcomes_centre_is_in_its_total():
    spend = np.r_[np.full(40, 50.0), np.linspace(10, 90, 80).round(1)]
    run = with_roles(blobs_run(blobs().assign(spend=spend)), spend="outcome")
    assert outcome_table(run_outcomes(run), group_names(run))["total"].max() == pytest.approx(spend.sum())
