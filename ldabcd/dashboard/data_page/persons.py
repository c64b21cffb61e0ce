"""What to do about an identifier that repeats: count each person once, or make one row of their rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from ldabcd.dashboard.shell.dataset import Dataset
from ldabcd.dashboard.shell.state import visit
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import bound
from ldabcd.data.columns.facts import Facts
from ldabcd.data.identifiers import names_a_person
from ldabcd.data.per_person import summed_by
from ldabcd.data.relations.persons import repeats
from ldabcd.data.roles import suggest_roles, typed_role

_COUNTINGS = {"auto": "Automatic", "person": "Each value once", "rows": "Every row"}


def offer_persons(dataset: Dataset, names: Sequence[str]) -> None:
    if key := dataset.source.one_row_per:
        st.caption(
            f"This table has one row per **{md(key, 40)}**. The file's own rows are under Earlier tables."
        )
        return
    positions, run = dataset.positions("identifier"), visit().run
    if run and run.table is dataset.table and run.preparation.person in dataset.positions("ignored"):
        positions.append(run.preparation.person)  # text that the search took for a name
    columns = {position: dataset.table.iloc[:, position] for position in positions}
    facts = {p: Facts(dataset.roles[p].name, column) for p, column in columns.items() if repeats(column)}
    repeating = sorted(facts, key=lambda position: not names_a_person(facts[position]))
    if not repeating:
        return
    with st.container(border=True):
        position = repeating[0]
        if len(repeating) > 1:
            position = st.selectbox("Identifier that repeats", repeating, format_func=names.__getitem__)
        name, each = md(names[position], 40), facts[position].count / facts[position].distinct
        st.markdown(
            f"**{name}** has {facts[position].distinct:,} values, with {each:.1f} rows each on average."
        )
        st.button(
            f"Make one row per {name}",
            key="one_row_per",
            icon=":material/compress:",
            help="Counts rows, adds up amounts, averages other numbers, and gives days since the last date.",
            on_click=_sum_up,
            args=(dataset, position),
        )
        st.radio(
            "Or keep the rows, and count as evidence",
            list(_COUNTINGS),
            format_func=_COUNTINGS.__getitem__,
            horizontal=True,
            help="Rows that repeat a person's own facts would make a cluster for each person. Automatic "
            "counts each person once if that is so.",
            **bound(
                "counting",
                dataset.roles[position].chosen_type or "auto",
                lambda how: _count(dataset, position, how),
            ),
        )


def _count(dataset: Dataset, position: int, how: str) -> None:
    roles = [replace(c, chosen_type=None) if c.chosen_type == how == "person" else c for c in dataset.roles]
    roles[position] = typed_role(dataset.table, position, roles[position], None if how == "auto" else how)
    visit().dataset = replace(dataset, roles=tuple(roles))


def _sum_up(dataset: Dataset, position: int) -> None:
    table, doubts = summed_by(dataset.table, position)
    source = replace(dataset.source, one_row_per=str(dataset.roles[position].name))
    visit().take_table(Dataset(table, tuple(suggest_roles(table)), source))
    for doubt in doubts:
        st.toast(md(doubt), icon=":material/warning:", duration="infinite")
