"""Work that goes on in the background while pages rerun. Nothing here may call Streamlit."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from ldabcd.dashboard.server.memory import release_memory
from ldabcd.errors import InputError

T = TypeVar("T")

# Over all visitors: how many jobs work at once, and how many may exist, those that wait included.
MOST_WORKING = 3
MOST_JOBS = 24
_workers = threading.Semaphore(MOST_WORKING)
_places = threading.Semaphore(MOST_JOBS)


class Job(Generic[T]):
    """Runs ``work(job)`` on a thread of its own.

    The work calls ``job.report`` as it goes, and returns what it has once that answers True. When the job
    is ``done`` it has a ``result`` or an ``error``, or neither if it was stopped before its turn came.
    """

    def __init__(self, work: Callable[[Job[T]], T]) -> None:
        self.fraction = 0.0
        self.text = ""
        self.detail: Any = None
        self.result: T | None = None
        self.error = ""
        self.waiting = True
        self.stopping = False
        self.seconds = 0.0
        self._finished = threading.Event()
        if _places.acquire(blocking=False):
            threading.Thread(target=self._work, args=(work,), name="ldabcd-job", daemon=True).start()
        else:
            self.error = "The server is busy with other visitors' runs. Try again in a minute."
            self._finished.set()

    @property
    def done(self) -> bool:
        return self._finished.is_set()

    def report(self, fraction: float, text: str = "", detail: Any = None) -> bool:
        """Publish progress for the page to show. True means that the work should stop."""
        self.fraction, self.text, self.detail = min(max(fraction, 0.0), 1.0), text, detail
        return self.stopping

    def stop(self) -> None:
        self.stopping = True

    def wait(self, seconds: float | None = None) -> bool:
        return self._finished.wait(seconds)

    def _work(self, work: Callable[[Job[T]], T]) -> None:
        try:
            if self._take_turn():
                try:
                    started = time.perf_counter()
                    self.result = work(self)
                    self.seconds = time.perf_counter() - started
                finally:
                    _workers.release()
        except InputError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "The machine ran out of memory. Try fewer rows or columns."
        except Exception as error:
            logging.getLogger(__name__).exception("A background job failed")
            self.error = (
                f"This failed unexpectedly ({type(error).__name__}: {error}). Your data is unchanged."
            )
        finally:
            _places.release()
            self._finished.set()
            release_memory()

    def _take_turn(self) -> bool:
        while not _workers.acquire(timeout=0.1):
            if self.stopping:
                return False
        self.waiting = False
        return True
