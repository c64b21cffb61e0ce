"""What the reader decided about a file, and the means to overrule it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.dashboard.shell.opening import open_sheet, open_upload, read_again
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import bound, kept
from ldabcd.data.reading import FORMATS, OPTION_HELP, OPTION_LABELS, Reading

_Options = dict[str, Any]
_Reader = Callable[[_Options], Any]

_AUTOMATIC = "Automatic"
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


def show_refusal() -> None:
    """Why a file was not opened, with options for trying a new file again."""
    state = visit()
    if (refusal := state.refusal) is None:
        return
    unchanged = " Nothing was changed." * (state.dataset is not None)
    st.error(md(refusal.message + unchanged), title="The file could not be read", icon=":material/error:")
    if upload := refusal.upload:
        with st.expander(
            f"Try other ways to read {md(upload.name, 44)}", icon=":material/tune:", key="retry"
        ):
            show_options(
                upload.options, None, lambda options: open_upload(replace(upload, options=options)), "retry"
            )
    st.button("Dismiss", icon=":material/close:", on_click=setattr, args=(state, "refusal", None))


def show_reading(dataset: Dataset) -> None:
    """The reader's account of the open file, its sheets and its options."""
    if (reading := dataset.reading) is None:
        return
    # What comes and goes has a container of its own, so that the options below stay in place.
    with st.container():
        for warning in reading.warnings:
            st.warning(md(warning), icon=":material/warning:")
        if dataset.sheet:
            st.selectbox("Sheet", reading.sheets, width=320, **bound("sheet", dataset.sheet, open_sheet))
        st.caption(" ".join(md(decision.text) for decision in reading.decisions))
    key = kept("reading_options", False)
    with st.expander("Change how the file is read", icon=":material/tune:", key=key, on_change="rerun"):
        show_options(dataset.source.read_options, reading, read_again, "read", with_sheet=False)


def show_options(
    options: _Options, reading: Reading | None, read: _Reader, key: str, with_sheet: bool = True
) -> None:
    """A control for each reading option. ``read`` gets all the options after a change."""
    names = [name for name in OPTION_HELP if with_sheet or name != "sheet"]
    with st.grid(4, min_column_width=190):
        for name in names:
            _option(name, options, reading, read, f"{key}_{name}")
    automatic = {name: value for name, value in options.items() if name not in names}
    st.button(
        "Back to automatic",
        key=f"{key}_automatic",
        type="tertiary",
        icon=":material/undo:",
        disabled=options == automatic,
        on_click=lambda: read(automatic),
    )


def _option(name: str, options: _Options, reading: Reading | None, read: _Reader, key: str) -> None:
    def reread(value: Any) -> None:
        read({key: v for key, v in (options | {name: value}).items() if v not in (None, [], "")})

    value = options.get(name)
    common: dict[str, Any] = {"help": md(OPTION_HELP[name]), "placeholder": _AUTOMATIC}
    label = OPTION_LABELS[name]
    if name in ("skip_rows", "skip_footer"):
        st.number_input(label, 0, value=None, step=1, **common, **bound(key, value, reread))
    elif name in ("missing", "text_columns", "number_columns"):
        columns = [str(column) for column in reading.table.columns] if reading else []
        offered = dict.fromkeys([*(["NA", "?", "-999"] if name == "missing" else columns), *(value or [])])
        st.multiselect(label, offered, accept_new_options=True, **common, **bound(key, value or [], reread))
    else:
        usual = reading.sheets if reading and name == "sheet" else _CHOICES.get(name, ())
        offered = dict.fromkeys([*usual, *([] if value is None else [value])])
        st.selectbox(
            label,
            offered,
            index=None,
            format_func=lambda choice: _WORDS.get(choice, choice),
            accept_new_options=name in _OPEN_ENDED,
            **common,
            **bound(key, value, reread),
        )
