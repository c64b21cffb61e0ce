"""Each parameter's range, default and help, defined once for the estimator, command line and widgets."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from ldabcd.errors import InputError


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    symbol: str
    kind: type
    default: Any
    help: str
    bounds: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    # Words that are allowed beside the numbers within ``bounds``.
    words: tuple[str, ...] = ()
    # A slider's ends and step, where narrower than what is allowed.
    slider: tuple[float, float, float] | None = None
    up_front: bool = False
    # What it does in the guided search, where that differs from ``help``, which is true of the paper's.
    guided: str = ""
    # The searches in which it changes anything.
    searches: tuple[str, ...] = ("guided", "uniform", "explore-exploit")

    def help_for(self, search: str) -> str:
        return self.guided if self.guided and search == "guided" else self.help

    @property
    def full_help(self) -> str:
        return f"Guided search: {self.guided} The paper's searches: {self.help}" if self.guided else self.help

    def check(self, value: Any) -> None:
        """Raise InputError unless the value is allowed."""
        if value is None and self.default is None:
            return
        if isinstance(value, str) and value in self.words:
            return
        if self.choices:
            allowed = isinstance(value, str) and value in self.choices
            wanted = "one of " + ", ".join(map(repr, self.choices))
        elif self.bounds:
            low, high = self.bounds
            number = isinstance(value, Integral if self.kind is int else Real) and not isinstance(value, bool)
            allowed = number and low <= value <= high
            wanted = f"a {'whole ' if self.kind is int else ''}number from {low:,} to {high:,}"
            wanted = " or ".join([wanted, *map(repr, self.words)])
        else:
            allowed, wanted = value in (True, False), "True or False"
        if not allowed:
            raise InputError(f"{self.name} must be {wanted}; got {value!r}.")


# fmt: off
PARAMETERS: dict[str, Parameter] = {p.name: p for p in (
    Parameter("n_clusters", "Number of groups", "k", int, None,
              "Divide the rows into exactly this many groups, whatever the evidence or τ_CQ; if unset, the "
              "search decides. With \"auto\", the best division into two or more groups.",
              bounds=(1, 500), words=("auto",), slider=(2, 30, 1)),
    Parameter("tau_cq", "Minimum cluster quality", "τ_CQ", float, None,
              "A cluster is accepted only if its quality (CQ) reaches this; 0 accepts any.",
              bounds=(0, 2), slider=(0.0, 1.1, 0.01), up_front=True,
              guided="Groups below this quality (CQ) give way to a coarser one that reaches it, or become "
              "weak candidates; at 0, evidence alone decides."),
    Parameter("beta", "Sharpness", "β", float, 3.0,
              "How fast similarity fades with distance; when high, only the closest rows count.",
              bounds=(0.01, 100), slider=(0.5, 15.0, 0.5), up_front=True,
              guided="How fast similarity fades with distance, for the walks and for every CQ; clear-cut "
              "groups do not change."),
    Parameter("theta", "Merge tolerance", "θ", float, 0.15,
              "Two overlapping clusters merge if they disagree on at most this share of all rows.",
              bounds=(0, 1), slider=(0.0, 0.9, 0.01), up_front=True,
              guided="How far two groups may differ and still count as one: neighbours merge if the valley "
              "between them is shallower than this share, and agents' finds if they differ by no more."),
    Parameter("n_agents", "Agents", "", int, None,
              "More agents try more column weights: a more thorough search that takes longer.",
              bounds=(1, 1024), slider=(1, 48, 1), up_front=True,
              guided="Each agent divides its own resample under its own column weights, and they vote. With "
              "fewer than the default, the answer depends more on the seed. More mostly take longer."),
    Parameter("tau_expl", "Explorer share", "τ_EXPL", float, 0.75,
              "The share of agents that look for new clusters; the others improve those already found.",
              bounds=(0.01, 1), slider=(0.05, 1.0, 0.05), up_front=True,
              guided="The share of agents that look for subspace clusters in the whole table; below 1, "
              "the search also looks inside what it finds. All agents vote.",
              searches=("guided", "explore-exploit")),
    Parameter("search", "Search", "", str, "guided",
              "Guided learns the column weights and tests each cluster against chance; the other two are "
              "the paper's.", choices=("guided", "uniform", "explore-exploit")),
    Parameter("pc_space", "Column weights", "PC", str, "real",
              "Whether a column's weight is any number from 0 to 1, or only on or off.",
              choices=("real", "boolean"),
              guided="Whether a cluster's weights are reported as numbers from 0 to 1, or as on or off. "
              "Members do not change."),
    Parameter("quality", "Quality measure", "CQ", str, "cq2",
              "CQ1 is one minus conductance; CQ2 sets conductance against the best that the graph allows.",
              choices=("cq2", "cq1"),
              guided="Which measure is shown, orders the clusters and is held against τ_CQ: CQ1 is one minus "
              "conductance, and CQ2 sets it against the best that the graph allows. Members do not change."),
    Parameter("metric", "Distance", "d", str, "euclidean",
              "How the differences in the weighted columns add up to a distance between two rows.",
              choices=("euclidean", "manhattan")),
    Parameter("scaling", "Scaling", "", str, "auto",
              "How columns are made comparable: auto and log even out skewed columns first, standard uses "
              "the spread, range uses the extremes, none keeps the units.",
              choices=("auto", "standard", "log", "range", "none")),
    Parameter("assign_leftover", "Give every row a cluster", "", bool, False,
              "Put each row that belongs to no cluster into the nearest one."),
    Parameter("tau_stop", "Patience", "τ_stop", int, 20,
              "An agent stops after this many tries in a row that bring nothing new.",
              bounds=(1, 100_000), slider=(1, 200, 1),
              guided="The look for subspace clusters ends with the round in which the explorers together "
              "reach this many tries in a row that bring nothing new. It has no effect on the vote."),
    Parameter("max_pcs", "Most tries per agent", "", int, 300,
              "An agent stops after trying this many sets of column weights.",
              bounds=(1, 1_000_000), slider=(10, 2000, 10),
              guided="An explorer stops looking for subspace clusters after this many tries. It "
              "has no effect on the vote."),
    Parameter("tau_energy", "Cost of a step", "τ_energy", float, 0.2,
              "The energy that a step costs, times the row count; raise it for shorter walks.",
              bounds=(0.001, 100), slider=(0.05, 2.0, 0.05),
              guided="The energy that a step costs, times the row count. Walks only start a division, "
              "so this seldom changes the result."),
    Parameter("walk_size", "Longest walk", "", int, None,
              "Stop each walk at this many different rows (the paper's z).",
              bounds=(2, 1_000_000), slider=(2, 500, 1)),
    Parameter("eigen_solver", "Eigenvalue solver", "λ₂", str, "lanczos",
              "Lanczos is quick; the power method is the paper's and far slower.",
              choices=("lanczos", "power")),
    Parameter("n_jobs", "Cores", "", int, None,
              "How many agents work at once (all cores if unset or -1); the result does not depend on it.",
              bounds=(-1024, 1024)),
    Parameter("random_state", "Seed", "", int, None,
              "The same seed, data and settings give the same result.", bounds=(0, 2**32 - 1)),
)}
# fmt: on

DEFAULTS: dict[str, Any] = {name: parameter.default for name, parameter in PARAMETERS.items()}


def default_n_agents(search: str) -> int:
    """The number used when ``n_agents`` is None. A vote needs more agents than the paper's searches do."""
    return 12 if search == "guided" else 4


