"""The Compare runs page: the history, two runs side by side, and a sweep of one setting."""

import streamlit as st

from ldabcd.dashboard.compare_page.comparing import show_history, show_two_runs
from ldabcd.dashboard.compare_page.sweeping import show_sweep
from ldabcd.dashboard.shell.page import require_run, start_page

start_page(
    "Compare runs", "A cluster that survives another seed or other settings is no accident of one search."
)
run = require_run()
show_history()

two_runs, sweep = st.tabs(["Two runs", "Sweep a setting"], key="compare_view", on_change="rerun")
if two_runs.open:
    with two_runs:
        show_two_runs(run)
if sweep.open:
    with sweep:
        show_sweep(run)
