"""The Python and the shell command that repeat a run."""

from __future__ import annotations

import csv
import io
import re
import shlex
from pathlib import PurePath
from typing import Any

from ldabcd.data.roles import suggest_roles
from ldabcd.data.samples import SAMPLES
from ldabcd.parameters import DEFAULTS
from ldabcd.run.record import PASTED, STANDARD_INPUT, Run, chosen_types
from ldabcd.run.regroup import is_from_earlier_search, is_hand_made
from ldabcd.run.saved.file import SUFFIX

# More features than this are left unlisted, if they are the ones that would be chosen anyway.
_MOST_LISTED = 12
_LINE = 88


def is_reopened_to_repeat(run: Run) -> bool:
    """Whether no search gives the run's clusters, so that only its saved file does."""
    return is_hand_made(run) or is_from_earlier_search(run)


def has_no_file(run: Run) -> bool:
    return run.source.name in (PASTED, STANDARD_INPUT)


def saved_name(run: Run) -> str:
    stem = re.sub(r"[^\w-]+", "_", PurePath(run.source.name).name.split(".")[0]).lstrip("-")
    return (stem or "table") + SUFFIX


def _why_reopened(run: Run) -> str:
    cause = "An earlier version's search found these clusters"
    if is_hand_made(run):
        cause = "Single groups were split or merged by hand"
    return f"# {cause}, so no setting repeats them.\n# This reopens the saved run instead.\n"


def _caveats(run: Run) -> str:
    """Comments on how the repeat may differ."""
    said = "# This run was stopped early. Run to its end, it may find other clusters.\n" * run.result.stopped
    numbers = [run.result.number(position) + 1 for position in range(len(run.names))]
    if numbers != list(range(1, len(numbers) + 1)):
        here = ", ".join(map(str, numbers))
        said += f"# This numbers the clusters by size. Largest first, they are this run's {here}.\n"
    return said


def python_code(run: Run) -> str:
    """A script that leaves the same clusters in ``model``, when run in the folder of the table's file."""
    if is_reopened_to_repeat(run):
        reopening = f"model = load_run({saved_name(run)!r}).model"
        return f"{_why_reopened(run)}from ldabcd import load_run\n\n{reopening}\n"
    if run.source.in_parts:
        arguments = [
            repr(word) for word in shlex.split(shell_command(run).replace("\\\n", ""), comments=True)
        ]
        return (
            f"{_caveats(run)}import subprocess\n\nfrom ldabcd import load_run\n\n"
            "# The table was read in parts, which the command does.\n"
            f"command = [{', '.join(arguments)}]\n"
            'subprocess.run([*command, "--save", "repeated.ldabcd"], check=True)\n'
            'model = load_run("repeated.ldabcd").model\n'
        )
    loaders, loading = _loading(run)
    imports = ", ".join(["LDABCD", *loaders])
    settings = [f"{name}={value!r}" for name, value in _changed_parameters(run).items()]
    if features := _listed_features(run):
        settings.append(f"features={features!r}")
    if types := _column_types(run):
        settings.append(f"column_types={types!r}")
    return (
        f"{_caveats(run)}from ldabcd import {imports}\n\n{loading}\n"
        f"{_call('model = LDABCD', settings)}.fit(table{_weight_argument(run)})\n"
    )


def _loading(run: Run) -> tuple[list[str], str]:
    """The names to import, and the code that leaves the searched table in ``table``."""
    source = run.source
    if source.is_from_python:
        if run.whole:
            return [], "# table is the Dask DataFrame that was searched"
        return [], "# table is the DataFrame that was searched; a saved run has it as .table"
    if has_no_file(run):
        why = "# The table came from no file, so it is taken from the saved run.\n"
        return ["load_run"], f"{why}table = load_run({saved_name(run)!r}).table"
    reader = "load_sample" if source.is_sample else "read_table"
    options = [f"{name}={value!r}" for name, value in _read_options(run).items()]
    code = _call(f"table = {reader}", [repr(source.name), *options])
    if source.one_row_per:
        return [reader, "one_row_per"], f"{code}\ntable = one_row_per(table, {source.one_row_per!r})"
    return [reader], code


def _weight_argument(run: Run) -> str:
    if (position := run.position_of("weight")) is None:
        return "" if run.sample_weight is None else ", sample_weight=weights"
    if run.whole:
        return ""  # a Dask DataFrame's weights are known by their column's name
    blanks = ".fillna(0)" if run.table.iloc[:, position].hasnans else ""
    return f", sample_weight=table[{run.table.columns[position]!r}]{blanks}"


def shell_command(run: Run) -> str:
    """The same as one ``ldabcd`` command, quoted for a POSIX shell."""
    if is_reopened_to_repeat(run):
        return f"{_why_reopened(run)}ldabcd show {shlex.quote(saved_name(run))}"
    name = run.source.name
    if has_no_file(run):
        name = STANDARD_INPUT
    elif not run.source.is_sample and (name.startswith("-") or name in SAMPLES):
        name = f"./{name}"
    given = _read_options(run) | _changed_parameters(run)
    if features := _listed_features(run):
        given["features"] = features
    for role in ("label", "outcome", "weight"):
        if names := [str(column.name) for column in run.roles if column.role == role]:
            given[role] = names
    if run.source.one_row_per:
        given["one_row_per"] = run.source.one_row_per
    lines = [f"ldabcd run {shlex.quote(name)}"]
    flags = [_flag(option, value) for option, value in given.items()]
    flags += [
        _flag("column_type", f"{name}={_type_text(chosen)}") for name, chosen in _column_types(run).items()
    ]
    for flag in flags:
        if len(lines[-1]) + len(flag) >= _LINE:
            lines.append("   ")
        lines[-1] += f" {flag}"
    piped = "# The table came from no file: give the same text on standard input.\n" * has_no_file(run)
    return piped + _caveats(run) + " \\\n".join(lines)


def _read_options(run: Run) -> dict[str, Any]:
    return {name: value for name, value in run.source.read_options.items() if value is not None}


def _changed_parameters(run: Run) -> dict[str, Any]:
    return {name: v for name, v in run.plain_parameters.items() if v != DEFAULTS[name] and name != "n_jobs"}


def _listed_features(run: Run) -> list[str]:
    chosen = [str(column.name) for column in run.roles if column.role == "feature"]
    if len(chosen) <= _MOST_LISTED:
        return chosen
    suggested = suggest_roles(run.table, chosen_types(run.roles))
    return [] if chosen == [str(c.name) for c in suggested if c.role == "feature"] else chosen


def _column_types(run: Run) -> dict[str, str | list[str]]:
    types = chosen_types(run.roles).items()
    return {run.columns[p]: list(chosen) if isinstance(chosen, tuple) else chosen for p, chosen in types}


def _type_text(chosen: str | list[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow([chosen] if isinstance(chosen, str) else chosen)
    return line.getvalue().removesuffix("\r\n")


def _call(start: str, arguments: list[str]) -> str:
    line = f"{start}({', '.join(arguments)})"
    return line if len(line) <= _LINE else f"{start}(\n" + "".join(f"    {a},\n" for a in arguments) + ")"


def _flag(option: str, value: Any) -> str:
    name = option.replace("_", "-")
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    words = [str(item) for item in value] if isinstance(value, list | tuple) else [str(value)]
    if option == "separator" and value == "\t":
        words = ["tab"]
    if any(word.startswith("-") for word in words):  # set apart, it would be taken for a flag
        return " ".join(f"--{name}={shlex.quote(word)}" for word in words)
    return shlex.join([f"--{name}", *words])
