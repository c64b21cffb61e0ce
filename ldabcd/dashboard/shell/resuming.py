"""Finding a tab's visit again after a reload.

The tab holds the visit's secret key in its session storage. An address can be copied, and a cookie is shared
by every tab and sent to every port of the host; session storage is neither.
"""

from __future__ import annotations

import secrets
import time

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ldabcd.dashboard.server.visits import KEPT_SECONDS, KeptVisits
from ldabcd.dashboard.shell.state import visit

# If the tab has not answered by then, the page is drawn without its earlier work; a late answer still counts.
_ANSWER_SECONDS = 5
_SCRIPT = """
export default function ({ data, setStateValue }) {
    let stored = "";
    try {
        stored = sessionStorage.getItem("ldabcd-visit") ?? "";
        if (!data.asking) sessionStorage.setItem("ldabcd-visit", data.key);
    } catch {}  // With storage forbidden, a reload starts a new visit.
    if (data.asking) setStateValue("stored", stored);
}
"""
_LOST = (
    "This tab's earlier work is gone. The server was restarted or needed the memory, or the tab was away "
    f"for over {KEPT_SECONDS // 3600} hours."
)

_storage = st.components.v2.component("ldabcd_storage", js=_SCRIPT)
_visits = KeptVisits(lambda session: Runtime.exists() and Runtime.instance().is_active_session(session))


def resume_visit() -> None:
    """Give a new session its tab's earlier visit, and keep the current one for the next reload."""
    context, session = get_script_run_ctx(), st.session_state
    if context is None or not _has_browser():
        return
    # A name of its own, or a tab that reconnects to a new session would repeat its answer to the last one.
    name = session.setdefault("storage_name", f"storage_{secrets.token_hex(4)}")
    stored = session.get(name, {}).get("stored")
    is_asking = not session.get("resumed")
    if is_asking and isinstance(stored, str):
        if stored and not visit().has_work:
            if earlier := _visits.resume(stored, context.session_id):
                session["visit"] = earlier
            else:
                st.toast(_LOST, icon=":material/history:", duration="long")
        session["resumed"], is_asking = True, False
    # Controls alone are worth keeping, but not worth refusing a late answer for.
    if is_kept := bool(visit().has_work or visit().controls):
        session["visit"] = _visits.keep(visit(), context.session_id)

    with st.container(key="storage"):
        data = {"asking": is_asking, "key": visit().key if is_kept else ""}
        _storage(key=name, data=data, on_stored_change=lambda: None)
        if is_asking:
            _await_answer()


def _has_browser() -> bool:
    return st.context.url is not None


def _await_answer() -> None:
    """The answer reruns the script, which ends this run at its next look at the session's state."""
    asked = st.session_state.setdefault("asked", time.monotonic())
    while time.monotonic() < asked + _ANSWER_SECONDS and not st.session_state.get("resumed"):
        time.sleep(0.05)
