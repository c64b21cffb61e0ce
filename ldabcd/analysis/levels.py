"""How the evidence for groups, and the level of the hierarchy that a run is at, are put in words."""

from __future__ import annotations

import math

from ldabcd.data.wording import counted
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run
from ldabcd.run.regroup import is_hand_made, supported_result

_KINDS = {"gap": "Has a gap", "overlap": "Touches others", "cut": "Segment"}
# A group recurs if at least three agents in four found it.
_RECURS = 0.75
_UNSTEADY = "But fewer than three in four agents found it, so another seed may join, split or lose it."


def kind_text(evidence: Evidence) -> str:
    return _KINDS[evidence.kind]


def recurs(cluster: Cluster) -> bool:
    return cluster.votes >= _RECURS


def is_unsteady(cluster: Cluster) -> bool:
    """Whether it has evidence, yet other seeds often draw it otherwise. False without a vote."""
    return cluster.evidence.strong and cluster.votes < _RECURS


def standing_text(cluster: Cluster) -> str:
    """How far it can be relied on, in a few words that follow its kind."""
    if cluster.evidence.strong:
        return f"{cluster.evidence.verdict} evidence" + ", but unsteady" * is_unsteady(cluster)
    return "recurs, but no gap shown" if recurs(cluster) else "may be chance"


def votes_text(run: Run, cluster: Cluster) -> str:
    """Empty where the agents did not vote on it."""
    if math.isnan(cluster.votes):
        return ""
    agents = run.settings.n_agents
    return f"found by {round(cluster.votes * agents):,} of {counted(agents, 'agent')}"


def evidence_text(cluster: Cluster) -> str:
    """The evidence in a sentence or two, with what the votes add to it."""
    if is_unsteady(cluster):
        return f"{cluster.evidence.sentence} {_UNSTEADY}"
    if cluster.evidence.strong or not recurs(cluster):
        return cluster.evidence.sentence
    return "It recurs, but no gap could be shown at its edge: take it as a segment, not a natural group."


def supporter(run: Run) -> str:
    """What decides the search's own answer: the paper's searches accept by CQ alone."""
    if not run.settings.is_guided:
        return "the paper's search"
    return "the evidence at this minimum quality" if run.settings.tau_cq else "the evidence"


def level_sentence(run: Run) -> str:
    """How the groups came about, and what the evidence supports instead. Empty at the supported level."""
    if run.result.supported is None:
        return ""
    clusters, supported = run.result.clusters, len(supported_result(run).clusters)
    cuts = sum(cluster.evidence.kind == "cut" for cluster in clusters)
    chosen = "Split or merged by hand" if is_hand_made(run) else "A chosen number of groups"
    if run.parameters["n_clusters"] == "auto":
        chosen = "The suggested number of groups"
    found = counted(supported, "cluster") if supported else "no cluster"
    opening = f"{chosen}; {supporter(run)} supports {found}."
    if not cuts or len(clusters) == 1:
        return opening
    if cuts == len(clusters):
        return (
            f"{opening} These are segments, not natural groups: a way to divide the rows, but no discovery."
        )
    are = "is only a segment" if cuts == 1 else "are only segments"
    return f"{opening} {cuts:,} of these {len(clusters):,} {are}."


def no_groups_text(run: Run) -> str:
    """What stands above the suggested segments, in place of the advice to ask for them."""
    found, segments = supported_result(run), counted(len(run.result.clusters), "segment")
    finding = found.advice.partition(". ")[0]
    return f"{finding}. The {segments} below are a suggested division, not natural groups."
