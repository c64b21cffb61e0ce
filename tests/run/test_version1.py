"""A file in format version 1 must open, and predict alike, in every release.

It holds a run on 200 made-up shops. If a test here fails, mend the reader; never rewrite the file.
"""

import datetime as dt
import hashlib
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ldabcd import load_run
from ldabcd.run.saved.file import read_run

FILE = Path(__file__).parent / "fixtures" / "version1.ldabcd"


@pytest.fixture(scope="module")
def saved():
    return load_run(FILE)


def test_the_file_is_the_original():
    digest = hashlib.sha256(FILE.read_bytes()).hexdigest()
    assert digest == "f6becbe1cee27d86df858e30402eed4a5eacbf027f06a77cb968b1ad1026d5e5"


def test_the_table(saved):
    assert saved.table.shape == (200, 16)
    assert saved.table.iloc[0].to_dict() == {
        "shop": "0001",
        "floor m²": 52.8,
        "rating": 4.79,
        "sales": 1725,
        "staff": 11,
        "setting": "town",
        "opened": "2020-01-01",
        "class": "kiosk",
        "size": "S",
        "tills": 3,
        "audited": pd.Timestamp("2024-03-01 10:30", tz="Europe/Rome"),
        "quarter": pd.Period("2024Q1"),
        "band": pd.Interval(0, 5),
        "fines": 0,
        "tags": ["a"],
        "memo": dt.date(2024, 3, 1),
    }
    assert saved.table.memo[1] == Decimal("1.10")
    assert (saved.table.tills.dtype, saved.table["size"].cat.ordered) == ("Int16", True)
    assert np.argwhere(saved.table.iloc[:, :8].isna()).tolist() == [[3, 3], [90, 3], [100, 2], [150, 5]]


def test_the_roles_settings_and_source(saved):
    assert list(saved.roles.values()) == [
        "identifier",
        *["feature"] * 5,
        "ignored",
        "label",
        *["ignored"] * 8,
    ]
    assert (saved.model.random_state, saved.model.tau_cq, saved.model.search) == (6, 0.68, "guided")
    assert saved.model.notes_[0] == "Compared on a logarithmic scale because they are skewed: sales."
    source = read_run(FILE).source
    assert (source.name, source.read_options) == ("shops.csv", {"separator": ";", "missing": ["-999"]})


def test_the_clusters(saved):
    assert saved.names == ["=Top «rated»", *(f"Cluster {number}" for number in range(2, 7))]
    found = saved.model.clusters_ + saved.model.weak_clusters_
    assert [
        (c.size, c.members.sum(), c.features.tolist(), c.inside, round(c.cq, 4), c.weak) for c in found
    ] == [
        (17, 221, [1, 2, 4, 5], (1,), 0.9352, False),
        (65, 3407, [1, 4, 5], (), 1.0158, False),
        (36, 6330, [1, 4], (), 0.9436, False),
        (33, 1455, [1, 4], (), 0.9261, False),
        (14, 2395, [1, 4], (), 0.852, False),
        (39, 4857, [1, 4], (), 0.717, False),
        (11, 1368, [1, 4, 5], (), 0.6363, True),
    ]
    assert [len(cluster.pcs) for cluster in found] == [2, 3, 1, 1, 1, 1, 1]
    assert (found[0].evidence.observed, found[0].evidence.expected, found[0].evidence.strong) == (1, 17, True)
    assert found[0].walk.rows[:3].tolist() == [24, 20, 20]


def test_its_own_rows_are_predicted_as_they_were_found(saved):
    np.testing.assert_array_equal(saved.model.predict_memberships(saved.table), saved.model.memberships_)


@pytest.mark.parametrize(
    ("floor", "rating", "staff", "setting", "clusters"),
    [
        (50, 4.7, 10, "town", [0, 1]),
        (50, 2, 10, "town", [1]),
        (400, 2, 10, "road", [2]),
        (50, 2, 40, "town", [3]),
        (400, 2, 40, None, [4]),
        (200, np.nan, 10, "mall", [5]),
        (50, 2, 10, "road", []),
        (900, 2, 25, "port", []),
    ],
)
def test_new_rows(saved, floor, rating, staff, setting, clusters):
    row = pd.DataFrame(
        [{"setting": setting, "staff": staff, "sales": 3000, "rating": rating, "floor m²": floor}]
    )
    assert np.flatnonzero(saved.model.predict_memberships(row)).tolist() == clusters


def test_it_exports(saved, tmp_path):
    saved.export(tmp_path)
    assert pd.read_csv(tmp_path / "rows.csv").clusters[0] == "'=Top «rated»; Cluster 2"
