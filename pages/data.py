"""The Data page: load a table, check how it was read, and choose its columns."""

import streamlit as st

from ldabcd.dashboard.acting.new_rows import show_rowless
from ldabcd.dashboard.data_page.column_type import choose_type
from ldabcd.dashboard.data_page.reading import show_reading, show_refusal
from ldabcd.dashboard.data_page.roles import choose_roles, show_roles
from ldabcd.dashboard.data_page.sources import earlier_tables, own_table, sample_table
from ldabcd.dashboard.shell.dataset import source_title
from ldabcd.dashboard.shell.navigation import go_to, link_to
from ldabcd.dashboard.shell.page import run_sample, show_heading, start_page
from ldabcd.dashboard.shell.running import start_run
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import show_rows, start_button
from ldabcd.data.wording import counted

STEPS = {
    ":material/bubble_chart: Which rows belong together": (
        "You need not say how many groups there are. They may overlap, and leave rows out."
    ),
    ":material/tune: Which columns make each group": (
        "Every group gets its own column weights, so one that shows in two columns of forty is still found."
    ),
    ":material/verified: Whether it is more than chance": (
        "Each group comes with its evidence. If the table is one cloud, you are told so."
    ),
}

state = start_page("Data", bare=True)
dataset = state.dataset

with st.container():
    if dataset is None:
        show_heading("Find the groups in a table, and the columns that make each one a group")
        for (title, text), cell in zip(STEPS.items(), st.columns(3, gap="large"), strict=True):
            cell.markdown(f"**{title}**  \n:gray[{text}]")
        if start_button("Try it on penguins"):
            run_sample()
            go_to("clusters")
        st.space("xsmall")
    else:
        show_heading("Data")

own, sample = st.columns([3, 2], border=True)
with own:
    own_table()
with sample:
    sample_table()

with st.container():
    show_refusal()
    show_rowless()
if dataset is None:
    st.stop()

st.space("xxsmall")
with st.container(horizontal=True, vertical_alignment="center"):
    shape = f"{counted(len(dataset.table), 'row')}, {counted(len(dataset.roles), 'column')}"
    st.header(f"{md(source_title(dataset.source), 44)} &ensp; :gray[:small[{shape}]]", anchor=False)
    earlier_tables()
    link_to("run", "Change the settings first")
    if start_button("Find clusters", disabled=bool(dataset.obstacle)):
        start_run()
        go_to("clusters")

with st.container():
    if dataset.obstacle:
        st.warning(md(dataset.obstacle), title="This table cannot be searched", icon=":material/block:")
show_reading(dataset)

choosing, reasons = st.columns([2, 3], gap="medium")
with choosing:
    choose_roles(dataset)
with reasons:
    show_roles(dataset)
    choose_type(dataset)

st.subheader("Preview", anchor=False)
show_rows(dataset.table)
