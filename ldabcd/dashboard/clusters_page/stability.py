"""Whether each cluster holds, as its card says it. The refits are made in the background."""

from __future__ import annotations

import streamlit as st

from ldabcd.analysis.compare.refitter import Refits
from ldabcd.analysis.compare.stability import FOUND_AGAIN, recurrence, resample_size
from ldabcd.dashboard.shell.state import cached, visit
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

_POLL_SECONDS = 1.5
# Fewer repeats than this say too little to be shown.
_LEAST_REFITS = 3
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
    found = cached(
        run, ("recurrence", cluster), lambda: recurrence(cluster.members, refits.finished, len(run.table))
    )
    if found is None:
        return (
            ":gray[Too small to check]",
            f"The search was repeated, {method}. Too few of them are in this group.",
        )
    colour, word = next((c, w) for least, c, w in _VERDICTS if found.n_found >= least * found.n_refits)
    # Chance can put the same rows together every time, so a weak candidate gets the count without the praise.
    count = f"again in {found.n_found} of {found.n_refits} repeats"
    verdict = f":gray[Found {count}]" if cluster.weak else f":{colour}[{word}:] :gray[found {count}]"
    return verdict, (
        f"The search was repeated {found.n_refits} times, {method}. Found again means an overlap of at least "
        f"{FOUND_AGAIN:.0%} with one of the repeat's groups. On average the overlap was {found.overlap:.0%}."
    )


def _refits(run: Run) -> Refits:
    kept = visit().refits
    return kept[run] if run in kept else kept.setdefault(run, Refits(run))
