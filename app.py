"""The dashboard's entry point: `streamlit run app.py`. The pages are in pages/."""

from ldabcd.dashboard.server.warming import start_compilers

start_compilers()  # before the imports, which take seconds

from ldabcd.dashboard.shell.navigation import route  # noqa: E402

route()
