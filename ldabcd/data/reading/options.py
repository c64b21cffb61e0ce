"""Forwards to `ldabcd.data.read_options`, which imports without pandas."""

from ldabcd.data.read_options import FORMATS, OPTION_HELP, ReadOptions

__all__ = ["FORMATS", "OPTION_HELP", "ReadOptions"]
