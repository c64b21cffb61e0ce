"""One search from start to finish: space in, result out."""

from __future__ import annotations

from collections.abc import Sequence

from ldabcd.engine.core.object_spaces import ObjectSpace
from ldabcd.engine.core.sampling import searched_rows
from ldabcd.engine.core.space import Space, VectorSpace
from ldabcd.engine.guided.objects import GuidedObjectSearch
from ldabcd.engine.guided.policy import GuidedSearch
from ldabcd.engine.paper.search import PaperSearch
from ldabcd.engine.rounds import Callback, Policy, run_rounds
from ldabcd.engine.runners.runner import Runner
from ldabcd.model.assemble import assemble
from ldabcd.model.cluster import Cluster, Result
from ldabcd.parameters import Settings

# The most that agents search. The paper's build whole graphs; guided ones scan, and graph only small parts.
_GRAPH_ROWS, _OBJECTS = 1000, 300
_GUIDED_ROWS, _GUIDED_CELLS = 50_000, 2_000_000


def discover(
    space: Space,
    settings: Settings,
    seed: int,
    run: Runner,
    callback: Callback | None = None,
    leftover: bool = False,
    notes: Sequence[str] = (),
) -> Result:
    most = _most_rows(space, settings)
    searched = searched_rows(space, most, seed)
    policy = _policy(space.take(searched), settings, seed)
    history, stopped = run_rounds(policy, run, callback, space.n_rows)
    clusters, weak = assemble(space, searched, policy.discoveries(), settings, leftover, run)
    if len(searched) == most < space.n_rows:
        notes = [
            *notes,
            f"Agents searched a sample of {most:,} rows; clusters were then extended to all rows.",
        ]
    advice = "" if clusters else _advice(weak, settings, len(searched), stopped)
    return Result(clusters, weak, history, space.n_rows, len(searched), seed, stopped, tuple(notes), advice)


def _most_rows(space: Space, settings: Settings) -> int:
    if not isinstance(space, VectorSpace):
        return _OBJECTS if isinstance(space, ObjectSpace) else _GRAPH_ROWS
    if settings.search != "guided":
        return _GRAPH_ROWS
    return min(max(_GUIDED_CELLS // len(space.owner), 2 * _GRAPH_ROWS), _GUIDED_ROWS)


def _policy(sample: Space, settings: Settings, seed: int) -> Policy:
    if settings.search != "guided":
        return PaperSearch(sample, settings, seed)
    if isinstance(sample, VectorSpace):
        return GuidedSearch(sample, settings, seed)
    return GuidedObjectSearch(sample, settings, seed)


def _advice(weak: Sequence[Cluster], settings: Settings, n_searched: int, stopped: bool) -> str:
    if stopped:
        return "The search was stopped before it had found a cluster. Run it again and let it finish."
    short = [cluster.cq for cluster in weak if cluster.evidence.strong and not settings.accepts(cluster.cq)]
    if short or settings.search != "guided":
        best = f" (the best reached {max(short):.2f})" if short else ""
        other = "" if settings.search == "guided" else ", or use the guided search"
        return f"No cluster reached the minimum quality of {settings.tau_cq:g}{best}. Lower tau_cq{other}."
    if n_searched < 40:
        return (
            f"No clear clusters: {n_searched} distinct rows are too few to tell any but the plainest "
            "groups from chance. Look at the weak candidates, or add rows."
        )
    return (
        "No clear clusters: nothing in these columns stands out from chance, so the rows may well form one "
        "cloud. Look at the weak candidates, choose other columns, or try more agents."
    )
