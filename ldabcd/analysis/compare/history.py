"""Runs' settings in words, for setting them side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from ldabcd.data.roles import ColumnRole
from ldabcd.data.wording import listed
from ldabcd.parameters import DEFAULTS, PARAMETERS
from ldabcd.run.record import Run
from ldabcd.run.regroup import is_hand_made, repeatable_parameters


def steering_settings(search: str) -> list[str]:
    """The settings that can change this search's result, as the number of cores never does."""
    return [name for name in PARAMETERS if name != "n_jobs" and search in PARAMETERS[name].searches]


def setting_label(name: str) -> str:
    parameter = PARAMETERS[name]
    return f"{parameter.label} ({parameter.symbol})" if parameter.symbol else parameter.label


def setting_text(run: Run, name: str) -> str:
    """The value that the run used, also where it was left to a default."""
    if name == "n_clusters" and is_hand_made(run):
        return f"{len(run.result.clusters)}, split or merged by hand"
    value: Any = (run.parameters | asdict(run.settings))[name]
    if value is None or isinstance(value, bool):
        return {None: "not set", True: "yes", False: "no"}[value]
    return f"{value:g}" if isinstance(value, float) else str(value)


def unusual_settings(run: Run, besides: tuple[str, ...] = ()) -> str:
    """The settings that are not at their defaults."""
    given = repeatable_parameters(run)
    names = [
        n for n in steering_settings(run.settings.search) if n not in besides and given[n] != DEFAULTS[n]
    ]
    return ", ".join(f"{PARAMETERS[name].label.lower()}: {setting_text(run, name)}" for name in names)


def differences(first: Run, second: Run) -> list[str]:
    """What was set differently, one plain phrase each."""
    found = []
    for name in dict.fromkeys(n for run in (first, second) for n in steering_settings(run.settings.search)):
        before, after = setting_text(first, name), setting_text(second, name)
        if before != after:
            label = setting_label(name)
            found.append(f"{label[0].lower()}{label[1:]} {before} against {after}")
    ours, theirs = ([run.feature_names[position] for position in run.features] for run in (first, second))
    for side, run, own, known in (("first", first, ours, theirs), ("second", second, theirs, ours)):
        if extra := [name for name in own if name not in known]:
            found.append(f"only the {side} searched {listed(extra, 4)}")
        if run.result.stopped:
            found.append(f"the {side} was stopped early")
    for one, other in column_differences(first.roles, second.roles):
        if one.role == other.role:
            found.append(f"{one.name} compared as {_type_text(one)} against {_type_text(other)}")
        elif "feature" not in (one.role, other.role):
            found.append(f"the role of {one.name}, {one.role} against {other.role}")
    if first.source.name == second.source.name and first.source.read_options != second.source.read_options:
        found.append("how the file was read")
    return found


def column_differences(
    first: Sequence[ColumnRole], second: Sequence[ColumnRole]
) -> list[tuple[ColumnRole, ColumnRole]]:
    """The columns of the same name with another role or, if searched or outcomes, another type."""
    theirs = {column.name: column for column in second}
    pairs = [(one, theirs[one.name]) for one in first if one.name in theirs]
    return [pair for pair in pairs if _use(pair[0]) != _use(pair[1])]


def _use(column: ColumnRole) -> object:
    return replace(column, reason="") if shapes_search(column) or column.role == "outcome" else column.role


def shapes_search(column: ColumnRole) -> bool:
    """Whether it is searched, or its type says which rows are."""
    return column.role == "feature" or column.chosen_type in ("person", "rows")


def _type_text(column: ColumnRole) -> str:
    if column.order:
        return " < ".join(column.order)
    return column.chosen_type if isinstance(column.chosen_type, str) else column.kind
