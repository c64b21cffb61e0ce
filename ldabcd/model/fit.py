"""One search from start to finish: space in, result out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ldabcd.data.columns.notes import shared_note
from ldabcd.engine.core.sampling import searched_rows
from ldabcd.engine.core.space import Space
from ldabcd.engine.guided.objects import GuidedObjectSearch
from ldabcd.engine.guided.search import GuidedSearch
from ldabcd.engine.paper.search import PaperSearch
from ldabcd.engine.rounds import Callback, Policy, run_rounds
from ldabcd.engine.runners.runner import Runner
from ldabcd.engine.tuning import THREADED_ROWS
from ldabcd.errors import InputError
from ldabcd.model.assemble import assemble
from ldabcd.model.cluster import Cluster, Result
from ldabcd.model.levels import Regrouper
from ldabcd.parameters import Settings

# The most that guided agents search in a table. They scan it, and build graphs only on small parts.
_GUIDED_ROWS, _GUIDED_CELLS = 50_000, 2_000_000


def discover(
    space: Space,
    settings: Settings,
    seed: int,
    run: Runner,
    callback: Callback | None = None,
    leftover: bool = False,
    notes: Sequence[str] = (),
    names: Sequence[str] = (),
) -> Result:
    """``names`` are the columns', for the notes."""
    searched = rows_to_search(space, settings, seed)
    if isinstance(settings.n_clusters, int) and settings.n_clusters > len(searched):
        raise InputError(
            f"n_clusters is {settings.n_clusters:,}, but the search has only {len(searched):,} distinct "
            "rows with values to divide. Ask for fewer groups, or add rows."
        )
    policy = _policy(space.take(searched), settings, seed)
    history, stopped = run_rounds(policy, run, callback, space.n_rows)
    clusters, weak = assemble(space, searched, policy.discoveries(), settings, seed, leftover, run)
    if len(searched) == _most_rows(space, settings) < space.n_rows:
        sampling = (
            f"Agents searched a sample of {len(searched):,} rows; clusters were then extended to all rows."
        )
        notes = [*notes, sampling]
    if names and isinstance(policy, GuidedSearch) and (shared := policy.shared_columns):
        notes = [*notes, shared_note([names[position] for position in shared])]
    advice = "" if clusters else _advice(policy, weak, settings, len(searched), stopped)
    result = Result(
        clusters,
        weak,
        history,
        space.n_rows,
        len(searched),
        seed,
        stopped,
        tuple(notes),
        advice,
        policy.hierarchy(),
    )
    if settings.n_clusters is None:
        return result
    return Regrouper(space, searched, result, settings).result_for(settings.n_clusters, run, leftover)


def rows_to_search(space: Space, settings: Settings, seed: int) -> np.ndarray:
    return searched_rows(space, _most_rows(space, settings), seed, steady=settings.is_guided)


def gains_from_threads(space: Space, settings: Settings) -> bool:
    return not settings.is_guided or space.n_rows >= THREADED_ROWS


def _most_rows(space: Space, settings: Settings) -> int:
    if settings.is_guided and (table := space.as_table()):
        return min(max(_GUIDED_CELLS // len(table.owner), 2 * space.graph_rows), _GUIDED_ROWS)
    return space.graph_rows


def _policy(sample: Space, settings: Settings, seed: int) -> Policy:
    if not settings.is_guided:
        return PaperSearch(sample, settings, seed)
    if table := sample.as_table():
        return GuidedSearch(table, settings, seed)
    return GuidedObjectSearch(sample, settings, seed)


def _advice(
    policy: Policy, weak: Sequence[Cluster], settings: Settings, n_searched: int, stopped: bool
) -> str:
    if stopped:
        return "The search was stopped before it had found a cluster. Run it again and let it finish."
    if isinstance(policy, PaperSearch):
        return policy.advice([cluster.cq for cluster in weak])
    if short := [c.cq for c in weak if c.evidence.strong and not settings.accepts(c.cq)]:
        best = f"the best reached {max(short):.2f}"
        return f"No cluster reached the minimum quality of {settings.tau_cq:g} ({best}). Lower tau_cq."
    if n_searched < 40:
        return (
            f"No clear clusters: {n_searched} distinct rows are too few to tell any but the plainest "
            'groups from chance. Add rows, or set n_clusters="auto" to get the suggested segments.'
        )
    return (
        "No clear clusters: nothing in these columns stands out from chance, so the rows may well form one "
        'cloud. Look at the weak candidates, choose other columns, or set n_clusters="auto" to get the '
        "suggested segments."
    )
