"""The Run page: the search's settings, and the button that starts it."""

import streamlit as st

from ldabcd.dashboard.run_page.settings import show_settings
from ldabcd.dashboard.shell.dataset import source_title
from ldabcd.dashboard.shell.navigation import go_to, link_to
from ldabcd.dashboard.shell.page import offer_run, run_sample, start_page
from ldabcd.dashboard.shell.running import start_run
from ldabcd.dashboard.shell.state import FIRST_SETTINGS
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import kept, start_button
from ldabcd.data.wording import counted
from ldabcd.parameters import PARAMETERS

# The search comes first, since it decides what each of the others does.
UP_FRONT = ["search", *(name for name in PARAMETERS if PARAMETERS[name].up_front), "n_clusters"]

state = start_page(
    "Run", "The defaults suit most tables. Change a setting to see what it does: earlier runs are kept."
)
dataset = state.dataset

with st.container():
    if dataset is not None and dataset.obstacle:
        offer_run()
    else:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            if dataset is None:
                st.markdown(
                    "**No table yet.** Try these settings on a sample, or bring your own.", width="stretch"
                )
            else:
                searched = counted(len(dataset.positions("feature")), "column")
                st.markdown(
                    f"**{md(source_title(dataset.source), 60)}** &ensp; "
                    f"{counted(len(dataset.table), 'row')}, searched on {searched}",
                    width="stretch",
                )
            link_to("data", "Change the table" if dataset else "Load your own table")
            label = "Run" if dataset else "Try it on penguins"
            if start_button(label, key="run"):
                (start_run if dataset else run_sample)()
                go_to("clusters")

st.space("xsmall")
show_settings(UP_FRONT)
with st.expander(
    "More settings", icon=":material/tune:", key=kept("more_settings", False), on_change="rerun"
):
    show_settings([name for name in PARAMETERS if name not in UP_FRONT])
st.button(
    "Back to the defaults",
    type="tertiary",
    icon=":material/undo:",
    disabled=state.settings == FIRST_SETTINGS,
    on_click=state.settings.update,
    args=(FIRST_SETTINGS,),
)
