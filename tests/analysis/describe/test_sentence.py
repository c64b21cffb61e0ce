import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.describe.original_values import number_text
from ldabcd.analysis.describe.rule import range_rule
from ldabcd.analysis.describe.sentence import describe, traits
from ldabcd.analysis.profile import profile
from ldabcd.data.columns.cycles import Cycle
from ldabcd.data.columns.gaps import Gaps
from ldabcd.data.wording import percent
from tests.planted import planted_run


def sentence(inside, outside):
    table = pd.concat([pd.DataFrame(inside), pd.DataFrame(outside)], ignore_index=True)
    run = planted_run(table, table.index < len(pd.DataFrame(inside)))
    return describe(run, run.result.clusters[0])


@pytest.mark.parametrize(
    ("inside", "outside", "expected"),
    [
        (np.arange(200, 301), np.arange(101), "v is high (mostly 205 to 295, others 5 to 95)."),
        (np.arange(101), np.arange(200, 301), "v is low (mostly 5 to 95, others 205 to 295)."),
        (
            np.linspace(49, 51, 101),
            np.arange(101),
            "v is in a narrow middle band (mostly 49.1 to 50.9, others 5 to 95).",
        ),
        (
            np.arange(101),
            np.linspace(49, 51, 101),
            "v is spread widely (mostly 5 to 95, others 49.1 to 50.9).",
        ),
        (np.arange(30, 131), np.arange(101), "v is somewhat high (mostly 35 to 125, others 5 to 95)."),
        (
            np.linspace(24, 26, 101),
            np.arange(101),
            "v is 24.1 to 25.9 (90%, others 1%).",
        ),
        (np.full(20, 2850), np.arange(3000, 8001, 50), "v is low (mostly 2850, others 3250 to 7750)."),
    ],
)
def test_a_number_column_is_placed_against_the_other_rows(inside, outside, expected):
    assert sentence({"v": inside}, {"v": outside}) == expected


def test_a_small_end_of_a_wide_range_is_not_rounded_to_zero():
    assert "(mostly 3.2 to 31,800, " in sentence(
        {"v": np.geomspace(1.93, 53_000, 101)}, {"v": np.arange(1e6, 2e6, 1e4)}
    )


def test_ranges_are_in_the_original_units_however_small():
    text = sentence({"v": np.arange(200, 301) * 1e-12}, {"v": np.arange(101) * 1e-12})
    assert text == "v is high (mostly 2.05e-10 to 2.95e-10, others 5e-12 to 9.5e-11)."


def test_categories_appear_by_name():
    text = sentence({"city": ["Oslo"] * 12 + ["Bern"] * 8}, {"city": ["Rome"] * 18 + ["Oslo"] * 2})
    assert text == "city is Oslo or Bern (100%, others 10%)."


def test_dates_appear_as_dates():
    days = pd.date_range("2020-01-01", periods=202)
    text = sentence({"when": days[101:]}, {"when": days[:101]})
    assert text == "when is late (mostly 2020-04-16 to 2020-07-15, others 2020-01-06 to 2020-04-05)."


def test_the_three_most_telling_columns_come_in_order():
    rng = np.random.default_rng(0)
    shifts = {"noise": 0, "third": 2.2, "first": 8, "fourth": 1.5, "second": 3.2}
    text = sentence(
        {name: rng.normal(shift, size=500) for name, shift in shifts.items()},
        {name: rng.normal(size=500) for name in shifts},
    )
    assert [word for word in text.split() if word in shifts] == ["first", "second", "third"]


def test_a_cluster_that_no_single_column_shows_says_so():
    line = np.linspace(-1, 1, 100)
    text = sentence({"a": line, "b": line}, {"a": line, "b": -line})
    assert text == "No column alone sets it apart; it was found in a and b together."


def test_blank_and_infinite_cells_are_named_beside_a_range():
    inside = [*range(200, 301), *[np.nan] * 30, *[np.inf] * 30]
    assert (
        sentence({"v": inside}, {"v": np.arange(101)})
        == "v is high (mostly 205 to 295, others 5 to 95; blank in 37% of the cluster)."
    )


def test_percentages_claim_all_or_none_only_when_exact():
    assert [percent(share) for share in (0, 0.001, 0.5, 0.999, 1)] == [
        "0%",
        "under 1%",
        "50%",
        "over 99%",
        "100%",
    ]


def test_numbers_read_as_people_write_them():
    assert [number_text(v) for v in (2007, -12345.5, -0.0, 0.25)] == ["2007", "-12,345.5", "0", "0.25"]


@pytest.mark.parametrize(
    ("inside", "outside", "expected"),
    [
        (
            ["e"] * 36 + [None] * 64,
            ["b"] * 100,
            "v is e (100%, others 0%, blanks aside; blank in 64% of the cluster).",
        ),
        ([1] * 70 + [2] * 10 + [3] * 20, [1] * 10 + [2] * 30 + [3] * 60, "v is 1 (70%, others 10%)."),
        ([2] * 90 + [1] * 10, [1] * 97 + [2] * 3, "v is 2 (90%, others 3%)."),
        ([1] * 35 + [0] * 65, [0] * 100, "v is 1 (35%, others 0%)."),
        ([*range(1, 41), *[0] * 60], [0] * 100, "v is 1 or more (40%, others 0%)."),
        (["high", "medium"] * 50, ["low"] * 100, "v is medium or high (100%, others 0%)."),
        (
            pd.to_timedelta(np.arange(101), "m"),
            pd.to_timedelta(np.arange(101), "m") + pd.Timedelta(110, "m"),
            "v is low (mostly 5 to 95 min, others 115 to 205 min).",
        ),
    ],
)
def test_few_values_are_given_as_shares_and_durations_with_a_unit(inside, outside, expected):
    assert sentence({"v": inside}, {"v": outside}) == expected


