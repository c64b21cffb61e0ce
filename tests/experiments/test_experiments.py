"""The paper's experiments on bundled data, each for one seed."""

import json
from dataclasses import replace
from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from ldabcd import InputError
from ldabcd.data.generators import thirty_columns
from ldabcd.experiments import DEFAULT_SEEDS, EXPERIMENTS, Table, exploitation
from ldabcd.experiments.cells import Average, Tally
from ldabcd.experiments.uci import TABLES


def half_as_long(seed):
    design = thirty_columns(seed)
    return replace(design, X=design.X[:250], labels=design.labels[:250])


@cache
def report(name):
    with (
        patch.object(exploitation, "thirty_columns", half_as_long),
        patch.dict(exploitation._BUDGET, max_pcs=40),
    ):
        return EXPERIMENTS[name].run(seeds=1, n_jobs=1)


def rows(name, *keys):
    return report(name).tables[0].cells.set_index(list(keys))


def test_all_four_tables_run_at_the_papers_thresholds_with_their_settings_shown():
    table = report("purity").tables[0].cells.dropna(subset="Paper's")
    assert table["Table"].tolist() == ["Wine", "Breast Cancer", "Iris", "Iris", "E-Coli"]
    for _, row in table.iterrows():
        assert row["Walk purity %"].mean >= (95 if row["Paper's"] == 100 else 60)
        assert abs(row["Clusters"].mean - row["Paper's count"]) <= (1 if row["Paper's"] == 100 else 3)
    assert "β = " in table.iloc[1]["Our settings"]
    assert "±" not in report("purity").markdown()


@pytest.mark.parametrize("search", ["uniform", "explore-exploit", "guided"])
def test_top_pcs_drop_the_noisy_column(search):
    assert rows("relevant-pcs", "Search").loc[search, "Top PC drops the noise"] == (4, 4)


@pytest.mark.parametrize("design", ["overlapping", "disjoint"])
def test_either_column_and_both_come_first(design):
    row = rows("equivalent-pcs", "Design", "Search").loc[design, "uniform"]
    assert row["Found"] == (4, 4)
    assert row["as its top three"] == row["Lists each column and both"] >= (3, 4)


def test_exploiters_raise_mean_cq_above_uniform_search():
    uniform, exploiting, _ = report("exploitation").curves
    assert exploiting.mean[-1] > uniform.mean[-1] > uniform.mean[0]
    assert list(rows("exploitation", "Search")["Found"]) == [(10, 10)] * 3


def test_cq2_parts_good_from_random_clusters_by_more_than_cq1():
    surfaces = report("surfaces").surfaces
    for good, random in (surfaces[:2], surfaces[2:]):
        assert np.nanmean(good.cq2 - random.cq2) > np.nanmean(good.cq1 - random.cq1) > 0
    assert rows("surfaces", "Design", "Cluster").loc[("stripes", "good"), "Best PC by CQ1"] == "(0.0, 1.0)"


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_a_report_states_its_settings_in_markdown_and_json(name):
    assert f"{EXPERIMENTS[name].settings} Seed 0." in report(name).markdown()
    tables = json.loads(json.dumps(report(name).as_dict(), allow_nan=False))["tables"]
    assert all(cell in report(name).markdown() for row in tables[0]["rows"] for cell in row.values())


def test_figures_are_printed_as_text():
    average = Average.of(pd.Series([1, np.nan, 2]), 1)
    figures = [average, Tally.of(pd.Series([True, False])), 3]
    table = Table.of("", [figures, [Average.of(pd.Series([np.nan]), 1), *[None] * 2]])
    printed = ["1.5 ± 0.5", "1 of 2", "3"]
    assert table.text.to_numpy().tolist() == [printed, ["–"] * 3]
    assert str(Average.of(pd.Series([-0.001]), 2)) == "0.00"


def test_stopping_keeps_the_finished_seeds():
    stopped = EXPERIMENTS["surfaces"].run(callback=lambda fraction, text: fraction > 0)
    assert (stopped.stopped, stopped.n_seeds) == (True, 1)
    assert stopped.notes == (f"Stopped after 1 of {DEFAULT_SEEDS} seeds.",)
    assert stopped.tables[0].cells.equals(report("surfaces").tables[0].cells)
    calls = []
    mid_search = EXPERIMENTS["exploitation"].run(callback=lambda *told: calls.append(told) or len(calls) == 3)
    assert (mid_search.stopped, mid_search.tables, len(calls)) == (True, (), 3)


@pytest.mark.parametrize(
    ("name", "file", "text"),
    [
        ("E-Coli", "ecoli.csv", "a,b,c,d,e,f,g,class\n1,2,3,4,5,6,7,x\n7,6,5,4,3,2,1,y\n"),
        ("E-Coli", "ecoli.data", "ONE_ECOLI   1  2  3  4  5  6  7   x\nTWO_ECOLI  7  6  5  4  3  2  1 y\n"),
        (
            "Breast Cancer",
            "breast-cancer-wisconsin.data",
            "100,1,2,3,4,5,6,7,8,9,2\n101,1,1,1,1,1,?,1,1,1,2\n102,9,8,7,6,5,4,3,2,1,4\n",
        ),
    ],
)
def test_uci_files_are_read_without_identifiers_or_incomplete_rows(tmp_path, name, file, text):
    (tmp_path / file).write_text(text)
    X, classes = TABLES[name].load(tmp_path)
    rising = list(range(1, TABLES[name].load()[0].shape[1] + 1))
    assert (X.tolist(), classes.tolist()) == ([rising, rising[::-1]], [0, 1])


@pytest.mark.parametrize("text", ["", "a,b\n1,x\n", "a,b,c,d,e,f,g,class\n1,2,3,oops,5,6,7,x\n"])
def test_a_wrong_file_is_refused_by_name(tmp_path, text):
    (tmp_path / "ecoli.csv").write_text(text)
    with pytest.raises(InputError, match=r"ecoli\.csv.*Use UCI's ecoli\.data"):
        TABLES["E-Coli"].load(tmp_path)


def test_bad_arguments_are_refused(tmp_path):
    with pytest.raises(InputError, match="no folder"):
        EXPERIMENTS["purity"].run(folder=tmp_path / "absent")
    with pytest.raises(InputError, match="at least 1 seed"):
        EXPERIMENTS["purity"].run(seeds=0)
