"""Download buttons, and names for their files."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import PurePath

import streamlit as st


def download(label: str, make: Callable[[], bytes], file_name: str, wide: bool = False) -> None:
    """A button that builds its file only when it is pressed."""
    safe_name = re.sub(r"[^\w.-]+", "_", file_name)
    icon = ":material/download:"
    st.download_button(
        label, make, safe_name, on_click="ignore", icon=icon, width="stretch" if wide else "content"
    )


def file_stem(file_name: str) -> str:
    return PurePath(file_name).name.split(".")[0] or "table"
