"""The Clusters page."""

from ldabcd.dashboard.page import require_run, start_page

start_page("Clusters")
require_run()
