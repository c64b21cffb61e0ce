"""A file in format version 2 must open, and predict alike, in every release.

It holds 240 made-up shops, in a ring and at its centre, divided into three groups. If a test here fails,
mend the reader; never rewrite the file.
"""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from ldabcd import load_run
from ldabcd.export.reproduce import python_code
from ldabcd.run.regroup import Regrouping
from ldabcd.run.saved.file import read_run, run_bytes

FILE = Path(__file__).parent / "fixtures" / "version2.ldabcd"


def test_the_file_is_the_original():
    digest = hashlib.sha256(FILE.read_bytes()).hexdigest()
    assert digest == "439c1f4ae2b9e35ee555e8e7ac823478ca7b39fd8a9288b1e3e1618c601f7692"


def test_the_table_settings_and_clusters():
    saved = load_run(FILE)
    assert saved.table.iloc[0].tolist() == [-6.1, -7.35, "large", "14/01/2020"]
    assert (saved.names, saved.model.n_clusters) == (["A", "B", "C"], 3)
    clusters = [(c.size, c.members.sum(), c.evidence.kind) for c in saved.model.clusters_]
    assert clusters == [(80, 15960, "gap"), (85, 6898, "cut"), (75, 5822, "cut")]


def test_it_has_no_votes_and_is_reopened_to_repeat_it_also_once_saved_again():
    run = read_run(run_bytes(read_run(FILE)))
    assert all(np.isnan(cluster.votes) for cluster in run.result.clusters)
    assert np.isnan(run.result.hierarchy.evidence.z) and run.result.clusters[0].evidence.z > 3
    assert "1,000,000" not in run.result.clusters[0].evidence.sentence
    assert "load_run(" in python_code(run)


def test_rows_go_down_the_stored_hierarchy():
    saved = load_run(FILE)
    assert np.array_equal(saved.model.predict(saved.table), saved.model.labels_)
    new = pd.DataFrame(
        {
            "east": [0, 10, -10, 0, 0, np.nan],
            "north": [0, 0, 0, 10, -10, 0.5],
            "size": ["small", "large", "large", "large", "large", "medium"],
        }
    )
    assert saved.model.predict(new).tolist() == [0, 1, 2, 2, 1, 0]


def test_the_level_that_evidence_supports_comes_back():
    run = read_run(FILE)
    supported = Regrouping(run).with_count(run, None)
    assert [cluster.size for cluster in supported.result.clusters] == [80, 160]
