"""Each type of column in turn makes the clusters, and goes through every description, figure and export."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.describe.original_values import Values
from ldabcd.analysis.describe.rule import range_rule
from ldabcd.analysis.describe.sentence import describe
from ldabcd.analysis.describe.title import titles
from ldabcd.analysis.drift import Drift, shift_sentences
from ldabcd.analysis.picture.columns import column_axis
from ldabcd.analysis.profile import profile
from ldabcd.data.prepare import prepare
from ldabcd.data.reading import read
from ldabcd.export.files import EXPORTS
from ldabcd.export.labelled import run_sql, score_rows
from ldabcd.run.make import model_of
from tests.planted import planted_run

N = 360
START = pd.Timestamp("2023-01-01")


def clock(seconds):
    return f"{seconds // 3600:.0f}:{seconds % 3600 // 60:02.0f}:{int(seconds % 60):02}"


def step(words):
    return lambda x: words[int(x * len(words))]


# How each column writes a value between 0 and 1.
WRITERS = {
    "handle time": lambda x: clock(60 * 400**x),
    "lap": lambda x: clock(3600 * 30**x)[:-3],
    "delay": lambda x: f"{60 * 400**x // 60:.0f}min {60 * 400**x % 59:.0f}s",
    "start": lambda x: clock((72_000 + 60_000 * x) % 86_400),
    "bought": lambda x: f"{START + pd.Timedelta(days=700 * x):%d.%m.%Y}",
    "seen": lambda x: f"{START + pd.Timedelta(days=3 * x):%Y-%m-%d %H:%M:%S}",
    "price": lambda x: f"${5 * 2000**x:,.2f}",
    "margin": lambda x: f"{80 * x - 20:.1f}%",
    "mass": lambda x: f"{9 * x:.2f} kg",
    "risk": step(["low", "medium", "high"]),
    "sleep": step(["<5", "5", "6", "7", "8", "9+"]),
    "weekday": step(["Fri", "Sat", "Sun", "Mon", "Tue", "Wed", "Thu"]),
    "town": step(["Oslo", "Bern", "Rome"]),
    "member": step(["no", "yes", "yes"]),
}


def run_on(defining, searched=WRITERS):
    """Three clusters in the ``defining`` column. Every column has some blanks."""
    rng, third = np.random.default_rng(0), np.arange(N) % 3
    cells = {}
    for name, write in WRITERS.items():
        values = (third + rng.beta(9, 9, N)) / 3 if name == defining else rng.random(N)
        cells[name] = pd.Series(map(write, values)).mask(rng.random(N) < 0.06)
    table = read(pd.DataFrame(cells).to_csv(index=False).encode()).table
    return planted_run(table, *(third == part for part in range(3)), features=list(searched))


@pytest.mark.parametrize("name", WRITERS)
def test_it_is_described_drawn_and_exported(name):
    run = run_on(name)
    texts = [describe(run, c) + range_rule(run, c).text for c in run.result.clusters] + list(titles(run))
    assert texts[0].startswith(name) and name in range_rule(run, run.result.clusters[0]).text
    whole = profile(run)
    texts += [text for key in whole.statistics for text in whole.texts(key)]
    ticks = list(column_axis(run, run.columns.index(name)).ticks.values())
    assert len(set(ticks)) == len(ticks)
    assert not re.search(r"\b(nan|inf|NaT|None)\b|np\.|:60|:\d{3}|\de[-+]\d", " ".join(texts + ticks))
    for make in EXPORTS.values():
        assert make(run)
    assert run_sql(run, "sqlite")
    later = run.table[::3]
    assert shift_sentences(Drift(run, later, model_of(run).predict_memberships(later)))
    assert not score_rows(run, run.table)[1]


@pytest.mark.parametrize(("name", "colons"), [("handle time", 2), ("lap", 1)])
def test_durations_keep_the_tables_form_and_a_skewed_one_gets_a_logarithmic_axis(name, colons):
    run = run_on(name, [name])
    run = replace(run, preparation=prepare(run.table, run.features, "log", "euclidean")[0])
    axis = column_axis(run, run.columns.index(name))
    texts = [describe(run, c) + range_rule(run, c).text for c in run.result.clusters]
    texts += [*axis.ticks.values(), *profile(run).texts(f"{name} (median)")]
    assert {time.count(":") for time in re.findall(r"\d+:[\d:]+", " ".join(texts))} == {colons}
    assert axis.is_log and len(axis.ticks) > 2


def test_seconds_are_rounded_before_they_are_written():
    values = Values(0, "wait", np.zeros(0), form="clock", with_seconds=True)
    assert [values.text(np.float64(s), 1) for s in (9.7, 59.7, 70)] == ["0:00:10", "0:01:00", "0:01:10"]


@pytest.mark.parametrize("name", ["bought", "handle time", "delay"])
def test_a_column_that_was_not_searched_is_drawn_as_it_would_be_read(name):
    left_out, searched = (run_on(name, names) for names in (["price"], [name]))
    known = searched.table[name].notna()
    places = [column_axis(run, run.columns.index(name)).places[known] for run in (left_out, searched)]
    assert np.corrcoef(places)[0, 1] == pytest.approx(1)
