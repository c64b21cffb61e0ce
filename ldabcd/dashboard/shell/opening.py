"""Taking in a sample, a file or a saved run. Each step either succeeds or changes nothing."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from ldabcd.dashboard.server.internals import forget_upload
from ldabcd.dashboard.shell.dataset import Dataset, Upload
from ldabcd.dashboard.shell.state import Refusal, visit
from ldabcd.data.limits import check_bytes
from ldabcd.errors import InputError
from ldabcd.run.saved.file import is_saved_run, read_run
from ldabcd.run.suggestion import suggestion

LAUNCH_VARIABLE = "LDABCD_OPEN"


def open_sample(name: str) -> None:
    shelved = _shelved(lambda kept: kept.source.is_sample and kept.source.name == name)
    visit().take_table(shelved or Dataset.of_sample(name))


def open_upload(upload: Upload) -> bool:
    """Read a table or a saved run into the visit. True if it was a saved run, and is now the current one."""
    state = visit()
    if not is_saved_run(upload.name, upload.content):
        if dataset := _read(upload, is_new=True):
            state.take_table(dataset)
        return False
    try:
        run = read_run(upload.content)
    except InputError as error:
        state.refusal = Refusal(f"{upload.name}: {error}")
        return False
    if not run.has_rows:
        state.rowless, state.refusal = run, None
        return False
    replaced = (state.dataset, dict(state.settings)) if state.dataset else None
    run = suggestion(run) or run
    state.add_run(run)
    state.restore(run)
    state.replaced = replaced
    return True


def open_sheet(name: str) -> None:
    """Another sheet of the open file, as it was left. Options that suited one sheet would misread another."""
    if (current := visit().dataset) and current.upload:
        shelved = _shelved(lambda kept: kept.shares_file_with(current) and kept.sheet == name)
        if dataset := shelved or _read(replace(current.upload, options={"sheet": name})):
            visit().take_table(dataset)


def read_again(options: dict[str, Any]) -> None:
    """The open table with other reading options."""
    current = visit().dataset
    if current and current.upload and (dataset := _read(replace(current.upload, options=options))):
        visit().renew_table(dataset.with_choices_of(current))


def undo_opening() -> None:
    state = visit()
    if state.replaced:
        dataset, settings = state.replaced
        state.take_table(dataset)
        state.settings = dict(settings)


def _shelved(is_wanted: Callable[[Dataset], bool]) -> Dataset | None:
    return next(filter(is_wanted, reversed(visit().shelf)), None)


def _read(upload: Upload, is_new: bool = False) -> Dataset | None:
    try:
        return Dataset.of_file(upload.name, upload.content, upload.options)
    except InputError as error:
        visit().refusal = Refusal(f"{upload.name}: {error}", upload if is_new and upload.content else None)
        return None


def open_launch_file() -> bool:
    """On a first visit, open the file that `ldabcd FILE` named. True if it was a saved run."""
    if visit().launched or not (name := os.environ.get(LAUNCH_VARIABLE)):
        return False
    path, is_run = Path(name), False
    try:
        check_bytes(path.stat().st_size)
        is_run = open_upload(Upload(path.name, path.read_bytes()))
    except OSError as error:
        visit().refusal = Refusal(f"{path.name}: {error.strerror}. Check the path, or upload the file here.")
    except InputError as error:
        visit().refusal = Refusal(f"{path.name}: {error}")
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
    forget_upload(file.file_id)
    return Upload(file.name, file.getvalue())
