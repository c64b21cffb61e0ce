"""A dashboard on loopback and a real Chromium. LDABCD_CHROMIUM names the browser if it is not on PATH."""

import pytest

from benchmarks.browsing import WINDOW, Dashboard, chromium, serve

# The running indicator and fading would have the browser paint for as long as it waits for the server.
STILL = """const sheet = new CSSStyleSheet();
sheet.insertRule('[data-testid=stStatusWidget] { display: none !important }');
sheet.insertRule('* { transition: none !important }');
document.adoptedStyleSheets.push(sheet);"""


@pytest.fixture(scope="session")
def browser():
    # No test runs long enough to repay optimised JavaScript or an emulated graphics card.
    with chromium("--js-flags=--no-turbofan --no-maglev", "--disable-gpu-compositing") as launched:
        yield launched


@pytest.fixture(scope="session")
def server():
    with serve() as running:
        yield running


@pytest.fixture(scope="session")
def tab(browser, server):
    """One for all tests, since a new tab spends seconds on compiling Streamlit's and Plotly's scripts."""
    with Dashboard(browser, server.url) as visitor:
        visitor.page.context.add_init_script(STILL)
        yield visitor


@pytest.fixture(scope="session")
def first_page(tab):
    """The title and the text that a direct link gives, as the server's very first request."""
    tab.open("clusters")
    return tab.page.title(), tab.page.locator("body").inner_text()


@pytest.fixture
def app(tab, first_page):
    """A new visitor, who has not opened a page yet. The test fails if it ends on a traceback."""
    for other in tab.page.context.pages[1:]:
        other.close()
    tab.page.goto(f"{tab.url}/_stcore/health")
    tab.page.evaluate("sessionStorage.clear(); localStorage.clear()")
    tab.page.set_viewport_size(WINDOW)
    tab.page.emulate_media(color_scheme="light")
    yield tab
    tab.check()
