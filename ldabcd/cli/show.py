"""``ldabcd show``: print or export a saved run."""

from __future__ import annotations

from argparse import Namespace

from ldabcd.cli import terminal
from ldabcd.cli.results import check_outputs, deliver
from ldabcd.run.saved.file import read_run


def main(arguments: Namespace) -> int:
    check_outputs(arguments.run, arguments.out)
    deliver(read_run(arguments.run), arguments)
    return terminal.DONE
