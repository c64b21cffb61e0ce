"""``ldabcd run``: search a table."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import Any

from ldabcd.cli import terminal
from ldabcd.cli.arguments import flag
from ldabcd.cli.inputs import chosen_roles, open_whole
from ldabcd.cli.output.results import check_outputs, deliver
from ldabcd.data.reading import Reading
from ldabcd.engine.rounds import Progress
from ldabcd.errors import InputError
from ldabcd.parameters import PARAMETERS
from ldabcd.run.make import make_run
from ldabcd.run.new_rows import summed_up
from ldabcd.run.record import Run, Source


def main(arguments: Namespace) -> int:
    parameters = {name: getattr(arguments, name) for name in PARAMETERS}
    for name, value in parameters.items():
        try:
            PARAMETERS[name].check(value)
        except InputError as error:
            raise InputError(str(error).replace(name, flag(name), 1)) from None
    check_outputs(arguments.file, arguments.out, arguments.save)
    if opened := open_whole(arguments):
        reading, source = opened
        if arguments.one_row_per is not None:
            source = replace(source, parsing=reading.table.attrs.get("parsing", ""))
            reading = summed_up(reading, arguments.one_row_per)
        for text in reading.warnings:
            terminal.warn(text)
        run = _search(reading, source, parameters, arguments)
        deliver(run, arguments, reading, arguments.save)
    elif arguments.one_row_per is not None:
        raise InputError("--one-row-per needs a table that fits in memory. Sum this one up in its database.")
    else:
        from ldabcd.cli.in_parts import run_in_parts

        run = run_in_parts(arguments, partial(_search, parameters=parameters, arguments=arguments))
    return terminal.INTERRUPTED if run.result.stopped else terminal.DONE


def _search(reading: Reading, source: Source, parameters: dict[str, Any], arguments: Namespace) -> Run:
    roles = chosen_roles(reading.table, arguments)
    with terminal.watching("Searching") as advance:

        def on_round(progress: Progress) -> bool:
            return advance(
                progress.fraction, f"PCs tried: {progress.n_pcs:,}, clusters: {len(progress.clusters)}"
            )

        return make_run(reading.table, roles, source, parameters, on_round, arguments.scheduler)
