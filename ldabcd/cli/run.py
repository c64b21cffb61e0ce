"""``ldabcd run``: search a table."""

from __future__ import annotations

from argparse import Namespace

from ldabcd.cli import terminal
from ldabcd.cli.arguments import flag
from ldabcd.cli.inputs import chosen_roles, open_table, read_options
from ldabcd.cli.results import check_outputs, deliver
from ldabcd.engine.rounds import Progress
from ldabcd.errors import InputError
from ldabcd.parameters import PARAMETERS
from ldabcd.run.make import make_run


def main(arguments: Namespace) -> int:
    parameters = {name: getattr(arguments, name) for name in PARAMETERS}
    for name, value in parameters.items():
        try:
            PARAMETERS[name].check(value)
        except InputError as error:
            raise InputError(str(error).replace(name, flag(name), 1)) from None
    check_outputs(arguments.file, arguments.out, arguments.save)
    reading, source = open_table(arguments.file, read_options(arguments))
    for text in reading.warnings:
        terminal.warn(text)
    roles = chosen_roles(reading.table, arguments)

    with terminal.watching("Searching") as advance:

        def on_round(progress: Progress) -> bool:
            return advance(
                progress.fraction, f"PCs tried: {progress.n_pcs:,}, clusters: {len(progress.clusters)}"
            )

        run = make_run(reading.table, roles, source, parameters, on_round, arguments.scheduler)
    deliver(run, arguments, reading, arguments.save)
    return terminal.INTERRUPTED if run.result.stopped else terminal.DONE
