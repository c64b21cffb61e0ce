"""The list of pages, and routing to the one that was asked for."""

from __future__ import annotations

from pathlib import Path
from typing import NoReturn

import streamlit as st

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries pages/ inside the package; a checkout has it beside the package.
_FOLDER = (_PACKAGE if (_PACKAGE / "pages").is_dir() else _PACKAGE.parent) / "pages"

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
    # Streamlit gives the default page no address of its own, so the default only forwards to a real one.
    home = st.Page(lambda: go_to("data"), title="ldabcd", default=True, visibility="hidden")
    pages = [st.Page(_path(name), title=t, icon=f":material/{icon}:") for name, (t, icon) in PAGES.items()]
    st.navigation([home, *pages], position="top").run()


def ensure_routed() -> None:
    """On a fresh server, a direct link runs its page without app.py: start again through the router."""
    if not st.session_state.get("routed"):
        route()
        st.stop()


def go_to(name: str) -> NoReturn:
    st.switch_page(_path(name))


def link_to(name: str, label: str | None = None) -> None:
    title, icon = PAGES[name]
    st.page_link(_path(name), label=label or title, icon=f":material/{icon}:")


def _path(name: str) -> Path:
    return _FOLDER / f"{name}.py"