def default_tau_cq(search: str, quality: str, walk_size: int | None = None) -> float:
    """The threshold used when ``tau_cq`` is None.

    The guided search accepts by evidence: beside one very distant cluster, all others have a low CQ2.
    The paper's searches have no other filter. A walk of a set size is only part of its cluster.
    """
    if search == "guided":
        return 0.0
    if walk_size:
        return 0.7 if quality == "cq2" else 0.2
    return 0.9 if quality == "cq2" else 0.4


@dataclass(frozen=True)
class Settings:
    """The parameters that steer the engine, checked and with τ_CQ decided."""

    n_clusters: int | str | None
    tau_cq: float
    beta: float
    theta: float
    n_agents: int
    tau_expl: float
    search: str
    pc_space: str
    quality: str
    tau_stop: int
    max_pcs: int
    tau_energy: float
    walk_size: int | None
    eigen_solver: str

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Settings:
        """Settings from any mapping of parameters; those it lacks take their defaults."""
        values = {field.name: given.get(field.name, DEFAULTS[field.name]) for field in fields(cls)}
        for name, value in values.items():
            PARAMETERS[name].check(value)
            values[name] = value if value is None or isinstance(value, str) else PARAMETERS[name].kind(value)
        values["n_agents"] = values["n_agents"] or default_n_agents(values["search"])
        if values["tau_cq"] is None:
            values["tau_cq"] = default_tau_cq(values["search"], values["quality"], values["walk_size"])
        return cls(**values)

    def accepts(self, cq: float) -> bool:
        """CQ2 can fall far below 0; a threshold of 0 still accepts anything."""
        return max(cq, 0) >= self.tau_cq

    @property
    def is_guided(self) -> bool:
        return self.search == "guided"

    @property
    def n_explorers(self) -> int:
        if self.search == "uniform":
            return self.n_agents
        return max(1, round(self.n_agents * self.tau_expl))

    @property
    def n_exploiters(self) -> int:
        """With too few agents for a whole exploiter, an explorer takes that role by turns."""
        return max(self.n_agents - self.n_explorers, int(self.tau_expl < 1))
