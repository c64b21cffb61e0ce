"""``ldabcd assign``: put a new file's rows into a saved run's clusters."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np

from ldabcd.cli import terminal
from ldabcd.cli.inputs import open_table, protect_inputs, read_options
from ldabcd.errors import InputError
from ldabcd.export.labelled import with_clusters
from ldabcd.export.spreadsheets import csv_bytes, excel_bytes
from ldabcd.model.cluster import best_labels
from ldabcd.run.atomic import check_writable, write_bytes
from ldabcd.run.make import model_of
from ldabcd.run.new_rows import carried_options, doubts
from ldabcd.run.saved.file import read_run


def main(arguments: Namespace) -> int:
    suffix = None if arguments.out is None else Path(arguments.out).suffix.lower()
    if suffix is not None:
        if suffix not in (".csv", ".xlsx"):
            raise InputError(f"Cannot tell which format {arguments.out} is to have. End it in .csv or .xlsx.")
        check_writable(arguments.out)
        protect_inputs([arguments.run, arguments.file], [arguments.out])
    run = read_run(arguments.run)
    reading, _ = open_table(arguments.file, read_options(arguments), carried_options(run))
    memberships = model_of(run).predict_memberships(reading.table)
    for decision in reading.decisions:
        terminal.tell(decision.text)
    for text in (*reading.warnings, *doubts(run, reading.table)):
        terminal.warn(text)

    labelled = with_clusters(reading.table, memberships, run.names)
    if suffix is not None:
        content = excel_bytes({"Rows": labelled}, terminal.warn) if suffix == ".xlsx" else csv_bytes(labelled)
        write_bytes(arguments.out, content)
    if arguments.json:
        clusters = [
            {"name": name, "members": np.flatnonzero(column).tolist()}
            for name, column in zip(run.names, memberships.T, strict=True)
        ]
        labels = best_labels(memberships).tolist()
        print(json.dumps({"rows": len(labels), "clusters": clusters, "labels": labels}), flush=True)
    elif suffix is None:
        _print_csv(csv_bytes(labelled))
    counts = [f"{name}: {count:,}" for name, count in zip(run.names, memberships.sum(axis=0), strict=True)]
    counts.append(f"no cluster: {np.count_nonzero(~memberships.any(axis=1)):,}")
    terminal.tell(f"Rows assigned: {len(memberships):,} ({', '.join(counts)}).")
    if suffix is not None:
        terminal.tell(f"Wrote {arguments.out}.")
    return terminal.DONE


def _print_csv(content: bytes) -> None:
    """Exact for a file or a pipe, and harmless for a terminal."""
    text = content.decode("utf-8-sig")
    if sys.stdout.isatty():
        for line in text.removesuffix("\r\n").split("\r\n"):
            print(terminal.harmless(line))
    else:
        sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()
