"""Where agents' tasks run: in this process's threads, or on a Dask cluster."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any

from threadpoolctl import ThreadpoolController

from ldabcd.errors import InputError

Task = Callable[[], Any]
# Runs tasks and returns their results in the tasks' order. Tasks carry their own data and seeds.
Runner = Callable[[Iterable[Task]], list[Any]]

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 60
_DASK_BATCH = 64


class _OneBlasThread:
    """Holds BLAS to one thread while any search runs: agents fill the cores, and sums keep one order."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _controller().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


_controller = cache(ThreadpoolController)
_one_blas_thread = _OneBlasThread()


def _perform(task: Task) -> Any:
    with _one_blas_thread:
        return task()


def run_in_turn(tasks: Iterable[Task]) -> list[Any]:
    return [task() for task in tasks]


@contextmanager
def open_runner(n_jobs: int | None, scheduler: str | None) -> Iterator[Runner]:
    """The named Dask scheduler, else the active Dask client, else local threads."""
    with _one_blas_thread:
        if scheduler is not None:
            with _connect(scheduler) as client:
                yield _on_dask(client)
        elif (client := _active_client()) is not None:
            yield _on_dask(client)
        elif (threads := _thread_count(n_jobs)) == 1:
            yield run_in_turn
        else:
            with ThreadPoolExecutor(threads, thread_name_prefix="ldabcd-agent") as pool:
                yield lambda tasks: list(pool.map(_perform, tasks))


def _thread_count(n_jobs: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if n_jobs is None:
        return cores
    return max(1, n_jobs if n_jobs >= 0 else cores + 1 + n_jobs)


def _active_client() -> Any:
    if "distributed" not in sys.modules:
        return None
    try:
        return sys.modules["distributed"].default_client()
    except ValueError:
        return None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'Running on a scheduler needs Dask. Install the extra: pip install ".[dask]".'
        ) from error
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}. Check that it is running and that the address has "
            "the form tcp://HOST:PORT, or leave the scheduler out to run on this machine."
        ) from error


def _on_dask(client: Any) -> Runner:
    from distributed import KilledWorker

    def run_batch(batch: list[Task]) -> list[Any]:
        futures = [client.submit(_perform, task, pure=False) for task in batch]
        _await(client, futures)
        return list(client.gather(futures))

    def run(tasks: Iterable[Task]) -> list[Any]:
        results: list[Any] = []
        waiting = iter(tasks)
        try:
            while batch := list(islice(waiting, _DASK_BATCH)):
                results += run_batch(batch)
        except KilledWorker as error:
            raise InputError(
                "Every Dask worker that took one of the tasks died. Check the workers' logs, that they have "
                "enough memory, and that they run the same version of ldabcd."
            ) from error
        except Exception as error:
            # Dask reports a lost scheduler in many ways, some of them as a bare Exception.
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise InputError(
                "The connection to the Dask scheduler was lost during the run. Check that it is running and "
                "run again, or leave it out to run on this machine."
            ) from error
        return results

    return run


def _await(client: Any, futures: list[Any]) -> None:
    """Dask reruns a lost worker's tasks by itself, but would wait for ever once the last one is gone."""
    deadline = time.monotonic() + _WORKER_SECONDS
    for future in futures:
        while not future.done():
            try:
                future.exception(timeout=1)
            except TimeoutError:
                if _has_workers(client):
                    deadline = time.monotonic() + _WORKER_SECONDS
                elif time.monotonic() > deadline:
                    raise InputError(
                        "The Dask scheduler has no workers, or no longer answers. Start a worker that has "
                        "ldabcd installed (dask worker ADDRESS) and run again."
                    ) from None


def _has_workers(client: Any) -> bool:
    try:
        return bool(client.nthreads(callback_timeout=_CONNECT_SECONDS))
    except OSError:
        return False
