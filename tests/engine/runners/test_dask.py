"""Agents on a real Dask cluster, with worker processes on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from functools import cache

import pytest

from ldabcd import LDABCD, InputError
from ldabcd.engine.runners import runner as runners
from tests.engine.references import blobs, outcome

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

SEARCHES = ["uniform", "explore-exploit", "guided"]
POINTS, _ = blobs(1, [40, 40, 40], n_columns=5)


def fit(search, callback=None, **given):
    return outcome(
        LDABCD(search=search, random_state=0, max_pcs=6, n_jobs=1, **given).fit(POINTS, callback=callback)
    )


local = cache(fit)


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """On a busy machine, a scheduler that shares this process can be slow to answer."""
    monkeypatch.setattr(runners, "_CONNECT_SECONDS", 60)


@pytest.fixture(scope="module")
def cluster():
    # Without an address of its own, the scheduler's status server would take port 8787.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
    ) as cluster:
        yield cluster


@pytest.fixture
def lone_scheduler(tmp_path):
    """A scheduler without workers, in a process of its own, and its address."""
    card = tmp_path / "scheduler.json"
    flags = "--host 127.0.0.1 --port 0 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file"
    command = [sys.executable, "-m", "dask", "scheduler", *flags.split(), card]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            while not (card.exists() and card.read_text().rstrip().endswith("}")):
                assert process.poll() is None
                time.sleep(0.05)
            yield process, json.loads(card.read_text())["address"]
        finally:
            process.kill()


@pytest.mark.parametrize("search", SEARCHES)
def test_a_named_scheduler_and_an_active_client_give_the_local_result(cluster, search):
    expected, before = local(search), cluster.scheduler.n_tasks
    assert expected[0]
    assert fit(search, scheduler=cluster.scheduler_address) == expected
    by_address = cluster.scheduler.n_tasks
    with distributed.Client(cluster):
        assert fit(search) == expected
    assert cluster.scheduler.n_tasks - by_address == by_address - before > 0


@pytest.mark.parametrize("search", SEARCHES)
def test_a_worker_that_dies_with_tasks_in_hand_changes_nothing(cluster, search):
    with distributed.Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=180)
        address, pid = max(client.run(os.getpid).items(), key=lambda entry: entry[1])
    victim, held = psutil.Process(pid), []

    def kill_once_it_has_tasks():
        deadline = time.monotonic() + 60
        while not held and time.monotonic() < deadline:
            time.sleep(0.05)
            held.extend(cluster.scheduler.workers[address].processing.copy())
        victim.kill()

    killer = threading.Thread(target=kill_once_it_has_tasks)

    def after_the_first_round(progress):
        if len(progress.history) == 1:
            victim.suspend()
            killer.start()

    result = fit(search, after_the_first_round, scheduler=cluster.scheduler_address)
    killer.join()
    assert held
    assert result == local(search)


def test_a_fault_in_a_task_reaches_the_caller_as_it_is(cluster):
    model = LDABCD(metric=lambda a, b, weights: -1, n_weights=1, scheduler=cluster.scheduler_address)
    with pytest.raises(InputError, match="is negative"):
        model.set_params(search="uniform").fit(list("abcdef"))


def test_a_closed_port_gets_a_clear_error(monkeypatch):
    monkeypatch.setattr(runners, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"Cannot reach a Dask scheduler at tcp://127\.0\.0\.1"):
            fit("uniform", scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_a_scheduler_without_workers_or_that_dies_gets_a_clear_error(lone_scheduler, monkeypatch, caplog):
    process, address = lone_scheduler
    monkeypatch.setattr(runners, "_CONNECT_SECONDS", 10)
    with monkeypatch.context() as impatient, pytest.raises(InputError, match="has no workers"):
        impatient.setattr(runners, "_WORKER_SECONDS", 0)
        fit("uniform", scheduler=address)
    with runners.open_runner(None, address) as run:
        threading.Timer(0.3, process.kill).start()
        for _ in ("while tasks wait", "when the next are sent"):
            with pytest.raises(InputError, match="connection to the Dask scheduler was lost"):
                run([os.getpid])
    assert "Traceback" not in caplog.text
