"""All that the dashboard remembers about one visitor. Nothing here is shared between visitors."""

from __future__ import annotations

import secrets
import weakref
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from ldabcd.analysis.compare.refitter import Refits
from ldabcd.dashboard.shell.cache import Cache, size_of
from ldabcd.dashboard.shell.dataset import Dataset, source_title
from ldabcd.dashboard.shell.jobs import Job
from ldabcd.parameters import DEFAULTS, PARAMETERS
from ldabcd.run.record import Run
from ldabcd.run.regroup import Regrouping

T = TypeVar("T")

MOST_RUNS = 10
# Older runs are dropped once the history's tables and prepared matrices pass this many cells.
MOST_HISTORY_CELLS = 40_000_000
# A fixed seed, so that a change in the result comes from a change that the visitor made.
FIRST_SETTINGS: dict[str, Any] = DEFAULTS | {"random_state": 0}


@dataclass(frozen=True)
class Upload:
    """A file as it arrived, kept so that it can be read again with other options."""

    name: str
    content: bytes = field(repr=False)
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(eq=False)
class Visit:
    """``history`` is oldest first. ``selected`` counts through the clusters, then the weak candidates.

    ``key`` is the secret by which the visitor's tab finds the visit again.
    """

    key: str = field(default_factory=secrets.token_urlsafe, init=False, repr=False)
    dataset: Dataset | None = None
    upload: Upload | None = None
    settings: dict[str, Any] = field(default_factory=FIRST_SETTINGS.copy)
    history: list[Run] = field(default_factory=list)
    run: Run | None = None
    selected: int | None = None
    show_weak: bool = False
    # The open tab of the Clusters page.
    view: str = "Overview"
    jobs: dict[str, Job[Any]] = field(default_factory=dict)
    # Why the last file or run failed, until the next attempt.
    data_error: str = ""
    run_error: str = ""
    # Whether the file named on the command line has been opened.
    launched: bool = False
    # By the number of the run, whatever its level.
    refits: dict[int, Refits] = field(default_factory=dict)
    cache: Cache = field(default_factory=Cache)
    _numbers: dict[Run, int] = field(default_factory=dict)
    _regroupings: dict[int, Regrouping] = field(default_factory=dict)
    _level_changes: Counter[int] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        weakref.finalize(self, _stop_all, self.jobs)

    @property
    def has_work(self) -> bool:
        return bool(self.dataset or self.upload or self.history or self.settings != FIRST_SETTINGS)

    def copy(self) -> Visit:
        """The same work under a new key, to go its own way. Unfinished jobs stay with the original."""
        runs = {run: replace(run, names=list(run.names)) for run in self.history}
        return replace(
            self,
            settings=dict(self.settings),
            history=list(runs.values()),
            run=runs[self.run] if self.run else None,
            jobs={name: job for name, job in self.jobs.items() if job.done},
            refits={},
            cache=Cache(),
            _numbers={copied: self._numbers[run] for run, copied in runs.items()},
            _regroupings={self.number(run): self.regrouping(run).copy(runs[run]) for run in runs},
            _level_changes=Counter(),
        )

    def n_bytes(self) -> int:
        """About how much memory the visit holds: its file, tables, prepared matrices, results and cache."""
        finished = [job.result for job in list(self.jobs.values()) if isinstance(job.result, Run)]
        runs = [*self.history, *finished]
        tables = {id(owner.table): owner.table for owner in (*runs, self.dataset) if owner}
        parts: list[Any] = [
            self.upload,
            *tables.values(),
            *((run.result, vars(run).get("space")) for run in runs),
        ]
        parts += [refits.finished for refits in list(self.refits.values())]
        parts += [regrouping.sample for regrouping in list(self._regroupings.values())]
        return self.cache.n_bytes + size_of(parts, depth=8)

    def stop_jobs(self) -> None:
        _stop_all(self.jobs)

    def add_run(self, run: Run) -> None:
        """Put a run in the history and make it the current one."""
        if run not in self._numbers:
            self._numbers[run] = max(self._numbers.values(), default=0) + 1
            self.history.append(run)
        self.show_run(run)
        while self.history[0] is not run and (
            len(self.history) > MOST_RUNS or _cells(self.history) > MOST_HISTORY_CELLS
        ):
            oldest = self.history.pop(0)
            number = self._numbers.pop(oldest)
            self.refits.pop(number, None)
            self._regroupings.pop(number, None)
            self.cache.forget(oldest)

    def show_run(self, run: Run) -> None:
        """Make a run of the history the one that the result pages show."""
        if run is not self.run:
            self.run, self.selected, self.view = run, None, "Overview"

    def regrouping(self, run: Run) -> Regrouping:
        return self._regroupings.setdefault(self.number(run), Regrouping(run))

    def change_level(self, run: Run, moved: Run) -> None:
        """Put another level of a run in its place. It is a new object, so nothing cached applies to it."""
        number = self._numbers[moved] = self._numbers[run]
        self.history[self.history.index(run)] = moved
        self._level_changes[number] += 1
        if self.dataset is not None and self.dataset.table is run.table:
            self.settings["n_clusters"] = moved.parameters["n_clusters"]
        if run is self.run:
            before, after = (self.regrouping(run).keys(level) for level in (run, moved))
            key = dict(enumerate(before)).get(-1 if self.selected is None else self.selected)
            self.run, self.selected = moved, after.index(key) if key and key in after else None
        del self._numbers[run]
        self.cache.forget(run)

    def take_table(self, dataset: Dataset) -> None:
        """The number of groups that suited the last run says nothing about a new table."""
        if self.run is not None and self.settings["n_clusters"] == self.run.parameters["n_clusters"]:
            self.settings["n_clusters"] = None
        self.dataset = dataset

    def restore(self, run: Run) -> None:
        """Go back to a run's table, roles and settings."""
        if self.dataset is None or self.dataset.table is not run.table:
            self.dataset, self.upload = Dataset.of_run(run), None
        else:
            self.dataset = Dataset(run.table, run.roles, run.source, self.dataset.reading)
        self.settings, self.data_error = dict(run.parameters), ""

    def number(self, run: Run) -> int:
        """A run's number in this visit, from 1; it stays when older runs are dropped."""
        return self._numbers[run]

    def mark(self, run: Run) -> str:
        """Differs between runs, and between a run's levels: for the keys of what shows its clusters."""
        return f"{self.number(run)}_{self._level_changes[self.number(run)]}"

    def title(self, run: Run) -> str:
        return f"Run {self.number(run)} · {source_title(run.source)}"

    def changes_since(self, run: Run) -> list[str]:
        """What differs between a run and what the Run button would now do, in plain words."""
        if self.dataset is None or self.dataset.table is not run.table:
            return ["the table"]
        now, then = ([(c.role, c.chosen_type) for c in owner.roles] for owner in (self.dataset, run))
        return ["the columns' roles or types"] * (now != then) + [
            PARAMETERS[name].label.lower()
            for name, value in self.settings.items()
            if value != run.parameters[name] and name != "n_jobs" and (name, value) != ("random_state", None)
        ]

    def only_the_count_differs(self, run: Run) -> bool:
        """Whether the Run button has no more to do than to change this run's level."""
        return not run.result.stopped and self.changes_since(run) == [PARAMETERS["n_clusters"].label.lower()]

    def start_job(self, name: str, work: Callable[[Job[T]], T]) -> Job[T]:
        """Start work in the background, in place of this visitor's earlier job of that name."""
        if name in self.jobs:
            self.jobs[name].stop()
        job = self.jobs[name] = Job(work)
        return job


def visit() -> Visit:
    """The current visitor's state. Not for use inside a job."""
    if "visit" not in st.session_state:
        st.session_state["visit"] = Visit()
    return st.session_state["visit"]


def cached(run: Run | None, key: Hashable, compute: Callable[[], T]) -> T:
    """``compute()``, remembered for this visitor under the run (if any) and the key."""
    return visit().cache.get(run, key, compute)


def _cells(runs: list[Run]) -> int:
    tables = {id(run.table): run.table.size for run in runs}
    return sum(tables.values()) + sum(len(run.table) * len(run.features) // 2 for run in runs)


def _stop_all(jobs: dict[str, Job[Any]]) -> None:
    for job in list(jobs.values()):
        job.stop()
