import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ldabcd.analysis.compare.agreement import Purity, contingency, purity
from ldabcd.analysis.describe.summary import headline, pc_table, summary_table
from ldabcd.run.record import Whole
from tests.planted import blobs, blobs_run, planted_run


def nested_run():
    table = blobs()
    table["kind"] = table.kind.mask(table.index < 4)
    run = planted_run(table, table.index < 50, table.index < 80, label="kind", names=["inner", "outer"])
    inner, outer = run.result.clusters
    run.result = replace(run.result, clusters=(replace(inner, inside=(1,), estimated=True), outer))
    return run


def test_the_summary_has_a_row_for_each_cluster():
    first = summary_table(nested_run()).iloc[0].to_dict()
    assert np.isnan(first.pop("votes"))
    assert first.pop("description").startswith("y is low")
    assert first == {
        "name": "inner",
        "size": 50,
        "share": 50 / 120,
        "CQ": 0.9,
        "evidence": "very strong",
        "evidence kind": "gap",
        "defining columns": "x, y",
        "inside": "outer",
        "estimated": True,
        "standing": "very strong evidence",
    }


def test_the_headline_counts_rows_in_no_cluster_and_in_several():
    assert headline(blobs_run()) == "2 clusters. 40 rows are in none (33%)."
    assert "50 rows are in more than one" in headline(nested_run())
    assert "50 sampled rows are in" in headline(replace(nested_run(), whole=Whole(1200, (500, 800), 400)))


def test_the_pc_table_names_columns_and_weights():
    assert pc_table(blobs_run()).to_dict("records")[1:] == [
        {"cluster": "Cluster 2", "rank": 1, "columns": "x, y", "defining": True}
        | {"CQ1": 0.8, "CQ2": 0.9, "recovery": 0.95, "weight of x": 1, "weight of y": 1}
    ]


def test_a_run_without_clusters_gives_empty_tables_with_their_headers():
    run = planted_run(blobs(), weak=[np.arange(120) < 9], label="kind")
    assert summary_table(run).shape == (0, 12)
    assert pc_table(run).shape == (0, 7)
    assert summary_table(run, weak=True).name.tolist() == ["Weak candidate 1"]


def test_purity_counts_labelled_members_only():
    run = nested_run()
    found = purity(run, inner := run.result.clusters[0])
    assert found == Purity("a", 36 / 46, 1.0, 46)
    assert found.caveat(inner) == " (of the 46 rows with a label)"
    assert replace(found, n_labelled=50).caveat(inner) == ""


def test_the_contingency_table_counts_overlaps_twice_and_loses_no_row():
    assert contingency(nested_run()).to_dict("index") == {
        "inner": {"a": 36, "b": 10, "c": 0, "(no label)": 4},
        "outer": {"a": 36, "b": 40, "c": 0, "(no label)": 4},
        "No cluster": {"a": 0, "b": 0, "c": 40, "(no label)": 0},
    }


def test_numeric_labels_sort_as_numbers_and_rare_ones_are_pooled():
    numbered = contingency(blobs_run(blobs().assign(kind=np.arange(120) % 12), label="kind"))
    assert list(numbered.columns) == [*map(str, range(12))]
    counts = contingency(blobs_run(blobs().assign(kind=[f"k{n}" for n in range(120)]), label="kind"))
    assert list(counts.columns[30:]) == ["(90 other labels)"]
    assert counts.sum(axis=1).tolist() == [40, 40, 40]


def test_without_a_label_there_is_no_agreement():
    run = blobs_run()
    assert contingency(run) is None
    assert purity(run, run.result.clusters[0]) is None


def test_of_many_defining_columns_the_few_that_suffice_lead():
    rng, group = np.random.default_rng(0), np.arange(400) % 4
    values = rng.normal(size=(400, 200))
    values[:, 150:153] += 9 * (group // 2 == 0)[:, None]
    values[:, 70] += 9 * (group % 2 == 0)
    run = planted_run(pd.DataFrame(values).add_prefix("c"), group == 0)
    assert re.fullmatch(
        r"(c15[012], c70|c70, c15[012]) and 198 more", summary_table(run)["defining columns"][0]
    )
