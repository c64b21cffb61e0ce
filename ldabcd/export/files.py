"""The files that a run gives back, for a download or for a folder."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path

from ldabcd.analysis.compare.agreement import contingency
from ldabcd.analysis.describe.summary import pc_table, summary_table
from ldabcd.errors import InputError
from ldabcd.export.labelled import labelled_table
from ldabcd.export.report import report_html
from ldabcd.export.spreadsheets import csv_bytes, csv_parts, excel_bytes
from ldabcd.run.atomic import write_together
from ldabcd.run.record import Run

# A larger workbook is slow to write and to open, so a folder's gets the rows only up to here.
_WORKBOOK_CELLS = 1_000_000


def workbook_bytes(run: Run, with_rows: bool = True, warn: Callable[[str], None] | None = None) -> bytes:
    """One Excel file with the summary, the PCs and the rows. InputError if they pass Excel's limits."""
    sheets = {"Clusters": summary_table(run), "PCs": pc_table(run)}
    if with_rows:
        sheets["Rows"] = labelled_table(run)
    if (counts := contingency(run)) is not None:
        sheets["Labels"] = counts
    if run.result.weak:
        sheets["Weak candidates"] = summary_table(run, weak=True)
    return excel_bytes(sheets, warn)


# File name: how its content is made.
EXPORTS: dict[str, Callable[[Run], bytes]] = {
    "rows.csv": lambda run: csv_bytes(labelled_table(run)),
    "clusters.csv": lambda run: csv_bytes(summary_table(run)),
    "pcs.csv": lambda run: csv_bytes(pc_table(run)),
    "results.xlsx": workbook_bytes,
    "report.html": lambda run: report_html(run).encode(errors="replace"),
}


def export_folder(
    run: Run, folder: str | PathLike[str], warn: Callable[[str], None] = warnings.warn
) -> list[Path]:
    """Write every export or none. ``warn`` is told of what the workbook cannot hold."""

    def parts(name: str) -> Iterable[bytes]:
        if name == "rows.csv":
            yield from csv_parts(labelled_table(run))
        else:
            yield _fitting_workbook(run, warn) if name == "results.xlsx" else EXPORTS[name](run)

    contents = {Path(folder) / name: parts(name) for name in EXPORTS}
    write_together(contents)
    return list(contents)


def _fitting_workbook(run: Run, warn: Callable[[str], None]) -> bytes:
    cause = f"The table has more than {_WORKBOOK_CELLS:,} cells."
    if run.table.size <= _WORKBOOK_CELLS:
        try:
            return workbook_bytes(run, warn=warn)
        except InputError as error:
            cause = str(error)
    warn(f"results.xlsx has no sheet of rows; rows.csv has them all. {cause}")
    return workbook_bytes(run, with_rows=False, warn=warn)
