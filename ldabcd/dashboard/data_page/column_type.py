"""How a column is compared, and which of its cells mean no value."""

from __future__ import annotations

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st

from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md, short_names
from ldabcd.dashboard.shell.widgets import bound
from ldabcd.data.cells import MAX_LEVELS, column_kind
from ldabcd.data.columns.choice import COUNTINGS, DATE_ORDERS, Choice
from ldabcd.data.columns.facts import Facts
from ldabcd.data.columns.scales import band_order, usual_order
from ldabcd.data.prepare import column_facts
from ldabcd.data.wording import listed
from ldabcd.errors import InputError
from ldabcd.run.record import chosen_types

_TYPE_WORDS = {
    "number": "Numbers",
    "rate": "Rounded rates",
    "cycle": "Round a circle",
    "category": "Categories",
    "ordered": "In order",
    "day-first": "Day first",
    "month-first": "Month first",
    "year-first": "Year first",
    "clock": "Times of day",
    "duration": "Durations",
    "date": "Dates",
    "text": "Text",
    "empty": "Empty",
}
_USUAL_PERIODS = (7, 12, 24, 360)
_SHOWN_ORDERS: WeakKeyDictionary[Dataset, dict[int, tuple[str, ...]]] = WeakKeyDictionary()


def shown_orders(dataset: Dataset) -> dict[int, tuple[str, ...]]:
    """The orders that the features show of each other, as a search would find them."""
    if dataset not in _SHOWN_ORDERS:
        features = dataset.positions("feature")
        any_words = any(dataset.roles[position].kind == "category" for position in features)
        facts = column_facts(dataset.table, features * any_words, chosen_types(dataset.roles))
        _SHOWN_ORDERS[dataset] = {p: column.order for p, column in facts.items() if column.order_is_shown}
    return _SHOWN_ORDERS[dataset]


def type_words(dataset: Dataset, position: int) -> str:
    column = dataset.roles[position]
    if column.kind == "date":
        first_cells = dataset.table.iloc[:, position].dropna().iloc[:1000]
        if Facts(column.name, first_cells).notation == "clock":
            return _TYPE_WORDS["clock"]
    return _TYPE_WORDS["ordered" if column.order or position in shown_orders(dataset) else column.kind]


def choose_type(dataset: Dataset) -> None:
    # The type of a column that says how rows are counted is chosen with the roles.
    offered = [p for role in ("feature", "outcome", "ignored") for p in dataset.positions(role)]
    if not (offered := [p for p in offered if dataset.roles[p].chosen_type not in COUNTINGS]):
        return
    for position in dataset.positions("feature"):
        if dataset.roles[position].kind == "date" and (facts := _facts(dataset, position)).is_guess:
            st.warning(
                f"No date in **{md(facts.name)}** shows whether the day or the month comes first, so they "
                f"are read as {facts.notation}. If that is wrong, change the column's type below.",
                icon=":material/warning:",
            )
    with st.expander("Change a column's type", icon=":material/category:", key="types"):
        names = short_names([column.name for column in dataset.roles])
        position = st.selectbox("Column", offered, format_func=names.__getitem__, key="typed_column")
        facts = _facts(dataset, position)
        if len(options := _options(facts)) < 2:
            st.caption(f"This column can only be compared as {type_words(dataset, position).lower()}.")
        else:
            st.radio(
                "Compare it as",
                options,
                format_func=_TYPE_WORDS.__getitem__,
                horizontal=True,
                help="As categories, 1 is as far from 2 as from 3. In order, low is nearest to medium. "
                "Round a circle, 23 o'clock is next to 0.",
                **bound("column_type", _form(facts, options), lambda form: _take_form(position, facts, form)),
            )
        if facts.period and facts.kind == "number":
            keep = bound("period", float(facts.period), lambda period: _keep(position, facts, period=period))
            st.number_input("Once round is", 0.001, step=1.0, format="%g", width=160, **keep)
        if facts.order and not facts.period:
            _choose_order(facts, position)
        if facts.notation == "number" and not isinstance(facts.chosen, tuple):
            _choose_gaps(facts, position)


def _facts(dataset: Dataset, position: int) -> Facts:
    column = dataset.roles[position]
    facts = Facts(column.name, dataset.table.iloc[:, position], column.chosen_type, column.role == "outcome")
    if order := shown_orders(dataset).get(position):
        facts.order, facts.order_is_shown = order, True
    return facts


