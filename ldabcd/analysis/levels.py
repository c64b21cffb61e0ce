"""How the evidence for groups, and the level of the hierarchy that a run is at, are put in words."""

from __future__ import annotations

from ldabcd.data.wording import counted
from ldabcd.engine.evidence.verdict import Evidence
from ldabcd.run.record import Run
from ldabcd.run.regroup import is_hand_made, supported_result

_KINDS = {"gap": "Has a gap", "overlap": "Touches others", "cut": "Only a cut"}


def kind_text(evidence: Evidence) -> str:
    return _KINDS[evidence.kind]


def supporter(run: Run) -> str:
    """What decides the search's own answer: the paper's searches accept by CQ alone."""
    return "the evidence" if run.settings.is_guided else "the paper's search"


def level_sentence(run: Run) -> str:
    """How the groups came about, and what the evidence supports instead. Empty at the supported level."""
    if run.result.supported is None:
        return ""
    clusters, supported = run.result.clusters, len(supported_result(run).clusters)
    cuts = sum(cluster.evidence.kind == "cut" for cluster in clusters)
    chosen = "Split or merged by hand" if is_hand_made(run) else "A chosen number of groups"
    found = counted(supported, "cluster") if supported else "no cluster"
    opening = f"{chosen}; {supporter(run)} supports {found}."
    if not cuts or len(clusters) == 1:
        return opening
    if cuts == len(clusters):
        return f"{opening} These are only cuts: handy for dividing the rows, but no discovery."
    return (
        f"{opening} {cuts:,} of these {len(clusters):,} {'is only a cut' if cuts == 1 else 'are only cuts'}."
    )
