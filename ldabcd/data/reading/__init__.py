"""File in, table out."""

from ldabcd.data.read_options import FORMATS, OPTION_HELP, OPTION_LABELS, ReadOptions
from ldabcd.data.reading.account import Decision, Reading
from ldabcd.data.reading.reader import SUFFIXES, read, read_table

__all__ = [
    "FORMATS",
    "OPTION_HELP",
    "OPTION_LABELS",
    "SUFFIXES",
    "Decision",
    "ReadOptions",
    "Reading",
    "read",
    "read_table",
]
