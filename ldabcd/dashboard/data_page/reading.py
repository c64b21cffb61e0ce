"""What the reader decided about a file, and the means to overrule it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from ldabcd.dashboard.shell.opening import open_upload
from ldabcd.dashboard.shell.state import Upload
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import bound
from ldabcd.data.reading import FORMATS, OPTION_HELP, Reading

_AUTOMATIC = "Automatic"
_LABELS = {
    "format": "Format",
    "encoding": "Encoding",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "thousands": "Thousands mark",
    "header": "Column names",
    "skip_rows": "Lines above the table",
    "skip_footer": "Rows to drop at the end",
    "comment": "Comment mark",
    "sheet": "Sheet",
    "missing": "Missing-value marks",
    "text_columns": "Keep as text",
    "number_columns": "Read as numbers",
}
_CHOICES: dict[str, Sequence[Any]] = {
    "format": FORMATS,
    "encoding": ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gb18030"),
    "separator": ("comma", "semicolon", "tab", "pipe", "whitespace"),
    "decimal": (".", ","),
    "thousands": (",", ".", "'", "space", "none"),
    "header": (True, False),
    "comment": ("#", "%", "none"),
}
_OPEN_ENDED = {"encoding", "separator", "comment", "sheet"}
_WORDS = {".": "point", ",": "comma", "'": "apostrophe", True: "in the first row", False: "none"}


def choose_sheet(upload: Upload, reading: Reading) -> None:
    if len(reading.sheets) > 1:
        current = next((d.value for d in reading.decisions if d.option == "sheet"), reading.sheets[0])
        # Options that suited one sheet, such as lines to skip, would misread another.
        reread = bound("sheet", current, lambda name: open_upload(replace(upload, options={"sheet": name})))
        st.selectbox("Sheet", reading.sheets, width=320, **reread)


def show_reading(upload: Upload, reading: Reading | None) -> None:
    """The reader's account and its options. With no ``reading`` the file failed, so the options are open."""
    if reading is not None:
        st.caption(" ".join(md(decision.text) for decision in reading.decisions))
    with st.expander("Change how the file is read", expanded=reading is None, icon=":material/tune:"):
        names = [name for name in OPTION_HELP if name != "sheet" or reading is None]
        for start in range(0, len(names), 4):
            for name, cell in zip(names[start : start + 4], st.columns(4), strict=False):
                with cell:
                    _option(name, upload, reading)
        if st.button(
            "Back to automatic", type="tertiary", icon=":material/undo:", disabled=not upload.options
        ):
            open_upload(replace(upload, options={}))
            st.rerun()


def _option(name: str, upload: Upload, reading: Reading | None) -> None:
    def reread(value: Any) -> None:
        options = {key: v for key, v in (upload.options | {name: value}).items() if v not in (None, [], "")}
        open_upload(replace(upload, options=options))

    value, key = upload.options.get(name), f"read_{name}"
    common: dict[str, Any] = {"help": md(OPTION_HELP[name]), "placeholder": _AUTOMATIC}
    label = _LABELS.get(name, name)
    if name in ("skip_rows", "skip_footer"):
        st.number_input(label, 0, value=None, step=1, **common, **bound(key, value, reread))
    elif name in ("missing", "text_columns", "number_columns"):
        columns = [str(column) for column in reading.table.columns] if reading else []
        offered = dict.fromkeys([*(["NA", "?", "-999"] if name == "missing" else columns), *(value or [])])
        st.multiselect(label, offered, accept_new_options=True, **common, **bound(key, value or [], reread))
    else:
        offered = dict.fromkeys([*_CHOICES.get(name, ()), *([] if value is None else [value])])
        st.selectbox(
            label,
            offered,
            index=None,
            format_func=lambda choice: _WORDS.get(choice, choice),
            accept_new_options=name in _OPEN_ENDED,
            **common,
            **bound(key, value, reread),
        )
