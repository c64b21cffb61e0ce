"""What ``run`` and ``show`` have in common: writing a run's files and printing it."""

from __future__ import annotations

import json
from argparse import Namespace
from pathlib import Path

from ldabcd.cli import terminal
from ldabcd.cli.inputs import protect_inputs
from ldabcd.cli.output.as_json import run_as_json
from ldabcd.cli.output.as_text import print_run
from ldabcd.data.reading import Reading
from ldabcd.errors import InputError
from ldabcd.run.atomic import check_writable
from ldabcd.run.record import Run
from ldabcd.run.rowless import without_rows
from ldabcd.run.saved.file import write_run


def check_outputs(source: str, folder: str | None, save: str | None = None, in_parts: bool = False) -> None:
    """Find out before a long search that its results would have nowhere to go."""
    paths = []
    if folder is not None:
        # Imported only when needed: the report's figures take long to load.
        from ldabcd.export.files import ALL_ROWS, EXPORTS, SAMPLED_ROWS

        paths = [Path(folder) / name for name in (*EXPORTS, *((ALL_ROWS, SAMPLED_ROWS) if in_parts else ()))]
    if save is not None:
        taken = [path.resolve() for path in paths]
        if taken and Path(save).resolve() in (*taken, *taken[0].parents):
            raise InputError(f"--out needs {save} for itself. Give --save another name.")
        paths.append(Path(save))
    for path in paths:
        check_writable(path)
    protect_inputs([source], paths)


def deliver(
    run: Run,
    arguments: Namespace,
    reading: Reading | None = None,
    save: str | None = None,
    rows: Path | None = None,
) -> None:
    """Files come first, so that a closed pipe loses none; the clusters are printed even if a file fails."""
    written = []
    try:
        if save is not None:
            saved, warning = without_rows(run) if arguments.no_rows else (run, "")
            write_run(save, saved)
            if warning:
                terminal.warn(warning)
            written.append(f"Saved the run in {save}.")
        if arguments.out is not None:
            from ldabcd.export.files import export_folder

            names = [path.name for path in export_folder(run, arguments.out, terminal.warn, rows)]
            written.append(f"Wrote {', '.join(names)} in {arguments.out}.")
    except (InputError, KeyboardInterrupt):
        _print(run, arguments, reading, written)
        raise
    _print(run, arguments, reading, written)


def _print(run: Run, arguments: Namespace, reading: Reading | None, written: list[str]) -> None:
    if arguments.json:
        print(json.dumps(run_as_json(run, reading, arguments.examples), allow_nan=False))
    else:
        print_run(run, reading, arguments.weak, arguments.examples)
    print(end="", flush=True)
    for line in written:
        terminal.tell(line)
