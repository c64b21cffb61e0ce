from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ldabcd.data.roles import suggest_roles
from ldabcd.engine.runners.runner import run_in_turn
from ldabcd.errors import InputError
from ldabcd.export.labelled import labelled_table
from ldabcd.export.reproduce import python_code, shell_command
from ldabcd.model.assemble import extended, nest
from ldabcd.model.choosing import merge_target
from ldabcd.model.cluster import best_labels
from ldabcd.run.make import make_run
from ldabcd.run.record import Source, Whole
from ldabcd.run.regroup import Regrouping, is_hand_made, keep_names
from ldabcd.run.saved.file import read_run, run_bytes
from tests.assigning import assign_rows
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
    assert levels.with_count(moved, None).result.clusters is run.result.clusters


def test_comparing_the_counts_changes_none_of_them_on_a_table_with_few_ready_cuts():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 2)), columns=["x", "y"])
    saved = run_bytes(make_run(table, suggest_roles(table), Source("t.csv"), {"random_state": 0}))
    levels = Regrouping(run := read_run(saved))
    assert len(levels.counts()) > 6
    for count in (3, 5, 7):
        fresh = read_run(saved)
        assert members(levels.with_count(run, count)) == members(Regrouping(fresh).with_count(fresh, count))


def test_a_split_changes_one_group_and_merging_it_back_returns_to_the_supported_level():
    run = searched()
    levels = Regrouping(run)
    splits = [levels.split(run, key) for key in levels.keys(run)]
    assert all(map(is_hand_made, splits))
    for key, rows, split in zip(levels.keys(run), members(run), splits, strict=True):
        halves = [c for c in split.result.clusters if c.key[:-1] == key]
        assert sorted(np.concatenate([half.members for half in halves])) == rows
        assert [half.evidence.kind for half in halves] == ["cut", "cut"]
        assert sum(group in members(run) for group in members(split)) == 2
        assert levels.merge(split, key).result.clusters is run.result.clusters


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
    split = levels.split(run, levels.keys(run)[0])
    reopened = read_run(run_bytes(split))
    assert is_hand_made(reopened)
    pd.testing.assert_frame_equal(assign_rows(reopened, TABLE), labelled_table(split))
    assert members(Regrouping(reopened).with_count(reopened, None)) == members(run)


def balls(leftover=False):
    """Clusters outside the tree: four apart, one across two of those, one nested, and rows in none."""
    random = np.random.default_rng(0)
    centres = np.repeat([[0, 0], [12, 0], [60, 60], [72, 60]], [60, 50, 40, 30], axis=0)
    points = np.vstack([centres + random.normal(size=centres.shape), random.uniform(20, 50, (20, 2))])
    table, row = pd.DataFrame(points, columns=["x", "y"]), np.arange(200)
    apart = [(row >= start) & (row < end) for start, end in [(0, 60), (60, 110), (110, 150), (150, 180)]]
    across = (row < 110) & table["x"].between(0.5, 11.5)
    run = planted_run(table, *apart, across, apart[3] & (table["y"] > 60.5))
    run.parameters["assign_leftover"] = leftover
    clusters = nest(extended(run.space, list(run.result.clusters), run_in_turn, leftover))
    run.result = replace(run.result, clusters=tuple(clusters))
    run.names = ["A", "Cluster 2", "C", "Nested", "D", "Across"]
    return run


def cards(run):
    """By name: each cluster's number and rows."""
    return {name: (run.result.number(p), members(run)[p]) for p, name in enumerate(run.names)}


def rows_of(run, names):
    return sorted({row for name in names for row in rows_named(run, name)})


@pytest.mark.parametrize("start", ["balls", "leftover", "tree", "count"])
def test_any_split_or_merge_leaves_the_clusters_that_it_does_not_name_alone(start):
    run = balls(start == "leftover") if start in ("balls", "leftover") else searched()
    levels, random, merges = Regrouping(run), np.random.default_rng(1), 0
    if start == "count":
        run = levels.with_count(run, 5)
    for step in range(10):
        keys = levels.keys(run)
        position = random.choice([p for p, rows in enumerate(members(run)) if len(rows) > 9])
        target = merge_target(keys, keys[position]) if step % 3 != 1 else ""
        moved = levels.merge(run, target) if target else levels.split(run, keys[position])
        named = [n for k, n in zip(keys, run.names, strict=True) if k.startswith(target or keys[position])]
        others = {name: card for name, card in cards(run).items() if name not in named}
        new = [name for name in moved.names if name not in others]
        assert others.items() <= cards(moved).items()
        assert len(new) == (1 if target else 2) and rows_of(moved, new) == rows_of(run, named)
        assert len({number for number, _ in cards(moved).values()}) == len(moved.names)
        run, merges = moved, merges + bool(target)
        if step % 3 == 0:  # and the work goes on from the file
            run = read_run(run_bytes(moved))
            levels = Regrouping(run)
            assert cards(run) == cards(moved)
            pd.testing.assert_frame_equal(assign_rows(run, run.table), labelled_table(moved))
    assert merges


def test_a_split_changes_no_other_label_and_the_larger_half_takes_the_number():
    run = balls()
    levels = Regrouping(run)
    before = np.array([*run.names, ""])[best_labels(run.result.memberships())]
    for name, key in zip(run.names, levels.keys(run), strict=True):
        split = levels.split(run, key)
        after = np.array([*split.names, ""])[best_labels(split.result.memberships())]
        if name != "Across":  # whose halves each lie inside another cluster, and so come before it
            assert (after == before)[before != name].all()
        larger, smaller = (cards(split)[f"Cluster {n + 1}"][1] for n in (cards(run)[name][0], 6))
        assert len(larger) >= len(smaller) and sorted(larger + smaller) == rows_named(run, name)
        assert cards(levels.merge(split, key)) == cards(run)


