"""The Column weights page."""

from ldabcd.dashboard.page import require_run, start_page

start_page("Column weights")
require_run()
