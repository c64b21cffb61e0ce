"""The How it works page."""

from ldabcd.dashboard.page import require_run, start_page

start_page("How it works")
require_run()
