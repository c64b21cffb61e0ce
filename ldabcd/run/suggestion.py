"""The segments that are suggested where the evidence supports no cluster."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from ldabcd.errors import InputError
from ldabcd.run.record import Run
from ldabcd.run.regroup import Regrouping, supported_result

# The command's text and each export ask for the same suggestion.
_SUGGESTED: WeakKeyDictionary[Run, Run | None] = WeakKeyDictionary()


def lacks_groups(run: Run) -> bool:
    """Whether the evidence found none. A search that was stopped, or held to a quality, may only seem so."""
    found = supported_result(run)
    hidden = found.stopped or any(candidate.evidence.strong for candidate in found.weak)
    return run.settings.is_guided and not found.clusters and not hidden


def leaves_most_out(run: Run) -> bool:
    """Whether most rows are in none of its clusters, not counting the blank ones that no group could take."""
    if not (run.result.clusters and run.has_rows):
        return False
    left = run.counts.n_unassigned / run.n_rows
    return left > 0.5 and bool(left - np.isnan(run.space.values).all(axis=1).mean() > 0.5)


def is_suggested(run: Run) -> bool:
    """Whether its groups are the segments that stand in for clusters."""
    return run.parameters["n_clusters"] == "auto" and lacks_groups(run)


def suggestion(run: Run) -> Run | None:
    """The run with the suggested segments, if it has no groups to show and its rows can be divided."""
    if run.result.clusters or not run.has_rows or not lacks_groups(run):
        return None
    if run not in _SUGGESTED:
        try:
            _SUGGESTED[run] = Regrouping(run).with_count(run, "auto")
        except InputError:
            _SUGGESTED[run] = None
    return _SUGGESTED[run]
