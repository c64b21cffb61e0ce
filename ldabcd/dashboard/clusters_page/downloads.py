"""The Export tab: files to take away, code that repeats the run, and clusters for new rows."""

from __future__ import annotations

from functools import partial

import numpy as np
import streamlit as st

from ldabcd.dashboard.acting.new_rows import show_new_rows
from ldabcd.dashboard.shell.download import download, file_stem
from ldabcd.dashboard.shell.state import cached
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import show_rows
from ldabcd.data.wording import counted
from ldabcd.errors import InputError
from ldabcd.export.files import EXPORTS, WORKBOOK_CELLS, workbook_bytes
from ldabcd.export.labelled import labelled_table
from ldabcd.export.reproduce import has_no_file, is_reopened_to_repeat, python_code, saved_name, shell_command
from ldabcd.export.spreadsheets import csv_bytes, excel_obstacle
from ldabcd.run.record import Run
from ldabcd.run.rowless import without_rows
from ldabcd.run.saved.file import run_bytes

# Each export's button, and what it holds.
_FILES = {
    "rows.csv": ("Rows (CSV)", "Your table with each row's `clusters` added. `cluster` has only the first."),
    "clusters.csv": ("Clusters (CSV)", "A line for each cluster: size, quality, evidence, description."),
    "pcs.csv": ("Column weights (CSV)", "Every set of column weights (PC) that recovers each cluster."),
    "results.xlsx": ("Workbook (Excel)", "The three tables above and the profile, a sheet each."),
    "report.html": ("Report (HTML)", "One page with the findings and figures. It opens offline."),
}


def offer_rows(run: Run, rows: np.ndarray, heading: str, name: str) -> None:
    """The button keeps to the left, since a table's toolbar covers what is above its right end."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(heading, anchor=False, width="content")
        label, file_name = f"Download {counted(len(rows), 'row')}", f"{file_stem(run.source.name)}-{name}.csv"
        download(label, lambda: csv_bytes(labelled_table(run).iloc[rows]), file_name)
    show_rows(run.table, rows)


def show_export(run: Run) -> None:
    st.subheader("Download", anchor=False)
    _files(run)
    st.subheader("Repeat this run", anchor=False)
    where = "" if run.source.is_sample else f" Run either in the folder that holds {md(run.source.name)}."
    if is_reopened_to_repeat(run):
        st.caption("No setting gives these groups. Press **Save the run**, and reopen it in that folder.")
    elif has_no_file(run):
        st.caption("The table came from no file. For Python, press **Save the run** and use that folder.")
    else:
        st.caption(f"The same clusters from Python, or from the command line.{where}")
    st.code(python_code(run), "python", wrap_lines=True)
    st.code(shell_command(run), "bash", wrap_lines=True)
    if run.result.clusters:
        show_new_rows(run)


def _files(run: Run) -> None:
    stem = file_stem(run.source.name)
    files = {f"{stem}-{name}": (*words, EXPORTS[name]) for name, words in _FILES.items()}
    if run.table.size > WORKBOOK_CELLS or excel_obstacle(run.table):
        holds = "All but the rows, which are too many for it: take those as CSV."
        files[f"{stem}-results.xlsx"] = ("Workbook (Excel)", holds, partial(workbook_bytes, with_rows=False))
    holds = "Data, settings and results. Upload it to reopen it."
    files[saved_name(run)] = ("Save the run", holds, run_bytes)
    cells = [cell for _ in range(2) for cell in st.columns(3, gap="medium")]
    for cell, (file_name, (label, holds, make)) in zip(cells, files.items(), strict=True):
        with cell, st.container(gap="xsmall"):
            download(label, partial(make, run), file_name, wide=True)
            st.caption(holds)
            if make is run_bytes and run.result.clusters:
                _offer_rowless(run)


def _offer_rowless(run: Run) -> None:
    with st.popover("Save it without its rows", type="tertiary", key="rowless", on_change="rerun") as opened:
        if not opened.open:
            return
        st.caption("For handing on: the file assigns new rows, and holds no row of your table.")
        try:
            bare, warning = cached(run, ("rowless", *run.names), lambda: without_rows(run))
        except InputError as error:
            st.error(md(error))
            return
        if warning:
            st.warning(warning)
        download("Save without rows", partial(run_bytes, bare), saved_name(run).replace(".", "-no-rows."))
