"""All that the dashboard remembers about one visitor. Nothing here is shared between visitors."""

from __future__ import annotations

import secrets
import weakref
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from ldabcd.analysis.compare.history import column_differences, shapes_search, steering_settings
from ldabcd.dashboard.shell.cache import Cache, size_of
from ldabcd.dashboard.shell.dataset import Dataset, Upload, source_title
from ldabcd.dashboard.shell.jobs import Job
from ldabcd.parameters import DEFAULTS, PARAMETERS, Settings
from ldabcd.run.record import Run
from ldabcd.run.regroup import Regrouping
from ldabcd.run.suggestion import is_suggested

T = TypeVar("T")

MOST_RUNS = 10
# Older runs are dropped once the history's tables and prepared matrices pass this many cells.
MOST_HISTORY_CELLS = 40_000_000
# The same for the tables that were put aside, with their files.
MOST_SHELVED, MOST_SHELVED_CELLS = 10, 10_000_000
# A fixed seed, so that a change in the result comes from a change that the visitor made.
FIRST_SETTINGS: dict[str, Any] = DEFAULTS | {"random_state": 0}
_ROLES, _COUNT = "the columns' roles or types", PARAMETERS["n_clusters"].label.lower()


@dataclass(frozen=True)
class Refusal:
    """Why a file could not be opened. ``upload`` is there if other reading options might help."""

    message: str
    upload: Upload | None = None


