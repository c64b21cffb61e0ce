"""The bounds on what a visitor holds and runs."""

import gc
import threading
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from ldabcd.dashboard.shell import jobs, state
from ldabcd.dashboard.shell.cache import Cache
from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.dashboard.shell.jobs import Job
from ldabcd.dashboard.shell.state import Visit
from ldabcd.errors import InputError
from ldabcd.run.record import Run, Source


def until_stopped(started):
    def work(job):
        started.release()
        while not job.report(0.5):
            threading.Event().wait(0.005)
        return "kept"

    return work


def test_jobs_past_the_workers_wait_and_past_the_queue_are_refused():
    started = threading.Semaphore(0)
    held = [Job(until_stopped(started)) for _ in range(jobs.MOST_JOBS)]
    try:
        assert all(started.acquire(timeout=60) for _ in range(jobs.MOST_WORKING))
        working = [job for job in held if not job.waiting]
        assert len(working) == jobs.MOST_WORKING
        assert "busy" in Job(until_stopped(started)).error
    finally:
        for job in held:
            job.stop()
    assert all(job.wait(60) for job in held)
    assert all(job.result == "kept" for job in working)
    after = Job(lambda _: 7)
    assert after.wait(60)
    assert after.result == 7


@pytest.mark.parametrize(
    ("error", "words"), [(InputError("Too few."), "Too few."), (KeyError(1), "KeyError")]
)
def test_a_failure_becomes_a_message(error, words):
    def work(_):
        raise error

    job = Job(work)
    assert job.wait(60)
    assert words in job.error


def test_a_job_stops_when_it_is_replaced_or_its_visitor_has_gone():
    visit, work = Visit(), until_stopped(threading.Semaphore(0))
    first, second = visit.start_job("run", work), visit.start_job("run", work)
    assert first.wait(60)
    assert not second.done
    del visit
    gc.collect()
    assert second.wait(60)


def test_the_cache_drops_the_least_recently_used_by_count_and_by_size():
    cache = Cache(most_entries=2, most_bytes=1000)
    for key in "abac":
        cache.get(None, key, lambda: "old")
    assert [cache.get(None, key, lambda: "new") for key in "acb"] == ["old", "old", "new"]
    cache.get(None, "large", lambda: (np.zeros(125), np.zeros(1)))
    assert cache.get(None, "b", lambda: "newer") == "newer"


def test_the_shelf_is_bounded_and_a_large_table_does_not_push_small_ones_off(monkeypatch):
    def dataset(n_rows):
        return Dataset(pd.DataFrame(np.zeros((n_rows, 1))), (), Source())

    monkeypatch.setattr(state, "MOST_SHELVED_CELLS", 100)
    visit, small = Visit(), [dataset(5) for _ in range(state.MOST_SHELVED + 2)]
    for table in (*small, dataset(101), dataset(1)):
        visit.take_table(table)
    assert list(visit.shelf) == small[2:]


def test_the_history_is_bounded_by_count_and_by_size_and_numbers_stay(monkeypatch):
    def run():
        return Run(pd.DataFrame(np.zeros((10, 10))), (), None, {}, SimpleNamespace(features=()), None, [])

    visit = Visit()
    for _ in range(state.MOST_RUNS + 3):
        visit.add_run(run())
    assert [visit.number(kept) for kept in visit.history] == list(range(4, state.MOST_RUNS + 4))
    monkeypatch.setattr(state, "MOST_HISTORY_CELLS", 50)
    visit.add_run(latest := run())
    assert visit.history == [latest]
