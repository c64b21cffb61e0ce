import gc
import os
import sys

import pytest
from xdist.scheduler import LoadFileScheduling

# The workers fill the cores, and BLAS threads that wait for work would spin on them.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit leaves the page that it ran as `__main__`, which every spawned process would run again.

    A Dask worker that did so would die before it started.
    """
    yield
    sys.modules["__main__"] = MAIN


class BrowserTestsTogether(LoadFileScheduling):
    """A worker takes a file at a time, but all the browser tests, so that only one starts a browser."""

    def _split_scope(self, nodeid):
        return "browser" if nodeid.startswith("tests/browser/") else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return BrowserTestsTogether(config, log)


def pytest_collection_finish():
    """The libraries are all imported by now, and every full collection would go through them again."""
    gc.collect()
    gc.freeze()


def pytest_collection_modifyitems(config, items):
    """The engine first, which compiles the kernels; then the long browser tests, so that none runs last."""
    turns = {"engine": 0, "browser": 1}
    items.sort(key=lambda item: turns.get(item.path.relative_to(config.rootpath).parts[1], 2))
