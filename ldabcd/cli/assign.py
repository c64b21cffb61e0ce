"""``ldabcd assign``: put a new file's rows into a saved run's clusters."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import pandas as pd
import pyarrow as pa

from ldabcd.cli import terminal
from ldabcd.cli.inputs import open_new_rows, protect_inputs, tell_of
from ldabcd.cli.output.as_json import print_assignment
from ldabcd.cli.output.as_text import print_exactly
from ldabcd.errors import InputError
from ldabcd.export.labelled import score_rows, with_clusters
from ldabcd.export.row_files import write_parquet
from ldabcd.export.spreadsheets import csv_bytes, csv_parts, excel_bytes
from ldabcd.run.atomic import check_writable, replacing
from ldabcd.run.new_rows import NewRows
from ldabcd.run.record import Run, Whole
from ldabcd.run.saved.file import read_run


def main(arguments: Namespace) -> int:
    if arguments.out is not None:
        if Path(arguments.out).suffix.lower() not in (".csv", ".xlsx", ".parquet"):
            raise InputError(
                f"Cannot tell which format {arguments.out} is to have. End it in .csv, .xlsx or .parquet."
            )
        check_writable(arguments.out)
        protect_inputs([arguments.run, arguments.file], [arguments.out])
    run = read_run(arguments.run)
    if rows := open_new_rows(run, arguments):
        whole = _assign(run, rows, arguments)
    else:
        from ldabcd.cli.in_parts import assign_in_parts

        whole = assign_in_parts(run, arguments)
    counts = [f"{name}: {count:,}" for name, count in zip(run.names, whole.sizes, strict=True)]
    counts.append(f"no cluster: {whole.n_unassigned:,}")
    terminal.tell(f"Rows assigned: {whole.n_rows:,} ({', '.join(counts)}).")
    if arguments.out is not None:
        terminal.tell(f"Wrote {arguments.out}.")
    return terminal.DONE


def _assign(run: Run, reading: NewRows, arguments: Namespace) -> Whole:
    scores, outside = score_rows(run, reading.table)
    tell_of(reading, outside)
    if arguments.out is not None:
        typed = Path(arguments.out).suffix.lower() != ".csv"
        _write(with_clusters(reading.as_given(typed), scores, run.names), arguments.out)
    if arguments.json:
        print_assignment(run.names, len(reading.table), lambda: [scores.memberships])
    elif arguments.out is None:
        print_exactly(
            csv_bytes(with_clusters(reading.as_given(), scores, run.names)).decode("utf-8-sig"), "\r\n"
        )
    return Whole.of(scores.memberships)


def _write(labelled: pd.DataFrame, path: str) -> None:
    suffix = Path(path).suffix.lower()
    with replacing(path) as file:
        if suffix == ".parquet":
            write_parquet([pa.Table.from_pandas(labelled, preserve_index=False)], file)
        elif suffix == ".xlsx":
            file.write(excel_bytes({"Rows": labelled}, terminal.warn))
        else:
            file.writelines(csv_parts(labelled))