def test_a_merged_cluster_splits_into_those_that_it_was_made_of():
    run = balls()
    levels = Regrouping(run)
    target = merge_target(levels.keys(run), levels.keys(run)[run.names.index("C")])
    merged = levels.merge(run, target)
    assert rows_named(merged, "Cluster 3") == rows_of(run, ["C", "D"])
    assert merged.names.index("Nested") < merged.names.index("Cluster 3")
    assert cards(levels.split(merged, target)) == cards(run)


@pytest.mark.parametrize(
    "make", [balls, searched, lambda: searched(n_clusters=4)], ids=["balls", "tree", "4"]
)
def test_names_outlast_another_count_and_the_file(make):
    run = make()
    run.names = [f"Name {position}" for position in range(len(run.names))]
    reopened = read_run(run_bytes(Regrouping(run).with_count(run, 7)))
    assert cards(Regrouping(reopened).with_count(reopened, run.parameters["n_clusters"])) == cards(run)


def test_names_go_on_to_a_new_run_that_has_the_same_rows():
    run, again, other = searched(), searched(), searched(n_clusters=4, beta=3.0)
    run.names = ["A", "B", "C"]
    keep_names([run], other)
    kept = [name for name in other.names if name in run.names]
    assert len(kept) == 2 and all(rows_named(other, name) == rows_named(run, name) for name in kept)

    seven = Regrouping(run).with_count(run, 7)
    seven.names[0] = "One of seven"
    keep_names([seven], again)
    assert again.names == ["A", "B", "C"]
    assert Regrouping(again).with_count(again, 7).names == seven.names


def test_names_outlast_a_run_without_clusters_and_another_search_at_another_level():
    run, none, other = searched(), searched(tau_cq=1.5), searched(n_clusters=2, beta=3.0)
    run.names = ["A", "B", "C"]
    assert not none.result.clusters
    keep_names([run], none)
    keep_names([none, Regrouping(run).with_count(run, 2)], other)
    supported = Regrouping(other).with_count(other, None)
    assert all(rows_named(supported, name) == rows_named(run, name) for name in "ABC")


def test_undo_goes_back_step_by_step_and_keeps_later_names():
    run = searched()
    levels = Regrouping(run)
    split = levels.split(run, levels.keys(run)[0])
    split.names[-1] = "Later"
    back = levels.undo(levels.with_count(split, 6))
    assert cards(back) == cards(split) and is_hand_made(back)
    first = levels.undo(back)
    assert members(first) == members(run) and first.names[-1] == "Later"
    assert not levels.earlier


def test_clusters_are_labelled_largest_first_at_every_count():
    table = TABLE.drop(index=[*range(15), *range(80, 85)])
    run = make_run(table, suggest_roles(table), Source("t.csv"), {"random_state": 0, "n_jobs": 1})
    assert [len(rows) for rows in members(run)] == [40, 35, 25]
    sizes = [len(rows) for rows in members(Regrouping(run).with_count(run, 6))]
    assert sizes == sorted(sizes, reverse=True)


@pytest.mark.parametrize("make", [balls, searched], ids=["balls", "tree"])
def test_an_unchanged_group_keeps_its_number_at_any_count_and_in_the_file(make):
    run = make()
    own, kept = {str(rows): number for number, rows in cards(run).values()}, 0
    for step in (7, 5, "split", 6, 2, "split", 4, 9, None):
        levels = Regrouping(run)
        moved = levels.split(run, levels.keys(run)[0]) if step == "split" else levels.with_count(run, step)
        before = own | {str(rows): number for number, rows in cards(run).values()}
        same = [(before[str(rows)], number) for number, rows in cards(moved).values() if str(rows) in before]
        assert all(old == new for old, new in same)
        run, kept = read_run(run_bytes(moved)), kept + len(same)
        assert cards(run) == cards(moved)
    assert kept > 9


def test_a_search_at_a_count_is_numbered_like_that_count_and_the_code_says_how():
    run, direct = searched(), searched(n_clusters=4)
    moved = Regrouping(run).with_count(run, 4)
    assert cards(Regrouping(direct).numbered_as_found(direct)) == cards(moved)
    for code in (python_code, shell_command):
        numbers = ", ".join(name.split()[1] for name in moved.names)
        assert (f"this run's {numbers}." in code(moved)) == (moved.names != direct.names)
        assert code(moved).endswith(code(direct)) and "#" not in code(direct)


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_run_keeps_its_order_and_labels_through_a_split(version):
    run = read_run(Path(__file__).parent / "fixtures" / f"version{version}.ldabcd")
    levels = Regrouping(run)
    split = read_run(run_bytes(levels.split(run, levels.keys(run)[0])))
    before, after = labelled_table(run)["cluster"], assign_rows(split, run.table)["cluster"]
    untouched = before != run.names[0]
    assert after[untouched].tolist() == before[untouched].tolist()
    assert after[~untouched].nunique() == 2
    assert list(cards(run).items())[1:] == [card for card in cards(split).items() if card[0] in run.names[1:]]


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


def test_a_segment_is_not_ringed_as_supported_because_a_ball_lies_in_it():
    rows = np.arange(120)
    run = planted_run(TABLE, rows < 25, rows >= 80)
    levels = Regrouping(run)
    assert sum(node.is_supported for node in levels.outline(run)) == 2
    nodes = levels.outline(levels.with_count(run, 2))
    leaves = [node for node in nodes if node.key]
    assert "cut" in [node.evidence.kind for node in leaves]
    assert [node.is_supported for node in leaves] == [node.evidence.kind != "cut" for node in leaves]
