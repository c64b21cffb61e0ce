"""Fewer or more groups: the count above the tabs, each card's Split and Merge, and the Hierarchy tab."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import streamlit as st

from ldabcd.analysis.compare.overlaps import coverage
from ldabcd.analysis.counts import counts_sentence, differs_from_tree, is_own_answer
from ldabcd.analysis.levels import level_sentence, supporter
from ldabcd.dashboard.clusters_page.naming import suggestions
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import md, with_labels
from ldabcd.dashboard.shell.widgets import Choice, bound, show_figure
from ldabcd.data.wording import listed
from ldabcd.errors import InputError
from ldabcd.model.choosing import merge_target
from ldabcd.model.counts import MOST_COMPARED, Count
from ldabcd.parameters import PARAMETERS
from ldabcd.plots.counts import counts_chart
from ldabcd.plots.hierarchy import hierarchy_tree
from ldabcd.run.record import Run
from ldabcd.run.regroup import Regrouping, is_hand_made, supported_result
from ldabcd.run.suggestion import is_suggested

# The chart's counts are always on offer. Further ones end at 17, 24 and so on, so that they seldom move
# under the pointer.
_STEP = 7
_SUPPORTED = "supported"
_MEANING = (
    "Changes at once, with no new search. ✓ marks the search's own answer, whose clusters may overlap or "
    "leave rows out. Any other count puts each row in exactly one group."
)
# The second click of a double click must not reach the buttons that the first one brought up. An animation
# with a new name starts anew.
_STYLE = """<style>
.st-key-level, .st-key-levels {{ row-gap: 0.25rem }}
.st-key-n_groups button {{ padding-inline: 0.625rem }}
/* Room for the chart, which comes last. */
[data-testid=stHorizontalBlock].st-key-levels {{ min-height: 5.75rem }}
.st-key-levels > :first-child {{ min-width: min(100%, 32rem) }}
@keyframes deaf_{mark} {{ from, to {{ pointer-events: none }} }}
[class*=st-key-split_] button, [class*=st-key-merge_] button, [class*=st-key-tree_] * {{
  animation: deaf_{mark} 0.5s
}}
</style>"""


@contextmanager
def level_above(run: Run) -> Iterator[None]:
    """The Groups control and its chart, above whatever is drawn within."""
    regrouping = visit().regrouping(run)
    row = st.container(horizontal=True, vertical_alignment="center", key="levels")
    with (words := row.container(gap="xsmall")):
        _show_control(run)
    st.html(_STYLE.format(mark=visit().mark(run)))

    def compare() -> None:
        counts = regrouping.counts()
        words.caption(_caption(run, counts))
        if counts:
            row.html(counts_chart(counts), width="content")

    # The chart needs a deeper tree than the search built, and the clusters must not wait for that.
    if regrouping.has_counts:
        compare()
        yield
    else:
        yield
        compare()


def _caption(run: Run, counts: Sequence[Count]) -> str:
    """What is shown and what is suggested, with nothing said twice."""
    level = level_sentence(run)
    if is_suggested(run):
        level = f"{supporter(run).capitalize()} supports no cluster."
    elif not level and not (counts and is_own_answer(run, counts[0])):
        level = f"✓ is what {supporter(run)} supports."
    return f"{level} {counts_sentence(run, counts) if counts else ''}".strip()


def _show_control(run: Run) -> None:
    supported, count = len(supported_result(run).clusters), len(run.result.clusters)
    most = min(run.result.n_searched, int((PARAMETERS["n_clusters"].bounds or (0, 0))[1]))
    last = min(MOST_COMPARED + _STEP * max((count - MOST_COMPARED) // _STEP + 1, 0), most)
    counts = {k for k in range(2, last + 1) if k <= MOST_COMPARED or k >= last - _STEP - 1}
    counts = {*counts, count} - {supported, 0}
    current: int | str = count if run.result.supported else _SUPPORTED
    # As many groups as the evidence supports need not be the same groups.
    if current == supported or (supported > 1 and differs_from_tree(run)):
        counts.add(supported)
    labels: dict[int | str, str] = {k: f"{k:,}" for k in counts} | {_SUPPORTED: f"{supported or 'None'} ✓"}
    options = sorted(labels, key=lambda option: supported - 0.5 if option == _SUPPORTED else float(option))

    def choose(option: int | str | None) -> None:
        if option is not None:
            _move(run, Regrouping.with_count, None if option == _SUPPORTED else option)

    with st.container(horizontal=True, vertical_alignment="center", key="level"):
        st.markdown("**Groups**", help=_MEANING, width="content")
        st.segmented_control(
            "Number of groups",
            options,
            format_func=labels.__getitem__,
            required=True,
            wrap=True,
            label_visibility="collapsed",
            # A level made by hand is none of the counts, and pressing its count must change it.
            **bound("n_groups", None if is_hand_made(run) else current, choose),
        )
        if visit().regrouping(run).earlier:
            st.button(
                "Undo",
                key="undo_groups",
                type="tertiary",
                icon=":material/undo:",
                help="Go back to the groups as they were before the last change.",
                on_click=_move,
                args=(run, Regrouping.undo),
            )


def offer_segments(run: Run, noun: str = "segments") -> None:
    if counts := visit().regrouping(run).counts():
        st.button(
            f"Show the {counts[0].n_groups} suggested {noun}",
            type="primary",
            icon=":material/pie_chart:",
            help="Segments are described, exported and assigned like clusters, but may be mere cuts.",
            on_click=_move,
            args=(run, Regrouping.with_count, "auto"),
        )


def offer_split_and_merge(run: Run, choice: Choice) -> None:
    if choice.cluster.weak:
        return
    keys = visit().regrouping(run).keys(run)
    # A click that arrives late finds no button with its key.
    key, button_key = keys[choice.position], f"{choice.position}_{visit().mark(run)}"
    button = partial(st.button, type="tertiary", on_click=_move)
    if choice.cluster.size > 1:
        button(
            "Split",
            key=f"split_{button_key}",
            icon=":material/call_split:",
            help="Show its two halves instead. No other cluster changes.",
            args=(run, Regrouping.split, key),
        )
    if parent := merge_target(keys, key):
        joined = [
            md(n, 40) for k, n in zip(keys, run.names, strict=True) if k != key and k.startswith(parent)
        ]
        button(
            "Merge",
            key=f"merge_{button_key}",
            icon=":material/call_merge:",
            help=f"Join it with {listed(joined, len(joined))}. No other cluster changes.",
            args=(run, Regrouping.merge, parent),
        )


def show_hierarchy(run: Run) -> None:
    state = visit()
    nodes = cached(run, "outline", lambda: state.regrouping(run).outline(run))
    shown = {node.key: node.position for node in nodes if node.position is not None}
    outside = [name for position, name in enumerate(run.names) if position not in shown.values()]
    if len(nodes) > 1:
        st.caption(
            f"{_tree_text(run, sorted(shown.values()))} Click a coloured dot to split its group, or a grey "
            "one to show that as one group."
        )
        titles, key = suggestions(run), f"tree_{state.mark(run)}"
        labels = [f"{name} · {titles[p]}" if p in titles else name for p, name in enumerate(run.names)]

        def follow_click() -> None:
            for point in st.session_state[key].selection.points[:1]:
                clicked = str(point.get("customdata", "/"))[1:]
                if clicked:
                    _move(run, Regrouping.split if clicked in shown else Regrouping.merge, clicked)

        show_figure(hierarchy_tree(run, nodes, labels), key, "The groups as a tree", on_click=follow_click)
    else:
        st.info(
            "The rows are not divided yet. Choose a number of groups above.", icon=":material/account_tree:"
        )
    if outside:
        st.caption(
            f"Outside the hierarchy: {listed([md(name, 40) for name in outside], 8)}. Such a cluster was "
            "found on its own, and can share rows with the tree's groups."
        )


def _tree_text(run: Run, drawn: Sequence[int]) -> str:
    shared = cached(run, "coverage", lambda: coverage(run.result)).shared
    sharing = [md(run.names[p], 40) for p in drawn if any(shared[p, q] for q in drawn if q != p)]
    if not sharing:
        return "All rows start at the left, and each fork divides a group in two."
    return (
        "All rows start at the left, and each cluster stands on the branch that it fits best. Though drawn "
        f"apart, each of these shares rows with another of them: {listed(sharing, len(sharing))}."
    )


def _move(run: Run, step: Callable[..., Run], *to: object) -> None:
    state = visit()
    if run is not state.run:  # a second click, made before the page had followed the first
        return
    try:
        state.change_level(run, step(state.regrouping(run), run, *to))
    except InputError as error:
        st.toast(md(with_labels(error)), icon=":material/block:", duration="long")
