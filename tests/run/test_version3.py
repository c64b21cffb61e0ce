"""Files in format version 3 must open, and predict alike, in every release.

They hold 210 made-up, weighted visits in three groups, with hours that go round and a missing code. In one,
the first group is split by hand; the other is saved without its rows. If a test here fails, mend the reader;
never rewrite the files.
"""

import hashlib
from pathlib import Path

import pandas as pd
import pytest

from ldabcd import load_run
from ldabcd.run.regroup import Regrouping
from ldabcd.run.saved.file import read_run, run_bytes
from tests.planted import blobs_run

WHOLE, BARE = (Path(__file__).parent / "fixtures" / f"version3{end}.ldabcd" for end in ("", "-no-rows"))
NEW = pd.DataFrame(
    {
        "hour": [23.5, 8, 15, 8],
        "spend": [20, 60, 100, 60],
        "wait": [30, 10, 20, 999],
        "plan": ["night", "day", "day", "day"],
    }
)


def test_the_files_are_the_originals():
    assert [hashlib.sha256(file.read_bytes()).hexdigest() for file in (WHOLE, BARE)] == [
        "30849d04815c86510f836249094411ab792be72fbe87f8f91211d34bd191480c",
        "8b3fe6b0d1d221f1efd06ee567ead350e0555b6eb90911cf88c9fee034b350e9",
    ]


def test_the_table_the_hand_made_clusters_their_votes_and_their_weighted_shares():
    saved = load_run(WHOLE)
    assert saved.table.iloc[0].tolist() == [1.6, 19.73, 999, "night"]
    assert saved.names == ["Cluster 1", "Cluster 4", "Morning", "Afternoon"]
    assert [(c.size, c.members.sum(), c.evidence.kind, round(c.votes, 2)) for c in saved.model.clusters_] == [
        (67, 3068, "cut", 1.0),
        (23, 937, "cut", 0.33),
        (70, 8715, "gap", 1.0),
        (50, 9225, "gap", 1.0),
    ]
    assert saved.model.summary()["share"].round(3).tolist() == [0.216, 0.074, 0.226, 0.484]


@pytest.mark.parametrize(("file", "labels"), [(WHOLE, [0, 2, 3, 2]), (BARE, [0, 1, 2, 1])])
def test_new_rows_get_their_clusters_and_chances(file, labels):
    model = load_run(file).model
    assert model.predict(NEW).tolist() == labels
    assert (model.predict_proba(NEW)[range(4), labels] > 0.9).all()


def test_the_search_s_own_clusters_come_back_with_their_names():
    run = read_run(WHOLE)
    own = Regrouping(run).with_count(run, None)
    assert [cluster.size for cluster in own.result.clusters] == [90, 70, 50]
    assert own.names == ["Night", "Morning", "Afternoon"]


def test_a_run_of_an_earlier_search_stays_marked_as_such_and_a_new_one_is_not():
    old = read_run(WHOLE)
    assert old.earlier_search and read_run(run_bytes(old)).earlier_search
    assert not read_run(run_bytes(blobs_run())).earlier_search
