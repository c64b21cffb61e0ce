"""What each part of the guided search contributes: the change in F1 with one part switched off at a time.

python benchmarks/ablate.py [--only-files] [FILE.csv | FOLDER ...] [--seeds 1] [--off PART ...]

"seed" switches nothing off and takes another seed, which shows how large a change is only noise. Several
parts guard against false alarms, which these tables cannot show: false_alarms.py measures those.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from unittest.mock import Mock, patch

import numpy as np
from labelled import Labelled, add_files_argument, families
from peers import answers, print_row

from ldabcd.engine.guided.nest import nest
from ldabcd.engine.guided.propose.divisions import propose_divisions


def _always(value: Any) -> Callable[..., Any]:
    return lambda *_: value


def _all_like(agent: int) -> Callable[..., np.ndarray]:
    """Every agent works in this one's way, still with its own resample and PC."""
    return lambda view, _, *rest: propose_divisions(view, agent, *rest)


def _nest_as_if_convex(view: Any, places: Any, pieces: Any, test: Any, votes: Any) -> Any:
    return nest(view, places, pieces, Mock(side_effect=test, is_convex=_always(True)), votes)


# For each part, the names in ldabcd.engine that are replaced, and by what.
PARTS: dict[str, dict[str, Any]] = {
    "seed": {},
    "walking-agents": {"guided.divide.propose_divisions": _all_like(0)},
    "mixture-agents": {"guided.divide.propose_divisions": _all_like(1)},
    "random-pcs": {"tuning.LEAST_WEIGHT": 1.0},
    "resamples": {"tuning.RESAMPLE": 1.0},
    "telling-columns": {
        "guided.propose.leads.Survey.telling": lambda _, sample: np.ones(len(sample.owner), bool)
    },
    "pursuit": {"guided.divide.refocused": _always(None), "tuning.STRIPED": math.inf},
    "units": {"points.sample.chance_gaps": lambda values: np.zeros(values.shape[1])},
    "close-calls": {"evidence.border.BorderTest._is_close_call": _always(False)},
    "facing": {"tuning.LARGER": math.inf},
    "strict-pass": {"guided.panels.nest": _nest_as_if_convex},
    "panels": {"tuning.PANEL": 10**6},  # each then has all agents
    "proof": {"tuning.AGREED_Z": 1e-9},
    "winding": {"tuning.UNBROKEN": (0, 0)},
    "necks": {"evidence.neck.Necks.thins": _always(True), "evidence.neck.Necks.is_broken": _always(True)},
    "bends": {"evidence.border.piling": _always(1.0), "guided.propose.pursuit.piling": _always(1.0)},
    "balls": {"guided.propose.explore.fit_ball": _always(None)},
    "inside-balls": {"guided.balls.BallSearch.look_inside": _always(())},
    "slices": {"guided.propose.ball.Ball.is_slice": _always(False)},
    "balls-suffice": {"guided.balls.BallSearch._explain_the_table": _always(False)},
    "background": {"guided.balls.is_background": _always(False)},
    "sources": {"guided.search.source_divider": _always(None)},
}
CHANGED = 0.02  # in one table's F1


def scores(cases: list[Labelled], seeds: range, replacements: dict[str, Any]) -> np.ndarray:
    """Tables × (default, told), each the mean over the seeds."""

    def both(case: Labelled, seed: int) -> tuple[float, float]:
        found = answers(case.table, case.counts, seed)
        return case.score(found[None]), case.told_score(found)

    with ExitStack() as stack:  # agents run on threads, so they see the patches
        for target, replacement in replacements.items():
            stack.enter_context(patch(f"ldabcd.engine.{target}", replacement))
        return np.mean([[both(case, seed) for case in cases] for seed in seeds], axis=0)


def described(cases: list[Labelled], change: np.ndarray) -> tuple[str, str, str]:
    worse, better = (change < -CHANGED).sum(), (change > CHANGED).sum()
    worst = f"{cases[change.argmin()].name} {change.min():+.2f}" if worse else "–"
    return f"{change.mean():+.3f}", f"{worse}, {better}", worst


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_files_argument(parser)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--off", nargs="+", choices=PARTS, default=PARTS, help="only these parts")
    args = parser.parse_args()
    seeds, other_seeds = range(args.seeds), range(args.seeds, 2 * args.seeds)
    for family, cases in families(args).items():
        whole, details = scores(cases, seeds, {}), ("Tables worse, better", "Worst")
        default, told = whole.mean(axis=0)
        names = f"Default ({default:.3f})", *details, f"Told k ({told:.3f})", *details
        print_row(f"{len(cases)} {family} tables without", *names, header=True)
        for part in args.off:
            changes = scores(cases, seeds if PARTS[part] else other_seeds, PARTS[part]) - whole
            print_row(part, *(cell for change in changes.T for cell in described(cases, change)))
        print()


if __name__ == "__main__":
    main()
