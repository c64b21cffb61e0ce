"""The Run page."""

from ldabcd.dashboard.page import require_run, start_page

start_page("Run")
require_run()