@dataclass(eq=False)
class Visit:
    """``history`` is oldest first. ``selected`` counts through the clusters, then the weak candidates.

    ``key`` is the secret by which the visitor's tab finds the visit again.
    """

    key: str = field(default_factory=secrets.token_urlsafe, init=False, repr=False)
    dataset: Dataset | None = None
    # Earlier tables, the oldest first, each with the number of groups that was asked of it.
    shelf: dict[Dataset, Any] = field(default_factory=dict)
    # The table and the settings that a saved run has just taken the place of.
    replaced: tuple[Dataset, dict[str, Any]] | None = None
    refusal: Refusal | None = None
    # A run that was saved without its rows. It can only assign new ones, so it is not in the history.
    rowless: Run | None = None
    # A file of new rows, and the table that it was given for.
    new_rows: tuple[weakref.ref[pd.DataFrame], Upload] | None = None
    settings: dict[str, Any] = field(default_factory=FIRST_SETTINGS.copy)
    history: list[Run] = field(default_factory=list)
    run: Run | None = None
    selected: int | None = None
    show_weak: bool = False
    # The open tab of the Clusters page.
    view: str = "Overview"
    # What the controls that only choose a view stand at, by their keys.
    controls: dict[str, Any] = field(default_factory=dict)
    jobs: dict[str, Job[Any]] = field(default_factory=dict)
    # False once the visitor has turned to another run than the one being searched for.
    awaits_search: bool = True
    # Whether the file named on the command line has been opened.
    launched: bool = False
    cache: Cache = field(default_factory=Cache)
    _run_error: tuple[str, Dataset | None, dict[str, Any]] = ("", None, FIRST_SETTINGS)
    _numbers: dict[Run, int] = field(default_factory=dict)
    _regroupings: dict[int, Regrouping] = field(default_factory=dict)
    _level_changes: Counter[int] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        weakref.finalize(self, _stop_all, self.jobs)

    @property
    def has_work(self) -> bool:
        return bool(
            self.dataset or self.refusal or self.rowless or self.history or self.settings != FIRST_SETTINGS
        )

    @property
    def run_error(self) -> str:
        """Why the latest search failed, for as long as its table and settings stand."""
        message, dataset, settings = self._run_error
        return message if dataset is self.dataset and settings == self.settings else ""

    @run_error.setter
    def run_error(self, message: str) -> None:
        self._run_error = (message, self.dataset if message else None, dict(self.settings))

    def copy(self) -> Visit:
        """The same work under a new key, to go its own way. Unfinished jobs stay with the original."""
        runs = {run: replace(run, names=list(run.names)) for run in self.history}
        return replace(
            self,
            shelf=dict(self.shelf),
            settings=dict(self.settings),
            controls=dict(self.controls),
            history=list(runs.values()),
            run=runs[self.run] if self.run else None,
            jobs={name: job for name, job in self.jobs.items() if job.done},
            cache=Cache(),
            _numbers={copied: self._numbers[run] for run, copied in runs.items()},
            _regroupings={self.number(run): self.regrouping(run).copy(runs[run]) for run in runs},
            _level_changes=Counter(),
        )

    def n_bytes(self) -> int:
        """About how much memory the visit holds: its files, tables, results, trees and cache."""
        return size_of(self)

    def stop_jobs(self) -> None:
        _stop_all(self.jobs)

    def add_run(self, run: Run, show: bool = True) -> None:
        """Put a run in the history and, with ``show``, make it the current one."""
        if run not in self._numbers:
            self._numbers[run] = max(self._numbers.values(), default=0) + 1
            self.history.append(run)
        if show:
            self.show_run(run)
        for oldest in [other for other in self.history if other not in (run, self.run)]:
            if len(self.history) <= MOST_RUNS and _cells(self.history) <= MOST_HISTORY_CELLS:
                break
            self.history.remove(oldest)
            number = self._numbers.pop(oldest)
            self._regroupings.pop(number, None)
            self.cache.forget(oldest)

    def show_run(self, run: Run) -> None:
        """Make a run of the history the one that the result pages show."""
        self.awaits_search = False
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
            self.settings["n_clusters"] = asked_count(moved)
        if run is self.run:
            before, after = (self.regrouping(run).keys(level) for level in (run, moved))
            key = dict(enumerate(before)).get(-1 if self.selected is None else self.selected)
            self.run, self.selected = moved, after.index(key) if key and key in after else None
        del self._numbers[run]
        self.cache.forget(run)

    def take_table(self, dataset: Dataset) -> None:
        """Turn to another table, with its own number of groups and latest run. The last is put aside."""
        count = self.shelf.pop(dataset, None)
        if self.dataset is not None:
            self._shelve(self.dataset, dataset)
            self.settings["n_clusters"] = count
        self.renew_table(dataset)

    def renew_table(self, dataset: Dataset) -> None:
        """Take a new reading of the table. If it reads as it did for some run, that run holds again."""
        for run in reversed(self.history):
            if run.source.name == dataset.source.name and run.table.equals(dataset.table):
                dataset = replace(dataset, table=run.table)
                if self.run is None or self.run.table is not run.table:
                    self.show_run(run)
                break
        self.dataset = dataset
        self.refusal = self.replaced = self.rowless = None

    def _shelve(self, dataset: Dataset, successor: Dataset) -> None:
        count = self.settings["n_clusters"]
        is_at_hand = dataset.source.is_sample or dataset.shares_file_with(successor)
        if not is_at_hand or count or dataset.choices or dataset.source.read_options.keys() - {"sheet"}:
            self.shelf[dataset] = count
        room, places = MOST_SHELVED_CELLS, MOST_SHELVED
        for kept in reversed(list(self.shelf)):
            cells = kept.table.size + (len(kept.upload.content) // 8 if kept.upload else 0)
            if places and cells <= room:
                room, places = room - cells, places - 1
            else:
                del self.shelf[kept]

    def restore(self, run: Run) -> None:
        """Go back to a run's table, roles and settings."""
        if self.dataset is None or self.dataset.table is not run.table:
            self.take_table(Dataset.of_run(run))
        assert self.dataset is not None
        self.dataset = replace(self.dataset, table=run.table, roles=run.roles)
        self.settings = run.parameters | {"n_clusters": asked_count(run)}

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
        now, then = self.settings | asdict(Settings.of(self.settings)), run.parameters | asdict(run.settings)
        if is_suggested(run) and now["n_clusters"] is None:
            then["n_clusters"] = None
        return [_ROLES] * bool(column_differences(self.dataset.roles, run.roles)) + [
            PARAMETERS[name].label.lower()
            for name in steering_settings(now["search"])
            if now[name] != then[name] and (name, now[name]) != ("random_state", None)
        ]

    def needs_no_search(self, run: Run) -> bool:
        """Whether the Run button has only the number of groups to change, or roles outside the search."""
        changes = set(self.changes_since(run))
        if self.dataset is None or run.result.stopped or not changes or changes - {_ROLES, _COUNT}:
            return False
        changed = column_differences(self.dataset.roles, run.roles)
        return not any(shapes_search(column) for pair in changed for column in pair)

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


def asked_count(run: Run) -> Any:
    """The setting that gives the run. Unset, it gives suggested segments, or next time clusters."""
    return None if is_suggested(run) else run.parameters["n_clusters"]


def cached(run: Run | None, key: Hashable, compute: Callable[[], T]) -> T:
    """``compute()``, remembered for this visitor under the run (if any) and the key."""
    return visit().cache.get(run, key, compute)


def _cells(runs: list[Run]) -> int:
    tables = {id(run.table): run.table.size for run in runs}
    return sum(tables.values()) + sum(len(run.table) * len(run.features) // 2 for run in runs)


def _stop_all(jobs: dict[str, Job[Any]]) -> None:
    for job in list(jobs.values()):
        job.stop()
