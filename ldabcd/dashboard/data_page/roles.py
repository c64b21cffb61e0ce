"""Which columns are searched, which is the label and which name the rows."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from ldabcd.dashboard.data_page.column_type import shown_orders, type_words
from ldabcd.dashboard.data_page.persons import offer_persons
from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import short_names
from ldabcd.dashboard.shell.widgets import bound
from ldabcd.data.roles import ROLE_TITLES, Role, given_role

_ROLE_WORDS = ROLE_TITLES | {"feature": "Searched"}
_SHOWN = "Other columns show that its values have an order."


def choose_roles(dataset: Dataset) -> None:
    names = short_names([column.name for column in dataset.roles])
    common: dict[str, Any] = {"options": range(len(names)), "format_func": names.__getitem__}

    def several(role: Role) -> dict[str, Any]:
        binding = bound(f"{role}s", dataset.positions(role), partial(_assign, role))
        return common | binding | {"wrap": True}

    st.multiselect(
        "Columns to search on (features)",
        placeholder="Choose columns",
        help="Clusters are looked for in these. Each may hold numbers, categories or yes and no.",
        **several("feature"),
    )
    st.selectbox(
        "Known classes (label)",
        index=None,
        placeholder="None",
        help="Optional. The search never sees it; clusters are compared with it afterwards.",
        **common,
        **_one(dataset, "label"),
    )
    st.multiselect(
        "Results to compare (outcomes)",
        placeholder="None",
        help="Optional: churn, revenue, a rating. They are not searched; each cluster gets its rate or mean.",
        **several("outcome"),
    )
    st.multiselect(
        "Row names (identifier)",
        placeholder="None",
        help="Optional. The first of these names a row when you point at it.",
        **several("identifier"),
    )
    offer_persons(dataset, names)
    st.selectbox(
        "Survey weight",
        [position for position, c in enumerate(dataset.roles) if c.kind == "number" or c.role == "weight"],
        index=None,
        format_func=names.__getitem__,
        placeholder="None",
        help="Optional. How many people each row stands for. Shares and means are then the population's.",
        **_one(dataset, "weight"),
    )


def _one(dataset: Dataset, role: Role) -> dict[str, Any]:
    """The binding of a role that one column at most may have."""
    current = next(iter(dataset.positions(role)), None)
    return bound(role, current, lambda chosen: _assign(role, [] if chosen is None else [chosen]))


def _assign(role: Role, positions: list[int]) -> None:
    state = visit()
    if (dataset := state.dataset) is not None:
        roles = list(dataset.with_role(role, positions).roles)
        for position in set(positions) - set(dataset.positions(role)):
            roles[position] = given_role(dataset.table, position, roles[position], role)
        state.dataset = replace(dataset, roles=tuple(roles))


def show_roles(dataset: Dataset) -> None:
    roles = pd.DataFrame(
        {
            "Column": short_names([column.name for column in dataset.roles]),
            "Role": [_ROLE_WORDS[column.role] for column in dataset.roles],
            "Type": [type_words(dataset, position) for position in range(len(dataset.roles))],
            "Why": [_SHOWN if p in shown_orders(dataset) else c.reason for p, c in enumerate(dataset.roles)],
            "Missing": dataset.table.isna().sum().to_numpy(),
        }
    )
    # A table's toolbar rises above it, where it would cover "Find clusters".
    st.html("<style>.st-key-roles_table [data-testid=stElementToolbar] { display: none }</style>")
    st.container(key="roles_table").dataframe(
        roles,
        hide_index=True,
        height=458 if len(roles) > 12 else "content",
        column_config={
            "Missing": st.column_config.NumberColumn(format="localized", help="Empty cells in the column"),
        },
    )
