"""The Compare runs page."""

from ldabcd.dashboard.page import require_run, start_page

start_page("Compare runs")
require_run()
