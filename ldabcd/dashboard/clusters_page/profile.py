"""The Profile tab: every cluster's medians and shares in one table, and its column weights."""

from __future__ import annotations

import streamlit as st

from ldabcd.analysis.profile import MOST_FEATURES, profile
from ldabcd.dashboard.shell.download import download, file_stem
from ldabcd.dashboard.shell.state import cached
from ldabcd.dashboard.shell.widgets import kept, show_figure
from ldabcd.export.shaded_profile import SLIDE_COLUMNS, profile_caption, profile_html
from ldabcd.export.spreadsheets import csv_bytes
from ldabcd.plots.overview import MOST_CLUSTERS, weight_heatmap, weighted_columns
from ldabcd.run.record import Run


def show_profile(run: Run) -> None:
    whole = cached(run, ("profile", *run.names), lambda: profile(run))
    shown, table, count = whole, st.container(), len(whole.statistics)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        name = f"{file_stem(run.source.name)}-profile.csv"
        download("Profile (CSV)", lambda: csv_bytes(whole.values), name)
        label = f"Show {'all ' * (len(run.features) <= MOST_FEATURES)}{count:,} columns"
        if count > SLIDE_COLUMNS and not st.toggle(label, key=kept("whole_profile", False)):
            shown = whole.most_telling(SLIDE_COLUMNS)
    with table:
        st.caption(f"{profile_caption(shown, whole)} Select the table to copy it into a slide.")
        st.html(profile_html(run, shown))
    _weights(run)


def _weights(run: Run) -> None:
    st.subheader("Which columns make each cluster", anchor=False)
    caption = "A cluster's column weights (its PC) run from 0, ignored, to 1, counted in full."
    if (count := len(weighted_columns(run))) < len(run.features):
        caption += f" Showing the {count} of {len(run.features):,} columns that weigh most."
    if len(run.result.clusters) > MOST_CLUSTERS:
        caption += f" Showing the first {MOST_CLUSTERS} clusters."
    st.caption(caption)
    show_figure(weight_heatmap(run), "weight_heatmap", "Each cluster's weight on each column")
