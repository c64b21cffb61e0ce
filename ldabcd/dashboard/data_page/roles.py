"""Which columns are searched, which is the label and which name the rows."""

from __future__ import annotations

from typing import Any

import pandas as pd
import streamlit as st

from ldabcd.dashboard.data_page.column_type import type_words
from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import short_names
from ldabcd.dashboard.shell.widgets import bound
from ldabcd.data.roles import Role

_ROLE_WORDS = {"feature": "Searched", "label": "Label", "identifier": "Identifier", "ignored": "Ignored"}


def choose_roles(dataset: Dataset) -> None:
    names = short_names([column.name for column in dataset.roles])
    common: dict[str, Any] = {"options": range(len(names)), "format_func": names.__getitem__}
    st.multiselect(
        "Columns to search on (features)",
        placeholder="Choose columns",
        wrap=True,
        help="Clusters are looked for in these. Each may hold numbers, categories or yes and no.",
        **common,
        **bound("features", dataset.positions("feature"), lambda chosen: _assign("feature", chosen)),
    )
    st.selectbox(
        "Known classes (label)",
        index=None,
        placeholder="None",
        help="Optional. The search never sees it; clusters are compared with it afterwards.",
        **common,
        **bound(
            "label",
            next(iter(dataset.positions("label")), None),
            lambda chosen: _assign("label", [] if chosen is None else [chosen]),
        ),
    )
    st.multiselect(
        "Row names (identifier)",
        placeholder="None",
        help="Optional. The first of these names a row when you point at it.",
        **common,
        **bound("identifiers", dataset.positions("identifier"), lambda chosen: _assign("identifier", chosen)),
    )


def _assign(role: Role, positions: list[int]) -> None:
    state = visit()
    if state.dataset is not None:
        state.dataset = state.dataset.with_role(role, positions)


def show_roles(dataset: Dataset) -> None:
    roles = pd.DataFrame(
        {
            "Column": short_names([column.name for column in dataset.roles]),
            "Role": [_ROLE_WORDS[column.role] for column in dataset.roles],
            "Type": [type_words(column) for column in dataset.roles],
            "Why": [column.reason for column in dataset.roles],
            "Missing": dataset.table.isna().sum().to_numpy(),
        }
    )
    st.dataframe(
        roles,
        hide_index=True,
        height=318 if len(roles) > 8 else "auto",
        column_config={
            "Missing": st.column_config.NumberColumn(format="localized", help="Empty cells in the column"),
        },
    )
