import gc
import sys

import pytest

MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit leaves the page that it ran as `__main__`, which every spawned process would run again.

    A Dask worker that did so would die before it started.
    """
    yield
    sys.modules["__main__"] = MAIN


def pytest_collection_finish():
    """The libraries are all imported by now, and every full collection would go through them again."""
    gc.collect()
    gc.freeze()


def pytest_collection_modifyitems(config, items):
    """The engine first, which compiles the kernels; then the long browser tests, so that none runs last."""
    turns = {"engine": 0, "browser": 1}
    items.sort(key=lambda item: turns.get(item.path.relative_to(config.rootpath).parts[1], 2))
