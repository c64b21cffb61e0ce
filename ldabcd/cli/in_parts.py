"""``run`` and ``assign`` on a table that is read in parts: a folder, or a file past the limits."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

from ldabcd.analysis.describe.ranges import range_warnings
from ldabcd.cli import terminal
from ldabcd.cli.inputs import read_options, tell_of
from ldabcd.cli.output.as_json import print_assignment
from ldabcd.cli.output.results import check_outputs, deliver
from ldabcd.data.reading import Reading, ReadOptions
from ldabcd.data.reading.parsing import Parsing
from ldabcd.engine.runners.on_dask import open_dask
from ldabcd.errors import InputError
from ldabcd.run.atomic import scratch_beside, write_together
from ldabcd.run.new_rows import NewRows, is_log, parsing_of
from ldabcd.run.record import Run, Source, Whole
from ldabcd.stream.assign import assign_parts
from ldabcd.stream.even import of_sample
from ldabcd.stream.remarks import condensed
from ldabcd.stream.sample import Sample, take_sample
from ldabcd.stream.table import Advance, PartedTable, open_parts


def run_in_parts(arguments: Namespace, search: Callable[[Reading, Source], Run]) -> Run:
    check_outputs(arguments.file, arguments.out, arguments.save, in_parts=True)
    name = Path(arguments.file).expanduser().resolve().name
    source = Source(name, False, read_options(arguments), in_parts=True)
    with ExitStack() as stack:
        table, sample = _sampled(arguments, arguments.random_state, stack)
        run, rows = search(sample.reading, source), None
        if arguments.out is not None:
            rows = stack.enter_context(scratch_beside(Path(arguments.out) / "rows.parquet")) / "rows.parquet"
        with _passing("Assigning") as advance:
            assignment = assign_parts(table, sample, run, advance, rows)
        if not sample.is_whole:
            run = replace(run, result=of_sample(run.result, sample.n_rows), whole=assignment.whole)
        reading = replace(sample.reading, warnings=condensed(assignment.warnings, sample.reading.warnings))
        for text in reading.warnings:
            terminal.warn(text)
        deliver(run, arguments, reading, arguments.save, rows)
    return run


def assign_in_parts(run: Run, arguments: Namespace) -> Whole:
    target = None if arguments.out is None else Path(arguments.out)
    if target and target.suffix.lower() == ".xlsx":
        raise InputError(
            "A table that is read in parts cannot go to a workbook. End --out in .parquet or .csv."
        )
    if not (target or arguments.json) and (arguments.scheduler or sys.stdout.isatty()):
        raise InputError("Say where the rows of a table in parts are to go, such as --out rows.parquet.")
    with ExitStack() as stack:
        table, sample = _sampled_like(run, arguments, stack)
        new = NewRows.of(run, replace(sample.reading, warnings=()))
        as_text = new.as_written(typed=target is not None and target.suffix.lower() == ".parquet")
        out: Path | IO[bytes] | None = None if arguments.json else sys.stdout.buffer
        if target:
            out = stack.enter_context(scratch_beside(target)) / f"rows{target.suffix.lower()}"
        with _passing("Assigning") as advance:
            assignment = assign_parts(table, sample, run, advance, out, arguments.json, as_text)
        if target and isinstance(out, Path):
            write_together({target: out})
    sampled = "" if sample.is_whole else f"In a sample of {len(sample.reading.table):,} rows: "
    doubts = [sampled + text for text in new.warnings]
    if assignment.outside:
        doubts += range_warnings(run.preparation, run.scorer, assignment.outside)
    tell_of(replace(sample.reading, warnings=condensed(assignment.warnings, sample.reading.warnings)), doubts)
    if arguments.json:
        print_assignment(run.names, sample.n_rows, assignment.memberships)
    return assignment.whole


def sample_new_rows(run: Run, arguments: Namespace) -> Sample:
    """An even sample of a table in parts, parsed as the run's was."""
    with ExitStack() as stack:
        return _sampled_like(run, arguments, stack)[1]


def _sampled_like(run: Run, arguments: Namespace, stack: ExitStack) -> tuple[PartedTable, Sample]:
    table, sample = _sampled(arguments, 0, stack, parsing_of(run))
    if is_log(run, sample.reading.table):
        raise InputError(
            f"The run has one row for each {run.source.one_row_per}, and a log in parts cannot be summed up "
            "to that. Sum it up in its database, or give one file that fits in memory."
        )
    return table, sample


def _sampled(
    arguments: Namespace, seed: int, stack: ExitStack, like: Parsing | None = None
) -> tuple[PartedTable, Sample]:
    dask = stack.enter_context(open_dask(arguments.scheduler)) if arguments.scheduler else None
    options = ReadOptions(**read_options(arguments))
    with _passing("Counting rows") as advance:
        table = open_parts(Path(arguments.file).expanduser(), options, dask, advance)
    with _passing("Sampling") as advance:
        return table, take_sample(table, seed, advance, like)


@contextmanager
def _passing(title: str) -> Iterator[Advance]:
    """A bar for one pass over the table. Half a pass is of no use, so Ctrl-C ends the command."""
    with terminal.watching(title) as watch:

        def advance(fraction: float) -> None:
            if watch(min(fraction, 1.0), ""):
                raise KeyboardInterrupt

        yield advance
