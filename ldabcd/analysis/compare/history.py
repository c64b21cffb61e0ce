"""Runs' settings in words, for setting them side by side."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from ldabcd.data.wording import listed
from ldabcd.parameters import DEFAULTS, PARAMETERS
from ldabcd.run.record import Run
from ldabcd.run.regroup import is_hand_made, repeatable_parameters

# The number of cores never changes a result.
_STEERING = [name for name in PARAMETERS if name != "n_jobs"]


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
    names = [name for name in _STEERING if name not in besides and given[name] != DEFAULTS[name]]
    return ", ".join(f"{PARAMETERS[name].label.lower()}: {setting_text(run, name)}" for name in names)


def differences(first: Run, second: Run) -> list[str]:
    """What was set differently, one plain phrase each."""
    found = []
    for name in _STEERING:
        before, after = setting_text(first, name), setting_text(second, name)
        if before != after:
            label = setting_label(name)
            found.append(f"{label[0].lower()}{label[1:]} {before} against {after}")
    ours, theirs = ([run.feature_names[position] for position in run.features] for run in (first, second))
    for side, run, own, other in (("first", first, ours, theirs), ("second", second, theirs, ours)):
        if extra := [name for name in own if name not in other]:
            found.append(f"only the {side} searched {listed(extra, 4)}")
        if run.result.stopped:
            found.append(f"the {side} was stopped early")
    return found
