"""Share work that Arrow and NumPy do without the GIL among a few threads."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from ldabcd.engine.runners.connection import in_dask_task
from ldabcd.engine.runners.runner import thread_count

_MOST_THREADS = 4

Item = TypeVar("Item")
Result = TypeVar("Result")


def threaded(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Like `map`. It works only a few items ahead, so that results do not pile up in memory."""
    # Not Arrow's count: that follows OMP_NUM_THREADS, which people set to 1 to restrain BLAS.
    threads = 1 if in_dask_task() else min(thread_count(None), _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[Result]] = deque()
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
