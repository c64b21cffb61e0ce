"""The Clusters page: what the search found, or its progress while it works."""

import streamlit as st

from ldabcd.analysis.compare.overlaps import coverage
from ldabcd.analysis.describe.summary import group_noun
from ldabcd.dashboard.acting.outcomes import show_outcomes
from ldabcd.dashboard.clusters_page.downloads import show_export
from ldabcd.dashboard.clusters_page.levels import level_above, show_hierarchy
from ldabcd.dashboard.clusters_page.one_cluster import show_one_cluster
from ldabcd.dashboard.clusters_page.overview import show_overview
from ldabcd.dashboard.clusters_page.profile import show_profile
from ldabcd.dashboard.clusters_page.scatter import show_scatter
from ldabcd.dashboard.shell.dataset import source_title
from ldabcd.dashboard.shell.page import offer_run, show_notices, start_page
from ldabcd.dashboard.shell.running import running_job, show_progress
from ldabcd.dashboard.shell.state import cached
from ldabcd.dashboard.shell.text import md
from ldabcd.dashboard.shell.widgets import bound, choices
from ldabcd.data.wording import counted, percent

state = start_page("Clusters", bare=True)

if (job := running_job()) and state.awaits_search:
    st.title("Looking for clusters", anchor=False)
    show_progress(job, in_full=True)
    st.stop()
if (run := state.run) is None:
    st.title("Clusters", anchor=False)
    offer_run()
    st.stop()

result = run.result
noun = group_noun(result)
found = counted(len(result.clusters), noun) if result.clusters else "No clear clusters"
facts = [counted(result.n_rows, "row"), f"{counted(len(run.preparation.positions), 'column')} searched"]
if run.whole:
    facts[0] = f"a sample of {result.n_rows:,} of {run.whole.n_rows:,} rows"
if result.clusters:
    covered = cached(run, "coverage", lambda: coverage(result))
    left_out = covered.in_none
    share = f"{counted(left_out, 'row')} ({percent(left_out / result.n_rows)}) in no {noun}"
    facts.append(share if left_out else f"every row in a {noun}")
    facts += [f"{counted(covered.in_several, 'row')} in more than one"] * bool(covered.in_several)
facts.append(f"run {state.number(run)}")
with st.container(key="headline", gap=None):
    st.title(f"{found} in {md(source_title(run.source), 50)}", anchor=False)
    stopped = " &ensp; :orange-badge[Stopped early: there may be more to find]" if result.stopped else ""
    st.markdown(f":gray[{' · '.join(facts)}]{stopped}")
with st.container():
    if job:
        show_progress(job, in_full=False)
    show_notices(run)

views = {
    "Overview": show_overview,
    "Profile": show_profile,
    "Outcomes": show_outcomes,
    "Hierarchy": show_hierarchy,
    "One cluster": show_one_cluster,
    "Scatter": show_scatter,
    "Export": show_export,
}
if not result.clusters:
    del views["Profile"], views["Hierarchy"]
if not (run.outcomes and result.clusters):
    del views["Outcomes"]
if not choices(run):
    del views["One cluster"]
if state.view not in views:
    state.view = "Overview"
with level_above(run):
    tabs = st.tabs(list(views), **bound("view", state.view, lambda view: setattr(state, "view", view)))
    for tab, show in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                show(run)
