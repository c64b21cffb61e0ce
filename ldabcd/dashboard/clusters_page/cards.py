"""Short accounts of a cluster, which several tabs show."""

from __future__ import annotations

from itertools import accumulate
from typing import Any

import streamlit as st

from ldabcd.analysis.describe.sentence import Trait, describe, traits
from ldabcd.analysis.describe.sufficient import leading_features
from ldabcd.analysis.describe.summary import column_names, full_names, outer_names, share_of
from ldabcd.analysis.levels import evidence_text, kind_text, recurs, standing_text, votes_text
from ldabcd.dashboard.acting.outcomes import show_outcome_lines
from ldabcd.dashboard.clusters_page.levels import offer_split_and_merge
from ldabcd.dashboard.clusters_page.naming import adopt_titles, suggestions
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.dashboard.shell.text import dot, md
from ldabcd.dashboard.shell.widgets import Choice
from ldabcd.data.wording import counted, listed, percent
from ldabcd.model.cluster import Cluster
from ldabcd.plots.theme import shortened
from ldabcd.run.record import Run

# The colour and icon for each kind of evidence.
_BADGES = {"gap": ("green", "verified"), "overlap": ("blue", "join_inner"), "cut": ("orange", "pie_chart")}
VOTING = (
    "How many agents arrived at nearly the same rows, within the merge tolerance θ. The more did, the "
    "likelier another seed is to find the group too. It is no test against chance."
)


def show_card(run: Run, choice: Choice) -> None:
    with st.container(border=True, gap="xsmall", key=f"card_{choice.position}"):
        _card(run, choice)


def _card(run: Run, choice: Choice) -> None:
    cluster = choice.cluster
    ends: dict[str, Any] = {
        "horizontal": True,
        "vertical_alignment": "center",
        "horizontal_alignment": "distribute",
    }
    with st.container(**ends, gap="xsmall"):
        name = f"{dot(choice.colour)} **{md(choice.name, 60)}**"
        st.markdown(f"{name} &ensp; {size_text(run, cluster)}", width="content")
        st.markdown(evidence_badge(run, cluster), help=md(evidence_text(cluster)), width="content")
    if title := suggestions(run).get(choice.position):
        with st.container(**ends, wrap=False):
            st.markdown(f"“{md(title, 90)}”", width="stretch")
            st.button(
                "Use as name",
                key=f"adopt_{choice.position}",
                type="tertiary",
                icon=":material/label:",
                icon_position="right",
                on_click=adopt_titles,
                args=(run, [choice.position]),
            )
    st.markdown(description(run, cluster))
    show_outcome_lines(run, choice)
    facts = [f"Defined by {columns_text(run, cluster)}"]
    st.caption(" · ".join(facts + [nesting_text(run, cluster)] * bool(cluster.inside)))
    with st.container(**ends):
        votes = votes_line(run, cluster)
        st.markdown(f":small[{votes or '&nbsp;'}]", help=VOTING if votes else None, width="content")
        actions = st.container(horizontal=True, wrap=False, width="content")
    with actions:
        offer_split_and_merge(run, choice)
        st.button(
            "Look closer",
            key=f"closer_{choice.position}",
            type="tertiary",
            icon=":material/arrow_forward:",
            icon_position="right",
            on_click=_look_closer,
            args=(choice.position,),
        )


def _look_closer(position: int) -> None:
    state = visit()
    state.selected, state.view = position, "One cluster"


def description(run: Run, cluster: Cluster) -> str:
    """The cluster's sentence, with its findings in bold."""

    def marked() -> str:
        rest, parts = describe(run, cluster), []
        for trait in traits_of(run, cluster):
            before, found, after = rest.partition(trait.text)
            if found and before in ("", ", ", " and "):
                parts.append(before + trait_text(trait))
                rest = after
        return "".join(parts) + md(rest)

    return cached(run, ("description", cluster), marked)


def traits_of(run: Run, cluster: Cluster) -> list[Trait]:
    return cached(run, ("traits", cluster), lambda: traits(run, cluster))


def trait_text(trait: Trait) -> str:
    finding, _, figures = trait.text.rpartition(" (")
    return f"**{md(finding)}** :gray[({md(figures)}]" if finding else md(trait.text)


def size_text(run: Run, cluster: Cluster) -> str:
    weighted = ", weighted" * (run.row_weights is not None)
    return f"{counted(cluster.size, 'row')} ({percent(share_of(run, cluster))}{weighted})"


def evidence_badge(run: Run, cluster: Cluster) -> str:
    if cluster.weak and cluster.evidence.strong and not run.settings.accepts(cluster.cq):
        return ":orange-badge[Not chance, but below the minimum quality]"
    colour, icon = _BADGES[cluster.evidence.kind]
    if not cluster.evidence.strong and recurs(cluster):
        colour = "violet"
    elif cluster.weak and not cluster.evidence.strong:
        return ":orange-badge[:material/help: May be chance]"
    return f":{colour}-badge[:material/{icon}: {kind_text(cluster.evidence)} · {standing_text(cluster)}]"


def votes_line(run: Run, cluster: Cluster) -> str:
    """Empty where the agents did not vote on it."""
    text = votes_text(run, cluster)
    return text and f":{'gray' if recurs(cluster) else 'orange'}[{text.capitalize()}]"


def columns_text(run: Run, cluster: Cluster, room: int = 70) -> str:
    """As many of the defining columns as fit in ``room`` characters, the leading ones first."""
    leading = full_names(run, leading_features(run, cluster))
    names = [shortened(name, 30) for name in dict.fromkeys(leading + column_names(run, cluster.weights))]
    count = sum(length <= room for length in accumulate(len(name) + 2 for name in names[: len(leading)]))
    return md(listed(names, count if count < len(names) - 1 else len(names)))


def nesting_text(run: Run, cluster: Cluster) -> str:
    return "Lies inside " + outer_names(run, cluster, lambda name: md(name, 30))
