"""The Export tab: files to take away, code that repeats the run, and clusters for new rows."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath

import numpy as np
import streamlit as st

from ldabcd.dashboard.shell.opening import receive_file
from ldabcd.dashboard.shell.state import Upload, visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import show_rows
from ldabcd.data.reading import ReadOptions, read
from ldabcd.data.wording import counted
from ldabcd.errors import InputError
from ldabcd.export.files import EXPORTS, workbook_bytes
from ldabcd.export.labelled import assign_rows, labelled_table
from ldabcd.export.reproduce import is_reopened_to_repeat, python_code, saved_name, shell_command
from ldabcd.export.spreadsheets import csv_bytes, excel_obstacle
from ldabcd.run.new_rows import carried_options, doubts
from ldabcd.run.record import Run
from ldabcd.run.saved.file import run_bytes

# A larger workbook takes longer to write than a browser waits.
_WORKBOOK_CELLS = 1_000_000
# Each export's button, and what it holds.
_FILES = {
    "rows.csv": ("Rows (CSV)", "Your table, row for row, with each row's clusters added."),
    "clusters.csv": ("Clusters (CSV)", "A line for each cluster: size, quality, evidence, description."),
    "pcs.csv": ("Column weights (CSV)", "Every set of column weights (PC) that recovers each cluster."),
    "results.xlsx": ("Workbook (Excel)", "The three tables above and the profile, a sheet each."),
    "report.html": ("Report (HTML)", "One page with the findings and figures. It opens offline."),
}


def download(label: str, make: Callable[[], bytes], file_name: str, wide: bool = False) -> None:
    """A button that builds its file only when it is pressed."""
    safe_name = re.sub(r"[^\w.-]+", "_", file_name)
    icon = ":material/download:"
    st.download_button(
        label, make, safe_name, on_click="ignore", icon=icon, width="stretch" if wide else "content"
    )


def download_rows(run: Run, rows: np.ndarray, name: str) -> None:
    label = f"Download {counted(len(rows), 'row')}"
    download(
        label, lambda: csv_bytes(labelled_table(run).iloc[rows]), f"{file_stem(run.source.name)}-{name}.csv"
    )


def show_export(run: Run) -> None:
    st.subheader("Download", anchor=False)
    _files(run)
    st.subheader("Repeat this run", anchor=False)
    where = "" if run.source.is_sample else f" Run either in the folder that holds {md(run.source.name)}."
    if is_reopened_to_repeat(run):
        st.caption("No setting gives these groups. Press **Save the run**, and reopen it in that folder.")
    else:
        st.caption(f"The same clusters from Python, or from the command line.{where}")
    st.code(python_code(run), "python", wrap_lines=True)
    st.code(shell_command(run), "bash", wrap_lines=True)
    if run.result.clusters:
        st.subheader("Assign new rows to these clusters", anchor=False)
        st.caption("Give a file with the searched columns, in any order. They are matched by name.")
        if upload := receive_file("A file of new rows", "new_rows"):
            st.session_state["new_rows_file"] = upload
            st.rerun()
        if upload := st.session_state.get("new_rows_file"):
            _assigned(run, upload)


def _files(run: Run) -> None:
    stem = file_stem(run.source.name)
    files = {f"{stem}-{name}": (*words, EXPORTS[name]) for name, words in _FILES.items()}
    if run.table.size > _WORKBOOK_CELLS or excel_obstacle(run.table):
        holds = "All but the rows, which are too many for it: take those as CSV."
        files[f"{stem}-results.xlsx"] = ("Workbook (Excel)", holds, partial(workbook_bytes, with_rows=False))
    holds = "Data, settings and results. Upload it to reopen it."
    files[saved_name(run)] = ("Save the run", holds, run_bytes)
    cells = [cell for _ in range(2) for cell in st.columns(3, gap="medium")]
    for cell, (file_name, (label, holds, make)) in zip(cells, files.items(), strict=True):
        with cell, st.container(gap="xsmall"):
            download(label, partial(make, run), file_name, wide=True)
            st.caption(holds)


def _assigned(run: Run, upload: Upload) -> None:
    # Kept apart from the cache, which might drop a large table and read the file again at every click.
    key = (visit().mark(run), upload, *run.names)
    if st.session_state.get("assigned", (None,))[0] != key:
        try:
            reading = read(upload.content, upload.name, ReadOptions(**carried_options(run)))
            outcome = (assign_rows(run, reading.table), reading, doubts(run, reading.table))
        except InputError as error:
            st.error(md(f"{upload.name}: {error}"), title="These rows could not be assigned")
            return
        st.session_state["assigned"] = (key, *outcome)
    _, table, reading, unlike = st.session_state["assigned"]
    for warning in (*reading.warnings, *unlike):
        st.warning(md(warning))
    first = table.columns[reading.table.shape[1]]
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        placed = f"{table[first].count():,} of {counted(len(table), 'row')}"
        st.markdown(f"**{md(upload.name, 60)}**: {placed} fall in a cluster.")
        download(
            "Download the assigned rows", lambda: csv_bytes(table), f"{file_stem(upload.name)}-assigned.csv"
        )
    st.caption(" ".join(md(decision.text) for decision in reading.decisions))
    show_rows(table[[first, *reading.table.columns]])


def file_stem(file_name: str) -> str:
    return PurePath(file_name).name.split(".")[0] or "table"
