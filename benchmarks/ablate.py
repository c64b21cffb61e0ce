"""What each part of the guided search contributes: the scores with one part removed at a time.

python benchmarks/ablate.py [--seeds 1] [--only-files] [FILE.csv | FOLDER ...]

"Identical" counts the runs whose clusters have exactly the rows that the whole search gives them.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

import numpy as np
from labelled import Labelled, add_files_argument, families
from peers import print_row, untold_and_told
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ldabcd.engine.core.walk import Walk, Walker
from ldabcd.engine.guided.divide import judge, propose
from ldabcd.engine.hierarchy.nest import separation


class Neighbourhoods(Walker):
    """Starts where a walk would, and then takes the nearest rows on the graph."""

    def __init__(self, affinity: Any, *rest: Any) -> None:
        super().__init__(affinity, *rest)
        self._lengths = csr_array(affinity, dtype=float, copy=True)
        self._lengths.data = 1e-9 - np.log(self._lengths.data / self._lengths.data.max(initial=1e-30))

    def walk(self, allowed: np.ndarray, size: int | None = None, restart: float = 0.0) -> Walk:
        free = np.flatnonzero(allowed)
        start = np.searchsorted(free, self.start(allowed))
        distance = dijkstra(self._lengths[free][:, free], indices=start)
        rows = free[np.argsort(distance)[: np.isfinite(distance).sum()][:size]]
        return Walk(rows, np.zeros(len(rows)), np.ones(len(rows)), self._weights)

    def cover(self, size: int, restart: float, most_walks: int) -> tuple[np.ndarray, Callable[[int], Walk]]:
        labels, walks = np.full(len(self.degree), -1), list[Walk]()
        while len(walks) < most_walks and labels.min() < 0:
            walks.append(self.walk(labels < 0, size))
            labels[walks[-1].rows] = len(walks) - 1
        return labels, walks.__getitem__


# For each part, the names in ldabcd that are replaced, and by what.
REMOVALS: dict[str, dict[str, Any]] = {
    # Were every rival's CQ the same, the first would win.
    "No CQ to judge rival divisions": {
        "engine.guided.search.judge": lambda space, sample, at, rivals: judge(space, sample, at, rivals[:1])
    },
    "No conductance to order the hierarchy": {
        "engine.hierarchy.nest.separation": lambda links, *rest: separation(0 * links, *rest)
    },
    "Neighbourhoods for walks": {
        "engine.guided.propose.explore.Walker": Neighbourhoods,
        "engine.guided.propose.tiles.Walker": Neighbourhoods,
    },
    "No mixtures": {"engine.guided.divide.mixture_ladders": lambda view, most: []},
    "No walk tiles": {
        "engine.guided.search.propose": lambda attempt, ladder: propose(attempt, ladder) if ladder else []
    },
    "No necks": {"engine.evidence.neck.Necks.exceeds": lambda *_: True},
    "No replicas": {"engine.guided.divide.compare_with_replicas": lambda *_: None},
    "No balls": {"engine.guided.propose.explore.fit_ball": lambda *_: None},
    "No exploiters": {"parameters.Settings.n_exploiters": 0},
}
BETAS = (1.0, 10.0)


@dataclass(frozen=True)
class Outcome:
    """One run's F1 and its clusters' rows: without the count, then with it."""

    scores: tuple[float, float]
    clusters: tuple[set[bytes], set[bytes]]


def outcome(case: Labelled, seed: int, **parameters: float) -> Outcome:
    answers = {k: untold_and_told(case.table, k, seed, **parameters) for k in case.counts}
    told_score, count = max((case.score(told, k), k) for k, (_, told) in answers.items())
    untold, told = ({cluster.tobytes() for cluster in found.T} for found in answers[count])
    return Outcome((case.score(answers[count][0]), told_score), (untold, told))


def print_variant(name: str, outcomes: list[Outcome], whole: list[Outcome]) -> None:
    cells = []
    for level in (0, 1):
        identical = sum(a.clusters[level] == b.clusters[level] for a, b in zip(outcomes, whole, strict=True))
        cells += [f"{np.mean([each.scores[level] for each in outcomes]):.3f}", f"{identical} of {len(whole)}"]
    print_row(name, *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_files_argument(parser)
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    runs = [(case, seed) for cases in families(args).values() for case in cases for seed in range(args.seeds)]
    print_row("Search", "F1", "Identical", "F1, told k", "Identical, told k", header=True)
    whole = [outcome(*run) for run in runs]
    print_variant("Whole", whole, whole)
    for name, replacements in REMOVALS.items():
        with ExitStack() as stack:  # agents run on threads, so they see the patches
            for target, replacement in replacements.items():
                stack.enter_context(patch(f"ldabcd.{target}", replacement))
            print_variant(name, [outcome(*run) for run in runs], whole)
    for beta in BETAS:
        print_variant(f"β = {beta:g}", [outcome(case, seed, beta=beta) for case, seed in runs], whole)


if __name__ == "__main__":
    main()
