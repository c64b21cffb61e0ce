"""Taking in a sample, a file or a saved run. A file that fails leaves the earlier table in place."""

from __future__ import annotations

import os
from pathlib import Path

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.dashboard.shell.state import Upload, visit
from ldabcd.data.limits import check_bytes
from ldabcd.errors import InputError
from ldabcd.run.saved.file import SUFFIX, read_run

LAUNCH_VARIABLE = "LDABCD_OPEN"


def open_sample(name: str) -> None:
    state = visit()
    state.take_table(Dataset.of_sample(name))
    state.upload = None
    state.data_error = state.run_error = ""


def open_upload(upload: Upload) -> bool:
    """Read a table or a saved run into the visit. True if it was a saved run, and is now the current one."""
    state = visit()
    is_run = upload.name.lower().endswith(SUFFIX)
    earlier = state.dataset if state.upload and state.upload.content is upload.content else None
    state.upload, state.data_error, state.run_error = None if is_run else upload, "", ""
    try:
        if is_run:
            run = read_run(upload.content)
            state.add_run(run)
            state.restore(run)
            return True
        dataset = Dataset.of_file(upload.name, upload.content, upload.options)
        is_same_file = earlier is not None and earlier.source.name == upload.name
        state.take_table(dataset.with_choices_of(earlier) if earlier and is_same_file else dataset)
    except InputError as error:
        state.data_error = f"{upload.name}: {error}"
    return False


def open_launch_file() -> bool:
    """On a first visit, open the file that `ldabcd FILE` named. True if it was a saved run."""
    if visit().launched or not (name := os.environ.get(LAUNCH_VARIABLE)):
        return False
    path, is_run = Path(name), False
    try:
        check_bytes(path.stat().st_size)
        is_run = open_upload(Upload(path.name, path.read_bytes()))
    except OSError as error:
        visit().data_error = f"{path.name}: {error.strerror}. Check the path, or upload the file here."
    except InputError as error:
        visit().data_error = f"{path.name}: {error}"
    visit().launched = True
    return is_run


def receive_file(label: str, key: str) -> Upload | None:
    """A drop zone that hands over each file once. The caller keeps it and reruns, which empties the zone."""
    turn = st.session_state.setdefault(f"{key}_turn", 0)
    with st.container(key=key):
        file = st.file_uploader(label, key=f"{key}_{turn}", label_visibility="collapsed")
    if file is None:
        return None
    st.session_state[f"{key}_turn"] = turn + 1
    # Streamlit would hold every upload until the session ends.
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)
    return Upload(file.name, file.getvalue())
