"""``ldabcd sql``: a saved run's clusters as one SQL expression."""

from __future__ import annotations

from argparse import Namespace

from ldabcd.cli import terminal
from ldabcd.cli.output.as_text import print_exactly
from ldabcd.export.labelled import label_legend, run_sql
from ldabcd.run.saved.file import read_run


def main(arguments: Namespace) -> int:
    run = read_run(arguments.run)
    sql = run_sql(run, arguments.dialect)
    print_exactly(f"{sql.text}\n", "\n")
    terminal.tell(label_legend(run))
    if sql.note:
        terminal.warn(sql.note)
    return terminal.DONE
