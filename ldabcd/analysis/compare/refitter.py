"""Refits in the background, in one process of low priority for the whole server.

On a thread they would compete for the interpreter with every click and search. The process runs this
module, reads resamples from its input and writes refits to its output, so nothing goes to disk.
"""

from __future__ import annotations

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress
from typing import Any

from ldabcd.analysis.compare.stability import N_REFITS, Refit, Resample, refit, resample
from ldabcd.run.record import Run

# CPU time for all of one run's refits. A slow search gets fewer of them.
MOST_SECONDS = 90.0
# Work on a run pauses when nobody has asked after it for this long.
_WANTED_SECONDS = 30
# The process ends, and frees its memory, after this long without work.
_IDLE_SECONDS = 300
# On a busy core the process gets a tenth of the time: too little to be felt, but it does finish.
_NICENESS = 10


class Refits:
    """One run's refits, which come in over time. They are all there once ``done`` is set."""

    def __init__(self, run: Run, depth: int = 0) -> None:
        self.run, self.depth = run, depth
        self.finished: list[Refit] = []
        self.done = threading.Event()
        self._seconds_left = MOST_SECONDS
        self._asked = 0.0
        self._queued = False

    def request(self) -> None:
        """Start the work, or keep it going."""
        with _lock:
            self._asked = time.monotonic()
            if not (self._queued or self.done.is_set()):
                self._queued = True
                _waiting.put(weakref.ref(self))
            if _thread.ident is None:
                _thread.start()

    def _advance(self, process: _Process) -> None:
        """One more refit, and then to the back of the queue, so that visitors take turns."""
        try:
            sample = resample(self.run, len(self.finished), self.depth)
            result, seconds = process.refit(sample, self._seconds_left)
        except Exception:
            logging.getLogger(__name__).exception("A background refit failed")
            process.close()
            result, seconds = None, 0.0
        self._seconds_left -= seconds
        if result is not None:
            self.finished.append(result)
        if result is None or len(self.finished) == N_REFITS or self._seconds_left <= 0:
            self.done.set()
        with _lock:
            self._queued = not self.done.is_set() and time.monotonic() < self._asked + _WANTED_SECONDS
            if self._queued:
                _waiting.put(weakref.ref(self))


class _Process:
    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    def refit(self, sample: Resample, seconds: float) -> tuple[Refit | None, float]:
        if self._child is None or self._child.poll() is not None:
            self._child = _start()
        assert self._child.stdin and self._child.stdout
        self._child.stdin.write(pickle.dumps((sample, seconds)))
        self._child.stdin.flush()
        return pickle.load(self._child.stdout)

    def close(self) -> None:
        if self._child is not None:
            with suppress(OSError), self._child:
                self._child.kill()
            self._child = None


def _start() -> subprocess.Popen[bytes]:
    # In a process group of its own, so that Ctrl-C reaches only the server, whose end then ends it.
    apart: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.IDLE_PRIORITY_CLASS | subprocess.CREATE_NEW_PROCESS_GROUP}
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        **apart,
    )
    if sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, child.pid, os.nice(0) + _NICENESS)
    return child


def _take_turns() -> None:
    process = _Process()
    while True:
        try:
            refits = _waiting.get(timeout=_IDLE_SECONDS)()
        except queue.Empty:
            process.close()
            continue
        if refits is not None:
            refits._advance(process)
        del refits  # or a dropped run would stay in memory until the next turn


def _serve() -> None:
    """The process's side. It ends when the server closes either pipe."""
    answers, sys.stdout = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), sys.stderr
    with suppress(EOFError, OSError, pickle.UnpicklingError), answers:
        while True:
            sample, seconds = pickle.load(sys.stdin.buffer)
            started = time.process_time()
            pickle.dump((refit(sample, seconds), time.process_time() - started), answers)
            answers.flush()


_lock = threading.Lock()
_waiting: queue.SimpleQueue[weakref.ref[Refits]] = queue.SimpleQueue()
_thread = threading.Thread(target=_take_turns, name="ldabcd-refits", daemon=True)

if __name__ == "__main__":
    _serve()
