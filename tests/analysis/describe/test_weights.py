"""Rows with whole weights must be described as the table in which they are repeated that often."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.describe.findings import findings_table
from ldabcd.analysis.describe.summary import headline
from ldabcd.analysis.profile import profile
from tests.planted import planted_run


def runs():
    rng, inside = np.random.default_rng(0), np.arange(300) < 100
    table = pd.DataFrame(
        {
            "spend": rng.integers(20, size=300) + 12.0 * inside,
            "town": np.where(rng.random(300) < np.where(inside, 0.8, 0.1), "Oslo", "Bern"),
        }
    ).mask(rng.random((300, 2)) < 0.1)
    weights = np.where(table.town == "Bern", 3, 1) * np.where(table.spend > 22, 4, 1) * (table.index % 10 > 0)
    rows = np.repeat(table.index, weights)
    repeated = planted_run(table.loc[rows].reset_index(drop=True), inside[rows])
    return replace(planted_run(table, inside), sample_weight=weights.astype(float)), repeated


def test_the_profile_is_the_populations_and_counts_real_rows():
    weighted, repeated = map(profile, runs())
    assert weighted.values["rows"].tolist() == [100, 200, 300]
    pd.testing.assert_frame_equal(weighted.values.drop(columns="rows"), repeated.values.drop(columns="rows"))
    pd.testing.assert_frame_equal(weighted.differences, repeated.differences)


def test_shares_sentences_and_rules_are_the_populations():
    weighted, repeated = (findings_table(run).iloc[0] for run in runs())
    assert weighted["size"] == 100
    for text in ("title", "description", "rule"):
        assert weighted[text] == repeated[text]
    for figure in ("share", "precision", "recall"):
        assert weighted[figure] == pytest.approx(repeated[figure])
    assert f"200 rows are in none ({1 - repeated['share']:.0%}, weighted)" in headline(runs()[0])


def test_a_cluster_without_any_weight_is_described_by_its_rows():
    run = runs()[0]
    found = findings_table(replace(run, sample_weight=1.0 * (run.table.index >= 100))).iloc[0]
    assert found["share"] == 0 and "spend is high" in found["description"]
