"""File in, table out."""

from ldabcd.data.reading.options import FORMATS, OPTION_HELP, Decision, Reading, ReadOptions
from ldabcd.data.reading.reader import SUFFIXES, read, read_table

__all__ = ["FORMATS", "OPTION_HELP", "SUFFIXES", "Decision", "ReadOptions", "Reading", "read", "read_table"]
