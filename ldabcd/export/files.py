"""The files that a run gives back, for a download or for a folder."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path

import pandas as pd

from ldabcd.analysis.compare.agreement import contingency
from ldabcd.analysis.describe.summary import pc_table, summary_table
from ldabcd.analysis.outcomes import Outcome, group_names, outcome_table, run_outcomes
from ldabcd.analysis.profile import profile
from ldabcd.errors import InputError
from ldabcd.export.labelled import labelled_table
from ldabcd.export.report import report_html
from ldabcd.export.shaded_profile import shade_sheet
from ldabcd.export.spreadsheets import csv_bytes, csv_parts, excel_bytes
from ldabcd.run.atomic import write_together
from ldabcd.run.record import Run
from ldabcd.run.suggestion import suggestion

# A larger workbook is slow to write and to open, so it gets the rows only up to here.
WORKBOOK_CELLS = 1_000_000
# Of a table that was read in parts.
ALL_ROWS, SAMPLED_ROWS = "rows.parquet", "sample.csv"


def workbook_bytes(run: Run, with_rows: bool = True, warn: Callable[[str], None] | None = None) -> bytes:
    """One Excel file with the summary, PCs, rows and profile. InputError if they pass Excel's limits."""
    sheets = {"Clusters": summary_table(run), "PCs": pc_table(run)}
    if outcomes := run_outcomes(run):
        sheets["Outcomes of the sample" if run.whole else "Outcomes"] = outcomes_sheet(run, outcomes)
    if with_rows:
        sheets["Sample" if run.whole else "Rows"] = labelled_table(run)
    if (counts := contingency(run)) is not None:
        sheets["Labels in the sample" if run.whole else "Labels"] = counts
    if suggested := suggestion(run):
        sheets["Segments of the sample" if run.whole else "Suggested segments"] = summary_table(suggested)
    if run.result.weak:
        sheets["Weak candidates"] = summary_table(run, weak=True)
    if not run.result.clusters:
        return excel_bytes(sheets, warn)
    title, shown = "Profile of the sample" if run.whole else "Profile", profile(run)
    return excel_bytes(sheets | {title: shown.values}, warn, lambda book: shade_sheet(book, title, shown))


def outcomes_sheet(run: Run, outcomes: list[Outcome]) -> pd.DataFrame:
    return outcome_table(outcomes, group_names(run)).reset_index(drop=True)


# File name: how its content is made.
EXPORTS: dict[str, Callable[[Run], bytes]] = {
    "rows.csv": lambda run: csv_bytes(labelled_table(run)),
    "clusters.csv": lambda run: csv_bytes(summary_table(run)),
    "pcs.csv": lambda run: csv_bytes(pc_table(run)),
    "results.xlsx": workbook_bytes,
    "report.html": lambda run: report_html(run).encode(errors="replace"),
}


def export_folder(
    run: Run,
    folder: str | PathLike[str],
    warn: Callable[[str], None] = warnings.warn,
    rows: Path | None = None,
) -> list[Path]:
    """Write every export or none. ``warn`` is told of what the workbook cannot hold.

    ``rows`` is a finished draft of rows.parquet, for a table that was read in parts.
    """
    run.require_rows("Exporting")
    suggestion(run)  # made once, before two threads want it

    def parts(name: str) -> Iterable[bytes]:
        if name == "rows.csv":
            yield from csv_parts(labelled_table(run))
        elif name == "report.html":
            yield report.result()
        else:
            yield _fitting_workbook(run, warn) if name == "results.xlsx" else EXPORTS[name](run)

    contents: dict[Path, Iterable[bytes] | Path] = {Path(folder) / ALL_ROWS: rows} if rows else {}
    for name in EXPORTS:
        contents[Path(folder) / (_rows_file(run) if name == "rows.csv" else name)] = parts(name)
    # The report keeps one core busy for about as long as the rows take to write.
    with ThreadPoolExecutor(1) as pool:
        report = pool.submit(EXPORTS["report.html"], run)
        write_together(contents)
    for path in (Path(folder) / name for name in ("rows.csv", SAMPLED_ROWS, ALL_ROWS)):
        if path not in contents and path.exists():
            warn(f"{path} was there before and was not replaced, so it may be of another run.")
    return list(contents)


def _rows_file(run: Run) -> str:
    return SAMPLED_ROWS if run.whole else "rows.csv"


def _fitting_workbook(run: Run, warn: Callable[[str], None]) -> bytes:
    cause = f"The table has more than {WORKBOOK_CELLS:,} cells."
    if run.table.size <= WORKBOOK_CELLS:
        try:
            return workbook_bytes(run, warn=warn)
        except InputError as error:
            cause = str(error)
    # The sample is not what the user came for, so its absence from the workbook is no loss.
    if not run.whole:
        warn(f"results.xlsx has no sheet of rows; rows.csv has them all. {cause}")
    return workbook_bytes(run, with_rows=False, warn=warn)
