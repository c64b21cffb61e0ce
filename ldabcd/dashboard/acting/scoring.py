"""A cluster's typical and doubtful rows, and the clusters as SQL. Each is worked out when it is opened."""

from __future__ import annotations

import streamlit as st

from ldabcd.dashboard.shell.download import download, file_stem
from ldabcd.dashboard.shell.state import cached
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import Choice, kept
from ldabcd.errors import InputError
from ldabcd.export.labelled import example_rows, label_legend, run_sql
from ldabcd.run.record import Run

_DIALECTS = {"sqlite": "SQLite", "duckdb": "DuckDB", "postgresql": "PostgreSQL"}
# A browser is slow to colour more.
_MOST_SHOWN = 30_000
_MOST_COLUMNS = 200
_EXAMPLES = {
    "typical": "**Most typical**: where the cluster is densest.",
    "doubtful": "**Most doubtful**: the least sure of their cluster or, if all are sure, the most unusual.",
}


def show_examples(run: Run, choice: Choice) -> None:
    if choice.cluster.weak:
        return
    section = st.expander(
        "Its most typical and most doubtful rows", key=kept("examples", False), on_change="rerun"
    )
    if section.open:
        rows = example_rows(run, choice.position).iloc[:, :_MOST_COLUMNS]
        for kind, caption in _EXAMPLES.items():
            section.caption(caption)
            section.dataframe(rows.loc[kind].rename(lambda row: row + 1).rename_axis("Row"), placeholder="")


def show_sql(run: Run) -> None:
    key = kept("sql", False)
    with st.expander(
        "Assign rows in a database (SQL)", icon=":material/database:", key=key, on_change="rerun"
    ) as section:
        if not section.open:
            return
        key = kept("dialect", "sqlite")
        dialect = st.pills(
            "Database", list(_DIALECTS), format_func=_DIALECTS.__getitem__, key=key, required=True
        )
        try:
            sql = cached(run, ("sql", dialect), lambda: run_sql(run, str(dialect)))
        except InputError as error:
            st.error(md(error))
            return
        st.caption(md(f"One expression over the table's own columns. {label_legend(run)}"))
        if sql.note:
            st.warning(md(sql.note))
        if len(sql.text) <= _MOST_SHOWN:
            st.code(sql.text, "sql", wrap_lines=True, height=300)
        else:
            st.caption(f"It has {len(sql.text):,} characters, too many to show here.")
        download("Download the SQL", sql.text.encode, f"{file_stem(run.source.name)}-{dialect}.sql")
