"""The Compare runs page: the history, two runs side by side, and a sweep of one setting."""

from ldabcd.dashboard.compare_page.comparing import show_history, show_two_runs
from ldabcd.dashboard.compare_page.sweeping import show_sweep
from ldabcd.dashboard.shell.page import require_run, start_page
from ldabcd.dashboard.shell.widgets import show_tabs

start_page(
    "Compare runs", "A cluster that survives another seed or other settings is no accident of one search."
)
run = require_run()
show_history()

show_tabs({"Two runs": show_two_runs, "Sweep a setting": show_sweep}, "compare_view", run)
