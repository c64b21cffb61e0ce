"""Getting the search ready while the first visitor is still choosing a table.

Compiling holds the GIL for many seconds, so two other processes fill Numba's cache on disk, and the server
only loads from that. This module imports little, so that they start before the first page.
"""

from __future__ import annotations

import gc
import os
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import TYPE_CHECKING

import numba

import ldabcd
from ldabcd.engine.core.kernel import kernel

if TYPE_CHECKING:
    from ldabcd.run.record import Run

_once, _starting = threading.Lock(), threading.Lock()
_compiled = threading.Event()


def start_compilers() -> list[Popen[bytes]]:
    """The processes that compile, started only once. There are none if the cache is filled or impossible."""
    with _starting:
        return _compilers()


def start_loading() -> None:
    if _once.acquire(blocking=False):
        threading.Thread(target=_load, name="ldabcd-warming", daemon=True).start()


def is_compiled(seconds: float) -> bool:
    """Waits for at most this long."""
    start_loading()
    return _compiled.wait(seconds)


@cache
def _compilers() -> list[Popen[bytes]]:
    # If this fails, or a process does, the server compiles what it lacks.
    with suppress(OSError):
        if (stamp := _stamp()) and not _is_current(stamp):
            command = [sys.executable, "-P", "-m", __name__]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            return [Popen([*command, part], env=environment, stdout=PIPE, stderr=DEVNULL) for part in _PARTS]
    return []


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
        for compiler in start_compilers()[:1]:
            assert compiler.stdout is not None
            compiler.stdout.readline()  # it says when the search is compiled, and goes on with the rest
        _search("penguins")
    finally:
        _compiled.set()
    for compiler in start_compilers():
        compiler.communicate()


def _search(sample: str) -> Run:
    """A real search needs no list of kernels. Penguins are few, and have numbers, categories and blanks."""
    from ldabcd.dashboard.shell.dataset import Dataset
    from ldabcd.run.make import make_run

    dataset = Dataset.of_sample(sample)
    return make_run(dataset.table, dataset.roles, dataset.source, {"random_state": 0, "n_jobs": 1})


def _compile_search() -> None:
    """First what every search needs, then what other tables and other numbers of groups do."""
    from ldabcd.run.regroup import Regrouping

    _search("penguins")
    print("The search is compiled.", flush=True)
    if hasattr(os, "nice"):
        os.nice(19)  # somebody may be waiting for a first answer now
    run = _search("hidden_groups")
    Regrouping(run).with_count(run, 10)
    if stamp := _stamp():
        stamp.touch()


def _compile_dividing() -> None:
    """The kernels that a search needs last, which the other process then finds in the cache."""
    import numpy as np

    from ldabcd.engine.core.space import VectorSpace
    from ldabcd.engine.evidence.bend import piling
    from ldabcd.engine.evidence.discriminant import discriminant
    from ldabcd.engine.evidence.valley import find_saddle
    from ldabcd.engine.points.mixture import fit_mixture, k_means
    from ldabcd.engine.points.sample import Sample
    from ldabcd.engine.points.view import View

    rng = np.random.default_rng(0)
    sample = Sample.of(VectorSpace.of(rng.normal(size=(60, 4))), 0)
    view = View.of(sample, rows := np.arange(60), sample.salience, 1.0)
    assert view is not None
    fit_mixture(view.points, k_means(view.points, 2, rng)[0], view.floor, 1)
    line = discriminant(view, rows, 30)
    find_saddle(line.ordered, 0.0, 1.0, piling(view, rows, line))


_PARTS = {"search": _compile_search, "dividing": _compile_dividing}

if __name__ == "__main__":
    gc.set_threshold(100_000)  # at the usual rate, collecting takes a tenth of the time
    _PARTS[sys.argv[1]]()
