"""The dashboard's entry point: `streamlit run app.py`. The pages are in pages/."""

from ldabcd.dashboard.navigation import route

route()
