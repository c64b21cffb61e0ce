"""Making, saving, reopening and exporting runs."""

from ldabcd.runs.public import load_run, save_run

__all__ = ["load_run", "save_run"]
