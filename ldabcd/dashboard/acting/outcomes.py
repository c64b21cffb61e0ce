"""The Outcomes tab, and an outcome's line on a cluster's card."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from ldabcd.analysis.outcomes import Outcome, most_telling, outcome_notes, outcome_texts, run_outcomes
from ldabcd.dashboard.shell.download import download, file_stem
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import md, short_names
from ldabcd.dashboard.shell.widgets import Choice, kept, names_column, show_figure
from ldabcd.export.files import outcomes_sheet
from ldabcd.export.spreadsheets import csv_bytes
from ldabcd.plots.outcomes import outcome_figure
from ldabcd.run.record import Run

_MOST_ON_A_CARD = 3
_ICONS = (":material/drag_handle:", ":material/arrow_upward:", ":material/arrow_downward:")


def show_outcomes(run: Run) -> None:
    if outcomes := _outcomes(run):
        place, names = 0, short_names([outcome.name for outcome in outcomes], 60)
        if len(outcomes) > 1:
            key = kept(f"outcome_{visit().mark(run)}", 0)
            place = st.selectbox(
                "Outcome", range(len(names)), format_func=names.__getitem__, key=key, width=360
            )
        show_figure(
            outcome_figure(run, outcomes[place]), "outcome", "Each cluster's outcome, with its interval"
        )
        show_texts(outcome_texts(run, outcomes[place]))
        name = f"{file_stem(run.source.name)}-outcomes.csv"
        download("Outcomes (CSV)", lambda: csv_bytes(outcomes_sheet(run, outcomes)), name)
    st.caption(md(" ".join(cached(run, "outcome notes", lambda: outcome_notes(run)))))


def show_outcome_lines(run: Run, choice: Choice) -> None:
    """Nothing, unless the run has an outcome."""
    if not choice.cluster.weak:
        label = choice.position
        lines = [
            f"{_ICONS[outcome.figures[label].side]} **{md(outcome.name, 40)}**: {md(outcome.sentence(label))}"
            for outcome in most_telling(_outcomes(run), label)[:_MOST_ON_A_CARD]
        ]
        if lines:
            st.markdown("  \n".join(lines))


def show_texts(texts: pd.DataFrame) -> None:
    """A small table of figures that are already text, with clusters' names as its index."""
    names = names_column([*texts.index, texts.index.name or ""])
    figures = {head: st.column_config.Column(alignment="right") for head in texts.columns}
    st.dataframe(texts, width="content", height="content", column_config=figures | names)


def _outcomes(run: Run) -> list[Outcome]:
    return cached(run, "outcomes", lambda: run_outcomes(run))
