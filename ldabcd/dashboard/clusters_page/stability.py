"""Whether each cluster holds, as its card says it. The refits are made in the background."""

from __future__ import annotations

import streamlit as st

from ldabcd.analysis.compare.refitter import Refits
from ldabcd.analysis.compare.stability import FOUND_AGAIN, depth_needed, recurrence, resample_size
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

_POLL_SECONDS = 1.5
# Fewer repeats than this say too little to be shown.
_LEAST_REFITS = 3
# Repeats are divided into at least this many groups, so that the usual changes of level need no new ones.
_LEAST_DEPTH, _MOST_DEPTH = 12, 150
# The least share of repeats for each wording.
_VERDICTS = ((0.8, "green", "Holds"), (0.5, "gray", "Sometimes holds"), (0.0, "orange", "Fragile"))


def watch_refits(run: Run) -> None:
    """Start the run's refits, and rerun the page once when they are done. Call it before the cards."""
    if run.result.stopped or (refits := _refits(run)).done.is_set():
        return

    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        refits.request()
        if refits.done.is_set():
            st.rerun()

    poll()


def refits_are_done(run: Run) -> bool:
    return _refits(run).done.is_set()


def holding(run: Run, cluster: Cluster) -> tuple[str, str]:
    """Markdown for a short verdict, and the sentences behind it."""
    if run.result.stopped:
        return ":gray[Not repeated]", "A search that was stopped early cannot be repeated."
    refits = _refits(run)
    method = f"each time with another seed, on {resample_size(run):,} rows drawn at random"
    if not refits_are_done(run):
        return ":gray[Checking whether it holds…]", f"The search is being repeated, {method}."
    if len(refits.finished) < _LEAST_REFITS:
        return ":gray[Not repeated]", "The search was too slow to repeat, or failed on part of the rows."
    if (depth := depth_needed(run, cluster)) > refits.depth:
        return ":gray[Too small to check]", f"Repeats are divided into at most {_MOST_DEPTH} groups."
    found = cached(
        run,
        ("recurrence", cluster),
        lambda: recurrence(cluster.members, refits.finished, len(run.table), nested=depth > 0),
    )
    if found is None:
        return (
            ":gray[Too small to check]",
            f"The search was repeated, {method}. Too few of them are in this group.",
        )
    colour, word = next((c, w) for least, c, w in _VERDICTS if found.n_found >= least * found.n_refits)
    # Chance can put the same rows together every time, so a cut gets the count without the praise.
    count = f"again in {found.n_found} of {found.n_refits} repeats"
    unproven = cluster.weak or not cluster.evidence.strong
    among = ", at any level of its hierarchy" if depth else ""
    verdict = f":gray[Found {count}]" if unproven else f":{colour}[{word}:] :gray[found {count}]"
    return verdict, (
        f"The search was repeated {found.n_refits} times, {method}. Found again means an overlap of at least "
        f"{FOUND_AGAIN:.0%} with one of the repeat's groups{among}. "
        f"On average the overlap was {found.overlap:.0%}."
    )


def _refits(run: Run) -> Refits:
    """They serve every level of the run, until one needs them divided further."""
    kept, number = visit().refits, visit().number(run)
    depths = cached(run, "depths", lambda: [depth_needed(run, cluster) for cluster in run.result.clusters])
    needed = max((depth for depth in depths if depth <= _MOST_DEPTH), default=0)
    if number not in kept or kept[number].depth < needed:
        ample = max(_LEAST_DEPTH, 2 * needed, 2 * len(run.result.clusters))
        kept[number] = Refits(run, min(ample, _MOST_DEPTH))
    return kept[number]
