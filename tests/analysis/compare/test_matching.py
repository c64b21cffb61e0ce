from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from ldabcd.analysis.compare.matching import Pair, compare_runs, overlaps, pair_up
from ldabcd.analysis.compare.sweep import Sweep
from ldabcd.data.roles import suggest_roles
from ldabcd.run.make import make_run
from ldabcd.run.record import Source


def run_on(table):
    return make_run(table, suggest_roles(table), Source(), {"random_state": 0, "n_jobs": 1})


@pytest.fixture(scope="module")
def run():
    centres = np.repeat([[0, 0], [20, 0], [0, 20]], [40, 50, 60], axis=0)
    return run_on(pd.DataFrame(np.random.default_rng(0).normal(centres), columns=["p", "q"]))


def test_overlaps_are_jaccard_indices():
    rng = np.random.default_rng(0)
    first, second = ([np.flatnonzero(rng.random(50) < 0.3) for _ in range(count)] for count in (3, 4))
    expected = [[len(set(a) & set(b)) / len(set(a) | set(b)) for b in second] for a in first]
    assert overlaps(first, second, 50) == pytest.approx(np.array(expected))
    assert overlaps([], second, 50).shape == (0, 4)
    assert overlaps(first, [], 50).shape == (3, 0)


def test_a_true_match_is_not_broken_up_for_two_loose_ones():
    pairs = pair_up(np.array([[0.8, 0.45], [0.45, 0.1]]), least=0.2)
    assert pairs == [Pair(0, 0, 0.8), Pair(1, None), Pair(None, 1)]


def test_clusters_are_matched_whatever_their_order(run):
    count = len(run.result.clusters)
    other = replace(
        run, table=run.table.copy(), result=replace(run.result, clusters=run.result.clusters[::-1])
    )
    comparison = compare_runs(run, other)
    assert (comparison.basis, count > 1) == ("rows", True)
    assert comparison.pairs == tuple(Pair(k, count - 1 - k, 1.0) for k in range(count))


def test_another_table_with_the_same_columns_is_matched_by_value_not_by_position(run):
    other = run_on(run.table.iloc[::-1, ::-1].reset_index(drop=True))
    comparison = compare_runs(run, other)
    assert comparison.basis == "carried"
    for pair in comparison.pairs:
        ours, theirs = run.result.clusters[pair.first], other.result.clusters[pair.second]
        assert set(ours.members) == set(149 - theirs.members)


def test_unrelated_tables_are_not_paired(run):
    comparison = compare_runs(run, run_on(run.table.set_axis(["r", "s"], axis=1)))
    assert comparison.basis == "none"
    assert {pair.verdict for pair in comparison.pairs} == {"no match"}


def cluster(start, end):
    return SimpleNamespace(members=np.arange(start, end), size=end - start, weights=np.ones(2))


def sweep_of(**clusters):
    result = SimpleNamespace(clusters=list(clusters.values()), n_rows=100)
    return Sweep(SimpleNamespace(result=result, names=list(clusters)), "beta")


def test_a_cluster_that_merged_or_split_has_not_come_back():
    sweep = sweep_of(large=cluster(0, 60), small=cluster(60, 66), third=cluster(70, 100))
    sweep.add(1, [cluster(0, 66), cluster(70, 100)])
    sweep.add(2, [cluster(0, 60), cluster(60, 66), cluster(70, 92), cluster(92, 100)])
    assert {name: (list(track.seen), track.fates) for name, track in sweep.named_tracks()} == {
        "large": ([2], {1: "merged"}),
        "small": ([2], {1: "merged"}),
        "third": ([1], {2: "split"}),
        "large + small": ([1], {}),
        "Part of third": ([2], {}),
        "Part of third (2)": ([2], {}),
    }
    assert "comes back at all 2 values. 2 are merged, at 1 value. 1 is split, at 1 value." in sweep.sentence


def test_a_merger_s_name_holds_at_every_value():
    sweep = sweep_of(a=cluster(0, 50), b=cluster(50, 90), c=cluster(90, 100))
    for value, end in enumerate([90, 100, 88]):
        sweep.add(value, [cluster(0, end)])
    seen = {name: list(track.seen) for name, track in sweep.named_tracks()[3:]}
    assert seen == {"a + b": [0, 2], "a + b + c": [1]}
    assert "2 other clusters appear" in sweep.sentence


def test_two_runs_call_a_merger_what_a_sweep_calls_it(run):
    merged = replace(run, result=replace(run.result, clusters=(cluster(0, 40), cluster(40, 150))))
    assert [pair.verdict for pair in compare_runs(run, merged).pairs] == ["merged", "merged", "identical"]
    assert [pair.verdict for pair in compare_runs(merged, run).pairs[:2]] == ["identical", "split"]


def test_a_merger_that_one_part_outlives_is_shown_as_a_new_cluster():
    sweep = sweep_of(large=cluster(0, 45), small=cluster(45, 75))
    sweep.add(1, [cluster(0, 75), cluster(0, 45)])
    assert [seen.size for track in sweep.tracks for seen in track.seen.values()] == [45, 75]
    assert "1 other cluster appears" in sweep.sentence


def test_a_cluster_inside_another_is_no_merge_and_no_split():
    sweep = sweep_of(outer=cluster(0, 60), inner=cluster(0, 20))
    sweep.add(1, [cluster(0, 20), cluster(0, 58)])
    assert [(list(track.seen), track.fates) for track in sweep.tracks] == [([1], {})] * 2


def test_a_sweep_follows_clusters_that_stay_go_and_arrive():
    sweep = sweep_of(stays=cluster(0, 30), goes=cluster(30, 60))
    sweep.add(1, [cluster(30, 60), cluster(0, 27)])
    sweep.add(2, [cluster(70, 100), cluster(0, 30), cluster(30, 40)])
    sweep.add(3, [cluster(3, 30), cluster(70, 95)])
    tracks = dict(sweep.named_tracks())
    seen = {name: list(track.seen) for name, track in tracks.items()}
    assert seen == {"stays": [1, 2, 3], "goes": [1], "New 1": [2, 3], "New 2": [2]}
    assert tracks["stays"].seen[1].overlap == 0.9
    assert sweep.sentence.startswith("1 of the run's 2 clusters comes back at all 3 values. 2 other")
