"""Agents on a real Dask cluster, with worker processes on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from functools import cache, partial

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GridSearchCV

from ldabcd import LDABCD, InputError
from ldabcd.cli import main
from ldabcd.engine.runners import connection, on_dask
from ldabcd.engine.runners import runner as runners
from ldabcd.stream import even
from tests.engine.references import blobs, outcome
from tests.stream.tables import shop, write_parts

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
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 60)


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
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"Cannot reach a Dask scheduler at tcp://127\.0\.0\.1"):
            fit("uniform", scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_a_scheduler_without_workers_or_that_dies_gets_a_clear_error(lone_scheduler, monkeypatch, caplog):
    process, address = lone_scheduler
    with monkeypatch.context() as impatient, pytest.raises(InputError, match="has no workers"):
        impatient.setattr(on_dask, "_WORKER_SECONDS", 0)
        fit("uniform", scheduler=address)
    # It has answered once, so it is up. The client waits this long for it to come back.
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 3)
    with runners.open_runner(None, address) as run:
        threading.Timer(0.3, process.kill).start()
        for _ in ("while tasks wait", "when the next are sent"):
            with pytest.raises(InputError, match="connection to the Dask scheduler was lost"):
                run([os.getpid])
    assert "Traceback" not in caplog.text


def test_fits_that_are_themselves_tasks_do_not_wait_for_each_other(cluster):
    model = LDABCD(search="uniform", random_state=0, max_pcs=2)
    grid = GridSearchCV(model, {"beta": [2, 3]}, scoring=lambda m, X: len(m.clusters_), cv=2, refit=False)
    expected = grid.fit(POINTS).cv_results_["mean_test_score"].tolist()
    with distributed.Client(cluster), joblib.parallel_config("dask", n_jobs=2):
        assert grid.fit(POINTS).cv_results_["mean_test_score"].tolist() == expected


def test_an_array_that_tasks_share_is_sent_once_and_again_if_it_changes(cluster, monkeypatch):
    sample, sent = np.ones((1000, 100)), []
    submit = distributed.Client.submit

    def measured(client, function, *arguments, **keywords):
        sent.extend(len(argument) for argument in arguments if isinstance(argument, bytes))
        return submit(client, function, *arguments, **keywords)

    monkeypatch.setattr(distributed.Client, "submit", measured)
    with runners.open_runner(None, cluster.scheduler_address) as run:
        for _ in range(3):
            assert run(partial(np.sum, sample) for _ in range(5)) == [100_000] * 5
        assert sample.nbytes < sum(sent) < 1.1 * sample.nbytes
        sample[0, 0] = 2
        assert run([partial(np.sum, sample)]) == [100_001]


def test_another_ldabcd_on_the_cluster_is_named(cluster, monkeypatch):
    monkeypatch.setattr(connection, "version", lambda _: "99.0")
    with pytest.raises(InputError, match=r"the scheduler has ldabcd \d.*Install ldabcd 99\.0 on the sched"):
        fit("uniform", scheduler=cluster.scheduler_address)


def test_a_port_that_stays_silent_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as other, pytest.raises(InputError, match="no Dask sched"):
        fit("uniform", scheduler=f"tcp://127.0.0.1:{other.getsockname()[1]}")


def test_a_scheduler_that_cannot_be_understood_is_not_called_unreachable(cluster, monkeypatch):
    def unlike_version(*_, **__):
        raise TypeError("Scheduler.identity() got an unexpected keyword argument")

    monkeypatch.setattr(distributed, "Client", unlike_version)
    with pytest.raises(InputError, match=r"unexpected keyword.*same versions of Python and Dask"):
        fit("uniform", scheduler=cluster.scheduler_address)


def test_a_dask_dataframe_is_read_by_workers_of_which_one_dies(cluster, tmp_path, monkeypatch):
    import dask.dataframe as dd

    monkeypatch.setattr(even, "SAMPLE_ROWS", 400)
    table, caller, fuse = shop(), os.getpid(), tmp_path / "fuse"

    def partition(start):
        assert os.getpid() != caller
        if start == 2000 and fuse.exists():
            fuse.unlink()
            os._exit(1)
        return table[start : start + 1000]

    frame = dd.from_map(partition, range(0, len(table), 1000), meta=table[:0])
    with distributed.Client(cluster) as client:
        client.wait_for_workers(2, timeout=180)
        # Lit after the sample has been taken, so the worker dies while all rows are being assigned.
        model = LDABCD(random_state=0).fit(frame, callback=lambda _: fuse.touch())
        assert not fuse.exists()
        memberships = model.predict_memberships(frame).compute()
    assert len(model.sample_) < 450 and len(model.clusters_) >= 2
    assert np.array_equal(memberships, model.predict_memberships(table))
    assert model.sizes_.tolist() == memberships.sum().tolist()


def test_the_command_has_workers_read_and_write_the_parts(cluster, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(even, "SAMPLE_ROWS", 400)
    folder, outputs = write_parts(shop(), tmp_path / "shop", ".csv"), []
    for out, flags in (("here", []), ("there", ["--scheduler", cluster.scheduler_address])):
        assert main(["run", str(folder), "--out", str(tmp_path / out), *flags]) == 0
        outputs.append((capsys.readouterr().out, pd.read_parquet(tmp_path / out / "rows.parquet")))
        monkeypatch.setattr("ldabcd.stream.text_parts.TextPart.blocks", None)  # in this process only
    assert outputs[0][0] == outputs[1][0]
    pd.testing.assert_frame_equal(outputs[0][1], outputs[1][1])
    assert len([*(tmp_path / "there").iterdir()]) == len([*(tmp_path / "here").iterdir()]) == 6
