"""Using the dashboard through AppTest."""

import io
from pathlib import Path

import pandas as pd
from streamlit.testing.v1 import AppTest

APP = str(Path(__file__).parents[2] / "app.py")


def new_session(page="data", visit=None):
    """With a visit, this is what a reload makes: the same work, and no widget's state."""
    app = AppTest.from_file(APP, default_timeout=120)
    if visit is not None:
        app.session_state["visit"] = visit
    return go(app, page)


def go(app, page):
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception
    return app


def state(app):
    return app.session_state["visit"]


def upload(app, name, content):
    app.file_uploader[0].upload(name, content).run()
    assert not app.exception


def button(app, label):
    return next(button for button in app.button if button.label == label)


def search(app, label="Find clusters"):
    button(app, label).click().run()
    if job := state(app).jobs.get("run"):
        assert job.wait(120)
    return go(app, "clusters")


def open_tab(app, name):
    state(app).view = name
    return go(app, "clusters")


def text(app):
    kinds = (app.title, app.header, app.markdown, app.caption, app.info, app.warning, app.error)
    return " ".join(element.value for kind in kinds for element in kind).replace("\\", "")


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return buffer.getvalue()
