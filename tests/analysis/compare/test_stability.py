import threading

import numpy as np
import pytest

from ldabcd.analysis.compare import refitter, stability
from ldabcd.analysis.compare.refitter import Refits
from ldabcd.analysis.compare.stability import Refit, depth_needed, recurrence, refit, resample
from ldabcd.run.regroup import Regrouping
from tests.planted import blobs, blobs_run, planted_run


def test_a_group_is_judged_on_each_refit_s_rows_and_a_merger_is_no_recurrence():
    rows = np.flatnonzero(np.arange(100) % 5)
    same, merged = Refit(rows, (rows[rows >= 40], rows[rows < 40])), Refit(rows, (rows[rows < 80],))
    found = recurrence(np.arange(40), [same, merged, Refit(rows, ())], 100)
    assert (found.n_found, found.n_refits, found.overlap) == (1, 3, pytest.approx(0.5))


def test_a_large_table_is_bounded_and_a_group_too_small_for_the_sample_is_not_judged():
    run = blobs_run(blobs(10_000))
    first, second = resample(run, 0), resample(run, 1)
    assert first.table.shape == (5000, 2)
    assert first.parameters["random_state"] != second.parameters["random_state"]
    assert not np.array_equal(first.rows, second.rows)
    assert recurrence(np.arange(100), [Refit(first.rows, ())], 30_000) is None
    assert recurrence(np.arange(1000), [Refit(first.rows, ())], 30_000).n_found == 0


def test_a_search_that_runs_out_of_time_gives_no_refit():
    assert refit(resample(blobs_run(), 0), seconds=0) is None


def test_a_coarser_group_is_looked_for_in_the_repeat_s_hierarchy():
    table = blobs().assign(
        x=lambda t: t["x"] + 60 * (t["kind"] == "b"), y=lambda t: t["y"] - 20 * (t["kind"] == "b")
    )
    run = planted_run(table, *(table["kind"] == kind for kind in "abc"), features=["x", "y"])
    coarse = Regrouping(run).with_count(run, 2)
    merged = max(coarse.result.clusters, key=lambda cluster: cluster.size)
    assert depth_needed(run, run.result.clusters[0]) == 0
    repeats = [refit(resample(coarse, 0, depth=3 + depth_needed(coarse, merged)))]
    for rows in (np.arange(40), merged.members):
        assert recurrence(rows, repeats, 120, nested=True).n_found == 1
    assert recurrence(merged.members, repeats, 120).n_found == 0


def test_real_groups_recur_in_the_background_and_an_arbitrary_one_does_not(monkeypatch):
    monkeypatch.setattr(refitter, "_WANTED_SECONDS", threading.TIMEOUT_MAX)
    refits = Refits(blobs_run())
    refits.request()
    assert refits.done.wait(300)
    assert recurrence(np.arange(40), refits.finished, 120).n_found == stability.N_REFITS
    assert recurrence(np.arange(20, 60), refits.finished, 120).n_found == 0
