"""A run as one HTML page that opens offline."""

from __future__ import annotations

from html import escape

import pandas as pd

from ldabcd.analysis.summary import pc_table, summary_table
from ldabcd.results.run import Run


def report_html(run: Run) -> str:
    tables: list[pd.DataFrame] = [summary_table(run), pc_table(run)]
    body = "".join(table.to_html(index=False) for table in tables)
    return f'<!doctype html><meta charset="utf-8"><h1>{escape(run.source.name)}</h1>{body}'
