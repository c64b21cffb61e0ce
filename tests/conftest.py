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
