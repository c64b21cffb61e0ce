"""The Data page."""

from ldabcd.dashboard.page import require_run, start_page

start_page("Data")
require_run()
