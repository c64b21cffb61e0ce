"""The list of pages, and routing to the one that was asked for."""

from __future__ import annotations

from pathlib import Path
from typing import NoReturn

import streamlit as st

from ldabcd.dashboard.server.internals import forget_gone_widgets
from ldabcd.dashboard.server.warming import start_loading
from ldabcd.dashboard.shell.resuming import resume_visit

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries pages/ inside the package; a checkout has it beside the package.
_FOLDER = (_PACKAGE if (_PACKAGE / "pages").is_dir() else _PACKAGE.parent) / "pages"
_LOGO = """<svg xmlns="http://www.w3.org/2000/svg" width="104" height="24" viewBox="0 0 104 24">
<circle cx="7" cy="16" r="6" fill="#2b83c6"/><circle cx="14" cy="5.5" r="4.5" fill="#e69f00"/>
<circle cx="19" cy="16" r="3.5" fill="#009e73"/>
<text x="29" y="19" font-family="sans-serif" font-size="19" font-weight="700" fill="#6370e0"
textLength="64">ldabcd</text></svg>"""
_STYLE = """<style>
[data-testid=stLayoutWrapper]:has(> .st-key-storage) { display: none }
/* The picture stays beside whichever card is being read. */
[data-testid=stLayoutWrapper]:has(> .st-key-picture) { position: sticky; top: 4.5rem }
/* In the dark theme, an accent light enough for text is too light under white text. */
[data-testid^=stBaseButton-primary]:enabled, [data-testid=stMultiSelect] [data-tag] {
    box-shadow: inset 0 0 0 2rem light-dark(transparent, #0003)
}
[data-testid=stMarkdown] table { display: block; overflow-x: auto }
</style>"""

# Each page's file name and address: its title and icon.
PAGES = {
    "data": ("Data", "table"),
    "run": ("Run", "play_circle"),
    "clusters": ("Clusters", "bubble_chart"),
    "weights": ("Column weights", "tune"),
    "compare": ("Compare runs", "compare_arrows"),
    "learn": ("How it works", "school"),
}


def route() -> None:
    """Draw the navigation bar and run the page that the address names."""
    st.session_state["routed"] = True
    st.set_page_config(page_icon=":material/bubble_chart:", layout="wide")
    st.logo(_LOGO, size="medium")
    # Streamlit gives the default page no address of its own, so the default only forwards to a real one.
    home = st.Page(lambda: go_to("data"), title="ldabcd", default=True, visibility="hidden")
    pages = [st.Page(_path(name), title=t, icon=f":material/{icon}:") for name, (t, icon) in PAGES.items()]
    page = st.navigation([home, *pages], position="top")
    st.html(_STYLE)
    forget_gone_widgets()
    resume_visit()
    try:
        page.run()
    finally:
        start_loading()  # only now, or it would slow the first page down


def ensure_routed() -> None:
    """On a fresh server, a direct link runs its page without app.py: start again through the router."""
    if not st.session_state.pop("routed", False):
        route()
        st.stop()


def go_to(name: str) -> NoReturn:
    st.switch_page(_path(name))


def link_to(name: str, label: str | None = None) -> None:
    title, icon = PAGES[name]
    st.page_link(_path(name), label=label or title, icon=f":material/{icon}:")


def _path(name: str) -> Path:
    return _FOLDER / f"{name}.py"
