"""``ldabcd show``: print or export a saved run."""

from __future__ import annotations

from argparse import Namespace

from ldabcd.cli import terminal
from ldabcd.cli.output.results import check_outputs, deliver
from ldabcd.run.saved.file import read_run


def main(arguments: Namespace) -> int:
    check_outputs(arguments.run, arguments.out, arguments.save)
    run = read_run(arguments.run)
    for flag in ("out", "json", "examples"):
        if getattr(arguments, flag):
            run.require_rows(f"--{flag}")
    deliver(run, arguments, save=arguments.save)
    return terminal.DONE
