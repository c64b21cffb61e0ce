"""Where agents' tasks run: in this process's threads, or on a Dask cluster."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from ldabcd.engine.runners.blas import one_blas_thread, perform
from ldabcd.engine.runners.connection import in_dask_task
from ldabcd.engine.runners.on_dask import open_dask

Task = Callable[[], Any]
# Runs tasks and returns their results in the tasks' order. Tasks carry their own data and seeds.
Runner = Callable[[Iterable[Task]], list[Any]]


def run_in_turn(tasks: Iterable[Task]) -> list[Any]:
    return [task() for task in tasks]


@contextmanager
def open_runner(n_jobs: int | None, scheduler: str | None) -> Iterator[Runner]:
    """The named Dask scheduler, else the active Dask client, else local threads.

    A search that is itself a Dask task stays in its worker, and by default in that task's one thread. If it
    waited for tasks of its own, a few such searches would hold every thread and none could finish.
    """
    with one_blas_thread:
        if in_dask_task():
            n_jobs = n_jobs or 1
        else:
            with open_dask(scheduler) as on_dask:
                if on_dask is not None:
                    yield on_dask
                    return
        if (threads := thread_count(n_jobs)) == 1:
            yield run_in_turn
        else:
            with ThreadPoolExecutor(threads, thread_name_prefix="ldabcd-agent") as pool:
                yield lambda tasks: list(pool.map(perform, tasks))


def thread_count(n_jobs: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if n_jobs is None:
        return cores
    return max(1, n_jobs if n_jobs >= 0 else cores + 1 + n_jobs)
