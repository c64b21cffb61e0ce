"""The dashboard's entry point: `streamlit run app.py`. The pages are in pages/."""

from ldabcd.dashboard.shell.navigation import route

route()
