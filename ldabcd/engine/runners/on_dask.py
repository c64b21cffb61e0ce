"""Running tasks on a Dask cluster."""

from __future__ import annotations

import pickle
import time
import warnings
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

import numpy as np

from ldabcd.engine.runners import connection
from ldabcd.engine.runners.parcels import fingerprint, pack, unpack_and_perform
from ldabcd.errors import InputError

_WORKER_SECONDS = 60
_TASKS_AHEAD = 64
# Arrays stay on the cluster for later tasks until those used more recently take this much room.
_KEPT_BYTES = 256 * 1024**2


@contextmanager
def open_dask(scheduler: str | None) -> Iterator[DaskRunner | None]:
    """A runner on the named scheduler, else on the active client, else None."""
    with connection.open_client(scheduler) as client:
        yield None if client is None else DaskRunner(client)


class DaskRunner:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._sent: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._mismatch = ""
        with self._explaining():
            self._mismatch = connection.check_installations(client)

    def __call__(self, tasks: Iterable[Callable[[], Any]]) -> list[Any]:
        return list(self.each(tasks))

    def each(self, tasks: Iterable[Callable[[], Any]]) -> Iterator[Any]:
        """The tasks' results in their order, each as soon as it is known."""
        waiting: deque[Any] = deque()
        with self._explaining():
            for task in tasks:
                waiting.append(self._submit(task))
                if len(waiting) >= _TASKS_AHEAD:
                    yield from self._first_results(waiting)
            while waiting:
                yield from self._first_results(waiting)

    def compute(self, lazy: list[Any]) -> list[Any]:
        """The values of Dask's own lazy objects."""
        with self._explaining():
            futures = self._client.compute(lazy)
            for future in futures:
                self._await(future)
            return list(self._client.gather(futures))

    def _submit(self, task: Callable[[], Any]) -> Any:
        parcel, arrays = pack(task, self._place)
        return self._client.submit(unpack_and_perform, parcel, *arrays, pure=False)

    def _place(self, array: np.ndarray) -> Any:
        key = fingerprint(array)
        if key not in self._sent:
            # As a task, not by scattering: the scheduler can then restore it when its worker dies.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                future = self._client.submit(pickle.loads, pickle.dumps(array, protocol=4), pure=False)
            self._sent[key] = future, array.nbytes
            while len(self._sent) > 1 and sum(size for _, size in self._sent.values()) > _KEPT_BYTES:
                self._sent.popitem(last=False)
        self._sent.move_to_end(key)
        return self._sent[key][0]

    def _first_results(self, waiting: deque[Any]) -> list[Any]:
        self._await(waiting[0])
        done = [waiting.popleft()]
        while waiting and waiting[0].done():
            done.append(waiting.popleft())
        return list(self._client.gather(done))

    def _await(self, future: Any) -> None:
        """Dask reruns a lost worker's tasks by itself, but would wait for ever once the last one is gone."""
        deadline = time.monotonic() + _WORKER_SECONDS
        while not future.done():
            try:
                future.exception(timeout=1)
            except TimeoutError:
                if self._has_workers():
                    deadline = time.monotonic() + _WORKER_SECONDS
                elif time.monotonic() > deadline:
                    raise InputError(
                        "The Dask scheduler has no workers, or no longer answers. Start a worker that has "
                        "ldabcd installed (dask worker ADDRESS) and run again."
                    ) from None

    def _has_workers(self) -> bool:
        try:
            return bool(self._client.nthreads(callback_timeout=connection.CONNECT_SECONDS))
        except OSError:
            return False

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except InputError:
            raise
        except Exception as error:
            if self._mismatch:
                raise InputError(f"The Dask cluster failed ({error!r}). {self._mismatch}") from error
            if isinstance(error, KilledWorker):
                raise InputError(
                    "Every Dask worker that took one of the tasks died. Check the workers' logs, that they "
                    "have enough memory, and that they run the same version of ldabcd."
                ) from error
            # Dask reports a lost scheduler in many ways, some of them as a bare Exception.
            if self._client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise InputError(
                "The connection to the Dask scheduler was lost during the run. Check that it is running and "
                "run again, or leave it out to run on this machine."
            ) from error
