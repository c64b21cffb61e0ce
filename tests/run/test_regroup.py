from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ldabcd.data.roles import suggest_roles
from ldabcd.errors import InputError
from ldabcd.export.labelled import assign_rows, labelled_table
from ldabcd.run.make import make_run
from ldabcd.run.record import Source, Whole
from ldabcd.run.regroup import Regrouping, is_hand_made
from ldabcd.run.saved.file import read_run, run_bytes
from tests.planted import blobs, planted_run

TABLE = blobs()[["x", "y"]]
KIND = np.arange(120) // 40


@cache
def _saved(**parameters):
    given = {"random_state": 0, "n_jobs": 1} | parameters
    return run_bytes(make_run(TABLE, suggest_roles(TABLE), Source("t.csv"), given))


def searched(**parameters):
    return read_run(_saved(**parameters))


def members(run):
    return [cluster.members.tolist() for cluster in run.result.clusters]


def rows_named(run, name):
    return members(run)[run.names.index(name)]


@pytest.mark.parametrize("search", [{}, {"search": "uniform", "max_pcs": 4, "n_agents": 2}], ids=str)
def test_a_count_is_what_a_search_with_it_gives_whatever_came_before(search):
    run = searched(**search)
    levels = Regrouping(run)
    moved = levels.with_count(levels.with_count(run, 7), 4)
    assert moved.parameters["n_clusters"] == 4
    assert members(moved) == members(searched(**search, n_clusters=4))
    assert levels.with_count(moved, None).result is run.result


def test_a_split_changes_one_group_and_merging_it_back_returns_to_the_supported_level():
    run = searched()
    levels = Regrouping(run)
    splits = [levels.split(run, key) for key in levels.keys(run)]
    # One of the three is the split that a count of 4 makes.
    assert sorted(map(is_hand_made, splits)) == [False, True, True]
    for key, rows, split in zip(levels.keys(run), members(run), splits, strict=True):
        halves = [c for c in split.result.clusters if c.key[:-1] == key]
        assert sorted(np.concatenate([half.members for half in halves])) == rows
        assert [half.evidence.kind for half in halves] == ["cut", "cut"]
        assert sum(group in members(run) for group in members(split)) == 2
        assert levels.merge(split, key).result is run.result


def test_names_stay_with_their_groups_and_come_back_with_them():
    run = searched()
    levels, run.names[:2] = Regrouping(run), ["Kept", "Split"]
    split = levels.split(run, key := levels.keys(run)[1])
    assert rows_named(split, "Kept") == rows_named(run, "Kept")
    assert "Split" not in split.names
    split.names[levels.keys(split).index(f"{key}0")] = "Half"
    split.names[split.names.index("Kept")] = "Split"
    back = levels.merge(split, key)
    assert back.names == ["Split", "Split (2)", "Cluster 3"]
    assert "Half" in levels.split(back, key).names


def test_a_hand_made_level_is_saved_assigns_rows_and_can_be_changed_again():
    run = searched()
    levels = Regrouping(run)
    split = next(filter(is_hand_made, (levels.split(run, key) for key in levels.keys(run))))
    reopened = read_run(run_bytes(split))
    assert is_hand_made(reopened)
    pd.testing.assert_frame_equal(assign_rows(reopened, TABLE), labelled_table(split))
    assert members(Regrouping(reopened).with_count(reopened, None)) == members(run)


def test_clusters_from_outside_the_tree_split_where_a_group_matches_them():
    run = planted_run(TABLE, KIND == 0, KIND == 1, KIND == 2, names=["A", "B", "C"])
    levels = Regrouping(run)
    split = levels.split(run, levels.keys(run)[0])
    assert (len(split.names), "A" in split.names) == (4, False)
    assert rows_named(split, "C") == list(range(80, 120))
    assert levels.merge(split, levels.keys(run)[0]).names == ["A", "B", "C"]

    scrap = planted_run(TABLE, KIND == 0, KIND == 1, np.arange(120) >= 110)
    assert Regrouping(scrap).keys(scrap)[2] is None


def test_a_run_of_version_1_has_other_levels():
    run = read_run(Path(__file__).parent / "fixtures" / "version1.ldabcd")
    levels = Regrouping(run)
    more = read_run(run_bytes(levels.with_count(run, len(run.names) + 2)))
    assert len(more.names) == len(run.names) + 2
    assert more.result.memberships().sum(axis=1).max() == 1
    assert members(Regrouping(more).with_count(more, None)) == members(run)


def test_counts_of_a_larger_table_hold_only_at_the_level_they_were_made_at():
    run = searched()
    run.whole = Whole(1200, (400, 400, 400), 0)
    levels = Regrouping(run)
    moved = levels.with_count(run, 4)
    assert moved.whole is None
    assert "120 of the table's 1,200 rows" in moved.result.notes[-1]
    assert levels.with_count(moved, None).whole == run.whole


def test_rows_that_are_all_alike_cannot_be_split():
    table = pd.DataFrame({"x": np.repeat([0.0, 5.0], 30), "y": np.repeat([1.0, 9.0], 30)})
    run = planted_run(table)
    levels = Regrouping(run)
    with pytest.raises(InputError, match="cannot be split"):
        levels.split(levels.with_count(run, 2), "0")
    with pytest.raises(InputError, match="at most 2"):
        levels.with_count(run, 3)
