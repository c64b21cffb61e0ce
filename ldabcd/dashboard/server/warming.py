"""Compiling the search's kernels while the first visitor is still choosing a table."""

from __future__ import annotations

import threading

from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.run.make import make_run

_once = threading.Lock()
_compiled = threading.Event()


def start_compiling() -> None:
    if _once.acquire(blocking=False):
        threading.Thread(target=_compile, name="ldabcd-compiling", daemon=True).start()


def is_compiled(seconds: float) -> bool:
    """Waits for at most this long."""
    start_compiling()
    return _compiled.wait(seconds)


def _compile() -> None:
    """A real search needs no list of kernels. Penguins are few, and have numbers, categories and blanks."""
    try:
        sample = Dataset.of_sample("penguins")
        make_run(sample.table, sample.roles, sample.source, {"random_state": 0, "n_jobs": 1})
    finally:
        _compiled.set()
