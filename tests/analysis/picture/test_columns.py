from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.picture.columns import column_axis, column_pair
from ldabcd.analysis.profile import profile
from ldabcd.data.prepare import prepare
from tests.planted import planted_run

N = 200
RNG = np.random.default_rng(0)


def run_with(cells):
    table = pd.DataFrame({"x": np.linspace(0, 1, N), "other": cells})
    return planted_run(table, np.arange(N) < 50, features=["x"])


def test_numbers_stand_at_their_values_and_blanks_in_a_band_below_them():
    cells = np.where(np.arange(N) % 10, 1e9 + RNG.normal(size=N), np.nan)
    axis, blank = column_axis(run_with(cells), 1), np.isnan(cells)
    np.testing.assert_array_equal(axis.places[~blank], cells[~blank])
    low, high = axis.blank_band
    assert low < axis.places[blank].min() <= axis.places[blank].max() < high < np.nanmin(cells)
    assert [text for place, text in axis.ticks.items() if place < np.nanmin(cells)] == ["blank"]
    assert len(axis.ticks) > 3


@pytest.mark.parametrize(
    "cells",
    [
        np.resize(np.array(["b", "a", None], object), N),
        np.resize([1, 2, 5], N),
        np.resize([True, False], N),
        np.resize([7.5, np.nan], N),
        np.resize(["2021-03-01", "2021-04-01"], N),
        np.full(N, np.nan),
        [[1], [2]] * (N // 2),
    ],
    ids=["category", "rating", "yes or no", "constant", "date", "empty", "lists"],
)
def test_a_column_with_few_values_is_spread_around_a_tick_for_each(cells):
    axis = column_axis(run_with(cells), 1)
    ticks = np.array(list(axis.ticks))
    nearest = ticks[np.abs(axis.places[:, None] - ticks).argmin(axis=1)]
    assert [axis.ticks[place] for place in nearest] == ["blank" if pd.isna(c) else str(c) for c in cells]
    assert len(set(axis.places)) == N


def test_rare_categories_share_one_place():
    axis = column_axis(run_with([f"name {n % 100}" for n in range(N)]), 1)
    assert (len(axis.ticks), list(axis.ticks.values())[-1]) == (12, "89 others")


def test_a_wild_value_is_counted_and_does_not_squeeze_the_rest():
    picture = column_pair(run_with(np.append(RNG.normal(size=N - 1), 99_999)), 0, 1, np.arange(N))
    assert picture.axes[1].limits[1] < 5
    assert picture.n_beyond == 1


def test_columns_are_drawn_and_profiled_as_the_search_read_them():
    third = np.arange(N) % 3
    table = pd.get_dummies(pd.Series(np.array(["east", "north", "west"])[third]), prefix="region", dtype=int)
    table["size"] = np.resize(["low", "high", "medium", "high"], N)
    table["wait"] = pd.to_timedelta(RNG.uniform(3, 9, N), "h")
    table["start"] = [f"{8 + row % 9:02}:{row % 60:02}:{row % 50:02}" for row in range(N)]
    run = planted_run(table, third == 0)
    region, size, wait, start = (column_axis(run, position) for position in run.features)
    assert (region.title, list(region.ticks.values())) == ("region_*", ["east", "north", "west"])
    np.testing.assert_array_equal(region.places.round(), third)
    assert list(size.ticks.values()) == ["low", "medium", "high"]
    np.testing.assert_allclose(wait.places, table["wait"] / pd.Timedelta(hours=1))
    assert [text.split(":")[0] for text in start.ticks.values()][::4] == ["8", "16"]
    values = profile(run).values.iloc[0]
    assert (values["region_east = 1 (share)"], values["region_west = 1 (share)"]) == (1, 0)
    assert values["start (median)"] == sorted(table["start"][third == 0])[33]
    assert values[wait.title.replace("(", "(median, ")] == pytest.approx(np.median(wait.places[third == 0]))


@pytest.mark.parametrize("odd, label", [([0, 0], "0"), ([0, -30], "≤ 0"), ([0, np.nan], "blank or 0")])
def test_a_few_zeros_lie_in_a_band_below_a_logarithmic_axis(odd, label):
    cells = np.r_[odd, np.random.default_rng(0).lognormal(3, 1.2, N - 2)]
    run = planted_run(pd.DataFrame({"spend": cells}), np.arange(N) < 50)
    axis = column_axis(replace(run, preparation=prepare(run.table, [0], "auto", "euclidean")[0]), 0)
    assert axis.is_log and axis.ticks[min(axis.ticks)] == label
    np.testing.assert_array_equal(axis.places[2:], cells[2:])
    assert 0 < axis.places[:2].min() <= axis.places[:2].max() < axis.blank_band[1] < cells[2:].min()
