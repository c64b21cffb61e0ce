"""Freeing what Streamlit would hold until the session ends. It has no public way to do so."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx


def forget_upload(file_id: str) -> None:
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def forget_gone_widgets() -> None:
    """Their callbacks would keep every run that was ever shown, with its table."""
    context: Any = get_script_run_ctx()
    with suppress(AttributeError), context.session_state._lock:  # another release may be built otherwise
        state = context.session_state._state
        widgets = state._new_widget_state
        for gone in widgets.widget_metadata.keys() - widgets.states.keys() - state._old_state.keys():
            del widgets.widget_metadata[gone]