def _options(facts: Facts) -> list[str]:
    if facts.notation in DATE_ORDERS:
        return list(DATE_ORDERS)
    if facts.notation == "clock" and Facts(facts.name, facts.column).period:
        return ["clock", "duration"]
    if facts.kind == "empty" or facts.notation != "number":
        return []
    usual, few = Facts(facts.name, facts.column), facts.distinct <= MAX_LEVELS
    if column_kind(facts.column.dropna().iloc[:1000].astype(object)) == "number":
        offered = {"number": True, "rate": usual.step, "cycle": True, "category": few, "ordered": facts.order}
    else:
        offered = {"category": True, "ordered": few and facts.distinct > 2, "cycle": usual.period}
    return [form for form, is_offered in offered.items() if is_offered]


def _form(facts: Facts, options: list[str]) -> str:
    forms = ["cycle" * bool(facts.period), "ordered" * bool(facts.order), "rate" * bool(facts.step)]
    forms.append("duration" * (facts.kind == "number"))
    return next(
        form
        for form in (*forms, facts.notation * (facts.kind == "date"), facts.kind, options[0])
        if form in options
    )


def _take_form(position: int, facts: Facts, form: str) -> None:
    if form == "ordered":
        _keep(position, facts, form=tuple(_first_order(facts)))
    elif form == "cycle" and column_kind(facts.column.dropna().iloc[:1000].astype(object)) == "number":
        numbers = Facts(facts.name, facts.column, "number")
        span = numbers.high - numbers.low
        _keep(position, facts, form=None, period=next((p for p in _USUAL_PERIODS if span <= p), span))
    else:
        # A rate, a time of day and words that go round are what the column is taken for when nothing is said.
        said = {"rate": None, "cycle": None, "clock": None, "duration": "number"}.get(form, form)
        _keep(position, facts, form=said, period=0)


def _choose_gaps(facts: Facts, position: int) -> None:
    codes = list(facts.gaps.codes)
    if facts.kind == "number":
        common = [f"{value:.15g}" for value in (facts.low, facts.high)]
    else:
        common = facts.words[:MAX_LEVELS]
    st.multiselect(
        "Values that mean no value",
        dict.fromkeys([*codes, *common]),
        accept_new_options=True,
        placeholder="None",
        help="Codes such as −200 or 999. They count as blank.",
        **bound("missing_codes", codes, lambda chosen: _keep(position, facts, codes=tuple(chosen))),
    )
    if facts.kind == "number" and (facts.gaps.blank_is_zero or facts.column.hasnans):
        keep = bound(
            "blank_is_zero", facts.gaps.blank_is_zero, lambda on: _keep(position, facts, blank_is_zero=on)
        )
        st.checkbox("A blank means zero", **keep)


def _first_order(facts: Facts) -> list[str]:
    return list(usual_order(facts.words) or band_order(facts.words)) or sorted(facts.words)


def _choose_order(facts: Facts, position: int) -> None:
    """One value at a time is moved, so that every state of the control is a whole order."""
    order = list(facts.order)
    opening, mark = ("As other columns show", " – ") if facts.order_is_shown else ("Low to high", " < ")
    st.markdown(f"{opening}: {mark.join(f'**{md(word, 30)}**' for word in order)}")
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
                args=(position, facts),
                kwargs={"form": tuple(moved)},
            )
    placed = {word.casefold() for word in order}
    if unplaced := [word for word in facts.words if word.casefold() not in placed]:
        st.caption(f"Counted as blank: {md(listed(unplaced))}")


def _keep(position: int, facts: Facts, **parts: Any) -> None:
    """Change some parts of a column's type. One that the column would get anyway is not kept."""
    state = visit()
    if (dataset := state.dataset) is None:
        return
    choice = replace(facts.choice, **parts)
    if choice.form == "number" and choice.codes is None and facts.gaps.codes:
        choice = replace(choice, codes=facts.gaps.codes)
    try:
        state.dataset = dataset.with_type(position, choice.chosen)
    except InputError as error:
        st.toast(md(str(error)), icon=":material/error:")
        return
    if choice == Choice("category"):
        untyped = state.dataset.with_type(position, None)
        if type_words(untyped, position) == _TYPE_WORDS["category"]:
            state.dataset = untyped