def test_near_copies_and_idle_columns_are_left_out():
    rng = np.random.default_rng(0)
    size, cost, idle = rng.normal(size=(3, 900))
    table = pd.DataFrame({f"size{n}": np.exp(size + rng.normal(0, 0.1, 900)) for n in range(3)})
    run = planted_run(table.assign(cost=cost, idle=idle), (size > 0) & (cost < 0.5))
    assert [trait.text[:4] for trait in traits(run, run.result.clusters[0])] == ["size", "cost"]


def test_among_many_defining_columns_those_that_rows_have_are_named():
    rng, inside = np.random.default_rng(0), np.arange(600) < 300
    chance = np.c_[
        np.full((600, 40), 0.2), np.tile(0.4 * ~inside[:, None], 5), np.tile(0.35 * inside[:, None], 5)
    ]
    run = planted_run(pd.DataFrame(rng.random(chance.shape) < chance, dtype=int), inside)
    assert len(re.findall(r"4[5-9] is 1 \(\d\d%, others 0%\)", describe(run, run.result.clusters[0]))) == 3


def test_indicator_columns_are_named_as_the_user_has_them():
    table = pd.get_dummies(pd.DataFrame({"side": list("NES") * 30}))
    run = planted_run(table, table.side_N)
    assert describe(run, run.result.clusters[0]) == "side_N is True (100%, others 0%)."


def test_the_level_that_indicator_columns_leave_out_is_not_called_like_the_others():
    level = pd.Series(list("abcdefg") * 60)
    run = planted_run(pd.get_dummies(level, drop_first=True), level == "a")
    assert descriptions(run) == [
        "No column alone sets it apart; it was found in b, c, d and 3 more columns together."
    ]


def descriptions(run):
    return [describe(run, cluster) for cluster in run.result.clusters]


def test_only_the_highest_cluster_is_high():
    group = np.repeat(range(3), [600, 100, 100])
    table = pd.DataFrame({"v": 100 * group + np.arange(800) % 20})
    low, middle, high = descriptions(planted_run(table, *(group == g for g in range(3))))
    assert (low[:8], high[:9]) == ("v is low", "v is high")
    assert middle.startswith("v is 10")


def test_clusters_that_would_read_alike_are_told_apart():
    rng, group = np.random.default_rng(0), np.repeat(range(3), [100, 100, 1000])
    town = np.where((group == 0) | ((group == 2) & (np.arange(1200) % 2 > 0)), "Oslo", "Bern")
    town[100:150] = "Oslo"
    table = pd.DataFrame({"v": rng.normal(9 * (group < 2)), "town": town})
    run = planted_run(table, group == 0, group == 1)
    assert descriptions(run)[1].endswith(
        ". Against the clusters most like it, town is Bern (50%, others 0%)."
    )


def test_a_cluster_is_not_set_against_the_one_stray_row_of_a_cluster_inside_it():
    row = np.arange(1200)
    table = pd.DataFrame({"v": np.random.default_rng(0).normal(9 * (row <= 200))})
    run = planted_run(table, (row < 150) | (row == 200), row < 200)
    inner, outer = run.result.clusters
    run.result = replace(run.result, clusters=(replace(inner, inside=(1,)), outer))
    assert re.fullmatch(r"v is high \([^()]*\)\.", descriptions(run)[1])


def test_a_card_and_the_profile_give_one_share_for_a_category_with_blanks():
    table = pd.DataFrame({"plan": ["gold"] * 76 + ["basic"] * 10 + [None] * 14 + ["basic"] * 100})
    run = planted_run(table, table.index < 100)
    assert descriptions(run) == ["plan is gold (88%, others 0%, blanks aside; blank in 14% of the cluster)."]
    assert profile(run).texts("plan = gold (share)")[0] == "88%"


def test_a_column_that_goes_round_is_never_high_and_its_codes_are_blank():
    table = pd.DataFrame({"hour": [22, 23, 0, 1, 2] * 20 + [*range(8, 18)] * 10 + [-99] * 100})
    run = planted_run(table, table.index < 100)
    feature = replace(run.preparation.features[0], cycle=Cycle(24, 0, 6), gaps=Gaps(("-99",)))
    run = replace(run, preparation=replace(run.preparation, features=(feature,)))
    assert descriptions(run) == ["hour is 22 to 2 (100%, others 0%, blanks aside; blank in 50% of others)."]
    assert range_rule(run, run.result.clusters[0]).text == "hour is 20 to 2"
    assert profile(run).values["hour (median)"].iloc[0] == 0


def test_ranges_that_look_alike_give_way_to_shares():
    inside, outside = [*np.linspace(0, 1, 80), *range(80, 100)], [*np.linspace(0, 1, 10), *range(10, 100)]
    assert sentence({"v": inside}, {"v": outside}) == "v is 0.99 or less (79%, others 9%)."


def test_a_band_may_end_at_zero():
    inside = [0] * 20 + [*np.linspace(0, 5, 80)]
    assert sentence({"v": inside}, {"v": np.linspace(-20, 80, 101)}).startswith("v is 0 to ")


def test_the_smallest_purchase_is_not_quoted_as_a_threshold():
    spend = np.r_[np.random.default_rng(0).lognormal(3, 1, 100).round(2), np.zeros(300)]
    run = planted_run(pd.DataFrame({"toys": spend}), np.arange(400) < 125)
    assert describe(run, run.result.clusters[0]) == "toys is above 0 (80%, others 0%)."
