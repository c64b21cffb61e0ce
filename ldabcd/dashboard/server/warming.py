"""Getting the search ready while the first visitor is still choosing a table.

Compiling holds the GIL for many seconds, so a process of its own fills Numba's cache on disk, and the server
only loads from that. This module imports little, so that the process starts before the first page.
"""

from __future__ import annotations

import gc
import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numba

import ldabcd
from ldabcd.engine.core.kernel import kernel

if TYPE_CHECKING:
    from ldabcd.run.record import Run

_once, _starting = threading.Lock(), threading.Lock()
_compiled = threading.Event()


def start_compiler() -> subprocess.Popen[bytes] | None:
    """The process that compiles, unless the cache is filled or there is none. It is started only once."""
    with _starting:
        return _compiler()


def start_loading() -> None:
    if _once.acquire(blocking=False):
        threading.Thread(target=_load, name="ldabcd-warming", daemon=True).start()


def is_compiled(seconds: float) -> bool:
    """Waits for at most this long."""
    start_loading()
    return _compiled.wait(seconds)


@cache
def _compiler() -> subprocess.Popen[bytes] | None:
    # If this fails, or the process does, the server compiles what it lacks.
    with suppress(OSError):
        if (stamp := _stamp()) and not _is_current(stamp):
            command = [sys.executable, "-P", "-m", __name__]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            return subprocess.Popen(
                command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
    return None


def _stamp() -> Path | None:
    """The file that says when the cache was filled. It lies in the cache, and so goes with it."""
    stats = getattr(kernel(_stamp), "stats", None)  # none if Numba is switched off
    folder = stats and stats.cache_path
    return folder and Path(folder, f"filled-{sys.implementation.cache_tag}-numba-{numba.__version__}")


def _is_current(stamp: Path) -> bool:
    sources = (Path(ldabcd.__file__).parent / "engine").rglob("*.py")
    return stamp.exists() and stamp.stat().st_mtime >= max(source.stat().st_mtime for source in sources)


def _load() -> None:
    try:
        if (compiler := start_compiler()) and compiler.stdout:
            compiler.stdout.readline()  # it says when the search is compiled, and goes on with the rest
        _search("penguins")
    finally:
        _compiled.set()
    if compiler:
        compiler.communicate()


def _search(sample: str) -> Run:
    """A real search needs no list of kernels."""
    from ldabcd.dashboard.shell.dataset import Dataset
    from ldabcd.run.make import make_run

    dataset = Dataset.of_sample(sample)
    return make_run(dataset.table, dataset.roles, dataset.source, {"random_state": 0, "n_jobs": 1})


def _fill_cache() -> None:
    """First what every search needs, then what other tables and other numbers of groups do."""
    from ldabcd.run.regroup import Regrouping

    gc.disable()  # it would take a tenth of the time
    _search("penguins")  # they are few, and have numbers, categories and blanks
    print("The search is compiled.", flush=True)
    run = _search("hidden_groups")
    Regrouping(run).with_count(run, 10)
    if stamp := _stamp():
        stamp.touch()


if __name__ == "__main__":
    _fill_cache()
