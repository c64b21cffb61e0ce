"""How every page starts, and the gates for pages that need a run."""

from __future__ import annotations

import streamlit as st

from ldabcd.dashboard.shell.dataset import source_title
from ldabcd.dashboard.shell.navigation import ensure_routed, go_to, link_to
from ldabcd.dashboard.shell.opening import open_launch_file, open_sample, undo_opening
from ldabcd.dashboard.shell.running import collect_run, running_job, show_progress, start_run
from ldabcd.dashboard.shell.state import Visit, visit
from ldabcd.dashboard.shell.text import md, with_labels
from ldabcd.dashboard.shell.widgets import choices, start_button
from ldabcd.run.record import Run

FIRST_SAMPLE = "penguins"


def start_page(title: str, lead: str = "", bare: bool = False) -> Visit:
    """Every page's first call: routing, then (unless ``bare``) the heading and any search's progress."""
    ensure_routed()
    st.set_page_config(page_title=f"{title} · ldabcd")
    collect_run()
    if open_launch_file() and title == "Data":
        go_to("clusters")
    if not bare:
        show_heading(title, lead)
    return visit()


def show_heading(title: str, lead: str = "") -> None:
    # One container, so that the elements below keep their places when the search ends.
    with st.container():
        st.title(title, anchor=False)
        if lead:
            st.caption(lead)
        if job := running_job():
            show_progress(job, in_full=False)


def run_sample(name: str = FIRST_SAMPLE) -> None:
    open_sample(name)
    start_run()


def require_run() -> Run:
    """The current run, with a notice if it is out of date. Without one, offers one and ends the page."""
    if (run := visit().run) is None:
        offer_run()
        st.stop()
    show_notices(run)
    return run


def show_notices(run: Run) -> None:
    """Say if the latest search failed, or if the table or the settings have changed since this run."""
    with st.container():
        _offer_way_back()
        if running_job() is None:
            _show_failure()
            _show_changes(run)


def require_clusters() -> Run:
    """As ``require_run``, for a page that needs a cluster or a weak candidate to pick."""
    run = require_run()
    if not choices(run):
        st.info(
            md(with_labels(run.result.advice)),
            title="This run found no cluster",
            icon=":material/search_off:",
        )
        link_to("run", "Change the settings")
        st.stop()
    return run


def offer_run() -> None:
    """One button that supplies a run: on the visitor's table, or else on a sample."""
    if running_job() is not None:
        return
    _show_failure()
    dataset = visit().dataset
    if dataset is not None and dataset.obstacle:
        st.warning(md(dataset.obstacle), title="This table cannot be searched", icon=":material/block:")
        link_to("data", "Go to the table")
        return
    with st.container(border=True):
        if dataset is None:
            st.markdown("**No table yet.** See what this page does on a sample, or bring your own data.")
        else:
            st.markdown(f"**{md(source_title(dataset.source), 60)}** has not been searched yet.")
        with st.container(horizontal=True, vertical_alignment="center"):
            if dataset is None:
                start_button("Try it on penguins", on_click=run_sample)
                link_to("data", "Load your own table")
            else:
                start_button("Find clusters", on_click=start_run)
                link_to("run", "Change the settings first")


def _show_failure() -> None:
    if error := visit().run_error:
        st.error(md(with_labels(error)), title="The search could not run", icon=":material/error:")


def _offer_way_back() -> None:
    if (replaced := visit().replaced) is None:
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        title = md(source_title(replaced[0].source), 60)
        st.markdown(f"The saved run's table and settings took the place of **{title}**.", width="stretch")
        if st.button("Undo", key="undo_opening", icon=":material/undo:"):
            undo_opening()
            go_to("data")
        st.button("Keep", type="tertiary", on_click=setattr, args=(visit(), "replaced", None))


def _show_changes(run: Run) -> None:
    state = visit()
    if not (changes := state.changes_since(run)):
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="changed"):
        st.markdown(
            f":orange[:material/history:] These results are from **{md(state.title(run), 60)}**. "
            f"Changed since: {', '.join(changes)}.",
            width="stretch",
        )
        st.button("Run again", type="primary", on_click=start_run, disabled=state.dataset is None)
        # Going back would discard a new table, which may not be saved anywhere else.
        if state.dataset is not None and state.dataset.table is run.table:
            st.button("Undo the changes", on_click=state.restore, args=(run,))
