"""``ldabcd experiments``: rerun the paper's experiments."""

from __future__ import annotations

import json
from argparse import Namespace

from ldabcd.cli import terminal
from ldabcd.errors import InputError
from ldabcd.experiments import DEFAULT_SEEDS, EXPERIMENTS


def main(arguments: Namespace) -> int:
    if unknown := [name for name in arguments.names if name not in EXPERIMENTS]:
        raise InputError(f"There is no experiment {unknown[0]!r}. Choose among: {', '.join(EXPERIMENTS)}.")
    if arguments.list:
        for name, experiment in EXPERIMENTS.items():
            terminal.say(f"{name:<16}{experiment.question}", hanging=16)
        return terminal.DONE
    seeds = DEFAULT_SEEDS if arguments.seeds is None else arguments.seeds
    reports = {}
    for name in dict.fromkeys(arguments.names or EXPERIMENTS):
        with terminal.watching("Running") as advance:
            reports[name] = report = EXPERIMENTS[name].run(seeds, arguments.data, advance, arguments.n_jobs)
        if not arguments.json:
            print(*map(terminal.harmless, report.markdown().split("\n")), "", sep="\n", flush=True)
        if report.stopped:
            break
    if arguments.json:
        print(json.dumps({name: report.as_dict() for name, report in reports.items()}))
    return terminal.INTERRUPTED if report.stopped else terminal.DONE
