"""A dashboard on loopback and a real Chromium. LDABCD_CHROMIUM names the browser if it is not on PATH."""

import pytest

from benchmarks.browsing import Dashboard, chromium, serve


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server():
    with serve() as running:
        yield running


@pytest.fixture
def app(browser, server):
    """A new visitor, who has not opened a page yet. The test fails if it ends on a traceback."""
    with Dashboard(browser, server.url) as visitor:
        yield visitor
        visitor.check()
