"""How a searched column is compared: as numbers, as categories, in an order, or as dates."""

from __future__ import annotations

import streamlit as st

from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md, short_names
from ldabcd.dashboard.shell.widgets import bound
from ldabcd.data.cells import MAX_LEVELS, column_kind
from ldabcd.data.columns.choice import DATE_ORDERS, ColumnType, checked_type
from ldabcd.data.columns.facts import Facts
from ldabcd.data.columns.scales import usual_order
from ldabcd.data.roles import ColumnRole
from ldabcd.data.wording import listed

_TYPE_WORDS = {
    "number": "Numbers",
    "category": "Categories",
    "ordered": "In order",
    "day-first": "Day first",
    "month-first": "Month first",
    "year-first": "Year first",
    "date": "Dates",
    "text": "Text",
    "empty": "Empty",
}


def type_words(column: ColumnRole) -> str:
    return _TYPE_WORDS["ordered" if column.order else column.kind]


def choose_type(dataset: Dataset) -> None:
    if not (features := dataset.positions("feature")):
        return
    for position in features:
        if dataset.roles[position].kind == "date" and (facts := _facts(dataset, position)).is_guess:
            st.warning(
                f"No date in **{md(facts.name)}** shows whether the day or the month comes first, so they "
                f"are read as {facts.notation}. If that is wrong, change the column's type below.",
                icon=":material/warning:",
            )
    with st.expander("Change a column's type", icon=":material/category:", key="types"):
        names = short_names([column.name for column in dataset.roles])
        position = st.selectbox("Column", features, format_func=names.__getitem__, key="typed_column")
        facts = _facts(dataset, position)
        options = _options(facts)
        if len(options) < 2:
            st.caption(f"This column can only be compared as {type_words(dataset.roles[position]).lower()}.")
            return
        current = "ordered" if facts.order else facts.notation if facts.notation in options else facts.kind
        st.radio(
            "Compare it as",
            options,
            format_func=_TYPE_WORDS.__getitem__,
            horizontal=True,
            help="As categories, 1 is as far from 2 as from 3. In order, low is nearest to medium.",
            **bound(
                "column_type",
                current if current in options else "category",
                lambda chosen: _keep(position, _first_order(facts) if chosen == "ordered" else chosen),
            ),
        )
        if facts.order:
            _choose_order(facts, position)


def _facts(dataset: Dataset, position: int) -> Facts:
    column = dataset.roles[position]
    return Facts(column.name, dataset.table.iloc[:, position], column.chosen_type)


def _options(facts: Facts) -> list[str]:
    if facts.notation in DATE_ORDERS:
        return list(DATE_ORDERS)
    if facts.kind == "empty" or facts.notation != "number" or facts.distinct > MAX_LEVELS:
        return []
    if column_kind(facts.column.dropna().iloc[:1000].astype(object)) == "number":
        return ["number", "category", *["ordered"] * bool(facts.order)]
    return ["category", "ordered"] if facts.distinct > 2 else []


def _first_order(facts: Facts) -> list[str]:
    return list(usual_order(facts.words)) or sorted(facts.words)


def _choose_order(facts: Facts, position: int) -> None:
    """One value at a time is moved, so that every state of the control is a whole order."""
    order = list(facts.order)
    st.markdown(f"Low to high: {' < '.join(f'**{md(word, 30)}**' for word in order)}")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        word = st.selectbox("Move a value", sorted(order), key=f"moved_value_{position}")
        place = order.index(word)
        for label, icon, to in (("Lower", "arrow_back", place - 1), ("Higher", "arrow_forward", place + 1)):
            moved = [other for other in order if other != word]
            moved.insert(to, word)
            st.button(
                label,
                icon=f":material/{icon}:",
                disabled=not 0 <= to < len(order),
                on_click=_keep,
                args=(position, moved),
            )
    placed = {word.casefold() for word in order}
    if unplaced := [word for word in facts.words if word.casefold() not in placed]:
        st.caption(f"Counted as blank: {md(listed(unplaced))}")


def _keep(position: int, chosen: ColumnType | list[str]) -> None:
    state = visit()
    if (dataset := state.dataset) is not None:
        state.dataset = dataset.with_type(position, checked_type(dataset.roles[position].name, chosen))
