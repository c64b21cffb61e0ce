"""When the paper's searches accept nothing: the τ_CQ or β that would have."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from ldabcd.engine.core.metacluster import Find
from ldabcd.engine.core.quality import Scorer
from ldabcd.engine.core.space import Space
from ldabcd.engine.paper.agent import explore
from ldabcd.parameters import Settings

# Steps of the slider. Below these, CQ2 accepts random sets too.
_BETAS = (1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0)
_GUIDED = "A lower bar also lets in chance groups; the guided search tests for those."


class NearMiss(NamedTuple):
    """The best cluster that was rejected, and the seed of the try that met it."""

    find: Find
    seed: list[int]


def after_rejecting(miss: NearMiss | None, space: Space, settings: Settings) -> str:
    """The same seed repeats the best try, so what is promised here can be checked on that try alone."""
    if miss is None:
        return "No walk stopped at a set of rows that could be scored. Use the guided search."

    def reported(find: Find, beta: float) -> float:
        """A result scores a cluster again, on a sample and without far rows. Both scores must pass."""
        again = Scorer(space, find.members, beta, settings.eigen_solver)(find.weights)
        return min(find.cq, again.cq(settings.quality))

    def passes(beta: float) -> bool:
        finds = explore(space, replace(settings, beta=beta), miss.seed).accepted
        return any(settings.accepts(reported(find, beta)) for find in finds)

    nearest_first = sorted(_BETAS, key=lambda beta: abs(math.log(beta / settings.beta)))
    beta = next(filter(passes, nearest_first), None)
    other = "" if beta is None else f", or keep it and set beta to {beta:g}"
    best = _floored(reported(miss.find, settings.beta))
    return (
        f"No cluster reached the minimum quality of {settings.tau_cq:g} (the best reached {best:.2f}). Lower "
        f"tau_cq to {max(0, best):g}{other}, and the same seed accepts a walk. {_GUIDED}"
    )


def after_merging(best: float, settings: Settings) -> str:
    """Walks were accepted, but the rows that they agree on score less."""
    return (
        f"Some walks reached the minimum quality of {settings.tau_cq:g}, but no cluster merged from them did "
        f"(the best reached {_floored(best):.2f}). Lower tau_cq to {max(0, _floored(best)):g}. {_GUIDED}"
    )


def _floored(cq: float) -> float:
    return math.floor(100 * cq) / 100
