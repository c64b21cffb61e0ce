"""The Data page's ways to get a table: a file, pasted text or a sample."""

from __future__ import annotations

import streamlit as st

from ldabcd.dashboard.shell.dataset import Dataset, Upload, source_title
from ldabcd.dashboard.shell.navigation import go_to
from ldabcd.dashboard.shell.opening import open_sample, open_upload, receive_file
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import bound
from ldabcd.data.samples import SAMPLES
from ldabcd.data.wording import counted
from ldabcd.run.record import PASTED


def own_table() -> None:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.subheader("Your own table", anchor=False, width="content")
        if st.button("Paste text instead", type="tertiary", icon=":material/content_paste:"):
            _paste()
    if upload := receive_file("A table or a saved run", "upload"):
        with st.spinner(f"Reading {md(upload.name, 60)}…"):
            is_run = open_upload(upload)
        if is_run:
            go_to("clusters")
        st.rerun()
    st.caption(
        "CSV, TSV, text, Excel, OpenDocument, SPSS, Stata, Parquet, JSON, ARFF, Orange .tab, gzip or zip; "
        "or a saved .ldabcd run."
    )


@st.dialog("Paste a table", width="medium")
def _paste() -> None:
    with st.form("paste", border=False):
        text = st.text_area("Cells copied from a spreadsheet, or delimited text", height=260)
        if st.form_submit_button("Read it", type="primary"):
            open_upload(Upload(PASTED, text.encode(errors="replace")))
            st.rerun()


def earlier_tables() -> None:
    if shelved := list(reversed(visit().shelf)):
        titles = [f"{place}\\. {_title(dataset)}" for place, dataset in enumerate(shelved, 1)]
        if title := st.menu_button("Earlier tables", titles, icon=":material/history:", type="tertiary"):
            visit().take_table(shelved[titles.index(title)])
            st.rerun()


def _title(dataset: Dataset) -> str:
    names = [md(name, 40) for name in (source_title(dataset.source), dataset.sheet) if name]
    return " · ".join([*names, counted(len(dataset.table), "row")])


def sample_table() -> None:
    dataset = visit().dataset
    sample = SAMPLES.get(dataset.source.name) if dataset and dataset.source.is_sample else None
    st.subheader("A sample", anchor=False)
    chosen = bound("sample", sample and sample.name, lambda name: open_sample(name) if name else None)
    chosen |= {"index": None, "placeholder": "Choose a sample", "label_visibility": "collapsed"}
    st.selectbox("Sample", list(SAMPLES), format_func=lambda name: SAMPLES[name].title, **chosen)
    if sample:
        st.caption(f"{md(sample.description)} {md(sample.credit)}")
    else:
        st.caption("Penguins, a shop's customers, the paper's tables, and a table with nothing to find.")
