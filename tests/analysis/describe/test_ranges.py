"""A printed range holds the rows on its ends, in a unit that suits the values."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldabcd.analysis.describe.original_values import Values, original_values
from ldabcd.analysis.describe.sentence import describe
from ldabcd.analysis.describe.wording import _range_text
from ldabcd.data.prepare import prepare
from tests.planted import planted_run

READERS = {
    "number": lambda text: float(text.replace(",", "")),
    "clock": lambda text: sum(
        float(part) * 60**power for power, part in zip((2, 1, 0), text.split(":"), strict=False)
    ),
}


@given(
    st.integers(-(10**6), 10**6), st.integers(1, 10**6), st.integers(-6, 9), st.sampled_from(list(READERS))
)
def test_a_range_holds_its_ends_and_little_more(first, width, power, form):
    if form == "clock":
        first, power = abs(first), -1
    low, high = (float(f"{end}e{power}") for end in (first, first + width))
    ends = _range_text(Values(0, "v", np.zeros(0), form=form), low, high).split(" to ")
    start, end = map(READERS[form], ends)
    room = max((high - low) / 20, 60 * (form == "clock"))
    noise = 1e-9 * (form == "clock")  # from adding up hours, minutes and seconds
    assert low - room <= start <= low + noise and high - noise <= end <= high + room


def test_single_precision_moves_no_end():
    assert _range_text(Values(0, "v", np.zeros(0)), *np.float32([0.7, 1.1]).tolist()) == "0.7 to 1.1"


def test_a_heap_on_an_end_is_within_the_range():
    days = np.r_[
        np.linspace(8500, 10_500, 300).round(), np.linspace(11_050, 11_500, 100).round(), [11_504] * 200
    ]
    run = planted_run(pd.DataFrame({"death": days}), days > 11_000)
    assert "to 11,510, others" in describe(run, run.result.clusters[0])


def logged_run(table, inside):
    preparation = prepare(table, range(table.shape[1]), "auto", "euclidean")[0]
    return replace(planted_run(table, inside), preparation=preparation)


@pytest.mark.parametrize("sigma", [0.3, 1, 2])
def test_a_durations_unit_suits_its_usual_values_however_skewed(sigma):
    seconds = np.random.default_rng(0).lognormal(np.log(600), sigma, 600)
    run = logged_run(pd.DataFrame({"wait": pd.to_timedelta(seconds, "s")}), seconds > 600)
    assert original_values(run, 0).unit == " min"


@pytest.mark.parametrize("sigma", [0.5, 1, 1.5])
def test_the_larger_column_is_on_top_of_a_ratio_however_skewed(sigma):
    rng, dear = np.random.default_rng(0), np.arange(600) < 300
    litres = rng.lognormal(3, sigma, 600)
    run = logged_run(
        pd.DataFrame({"litres": litres, "spend": litres * rng.normal(1.1 + dear / 4, 0.02)}), dear
    )
    assert re.match("spend / litres is high", describe(run, run.result.clusters[0]))
